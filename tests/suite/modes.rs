//! Sources with several modes, and indexed ones.

use crate::engines::assert_same_events;
use crate::pairs::{Fit, Memory, Pair, Panel, Source, WORDS};
use crate::support::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use tcon::models::{Pin, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps};
use tempfile::tempdir;

/// A design whose modes are those of `pairs`, each with its own fit, and with more keys for each.
fn with_modes(pairs: &[Pair], keys: &[String]) -> Toml {
    let timing = |(pair, keys): (&Pair, &String)| {
        let file: toml::Table = pair.toml().with(keys).text().parse().unwrap();
        let mut timing = file["source"]["timing"].as_table().unwrap().clone();
        timing.insert("fit".to_owned(), file["fit"].clone());
        toml::Value::Table(timing)
    };
    let list = toml::Value::Array(pairs.iter().zip(keys).map(timing).collect());
    pairs[0].toml().with(&format!("source.timing = {list}"))
}

/// Two to eight modes, some of which differ only in a sync's level, or in their number of lines.
fn random_modes(seed: u64) -> (Vec<Pair>, Toml) {
    let rng = &mut rng(seed);
    let panel = *[
        Panel::Tft { bits: 6, dither: false },
        Panel::Tft { bits: 4, dither: true },
        Panel::Wfp("wfp6540b"),
    ]
    .choose(rng)
    .unwrap();
    let (sync_only, memory) = (
        !seed.is_multiple_of(3),
        *[Memory::Auto, Memory::Auto, Memory::Store { buffers: 2 }, WORDS[3]].choose(rng).unwrap(),
    );
    let first =
        Pair { to: (24, 10), memory, ..Pair::new(Source::Rgb { bits: 3, sync_only }, panel) };
    let mut pairs = Vec::new();
    let keys: Vec<String> = (0..rng.random_range(2..=8))
        .map(|mode: u32| {
            let from = (*[16, 24, 27].choose(rng).unwrap(), [6, 7, 8, 10, 9, 5, 12, 11][mode as usize]);
            let fit = *[Fit::Scale, Fit::Aspect].choose(rng).unwrap();
            pairs.push(Pair { from, fit, mirror: rng.random(), ..first });
            format!(
                "source.timing = {{ hback-porch = {}, vfront-porch = 3, vback-porch = 6, hsync-active = {}, vsync-active = {} }}",
                rng.random_range(7..9) * 10 - from.0,
                rng.random_range(0..2),
                rng.random_range(0..2)
            )
        })
        .collect();
    let toml = with_modes(&pairs, &keys);
    (pairs, toml)
}

fn source_in(toml: &Toml, mode: usize, picture: &RgbImage) -> VideoSource {
    VideoSource::new(&toml.design().sending(&(mode + 1).to_string()).unwrap(), picture).unwrap()
}

/// Gives each frame that the panel ends in `duration`.
fn frames_in(bench: &mut Bench, duration: Ps) -> Vec<RgbImage> {
    let (end, mut frames) = (bench.now() + duration, Vec::new());
    loop {
        let seen = bench.model.frames();
        if !bench.run_until(end - bench.now(), |bench| bench.model.frames() != seen) {
            return frames;
        }
        frames.push(bench.model.picture());
    }
}

#[test]
fn a_change_of_mode_at_any_moment_shows_the_new_picture_in_three_frames_with_no_violation() {
    for seed in 0..seeds(24) {
        let ((pairs, toml), rng) = (random_modes(seed), &mut rng(!seed));
        let mut bench = powered(&toml.plan());
        for turn in 0..8 {
            let mode = rng.random_range(0..pairs.len());
            let (pair, picture) = (pairs[mode], noise(pairs[mode].from, turn));
            let source = source_in(&toml, mode, &picture);
            let (frame, context) = (
                source.frame_time(),
                format!("seed {seed}, turn {turn}, mode {mode}\n{}", toml.text()),
            );
            // A cable may come loose between two modes, and a frame begin anywhere.
            if rng.random_ratio(1, 4) {
                bench.connect(std::iter::empty());
                bench.run_for(rng.random_range(0..2 * frame));
            }
            let (now, skipped) =
                (bench.now(), if turn % 2 == 0 { 0 } else { rng.random_range(0..frame) });
            bench.connect(
                source.starting_at(now - skipped).skip_while(move |event| event.time < now),
            );
            // A mode whose lines are another's is known only once a whole frame has been counted.
            let file: toml::Table = toml.text().parse().unwrap();
            let lines = |mode: usize| {
                let key = |name: &str| file["source"]["timing"][mode][name].as_integer().unwrap();
                [key("hactive") + key("hback-porch"), key("hsync-active"), key("vsync-active")]
            };
            if skipped > 0
                && (0..pairs.len()).any(|other| other != mode && lines(other) == lines(mode))
            {
                bench.run_for(frame);
            }
            // The frames count from the source's first whole one.
            bench.run_for(3 * frame + if skipped > 0 { frame - skipped } else { 0 } + pair.lag(1));
            let shown = frames_in(&mut bench, 3 * frame + pair.lag(3) + rng.random_range(0..frame));
            assert!(shown.len() > 1, "{context}");
            shown[1..]
                .iter()
                .for_each(|shown| assert_same_picture(shown, &pair.expected(&picture), &context));
            assert_no_violation(&bench, &context);
        }
    }
}

