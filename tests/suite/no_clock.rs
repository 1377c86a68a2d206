//! Sources that send syncs and dots, and no clock.

use crate::engines::assert_same_events;
use crate::support::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use tcon::models::{Pin, PinEvent, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, NS, Ps};
use tempfile::tempdir;

const SIZE: (u32, u32) = (64, 40);
const RASTER: &str = "hactive = 64, hfront-porch = 16, hsync-len = 12, hback-porch = 28, \
                      vactive = 40, vfront-porch = 5, vsync-len = 3, vback-porch = 8";

/// Black and white dots, in 56 lines of 120.
fn tube(megahertz: f64) -> Toml {
    Toml::new("source = { kind = 'indexed', bits = 1, clock = 'none' }")
        .with("panel = { kind = 'tft', width = 64, height = 40, bits = 3 }")
        .with("panel.timing = { hfront-porch = 2, hsync-len = 2, hback-porch = 2, vfront-porch = 1, vsync-len = 1, vback-porch = 1 }")
        .with(&format!("source.timing = {{ clock-frequency = '{megahertz} MHz', {RASTER} }}"))
}

/// The same with an MDA's line, and few rows.
fn wide_tube(megahertz: f64) -> Toml {
    tube(megahertz)
        .with("panel.width = 720; source.timing = { hactive = 720, hfront-porch = 18, hsync-len = 135, hback-porch = 9 }")
}

const MEMORIES: [&str; 2] = [
    "memory.kind = 'line-buffer'",
    "memory.kind = 'block-ram'; panel.frame-rate = '2.5 kHz'; source.longest-pause = '0 ms'",
];

fn dots(size: (u32, u32), seed: u64) -> RgbImage {
    black_and_white(&noise(size, seed))
}

fn source(toml: &Toml, picture: &RgbImage) -> VideoSource {
    VideoSource::new(&toml.design(), picture).unwrap()
}

/// The wrong dots in the next `frames`.
fn wrong_dots(bench: &mut Bench, picture: &RgbImage, frames: u32) -> usize {
    let mut wrong = 0;
    for _ in 0..frames {
        let seen = bench.model.frames();
        assert!(bench.run_until(100 * MS, |bench| bench.model.frames() > seen));
        wrong +=
            bench.model.picture().pixels().zip(picture.pixels()).filter(|(a, b)| a != b).count();
    }
    wrong
}

/// A bench that has had `source` for as many lines as two frames of a real machine have.
fn locked(toml: &Toml, source: impl IntoIterator<Item = PinEvent, IntoIter: 'static>) -> Bench {
    let mut bench = Bench::new(&toml.plan().with_short_waits(), Engine::Rust).unwrap();
    bench.connect(source);
    bench.run_for(2 * 262 * line_time(toml));
    bench
}

fn line_time(toml: &Toml) -> Ps {
    let lines = toml.design().source_timing().unwrap().vtotal();
    source(toml, &RgbImage::new(1, 1)).frame_time() / Ps::from(lines)
}

#[track_caller]
fn assert_exact(toml: &Toml, sender: &Toml, speed: f64, frames: u32) {
    let picture = dots(toml.design().source_size().unwrap(), 1);
    let mut bench = locked(toml, source(sender, &picture).speed(speed));
    let context = format!("at a speed of {speed}\n{}", sender.text());
    assert_eq!(wrong_dots(&mut bench, &picture, frames), 0, "{context}");
    assert_no_violation(&bench, &context);
}

#[test]
fn any_rate_and_lag_within_the_limits_give_every_dot() {
    for seed in 0..seeds(30) {
        let rng = &mut rng(seed);
        let megahertz =
            *[5.12, 8.0, 12.0, 14.318, 16.0, 16.5, 20.5, 25.0, 32.15].choose(rng).unwrap();
        let dot = 1e3 / megahertz;
        // The design is told the lag only to the nearest dot, but for a tenth.
        let known = dot * rng.random_range(0.0..0.99);
        let lag = f64::max(known + dot * rng.random_range(-0.4..0.4), 0.0);
        let jitter = *[0, 4].choose(rng).unwrap();
        let toml = tube(megahertz).with(&format!("source.lag = '{known:.1} ns'"));
        let sender = tube(megahertz)
            .with(&format!("source.host = {{ lag = '{lag:.1} ns', jitter = '{jitter} ns' }}"));
        let speed = *[0.985, 1.0, 1.015, rng.random_range(0.985..1.015)].choose(rng).unwrap();
        assert_exact(&toml, &sender, speed, 10);
    }
}

