//! The WD90C55 between a host and its panels.

use crate::support::*;
use rand::RngExt;
use tcon::models::Pin::{self, *};
use tcon::models::{FLOATING, PinEvent, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{NS, Ps, US};

pub const MODES: [&str; 5] = ["stn-8", "stn-16", "mono", "tft-wd90c20", "tft-wd90c22"];
const OUTPUTS: [Pin; 6] = [D, Xuclk, Xlclk, Xlp, Xfp, Xenable];

/// 32x6 in a raster of 80x10.
pub fn tiny_chip(mode: &str) -> Toml {
    Toml::preset("wd90c55").with(&format!(
        "wd90c55.host.mode = '{mode}'
         wd90c55.host.timing = {{ hactive = 32, hsync-len = 8, hback-porch = 24, vactive = 6, vfront-porch = 1, vsync-len = 1, vback-porch = 2 }}"
    ))
}

/// What is left of a picture in the bits that the host sends.
pub fn as_sent(picture: &RgbImage, mode: &str) -> RgbImage {
    match mode {
        "mono" => black_and_white(picture),
        "stn-8" | "stn-16" => top_bits(picture, 1),
        _ => top_bits(picture, 3),
    }
}

fn hosted(toml: &Toml, seed: u64) -> (Bench, RgbImage, VideoSource) {
    let picture = noise(toml.design().source_timing().unwrap().size(), seed);
    let source = VideoSource::new(&toml.design(), &picture).unwrap();
    let mut bench = Bench::new(&toml.plan(), Engine::Rust).unwrap();
    bench.connect(source.clone());
    (bench, picture, source)
}

#[track_caller]
fn assert_shows_the_picture(mode: &str, keys: &str) {
    let toml = tiny_chip(mode).with(keys);
    let (mut bench, picture, _) = hosted(&toml, 1);
    assert_same_picture(&watch(&mut bench, 3), &as_sent(&picture, mode), &toml.text());
    assert_no_violation(&bench, &toml.text());
}

#[test]
fn every_mode_is_exact_at_full_size_at_each_frequency() {
    for mode in MODES {
        for megahertz in [25.0, 25.175, 28.322, 32.0] {
            let toml = Toml::preset("wd90c55").with(&format!("wd90c55.host.mode = '{mode}'; wd90c55.host.timing.clock-frequency = '{megahertz} MHz'"));
            let (mut bench, picture, _) = hosted(&toml, 2);
            assert_same_picture(&watch(&mut bench, 1), &as_sent(&picture, mode), &toml.text());
            assert_no_violation(&bench, &toml.text());
        }
    }
}

#[test]
fn sclk_may_have_any_phase_against_pclk() {
    for mode in ["stn-8", "stn-16", "mono"] {
        for megahertz in [25.0, 32.0] {
            for step in 0..=64 {
                let phase = f64::from(step) / 32.0;
                assert_shows_the_picture(
                    mode,
                    &format!(
                        "wd90c55.host.sclk-phase = {phase:?}; wd90c55.host.timing.clock-frequency = '{megahertz} MHz'"
                    ),
                );
            }
        }
    }
}

#[test]
fn every_variation_of_the_host_shows_the_picture() {
    for mode in MODES {
        for choices in 0..16 {
            let [lp, extra, late, dual] = [0, 1, 2, 3].map(|bit| choices >> bit & 1 == 1);
            let line = 1 + u8::from(late);
            assert_shows_the_picture(
                mode,
                &format!(
                    "wd90c55.host = {{ lp-in-blanking = {lp}, extra-lp = {extra}, fp-line = {line}, dual-scan = {dual} }}"
                ),
            );
        }
    }
}

#[test]
fn xfp_marks_the_last_lp_that_fp_spans_from_the_first_frame_on() {
    for mode in ["stn-8", "stn-16"] {
        for setup in 1..=4 {
            for blanking in [true, false] {
                let keys =
                    format!("wd90c55.host = {{ fp-setup = {setup}, lp-in-blanking = {blanking} }}");
                assert_shows_the_picture(mode, &keys);
            }
        }
    }
    // FP spans three LPs, then one, then two. A host that holds it on is followed from its second frame.
    for (hold, spans, marked) in [
        (0.0, [3, 1, 2], vec![0, 1, 2]),
        (600.0, [3, 3, 3], vec![1, 2]),
        (600.0, [1, 1, 1], vec![1, 2]),
    ] {
        let (mut wave, line) = (Wave::default(), 3_200.0);
        wave.rest(&[Sel], 0b001);
        for clock in 0..80 * 20 {
            wave.pulse(40.0 * f64::from(clock), Pclk, 20.0);
        }
        for number in 1..20 {
            wave.pulse(line * f64::from(number) - 310.0, Lp, 320.0);
        }
        for (frame, span) in (1..).zip(spans) {
            let rise = line * f64::from(5 * frame - span) + 1_000.0;
            wave.set(rise, Fp, 1).set(line * f64::from(5 * frame) + 10.0 + hold, Fp, 0);
        }
        let mut bench = Bench::new(&Toml::preset("wd90c55").plan(), Engine::Rust).unwrap();
        bench.connect(wave.sorted());
        bench.take_events();
        bench.run_for(64 * US);
        let events = bench.take_events();
        let latches = times(&events, Xlp, 0)
            .into_iter()
            .filter(|&time| value_before(&events, Xfp, time) == 1);
        let lines: Vec<Ps> = latches.map(|time| time / (3_200 * NS)).collect();
        assert_eq!(
            lines,
            marked.iter().map(|frame| 5 * (frame + 1)).collect::<Vec<Ps>>(),
            "{spans:?}"
        );
    }
}

#[test]
fn mono_needs_no_pclk() {
    let toml = tiny_chip("mono");
    let (mut bench, picture, source) = hosted(&toml, 1);
    bench.connect(source.filter(|event| event.pin != Pclk));
    assert_same_picture(&watch(&mut bench, 2), &as_sent(&picture, "mono"), "");
}

#[test]
fn mono_and_tft_pass_low_pulses_on_as_low_pulses() {
    for sel in [0b100, 0b101] {
        let events = by_hand("wd90c55 = { fp-active = 0, lp-active = 0 }", sel, |wave| {
            for pin in [Fp, Lp] {
                wave.rest(&[pin], 1).set(1_005.0, pin, 0).set(1_205.0, pin, 1);
            }
        });
        for pin in [Xfp, Xlp] {
            assert_eq!(times(&events, pin, 1)[0] - times(&events, pin, 0)[0], 200 * NS);
        }
    }
}

#[test]
fn setup_and_hold_are_judged_by_the_printed_figures() {
    for (megahertz, printed) in [(25, 40), (28, 35), (32, 30)] {
        let toml = tiny_chip("stn-8")
            .with(&format!("wd90c55.host.timing.clock-frequency = '{megahertz} MHz'"));
        let (mut bench, ..) = hosted(&toml, 1);
        watch(&mut bench, 1);
        let [setup, hold] = ["5-2.5", "5-2.6"].map(|symbol| check(&bench.model, symbol));
        assert_eq!([setup.limit, hold.limit], [printed * NS; 2]);
        assert_eq!(hold.worst == Some(hold.limit), megahertz == 25);
        assert_no_violation(&bench, "");
    }
}

#[test]
fn each_assumed_fact_can_be_set_the_other_way() {
    for mode in MODES {
        for keys in [
            "order = 'plain'",
            "reset-active = 0, fp-active = 0, lp-active = 0",
            "invert-16-bit-sync = true",
            "stn-lines = ['ld0', 'ld1', 'ld2', 'ud0', 'ud1', 'ud2']",
            "tft-lines = ['ld0', 'ld1', 'ld2', 'ld3', 'ud0', 'ud1', 'ud2', 'ud3', 'rplt']",
        ] {
            assert_shows_the_picture(mode, &format!("wd90c55 = {{ {keys} }}"));
        }
    }
}

#[test]
fn a_line_of_any_width_is_flushed_and_leaks_nothing() {
    for mode in ["stn-8", "stn-16"] {
        for width in (18..=48).step_by(2) {
            assert_shows_the_picture(mode, &format!("wd90c55.host.timing.hactive = {width}"));
        }
    }
}

/// A host written by hand at 25 MHz, which starts at 1 us. Gives the events on the outputs.
fn by_hand(keys: &str, sel: u64, host: impl FnOnce(&mut Wave)) -> Vec<PinEvent> {
    let mut wave = Wave::default();
    wave.rest(&[Sel], sel);
    for clock in 0..100 {
        wave.pulse(40.0 * f64::from(clock), Pclk, 20.0);
    }
    host(&mut wave);
    let mut bench = Bench::new(&Toml::preset("wd90c55").with(keys).plan(), Engine::Rust).unwrap();
    bench.connect(wave.sorted());
    bench.run_for(US / 2);
    bench.take_events();
    bench.run_for(4 * US);
    bench.take_events()
}

/// Sends 16 pixels in which one sub-pixel is lit: UD3..1 and LD3..1 are R, G, B of two pixels.
fn send_one_dot(keys: &str, sel: u64, dot: usize) -> Vec<PinEvent> {
    by_hand(keys, sel, |wave| {
        wave.pulse(1_000.0, Wgtclk, 8.0 * 80.0);
        for pair in 0..8 {
            let at = 1_010.0 + 80.0 * pair as f64;
            for (pin, pixel) in [(Ud, 2 * pair), (Ld, 2 * pair + 1)] {
                wave.set(at, pin, if dot / 3 == pixel { 8 >> (dot % 3) } else { 0 });
            }
            wave.pulse(at, Sclk, 40.0);
        }
    })
}

#[test]
fn sub_pixels_leave_in_the_order_of_these_tables() {
    let order = |keys: &str, sel, lines| {
        bus_order(48, lines, &[Xuclk, Xlclk], |dot| send_one_dot(keys, sel, dot))
    };
    assert_eq!(
        order("", 0b001, 8),
        [
            "xuclk R0 B0 G1 R2 B2 G3 R4 B4",
            "xlclk G0 R1 B1 G2 R3 B3 G4 R5",
            "xuclk G5 R6 B6 G7 R8 B8 G9 R10",
            "xlclk B5 G6 R7 B7 G8 R9 B9 G10",
            "xuclk B10 G11 R12 B12 G13 R14 B14 G15",
            "xlclk R11 B11 G12 R13 B13 G14 R15 B15",
        ]
    );
    assert_eq!(
        order("", 0b010, 16),
        [
            "xlclk R0 B0 G1 R2 B2 G3 R4 B4 G0 R1 B1 G2 R3 B3 G4 R5",
            "xlclk G5 R6 B6 G7 R8 B8 G9 R10 B5 G6 R7 B7 G8 R9 B9 G10",
            "xlclk B10 G11 R12 B12 G13 R14 B14 G15 R11 B11 G12 R13 B13 G14 R15 B15",
        ]
    );
    assert_eq!(
        order("wd90c55.order = 'plain'", 0b001, 8)[..3],
        [
            "xuclk R0 G0 B0 R1 G1 B1 R2 G2",
            "xlclk B2 R3 G3 B3 R4 G4 B4 R5",
            "xuclk G5 B5 R6 G6 B6 R7 G7 B7",
        ]
    );
}

#[test]
fn mono_passes_both_halves_and_the_pulses_straight_through() {
    let events = by_hand("", 0b100, |wave| {
        wave.set(1_000.0, Ud, 0b1001).set(1_000.0, Ld, 0b0011).pulse(1_010.0, Sclk, 80.0);
        wave.pulse(1_200.0, Fp, 500.0).pulse(1_300.0, Lp, 200.0);
    });
    assert_eq!(value_before(&events, D, 1_090 * NS), 0b1001_0011);
    assert_eq!(
        [Xuclk, Xlp, Xfp].map(|pin| times(&events, pin, 0)),
        [[1_090 * NS], [1_500 * NS], [1_700 * NS]]
    );
}

#[test]
fn tft_hsync_lags_the_data_by_7_or_2_clocks_or_as_set() {
    let set = "wd90c55.wd90c22-delays = { data = 1, den = 3, hsync = 0, vsync = 15 }";
    for (keys, sel, delays) in
        [("", 0b101, [0, 0, 7, 0]), ("", 0b110, [0, 0, 2, 0]), (set, 0b110, [1, 3, 0, 15])]
    {
        let events = by_hand(keys, sel, |wave| {
            wave.set(1_005.0, Ud, 0b0110).set(1_005.0, Ld, 0b0001).set(1_005.0, Rplt, 1);
            wave.pulse(1_005.0, Wgtclk, 200.0).pulse(1_005.0, Lp, 200.0).pulse(1_005.0, Fp, 200.0);
        });
        // Taken at the fall at 1020 ns, and sent at the next rise.
        let seen = [(D, 0b1_0110_0001), (Xenable, 1), (Xlp, 1), (Xfp, 1)]
            .map(|(pin, value)| times(&events, pin, value)[0]);
        assert_eq!(seen, delays.map(|clocks| (1_040 + 40 * clocks) * NS));
        assert!(times(&events, Xuclk, 0).iter().all(|time| time % (40 * NS) == 20 * NS));
    }
}

#[test]
fn xfp_holds_for_24_to_32_clocks_though_fp_falls_with_lp() {
    for sel in [0b001, 0b010] {
        let events = by_hand("", sel, |wave| {
            wave.pulse(1_010.0, Fp, 800.0).pulse(1_490.0, Lp, 320.0);
        });
        assert!(times(&events, Xfp, 1)[0] < times(&events, Xlp, 1)[0]);
        assert!(
            (24 * 40 * NS..=32 * 40 * NS)
                .contains(&(times(&events, Xfp, 0)[0] - times(&events, Xlp, 0)[0]))
        );
    }
}

#[test]
fn test_mode_shows_any_open_input_and_any_short_between_neighbours() {
    let mut bench = Bench::new(&Toml::preset("wd90c55").plan(), Engine::Rust).unwrap();
    let nibble = |pin| [8, 4, 2, 1].map(|bit| (pin, bit));
    let inputs = [
        &nibble(Ud)[..],
        &nibble(Ld),
        &[Rplt, Fp, Lp, Sclk, Wgtclk, Pclk, Reset].map(|pin| (pin, 1)),
    ]
    .concat();
    let mut all_outputs = 0;
    for (pin, value) in inputs {
        bench.drive(pin, value);
        // In the order of the package's pins.
        let outputs = [Xenable, Xfp, Xlp, Xuclk, Xlclk, D]
            .iter()
            .zip(0..)
            .map(|(&pin, place)| bench.read(pin) << place)
            .sum::<u64>();
        assert!(
            outputs != 0 && outputs & all_outputs == 0 && outputs & outputs << 1 == 0,
            "{pin} = {value}: {outputs:b}"
        );
        all_outputs |= outputs;
        bench.drive(pin, 0);
    }
    assert_eq!(all_outputs, (1 << 21) - 1);
}

#[test]
fn sel_111_floats_and_011_is_low_while_the_host_runs() {
    for (sel, level) in [(0b111, FLOATING), (0b011, 0)] {
        let (mut bench, _, source) = hosted(&tiny_chip("stn-8"), 3);
        bench.run_for(source.frame_time() * 3 / 4);
        bench.drive(Sel, sel);
        bench.take_events();
        bench.run_for(source.frame_time());
        assert_eq!((OUTPUTS.map(|pin| bench.read(pin)), bench.take_events()), ([level; 6], vec![]));
    }
}

#[test]
fn power_down_needs_no_clock_and_its_end_makes_no_runt() {
    for mode in MODES {
        let (mut bench, _, source) = hosted(&tiny_chip(mode), 4);
        let mut rng = rng(4);
        for _ in 0..300 {
            bench.drive(PdownN, 0);
            assert_eq!(OUTPUTS.map(|pin| bench.read(pin)), [0; 6], "at once, with no edge of PCLK");
            bench.take_events();
            bench.run_for(rng.random_range(1..2 * US));
            assert_eq!(bench.take_events(), []);
            bench.drive(PdownN, 1);
            bench.run_for(rng.random_range(US..source.frame_time() / 2));
            let events = bench.take_events();
            let shortest = if mode.starts_with("tft") { 19 * NS } else { 79 * NS };
            for pin in [Xuclk, Xlclk, Xlp] {
                for (rise, fall) in times(&events, pin, 1).into_iter().zip(times(&events, pin, 0)) {
                    assert!(fall - rise >= shortest, "{mode}: {pin} at {rise}");
                }
            }
        }
    }
}

#[test]
fn the_next_line_is_right_after_any_change_of_sel_reset_or_pdown() {
    for (mode, sel) in MODES.into_iter().zip([1, 2, 4, 5, 6]) {
        let mut rng = rng(sel);
        let (mut calm, _, source) = hosted(&tiny_chip(mode), 5);
        calm.take_events();
        calm.run_for(2 * source.frame_time());
        let calm = calm.take_events();
        for _ in 0..seeds(200) {
            let (mut disturbed, ..) = hosted(&tiny_chip(mode), 5);
            let line = source.frame_time() / 10;
            let (pin, wrong, right) =
                [(Sel, rng.random_range(0..8), sel), (Reset, 1, 0), (PdownN, 0, 1)]
                    [rng.random_range(0..3)];
            disturbed.run_for(rng.random_range(line..8 * line));
            disturbed.drive(pin, wrong);
            disturbed.run_for(rng.random_range(1..line));
            disturbed.drive(pin, right);
            // From the back porch after the next whole LP, past any XFP, to the end of that row.
            let next_line = ((disturbed.now() + 4 * 40 * NS) / line + 1) * line;
            disturbed.take_events();
            disturbed.run_for(next_line + line - disturbed.now());
            let [words, expected] = [&disturbed.take_events(), &calm].map(|events| {
                let clocks = events.iter().filter(|e| {
                    (next_line + line / 4 + 1..next_line + line).contains(&e.time)
                        && e.value == 0
                        && [Xuclk, Xlclk].contains(&e.pin)
                });
                clocks
                    .filter(|clock| {
                        !mode.starts_with("tft") || value_before(events, Xenable, clock.time) == 1
                    })
                    .map(|clock| (clock.time, clock.pin, value_before(events, D, clock.time)))
                    .collect::<Vec<(Ps, _, _)>>()
            });
            assert_eq!(words, expected, "{mode}: {pin} = {wrong}");
        }
    }
}

#[test]
fn logic_that_a_mode_does_not_use_stays_still() {
    const STN: [&str; 4] = ["sclk_capture.", "packer.", "strobes.", "frame_pulse."];
    const TFT: [&str; 3] = ["pclk_capture.data", "tft_rise.", "tft_fall."];
    for (mode, stn_moves, tft_moves) in [
        ("stn-8", true, false),
        ("stn-16", true, false),
        ("tft-wd90c20", false, true),
        ("mono", false, false),
    ] {
        let (mut bench, _, source) = hosted(&tiny_chip(mode), 6);
        bench.run_for(US);
        let (before, mut moved) = (bench.internals(), std::collections::HashSet::new());
        while bench.now() < source.frame_time() {
            bench.run_for(15 * NS);
            moved.extend(
                bench
                    .internals()
                    .into_iter()
                    .zip(&before)
                    .filter(|(now, before)| now != *before)
                    .map(|(now, _)| now.0),
            );
        }
        let moves = |block: &str| moved.iter().any(|name| name.starts_with(block));
        assert_eq!((STN.map(moves), TFT.map(moves)), ([stn_moves; 4], [tft_moves; 3]), "{mode}");
    }
}

#[test]
fn a_fixed_mode_ignores_sel() {
    for mode in MODES {
        let toml = tiny_chip(mode).with(&format!("wd90c55.mode = '{mode}'"));
        let (mut bench, picture, _) = hosted(&toml, 7);
        bench.run_for(US);
        bench.drive(Sel, 0b111);
        assert_same_picture(&watch(&mut bench, 2), &as_sent(&picture, mode), mode);
    }
    assert_mentions(
        &tiny_chip("mono").with("wd90c55.mode = 'stn-8'").refusal(),
        &["wd90c55.mode", "this mode only"],
    );
}

#[test]
#[ignore = "needs yosys and nextpnr"]
fn a_fixed_mode_leaves_out_the_other_modes_logic() {
    let cells = |keys: &str| {
        tcon::flow::Netlist::new(&Toml::preset("wd90c55").with(keys).plan())
            .unwrap()
            .place(1)
            .unwrap()
            .logic_cells
            .unwrap()
    };
    let [all, stn, tft, mono] =
        ["", "wd90c55.mode = 'stn-8'", "wd90c55.mode = 'tft-wd90c20'", "wd90c55.mode = 'mono'"]
            .map(cells);
    assert!(mono < tft && tft < all / 3 && stn < all * 3 / 4, "{all} {stn} {tft} {mono}");
}

#[test]
fn each_row_of_tables_5_2_to_5_4_trips_alone() {
    // At 25 MHz. XFP leads XLP by `lead` and outlasts it by `hold`; data is valid from `setup` to `data_hold`.
    let stn = |mode: &str, [lead, hold, setup, data_hold]: [f64; 4]| {
        let mut wave = Wave::default();
        wave.rest(&OUTPUTS, 0).pulse(500.0, Xlclk, 80.0).pulse(580.0 - setup, D, setup + data_hold);
        wave.pulse(5_000.0, Xlp, 320.0).pulse(5_000.0 - lead, Xfp, lead + 320.0 + hold);
        wave.trips(&tiny_chip(mode).with("wd90c55.host.timing.clock-frequency = '25 MHz'").design())
    };
    for (times, symbols) in [
        ([3_200.0, 960.0, 40.0, 40.0], [&[][..], &[]]),
        ([100.0, 959.0, 40.0, 40.0], [&["5-2.1"], &["5-3.1"]]),
        ([100.0, 1_281.0, 40.0, 40.0], [&["5-2.1"], &["5-3.1"]]),
        ([100.0, -10.0, 40.0, 40.0], [&["5-2.1"], &["5-3.1"]]),
        ([3_201.0, 1_280.0, 40.0, 40.0], [&["5-2.2"], &["5-3.2"]]),
        ([100.0, 960.0, 39.9, 40.0], [&["5-2.5"], &["5-3.3"]]),
        ([100.0, 960.0, 40.0, 39.9], [&["5-2.6"], &["5-3.4"]]),
    ] {
        assert_eq!(["stn-8", "stn-16"].map(|mode| stn(mode, times)), symbols);
    }
    for pin in [D, Xenable, Xlp, Xfp] {
        let tft = |setup: f64, hold: f64| {
            Wave::default()
                .rest(&OUTPUTS, 0)
                .pulse(100.0, Xuclk, 20.0)
                .pulse(120.0 - setup, pin, setup + hold)
                .trips(&tiny_chip("tft-wd90c20").design())
        };
        assert_eq!(
            [tft(10.0, 10.0), tft(9.9, 10.0), tft(10.0, 9.9)],
            [&[][..], &["5-4.3"], &["5-4.4"]]
        );
    }
}

#[test]
fn the_wiring_has_all_44_pins_every_cable_and_the_level_shifting() {
    let wiring = tcon::export::wiring(&Toml::preset("wd90c55").plan());
    for pin in (2..=43).filter(|pin| ![22, 23].contains(pin)) {
        assert_mentions(&wiring, &[&format!(", pin {pin} |")]);
    }
    assert_mentions(
        &wiring,
        &["pins 1 and 23", "pins 22 and 44", "Seiko", "Sharp", "Sanyo", "Hitachi", "5 V part"],
    );
}
