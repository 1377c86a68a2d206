//! Whole frames in any memory: dual scan both ways, greys, turning and scaling down.

use crate::pairs::{FITS, Fit, Memory, Pair, Panel, STN_BUSES, Source, WORDS, panels, sources};
use crate::support::*;
use tcon::models::{Pin, RgbImage, VideoSource};
use tcon::sim::Bench;

const RGB: Source = Source::Rgb { bits: 6, sync_only: false };
const TFT: Panel = Panel::Tft { bits: 8, dither: false };

fn fact(toml: &Toml, label: &str) -> String {
    let wiring = tcon::export::wiring(&toml.plan());
    wiring.lines().find(|line| line.starts_with(&format!("- **{label}:"))).unwrap().to_owned()
}

/// The next frame that the panel shows.
fn next_frame(bench: &mut Bench) -> RgbImage {
    let seen = bench.model.frames();
    assert!(bench.run_until(tcon::units::SECOND, |bench| bench.model.frames() > seen));
    bench.model.picture()
}

#[test]
fn every_source_and_every_panel_works_with_spram_and_with_an_sram() {
    let live = || sources().into_iter().filter(|&source| source != Source::Card);
    for (memory, shift) in WORDS[1..].iter().zip(0..) {
        for (source, panel) in live().zip(panels().into_iter().cycle().skip(5 * shift)) {
            let pair = Pair { memory: *memory, to: (24, 8), ..Pair::new(source, panel) };
            assert_mentions(&fact(&pair.toml(), "memory"), &[["SPRAM", "SRAM"][shift / 2]]);
            pair.assert_shown(&pair.toml(), 1);
        }
    }
}

#[test]
fn a_dual_scan_source_on_every_bus_shows_on_every_panel() {
    let all = panels().into_iter().chain(["mono-4", "colour-8"].map(Panel::Dual));
    for (panel, turn) in all.zip(0..) {
        for (bus, more) in STN_BUSES.into_iter().zip(0..).filter(|bus| (bus.1 + turn) % 2 == 0) {
            let pair = Pair {
                from: (21, 8),
                to: (24, 10),
                fit: FITS[turn % 4],
                memory: WORDS[(turn + more) % WORDS.len()],
                ..Pair::new(Source::Dual(bus, (7 * turn + more) as u64), panel)
            };
            pair.assert_shown(&pair.toml(), 2);
        }
    }
}

#[test]
fn the_top_half_of_a_dual_scan_source_is_on_the_higher_lines() {
    let pair = Pair { from: (8, 8), to: (8, 8), ..Pair::new(Source::Dual("mono-4", 0), TFT) };
    let toml = pair
        .toml()
        .with("source.invert = false; source.host = { blank-lines = 0, surplus-clocks = 0 }");
    let top_lit = RgbImage::from_fn(8, 8, |_, y| [if y < 4 { 255 } else { 0 }; 3].into());
    let events = VideoSource::new(&toml.design(), &top_lit).unwrap().take(200);
    let data: Vec<u64> =
        events.filter(|event| event.pin == Pin::InD).map(|event| event.value).collect();
    assert_eq!(data, [0xf0]);
}

#[test]
fn a_dual_scan_panel_on_every_bus_shows_live_video_in_any_fit() {
    for (bus, turn) in STN_BUSES.into_iter().zip(0..) {
        for (case, (from, to)) in
            [((21, 6), (21, 6)), ((21, 5), (30, 12)), ((9, 7), (20, 16))].into_iter().enumerate()
        {
            let pair = Pair {
                from,
                to,
                fit: FITS[(turn + case) % 4],
                memory: WORDS[(turn + 2 * case) % WORDS.len()],
                mirror: turn % 2 == 1,
                ..Pair::new(RGB, Panel::Dual(bus))
            };
            pair.assert_shown(&pair.toml(), 3);
        }
    }
}