#[test]
fn a_lag_of_half_a_dot_settles_on_one_side_and_stays_there() {
    let toml = tube(16.0).with("source.host = { lag = '31.25 ns', jitter = '4 ns' }");
    let picture = dots(SIZE, 1);
    let moved =
        RgbImage::from_fn(64, 40, |x, y| if x == 0 { [0; 3].into() } else { picture[(x - 1, y)] });
    let mut bench = locked(&toml, source(&toml, &picture));
    let shown = bench.model.picture();
    assert!(shown == picture || shown == moved);
    assert_eq!(wrong_dots(&mut bench, &shown, 30), 0);
}

#[test]
fn no_dot_of_a_long_line_is_wrong_in_100_frames_with_drift_and_jitter() {
    for (megahertz, speed, lag) in [(16.5, 1.0149, 22), (32.15, 0.985, 11)] {
        let toml = wide_tube(megahertz)
            .with(&format!("source.host = {{ jitter = '4 ns', drift = 200, lag = '{lag} ns' }}"));
        assert_exact(&toml, &toml, speed, seeds(100) as u32);
    }
}

#[test]
fn a_real_frame_is_right_within_five() {
    let toml = wide_tube(14.318)
        .with("source.timing.vback-porch = 214; source.host = { jitter = '4 ns', lag = '25 ns' }");
    // Both syncs have the other level, which takes longest.
    let sender = toml.with("source.timing = { hsync-active = 1, vsync-active = 1 }");
    let toml = wide_tube(14.318).with("source.timing.vback-porch = 214");
    let picture = dots((720, 40), 1);
    for speed in [0.985, 1.015] {
        let (source, mut bench) = (source(&sender, &picture).speed(speed), powered(&toml.plan()));
        bench.connect(source.clone().starting_at(bench.now()));
        bench.run_for(5 * source.frame_time());
        assert_eq!(bench.read(Pin::Led) & 1, 1, "{speed}");
        assert_eq!(wrong_dots(&mut bench, &picture, 1), 0, "{speed}");
    }
}

/// So many `frames` of `picture`, with each change of the data later by `delay(time, its new level)`.
fn delayed(
    toml: &Toml,
    picture: &RgbImage,
    frames: Ps,
    delay: impl Fn(Ps, u64) -> Ps,
) -> Vec<PinEvent> {
    let source = source(toml, picture).speed(1.004);
    let end = frames * source.frame_time();
    let mut events: Vec<PinEvent> = source.take_while(|event| event.time < end).collect();
    for event in events.iter_mut().filter(|event| event.pin == Pin::InD) {
        event.time += delay(event.time, event.value);
    }
    events.sort_by_key(|event| event.time);
    events
}

#[test]
fn a_lag_that_grows_as_the_machine_warms_is_followed_and_a_fixed_phase_fails() {
    let (toml, picture) = (tube(16.0).with("source.host.jitter = '4 ns'"), dots(SIZE, 2));
    let events = delayed(&toml, &picture, 56, |time, _| time * 40 * NS / (22 * MS));
    let [followed, fixed] = [true, false].map(|follows| {
        let toml = tube(16.0).with(&format!("source.follow-edges = {follows}"));
        wrong_dots(&mut locked(&toml, events.clone()), &picture, 44)
    });
    assert!(followed == 0 && fixed > 1_000, "{followed} and {fixed}");
}

#[test]
fn rises_and_falls_that_a_threshold_has_moved_apart_are_both_kept_clear_of() {
    // With the last lag, the sample begins between the two kinds of edge.
    let (toml, picture) = (tube(8.0), dots(SIZE, 3));
    for lag in [0, 30, 58] {
        let events =
            delayed(&toml, &picture, 40, |_, level| (lag + if level == 1 { 22 } else { -22 }) * NS);
        assert_eq!(wrong_dots(&mut locked(&toml, events), &picture, 10), 0, "{lag}");
    }
}