#[test]
fn the_pc_preset_shows_each_of_its_modes_one_after_another() {
    let toml = Toml::preset("dos-to-tft");
    assert_mentions(&tcon::export::wiring(&toml.plan()), &["line buffers", "Modeline \"640x350\""]);
    let mut bench = powered(&toml.plan());
    for (mode, (width, height)) in
        [(1, (720, 400)), (0, (640, 480)), (3, (640, 350)), (2, (640, 400))]
    {
        let picture = top_bits(&noise((width, height), 1), 6);
        plug_in(&mut bench, &source_in(&toml, mode, &picture));
        let (begun, expected) = (
            bench.model.frames(),
            RgbImage::from_fn(640, 480, |x, y| picture[(x * width / 640, y * height / 480)]),
        );
        assert!(bench.run_until(40 * MS, |bench| bench.model.frames() == begun + 2));
        assert_same_picture(&bench.model.picture(), &expected, &mode.to_string());
    }
    assert_no_violation(&bench, "");
}

#[test]
fn modes_that_cannot_be_told_apart_or_shown_are_refused() {
    let pair =
        Pair::new(Source::Rgb { bits: 3, sync_only: true }, Panel::Tft { bits: 6, dither: false });
    let second = |keys: &str| {
        with_modes(&[pair; 2], &[String::new(), format!("source.timing = {{ {keys} }}")])
    };
    second("vsync-active = 1").plan();
    for (toml, words) in [
        (
            second("clock-frequency = '9 MHz', hfront-porch = 11, hback-porch = 17"),
            ["modes 1 and 2 cannot be told apart", "57 clocks"],
        ),
        (
            second("vsync-active = 1").with("source.mode = 'de'"),
            ["cannot be told apart", "all that DE shows"],
        ),
        (second("vsync-active = 1, pixelclk-active = 1"), ["mode 2", "pixelclk-active = 1"]),
        (second("hactive = 0"), ["mode 2", "hactive = 0"]),
        (with_modes(&[pair; 9], &vec![String::new(); 9]), ["a list of 9", "1 to 8"]),
        (
            with_modes(&[Pair { source: Source::WdTft, ..pair }; 2], &vec![String::new(); 2]),
            ["[[source.timing]]", "only an rgb"],
        ),
    ] {
        assert_mentions(&toml.refusal(), &words);
    }
}

#[test]
fn sim_sends_the_mode_that_it_is_told_to() {
    let (folder, (pairs, toml)) = (tempdir().unwrap(), random_modes(1));
    let (folder, picture) = (folder.path(), noise(pairs[1].from, 1));
    write(folder, "tiny.toml", toml.text());
    picture.save(folder.join("noise.png")).unwrap();
    for mode in ["2".to_owned(), format!("{}x{}", pairs[1].from.0, pairs[1].from.1)] {
        tcon(folder, &["sim", "tiny.toml", "--mode", &mode, "--image", "noise.png", "--out", "."])
            .exits(0);
        assert_same_picture(&png(folder, "panel.png"), &pairs[1].expected(&picture), &mode);
    }
    assert_mentions(
        &tcon(folder, &["sim", "tiny.toml", "--mode", "9"]).exits(2).stderr,
        &["--mode = 9", "1 or "],
    );
}

/// A design with an index of `bits`, and the colour of each index.
fn indexed(bits: u32, memory: Memory) -> (Toml, RgbImage) {
    let (pair, palette) = (
        Pair::new(
            Source::Rgb { bits, sync_only: bits % 2 == 1 },
            Panel::Tft { bits: 8, dither: false },
        ),
        noise((1 << bits, 1), 2),
    );
    let colours: Vec<[u8; 3]> = palette.pixels().map(|colour| colour.0).collect();
    (
        Pair { memory, ..pair }
            .toml()
            .with(&format!("source.kind = 'indexed'; fit.palette = {colours:?}")),
        palette,
    )
}

#[test]
fn an_index_of_any_width_is_coloured_by_the_palette() {
    let greys = RgbImage::from_fn(21, 6, |x, y| [(x * 12 + y * 43) as u8; 3].into());
    for (bits, memory) in
        (1..=8).zip([Memory::Auto, Memory::Store { buffers: 1 }, WORDS[3]].into_iter().cycle())
    {
        let (toml, palette) = indexed(bits, memory);
        let mut bench = powered(&toml.plan());
        plug_in(&mut bench, &VideoSource::new(&toml.design(), &greys).unwrap());
        bench.run_for(MS);
        let expected = RgbImage::from_fn(21, 6, |x, y| {
            palette[(u32::from(greys[(x, y)][0]) >> (8 - bits), 0)]
        });
        assert_same_picture(&watch(&mut bench, 1), &expected, &toml.text());
        assert!(bench.read(Pin::InD) < 1 << bits);
    }
    assert_mentions(
        &indexed(4, Memory::Auto).0.with("source.bits = 5").refusal(),
        &["fit.palette", "takes 32 colours"],
    );
}

#[test]
#[ignore = "needs verilator"]
fn the_verilog_follows_a_mode_and_a_palette_as_the_rust_does() {
    assert_same_events(
        &indexed(5, Memory::Auto).0,
        &indexed(5, Memory::Auto).0.plan().with_short_waits(),
        &[Engine::Rust, Engine::Verilog],
        2 * MS,
    );
    for seed in 0..3 {
        let (pairs, toml) = random_modes(seed);
        let [stepped, others @ ..] = [Engine::Step, Engine::Rust, Engine::Verilog].map(|engine| {
            let mut bench = Bench::new(&toml.plan().with_short_waits(), engine).unwrap();
            bench.take_events();
            for (mode, pair) in pairs.iter().enumerate().rev() {
                bench
                    .connect(source_in(&toml, mode, &noise(pair.from, 1)).starting_at(bench.now()));
                bench.run_for(MS);
            }
            bench.take_events()
        });
        assert!(others.iter().all(|events| *events == stepped), "{}", toml.text());
    }
}