#[test]
fn a_dual_scan_panel_shows_a_picture_that_fills_the_block_ram() {
    let bus = Source::Stn("mono-4");
    for (to, fit, mirror) in [
        ((640, 200), Fit::Scale, false),
        ((648, 206), Fit::Centre, true),
        ((640, 302), Fit::Scale, false),
    ] {
        let pair =
            Pair { from: (640, 200), to, fit, mirror, ..Pair::new(bus, Panel::Dual("mono-4")) };
        let toml =
            pair.toml().with("source.timing.clock-frequency = '40 MHz'; panel.frame-rate = 200");
        assert_mentions(&fact(&toml, "memory"), &["one buffer in 32 block RAMs"]);
        let picture = noise(pair.from, 4);
        assert_same_picture(&show(&toml, &picture, 32), &pair.expected(&picture), "");
    }
}

#[test]
fn thirteen_bits_a_pixel_give_a_colour_stn_all_of_its_64_levels() {
    // 32 x 8 pixels of 18 bits are 288 words.
    for (panel, to, mirror) in
        [(Panel::Dual("colour-8"), (32, 8), false), (Panel::Stn("colour-16"), (35, 11), true)]
    {
        let memory = Memory::Words { kind: "sram", buffers: 1 };
        let pair =
            Pair { from: (32, 8), to, mirror, memory, fit: Fit::Centre, ..Pair::new(RGB, panel) };
        let toml = pair.toml().with("memory.words = 256");
        assert_mentions(&fact(&toml, "memory"), &["13 bits"]);
        // Each level on a whole cell of the dither; and then all the dots near the middle.
        let levels = RgbImage::from_fn(32, 8, |x, y| {
            let level = 4 * (x / 2 + 16 * (y / 2)) as u8;
            [level, !level, level.wrapping_mul(5)].into()
        });
        let mut middling = noise(pair.from, 5);
        middling.iter_mut().for_each(|level| *level = 104 + *level % 48);
        for picture in [levels, middling] {
            assert_same_picture(&show(&toml, &picture, 32), &pair.expected(&picture), "");
        }
    }
}

#[test]
fn a_picture_is_turned_clockwise() {
    let pair = Pair { from: (6, 4), to: (4, 6), rotate: 90, ..Pair::new(RGB, TFT) };
    let top_left = RgbImage::from_fn(6, 4, |x, y| [if x + y == 0 { 255 } else { 0 }; 3].into());
    assert_eq!(show(&pair.toml(), &top_left, 2)[(3, 0)].0, [255; 3]);

    let sources = [RGB, Source::GameBoy, Source::Dual("mono-4", 1), Source::Host("colour-8", 2)];
    let panels = [TFT, Panel::Dual("mono-4"), Panel::Wfp("wfp6462")];
    for turn in 0..36 {
        let pair = Pair {
            from: (21, 8),
            to: [(8, 22), (24, 26), (22, 10)][turn / 12],
            rotate: [90, 180, 270][turn / 4 % 3],
            mirror: turn % 5 == 0,
            fit: [Fit::Scale, Fit::Aspect][turn % 2],
            memory: WORDS[turn % WORDS.len()],
            ..Pair::new(sources[turn % 4], panels[turn % 3])
        };
        pair.assert_shown(&pair.toml(), 6);
    }
}

#[test]
fn a_picture_is_scaled_down_by_any_ratio_through_every_memory() {
    let memories = [Memory::Auto, Memory::Deep, Memory::Store { buffers: 2 }, WORDS[2], WORDS[3]];
    let sizes = [(36, 23), (35, 24), (18, 12), (25, 7), (4, 4), (50, 9), (11, 30)];
    for (memory, turn) in memories.into_iter().zip(0..) {
        for (to, panel) in sizes.into_iter().zip(panels().into_iter().cycle().skip(2 * turn)) {
            let fit =
                [Fit::Scale, Fit::Scale, Fit::Aspect, Fit::Integer][(turn + to.0 as usize) % 4];
            let pair = Pair {
                from: (36, 24),
                to,
                fit,
                memory,
                mirror: to.0 == 25,
                ..Pair::new(RGB, panel)
            };
            pair.assert_shown(&pair.toml(), 7);
        }
    }
    let xga = Toml::preset("xga-wfp6540b").with("panel = { width = 800, height = 600 }");
    assert_mentions(&fact(&xga, "memory"), &["line buffers"]);
    assert_mentions(
        &xga.with("fit.mode = 'centre'").refusal(),
        &["fit.mode", "1024x768", "800x600"],
    );
}