#[test]
fn the_phase_holds_through_black_frames_and_a_cursor_is_enough_to_find_it() {
    let toml = tube(16.0).with("source.host = { jitter = '4 ns', lag = '22 ns' }");
    let (picture, black) = (dots(SIZE, 4), RgbImage::new(64, 40));
    let cursor = RgbImage::from_fn(64, 40, |x, y| {
        [if y >= 38 && (9..17).contains(&x) { 255 } else { 0 }; 3].into()
    });
    let frame = source(&toml, &black).frame_time();
    for (first, then) in [(&picture, &black), (&cursor, &cursor)] {
        let scenes = [(first, 0..30), (then, 30..130), (&picture, 130..140)];
        let events = scenes.map(|(picture, frames)| {
            let span = frames.start * frame..frames.end * frame;
            let events = source(&toml, picture).take_while(|event| event.time < span.end);
            events.filter(|event| event.time >= span.start).collect::<Vec<_>>()
        });
        let mut bench = locked(&toml, events.concat());
        bench.run_for(130 * frame + 3 * frame / 4 - bench.now());
        // This is the very first frame of the noise, with its top rows.
        assert_eq!(wrong_dots(&mut bench, &picture, 1), 0);
    }
}

#[test]
fn every_form_of_sync_at_either_level_gives_a_steady_picture_with_or_without_interlace() {
    for (index, form) in ["separate", "and", "xor", "broadcast"].into_iter().enumerate() {
        for (is_interlaced, memory) in
            [(false, MEMORIES[0]), (true, MEMORIES[0]), (true, MEMORIES[1])]
        {
            let mut toml = tube([16.0, 8.0][index % 2]).with(&format!(
                "source.timing.interlaced = {is_interlaced}; {memory}; source.host.jitter = '4 ns'"
            ));
            if form != "separate" {
                toml = toml
                    .with(&format!("source.sync = 'composite'; source.host.composite = '{form}'"));
            }
            for [h, v] in [[0, 0], [1, 1], [0, 1]] {
                let levels =
                    format!("source.timing = {{ hsync-active = {h}, vsync-active = {v} }}");
                assert_exact(&toml, &toml.clone().with(&levels), [1.012, 0.99][h], 4);
            }
        }
    }
}

#[test]
fn broadcast_sync_does_not_keep_the_slowest_machine_from_being_found() {
    // The search outlasts a frame, so it must get past a VSYNC.
    let toml = wide_tube(16.0).with(
        "source = { sync = 'composite', host.composite = 'broadcast', timing = { hsync-len = 64, hback-porch = 9, vback-porch = 60 } }",
    );
    assert_exact(&toml, &toml, 0.985, 1);
}

#[test]
fn a_long_vsync_with_no_line_pulses_is_coasted_through_with_no_jitter_to_dither_the_rate() {
    for (form, speed) in [("and", 1.00003), ("xor", 0.99991), ("and", 1.0071)] {
        let toml = wide_tube(16.0).with(&format!(
            "source.sync = 'composite'; source.host.composite = '{form}'; source.timing.vsync-len = 16"
        ));
        assert_exact(&toml, &toml, speed, 4);
    }
}

#[test]
fn syncs_may_be_square_and_may_overlap_the_picture() {
    for keys in [
        "hsync-len = 60, hback-porch = -20",
        "hsync-len = 60, hback-porch = -20, hsync-active = 1",
        "hsync-len = 48, hback-porch = -44, hfront-porch = 52",
        "hsync-len = 12, hback-porch = 40, hfront-porch = 4",
        "hsync-len = 60, hback-porch = -4, hfront-porch = 0, vfront-porch = 0",
        "hsync-len = 6, hback-porch = 2, hfront-porch = 0",
        "hsync-len = 40, hback-porch = 28, hfront-porch = -12",
        "vsync-len = 20, vback-porch = -19, vfront-porch = 15",
        "vsync-len = 3, vback-porch = 13, vfront-porch = 0",
    ] {
        for megahertz in [14.318, 32.15] {
            let toml = tube(megahertz).with(&format!(
                "source.timing = {{ {keys} }}; source.host = {{ jitter = '4 ns', lag = '9 ns' }}"
            ));
            assert_exact(&toml, &toml, 1.01, 3);
        }
    }
}

#[test]
fn colours_and_a_palette_come_through_on_each_family_member() {
    let colours = top_bits(&noise(SIZE, 5), 1);
    let eight: Vec<[u32; 3]> =
        (0..8).map(|index| [4, 1, 2].map(|bit| 255 * u32::from(index & bit > 0))).collect();
    for keys in [
        "source.kind = 'rgb'".to_owned(),
        "source.kind = 'rgb'; source.bits = 3; source.timing.clock-frequency = '30 MHz'".to_owned(),
        format!("source.bits = 3; fit.palette = {eight:?}; board = 'upduino-3'"),
    ] {
        let toml = tube(14.318).with(&keys).with("source.host.jitter = '4 ns'");
        assert_eq!(
            wrong_dots(&mut locked(&toml, source(&toml, &colours)), &colours, 3),
            0,
            "{keys}"
        );
    }
}

#[test]
fn spikes_and_ringing_within_the_filter_spoil_next_to_nothing() {
    let (plain, picture) = (tube(8.0), dots(SIZE, 6));
    let habits = "source.host = { spikes = 30, spike-width = '20 ns', ringing = '8 ns' }";
    let [filtered, bare] = ["20 ns", "0 ns"].map(|filter| {
        let toml = plain.clone().with(habits).with(&format!("source.spike-filter = '{filter}'"));
        wrong_dots(&mut locked(&toml, source(&toml, &picture)), &picture, 20)
    });
    assert!(filtered == 0 && bare > 0, "{filtered} and {bare}");
}

/// A 64x40 mode, one with a faster line and fewer rows, one that differs only in its lines,
/// and one whose line is also a dot longer.
fn with_modes() -> Toml {
    let mode = |keys: &str| format!("{{ {} }}", tube_mode(keys));
    fn tube_mode(keys: &str) -> String {
        let toml = tube(14.318).with(&format!("source.timing = {{ {keys} }}"));
        let file: toml::Table = toml.text().parse().unwrap();
        file["source"]["timing"].to_string().trim_matches(['{', '}']).to_owned()
    }
    let modes = [
        mode("hsync-active = 1"),
        mode(
            "clock-frequency = '16.257 MHz', hback-porch = 8, vsync-active = 1, vactive = 20, vback-porch = 8, vfront-porch = 9",
        ),
        mode("vback-porch = 11"),
        mode("hfront-porch = 17, vback-porch = 14"),
    ];
    tube(14.318)
        .with(&format!("source.timing = [{}]; source.host.jitter = '4 ns'", modes.join(", ")))
}

#[test]
fn a_machine_with_several_modes_is_followed_from_each_to_each() {
    let composite =
        |form: &str| format!("source.sync = 'composite'; source.host.composite = '{form}'");
    for syncs in ["source.sync = 'separate'".to_owned(), composite("broadcast"), composite("xor")] {
        let toml = with_modes().with(&syncs);
        let mut bench = powered(&toml.plan());
        for (mode, speed) in
            [(2, 1.0), (1, 0.986), (3, 1.014), (2, 1.01), (3, 1.0), (1, 1.0), (4, 1.012), (1, 0.99)]
        {
            let design = toml.design().sending(&mode.to_string()).unwrap();
            let picture = dots(design.source_size().unwrap(), mode);
            let rows = picture.height();
            let scaled = RgbImage::from_fn(64, 40, |x, y| picture[(x, y * rows / 40)]);
            let source = VideoSource::new(&design, &picture).unwrap().speed(speed);
            bench.connect(source.clone().starting_at(bench.now()));
            bench.run_for(9 * source.frame_time());
            assert_eq!(wrong_dots(&mut bench, &scaled, 3), 0, "mode {mode}, {syncs}");
        }
        assert_no_violation(&bench, &syncs);
    }
}

#[test]
fn the_panel_is_safe_and_shows_the_card_whatever_the_wires_do_and_then_recovers() {
    for (seed, memory) in (0..seeds(12)).zip(MEMORIES.into_iter().cycle()) {
        let (rng, picture) = (&mut rng(seed), dots(SIZE, seed));
        let toml = tube([16.0, 32.0][seed as usize / 2 % 2]).with(memory);
        let good = source(&toml, &picture);
        let (frame, mut bench) = (good.frame_time(), locked(&toml, good.clone()));
        for fault in 0..4 {
            bench.run_for(rng.random_range(0..frame));
            let now = bench.now();
            match fault {
                0 => bench.connect([]),
                1 => bench.connect(
                    good.clone().speed(*[0.7, 0.9, 1.1, 1.6].choose(rng).unwrap()).starting_at(now),
                ),
                2 => bench.connect(
                    good.clone().starting_at(now).filter(|event| event.pin != Pin::InHsync),
                ),
                _ => {
                    let pins = [Pin::InHsync, Pin::InVsync, Pin::InD];
                    let times = (0..6 * frame).step_by(400 * NS as usize);
                    let noise = times.map(|time| {
                        PinEvent::new(now + time, *pins.choose(rng).unwrap(), rng.random::<bool>())
                    });
                    bench.connect(noise.collect::<Vec<_>>());
                }
            }
            bench.run_for(6 * frame);
            assert_same_picture(
                &bench.model.picture(),
                &top_bits(&test_card(SIZE), 3),
                &format!("{seed}, {fault}"),
            );
            bench.connect(good.clone().starting_at(bench.now()));
            bench.run_for(8 * frame);
            assert_eq!(wrong_dots(&mut bench, &picture, 2), 0, "{seed}, {fault}");
        }
        assert_no_violation(&bench, &toml.text());
    }
}