/// A host with greys, whose panel shows about a frame for each of its own.
fn with_greys(bus: &str, memory: Memory, keys: &str) -> Toml {
    let pair = Pair { memory, from: (16, 6), to: (16, 6), ..Pair::new(Source::GameBoy, TFT) };
    let host =
        format!("source = {{ kind = 'stn', bus = '{bus}', shift-clock = '2 MHz', greys = true }}");
    pair.toml().with(&host).with("source.frame-rate = 5000; panel.frame-rate = 5100").with(keys)
}

#[test]
fn greys_are_the_mean_of_the_last_frames_and_lie_between_a_palettes_colours() {
    let (dark, lit) = ([16.0, 0.0, 200.0], [255.0, 176.0, 0.0]);
    for (bus, frames, memory, palette) in [
        ("mono-4", 2, WORDS[0], false),
        ("mono-1", 7, WORDS[1], true),
        ("mono-8", 16, WORDS[3], false),
        ("colour-8", 4, WORDS[3], false),
        ("colour-16", 9, WORDS[1], false),
    ] {
        let keys = if palette { "fit.palette = ['#1000c8', '#ffb000']" } else { "" };
        let toml = with_greys(bus, memory, &format!("memory.bits = {frames}; {keys}"));
        assert_mentions(&fact(&toml, "greys"), &[&format!("{} levels", frames + 1)]);
        let mut picture = noise((16, 6), 8);
        if bus.starts_with("mono") {
            picture.pixels_mut().for_each(|pixel| *pixel = [pixel[0]; 3].into());
        }
        let source = VideoSource::new(&toml.design(), &picture).unwrap();
        let mut bench = powered(&toml.plan());
        plug_in(&mut bench, &source);
        bench.run_for(frames * source.frame_time());
        let expected = RgbImage::from_fn(16, 6, |x, y| {
            let colour = |colour: usize| {
                let duty = (f64::from(picture[(x, y)][colour]) / 255.0 * frames as f64).round();
                let (dark, lit) = if palette { (dark[colour], lit[colour]) } else { (0.0, 255.0) };
                (dark + (lit - dark) * duty / frames as f64 + 1e-9).round() as u8
            };
            [0, 1, 2].map(colour).into()
        });
        assert_same_picture(&watch(&mut bench, 2), &expected, bus);
        assert_no_violation(&bench, bus);
    }
}

#[test]
fn the_velos_duties_are_steady_and_true_and_a_step_is_quick() {
    assert_mentions(&fact(&Toml::preset("velo-500"), "greys"), &["last 6 frames"]);
    for (lit, cycle) in [(0, 4), (1, 4), (4, 4), (2, 7), (3, 7), (5, 7), (3, 5)] {
        let keys = format!("memory.bits = 6; panel.bits = 4; source.host.grey-frames = {cycle}");
        let (toml, duty) =
            (with_greys("mono-4", WORDS[1], &keys), f64::from(lit) / f64::from(cycle));
        let flat = |level: f64| {
            let picture = RgbImage::from_pixel(16, 6, [(255.0 * level).round() as u8; 3].into());
            VideoSource::new(&toml.design(), &picture).unwrap()
        };
        let (mut bench, frame) = (powered(&toml.plan()), flat(duty).frame_time());
        plug_in(&mut bench, &flat(duty));
        bench.run_for(6 * frame);
        let shown: Vec<u8> = (0..30).flat_map(|_| next_frame(&mut bench).into_raw()).collect();
        let [least, most] = [shown.iter().min(), shown.iter().max()]
            .map(|level| f64::from(*level.unwrap()) / 255.0);
        let allowed = if lit % cycle == 0 { 0.0 } else { 0.25 };
        assert!(
            duty - least <= allowed && most - duty <= allowed,
            "{lit}/{cycle}: {least} to {most}"
        );
        assert!(most - least <= 0.27, "{lit}/{cycle}: {least} to {most}");

        // With no break in the bus, which would empty the store.
        let (black, white, start) = (flat(0.0), flat(1.0), bench.now());
        let step = start + 12 * frame;
        let before = black.starting_at(start).take_while(move |event| event.time < step);
        bench.connect(before.chain(white.starting_at(step)));
        bench.run_for(13 * frame);
        assert!(next_frame(&mut bench).iter().all(|&level| level < 230), "it must average");
        bench.run_for(step + 18 * frame - bench.now());
        assert!(next_frame(&mut bench).iter().all(|&level| level >= 230));
    }
}