#[test]
fn the_plan_gives_the_margin_and_refuses_what_a_device_cannot_sample() {
    let folder = tempdir().unwrap();
    write(folder.path(), "tube.toml", tube(16.0).text());
    tcon(folder.path(), &["sim", "tube.toml", "--out", "."]).exits(0);
    tcon(folder.path(), &["synth", "tube.toml", "--out", "."]).exits(0);
    let report = json(folder.path(), "report.json");
    let margins = report["margins"].as_array().unwrap();
    let margin = margins.iter().find(|margin| margin["symbol"] == "hunting").unwrap();
    let scan = report["plan"]["dots"].as_str().unwrap().split(" at ").nth(1).unwrap();
    let sample = 1e6 / scan.split(' ').next().unwrap().parse::<f64>().unwrap();
    let dot = 62_500.0 / 1.015;
    let expected = dot / 2.0 - 4_000.0 - (sample / 2.0).max(4_000.0) - sample - dot / 16.0;
    assert!((margin["margin_ps"].as_f64().unwrap() - expected).abs() < 5.0, "{margin}");
    assert_mentions(&read(folder.path(), "wiring.md"), &["5 V", "74LVC245A", "comparator"]);

    assert_mentions(&tube(32.15).with("board = 'icebreaker'").refusal(), &["board", "70 MHz"]);
    assert_mentions(&tube(40.0).refusal(), &["135 MHz"]);
    for (keys, words) in [
        ("source.jitter = '14 ns'", &["source.jitter = 14 ns", "62.5 ns"][..]),
        ("source.lag = '70 ns'", &["source.lag = 70 ns", "62.5 ns"]),
        ("source.skew = '1 ns'", &["source.skew", "no such key"]),
        ("source.mode = 'de'", &["source.mode", "sync-only"]),
        ("source.timing.hback-porch = -9", &["hback-porch = -9", "least is -8"]),
        ("source.timing.vback-porch = -3", &["vback-porch = -3", "least is -2"]),
        (
            "source.timing = { hfront-porch = 1, hback-porch = -6 }",
            &["hback-porch = -6", "least is -5"],
        ),
        ("source.timing.clock-frequency = '100 kHz'", &["clock-frequency", "400 us"]),
        ("source.host.composite = 'xor'", &["source.host.composite", "source.sync"]),
        (
            "source.sync = 'composite'; source.timing = { hsync-len = 60, hback-porch = -20 }",
            &["hsync-len = 60", "53"],
        ),
    ] {
        assert_mentions(&tube(16.0).with(keys).refusal(), words);
    }
    let twins = format!(
        "source.timing = [{{ clock-frequency = '16 MHz', {RASTER} }}, {{ clock-frequency = '16.04 MHz', {RASTER} }}]"
    );
    assert_mentions(&tube(16.0).with(&twins).refusal(), &["modes 1 and 2", "told apart"]);
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn the_verilog_and_a_bitstream_with_ddr_inputs_do_what_the_rust_does() {
    let quick = "power = { vdda-to-vddd = 0, vddd-to-signals = 0, bias-to-backlight = 0 }; source.host = { jitter = '4 ns', lag = '9 ns' }";
    for (toml, engines) in [
        (tube(32.15).with(quick), &[Engine::Rust, Engine::Verilog, Engine::Bitstream][..]),
        (with_modes().with(quick), &[Engine::Rust, Engine::Verilog]),
    ] {
        let shown = assert_same_events(&toml, &toml.plan(), engines, 4 * MS);
        assert!(shown.pixels().all(|pixel| pixel[0] == pixel[2]), "it is still the test card");
    }
}