#[test]
fn what_a_memory_holds_at_power_on_never_shows() {
    let picture = black_and_white(&noise((16, 6), 9));
    let greys = "source.host.grey-frames = 1; memory.bits = 5";
    let plain = "source.greys = false; fit.rotate = 180";
    for (memory, keys, turns) in
        [(WORDS[1], greys, 0), (WORDS[3], greys, 0), (WORDS[2], plain, 1), (WORDS[3], plain, 1)]
    {
        let toml = with_greys("mono-4", memory, keys);
        let video = if turns == 1 { image::imageops::rotate180(&picture) } else { picture.clone() };
        for start in 0..12 {
            let (mut bench, source) =
                (powered(&toml.plan()), VideoSource::new(&toml.design(), &picture).unwrap());
            bench.connect(
                source.clone().starting_at(bench.now() + start * source.frame_time() / 12),
            );
            let frames: Vec<RgbImage> = (0..10).map(|_| next_frame(&mut bench)).collect();
            for frame in frames.iter().filter(|&frame| *frame != test_card((16, 6))) {
                assert_same_picture(frame, &video, &format!("{keys}, from {start}"));
            }
            assert_same_picture(&frames[9], &video, keys);
        }
    }
}

#[test]
fn two_buffers_of_words_never_tear_and_one_does() {
    for (memory, tears) in [(WORDS[2], false), (WORDS[3], true), (WORDS[4], false)] {
        let pair = Pair { memory, rotate: 180, ..Pair::new(RGB, TFT) };
        let (toml, mut torn, mut levels) = (pair.toml(), false, std::collections::BTreeSet::new());
        for speed in [0.55, 0.83, 1.0] {
            let (mut bench, design) = (powered(&toml.plan()), toml.design());
            let flat = move |level: u8| {
                let picture = RgbImage::from_pixel(21, 6, [level; 3].into());
                VideoSource::new(&design, &picture).unwrap().speed(speed)
            };
            let (start, frame) = (bench.now(), flat(0).frame_time());
            bench.connect((0..60).flat_map(move |n: i64| {
                let source = flat(4 * n as u8).starting_at(start + n * frame);
                source.take_while(move |event| event.time < start + (n + 1) * frame)
            }));
            bench.run_for(4 * frame + pair.lag(2));
            while bench.now() < start + 55 * frame {
                let shown = next_frame(&mut bench);
                torn |= shown.iter().any(|&level| level != shown[(0, 0)][0]);
                levels.insert(shown[(0, 0)][0]);
            }
        }
        assert_eq!(torn, tears, "{memory:?}");
        assert!(levels.len() >= 20, "only {} frames got through", levels.len());
    }
}

#[test]
fn a_source_that_is_too_fast_for_the_memory_gives_the_card() {
    let pair =
        Pair { memory: WORDS[3], ..Pair::new(Source::Rgb { bits: 8, sync_only: false }, TFT) };
    let (toml, picture) = (pair.toml(), noise(pair.from, 10));
    let traffic = fact(&toml, "traffic");
    let spare: f64 = traffic.rsplit(' ').nth(2).unwrap().parse().unwrap();
    for (speed, expected) in
        [(1.0 + spare / 100.0, pair.expected(&picture)), (3.0 + spare / 30.0, pair.expected_card())]
    {
        let mut bench = powered(&toml.plan());
        plug_in(&mut bench, &VideoSource::new(&toml.design(), &picture).unwrap().speed(speed));
        bench.run_for(pair.lag(2));
        for _ in 0..30 {
            assert_same_picture(&next_frame(&mut bench), &expected, &traffic);
        }
    }
}

const VGA_TO_MONO_DSTN: &str =
    "board = 'alchitry-cu-v1'; panel.bus = 'mono-4'; panel.frame-rate = 75";

#[test]
fn a_plan_gives_its_size_and_its_traffic() {
    // 640 x 13 / 16 words a row: two for each of 240 lines at 120 Hz, and one in 31.78 us.
    let toml = Toml::preset("vga-to-dstn");
    assert_mentions(&fact(&toml, "memory"), &["249600 of 262144 words"]);
    assert_mentions(&fact(&toml, "traffic"), &["29.9", "16.36 written"]);
    assert_mentions(&fact(&Toml::preset("dstn-to-tft"), "greys"), &["5 levels"]);

    let small = "source.bits = 1; source.timing.vactive = 200; panel.height = 200";
    let toml = toml.with(VGA_TO_MONO_DSTN).with(small);
    let mut table: toml::Table = toml.text().parse().unwrap();
    table["panel"].as_table_mut().unwrap().remove("frame-rate");
    assert_mentions(
        &Toml::new(&table.to_string()).plan().notes().join("\n"),
        &["2 levels", "tear"],
    );

    let at_60_hz = "board = 'olimex-hx8k'; source.timing.clock-frequency = '23.2 MHz'";
    assert_mentions(&fact(&Toml::preset("vga-color-stn").with(at_60_hz), "scan"), &["free at 75"]);
}

#[test]
fn a_memory_that_will_not_do_is_refused_with_the_numbers() {
    for (keys, words) in [
        ("board = 'alchitry-cu-v1'", &["249600 words", "8192", "olimex-hx8k"][..]),
        ("memory.buffers = 2", &["2 frames", "499200 words", "262144", "memory.bits"]),
        ("memory.kind = 'spram'", &["memory.kind = \"spram\"", "no SPRAM"]),
        ("memory.kind = 'line-buffer'", &["memory.kind", "frame store"]),
        (
            "memory = { kind = 'sram', limits.address-to-data = '55 ns' }",
            &["memory.kind = \"sram\"", "the SRAM takes"],
        ),
        ("memory = { kind = 'sram', limits.address-setup = '30 ns' }", &["[memory.limits]", "tSA"]),
        ("memory = { kind = 'sram', limits.we-low = '1 s' }", &["memory.limits.we-low", "150 ns"]),
        ("memory = { kind = 'sram', words = 1000 }", &["memory.words = 1000", "power of two"]),
        ("memory.words = 1024", &["memory.words", "\"sram\""]),
        ("memory.bits = 9", &["memory.bits = 9", "8"]),
        ("fit.rotate = 45", &["fit.rotate = 45", "270"]),
    ] {
        assert_mentions(&Toml::preset("vga-to-dstn").with(keys).refusal(), words);
    }
    let with_fewer_bits = Toml::preset("vga-to-dstn").with("memory = { buffers = 2, bits = 2 }");
    assert_mentions(&fact(&with_fewer_bits, "memory"), &["2 frames", "6 bits"]);
    assert_mentions(
        &Toml::preset("dstn-to-tft").with("source.height = 479").refusal(),
        &["source.height", "even"],
    );
}

#[test]
fn a_store_may_fill_the_block_ram_of_the_larger_fpgas() {
    // A RAM holds 16,384 pixels. With half a turn, the store is one of words.
    for (board, rams) in [("tang-nano-9k", 26), ("tang-nano-20k", 46), ("ulx3s", 208)] {
        for (rotate, spare) in [(0, 1), (180, 4)] {
            let size = (512, 32 * (rams - spare) / 2);
            let pair = Pair {
                from: size,
                to: size,
                rotate,
                ..Pair::new(Source::Stn("mono-4"), Panel::Tft { bits: 3, dither: false })
            };
            let keys = format!(
                "board = '{board}'; memory = {{ kind = 'block-ram', buffers = 2 }}; panel.pixel-clock = '27 MHz'"
            );
            let toml = Pair { memory: Memory::Store { buffers: 2 }, ..pair }
                .toml()
                .with(&keys)
                .fixed("remove panel.frame-rate");
            let toml = toml.with("source.timing.clock-frequency = '20 MHz'");
            let last_bank = if rotate == 0 { rams - spare } else { (rams - spare) / 2 } - 1;
            assert_mentions(
                &tcon::export::chip_verilog(&toml.plan()).unwrap(),
                &[&format!("bank_{last_bank}_select")],
            );
            if rams == 46 {
                pair.assert_shown(&toml, 9);
            }
        }
    }
}
