//! Passive modules: the bus, the grey levels, and the model's limits.

use crate::pairs::{Pair, Panel, Source};
use crate::support::*;
use std::collections::BTreeSet;
use tcon::models::Pin::*;
use tcon::models::{RgbImage, VideoSource};

fn module(bus: &'static str, size: (u32, u32)) -> Toml {
    Pair {
        from: size,
        to: size,
        ..Pair::new(Source::Rgb { bits: 8, sync_only: false }, Panel::Stn(bus))
    }
    .toml()
}

#[test]
fn dots_leave_in_the_order_of_these_tables() {
    let order = |bus: &'static str, lines| {
        let toml = module(bus, (8, 4));
        let plan = toml.plan();
        bus_order(24, lines, &[Cp, Cp2], |dot| {
            let lit = |x: u32, colour: usize| {
                x as usize == dot / 3
                    && (colour == dot % 3 || bus.starts_with("mono") && dot % 3 == 0)
            };
            let picture = RgbImage::from_fn(8, 4, |x, _| {
                [0, 1, 2]
                    .map(|colour| {
                        255 * u8::from(lit(x, colour) && (dot % 3 == 0 || !bus.starts_with("mono")))
                    })
                    .into()
            });
            let mut bench = powered(&plan);
            plug_in(&mut bench, &VideoSource::new(&toml.design(), &picture).unwrap());
            bench.take_events();
            for (pin, level) in [(Fp, 0), (Fp, 1), (Lp, 1)] {
                bench.take_events();
                assert!(bench.run_until(tcon::units::MS, |bench| bench.read(pin) == level));
            }
            bench.take_events()
        })
    };
    assert_eq!(order("mono-4", 4), ["cp R0 R1 R2 R3", "cp R4 R5 R6 R7"]);
    assert_eq!(order("mono-8", 8), ["cp R0 R1 R2 R3 R4 R5 R6 R7"]);
    assert_eq!(
        order("colour-8", 8),
        ["cp R0 G0 B0 R1 G1 B1 R2 G2", "cp B2 R3 G3 B3 R4 G4 B4 R5", "cp G5 B5 R6 G6 B6 R7 G7 B7"]
    );
    assert_eq!(
        order("colour-8-two-clocks", 8),
        [
            "cp R0 B0 G1 R2 B2 G3 R4 B4",
            "cp2 G0 R1 B1 G2 R3 B3 G4 R5",
            "cp G5 R6 B6 G7 - - - -",
            "cp2 B5 G6 R7 B7 - - - -"
        ]
    );
    assert_eq!(order("colour-16", 16)[0], "cp R0 B0 G1 R2 B2 G3 R4 B4 G0 R1 B1 G2 R3 B3 G4 R5");
}

/// A dot's frames, from the pins: whether it was lit, and M while its row was selected.
type History = Vec<(bool, bool)>;

/// Shows a flat grey on 8x8 mono dots, and reads 32 frames off the pins with no model.
fn patch(level: u8) -> Vec<History> {
    let toml = module("mono-8", (8, 8)).with("panel.m-lines = 3");
    let mut bench = powered(&toml.plan());
    plug_in(
        &mut bench,
        &VideoSource::new(&toml.design(), &RgbImage::from_pixel(8, 8, [level; 3].into())).unwrap(),
    );
    bench.take_events();
    watch(&mut bench, 34);
    assert_no_violation(&bench, "");
    let events = bench.take_events();
    let (latches, clocks) = (times(&events, Lp, 0), times(&events, Cp, 0));
    let mut dots = vec![History::new(); 64];
    for top in (0..latches.len())
        .filter(|&line| value_before(&events, Fp, latches[line]) == 1)
        .skip(1)
        .take(32)
    {
        for (row, latch) in latches[top..].windows(2).take(8).enumerate() {
            let word =
                value_before(&events, D, *clocks.iter().rfind(|&&clock| clock < latch[0]).unwrap());
            let m = value_before(&events, M, (latch[0] + latch[1]) / 2) == 1;
            (0..8).for_each(|x| dots[8 * row + x].push((word >> x & 1 == 1, m)));
        }
    }
    dots
}

#[test]
fn grey_has_17_levels_in_time_and_64_in_a_patch_with_no_dc_and_little_flicker() {
    let (mut in_time, mut means, mut worst_flicker) = (BTreeSet::new(), Vec::new(), 0);
    for level in 0..64 {
        let dots = patch(level << 2);
        let count = |dot: &History, wanted: (bool, bool)| {
            dot.iter().filter(|&&frame| frame == wanted).count()
        };
        for dot in &dots {
            assert_eq!(dot.len(), 32);
            assert_eq!(
                [true, false].map(|lit| count(dot, (lit, true))),
                [true, false].map(|lit| count(dot, (lit, false))),
                "DC at {level}"
            );
        }
        in_time.insert(count(&dots[0], (true, true)));
        let lit: Vec<usize> =
            (0..32).map(|frame| dots.iter().filter(|dot| dot[frame].0).count()).collect();
        means.push(lit.iter().sum::<usize>());
        worst_flicker = worst_flicker.max(lit.iter().max().unwrap() - lit.iter().min().unwrap());
    }
    assert_eq!(in_time.len(), 17);
    assert!(means.is_sorted_by(|a, b| a < b) && (means[0], means[63]) == (0, 64 * 32));
    // In-phase PWM swings all 64 dots together, and a quarter of that is allowed.
    assert_eq!(worst_flicker, 0);
}

#[test]
fn m_is_balanced_for_any_band_and_height() {
    for (m_lines, rows) in [(0, 6), (1, 7), (3, 6), (4, 8), (13, 240)] {
        let pair = Pair {
            from: (8, rows),
            to: (8, rows),
            ..Pair::new(Source::Card, Panel::Stn("mono-4"))
        };
        let toml = pair.toml().with(&format!("panel.m-lines = {m_lines}"));
        let mut bench = powered(&toml.plan());
        watch(&mut bench, 33);
        for symbol in ["dc", "m-duty"] {
            assert_eq!(
                check(&bench.model, symbol).verdict,
                tcon::models::Verdict::Pass,
                "{}",
                toml.text()
            );
        }
    }
}

#[test]
fn dual_scan_inverted_data_and_plain_order_show_the_card() {
    for bus in ["mono-4", "mono-8", "colour-8", "colour-8-two-clocks", "colour-16"] {
        for keys in ["panel.dual-scan = true", "panel.invert = true", "panel.order = 'plain'"] {
            let pair = Pair { to: (21, 8), ..Pair::new(Source::Card, Panel::Stn(bus)) };
            pair.assert_shown(&pair.toml().with(keys), 0);
        }
    }
}

#[test]
fn signals_bias_and_dispoff_come_in_order_and_go_in_reverse() {
    let mut bench = tcon::sim::Bench::new(
        &module("mono-4", (8, 4)).plan().with_short_waits(),
        Default::default(),
    )
    .unwrap();
    bench.take_events();
    bench.run_for(tcon::units::MS);
    bench.drive(PdownN, 0);
    bench.run_for(tcon::units::MS);
    let events = bench.take_events();
    assert!(
        [VdddEn, Lp, BiasEn, DispoffN]
            .map(|pin| times(&events, pin, 1)[0])
            .is_sorted_by(|a, b| a < b)
    );
    assert!(
        [DispoffN, BiasEn, Lp, VdddEn]
            .map(|pin| *times(&events, pin, 0).last().unwrap())
            .is_sorted_by(|a, b| a < b)
    );
    assert_no_violation(&bench, "");
}

/// A controller of 8x4 mono dots at the SR16H005's limits, in nanoseconds.
#[derive(Clone, Copy)]
struct Controller {
    words: u32,
    period: f64,
    high: f64,
    setup: f64,
    to_lp: f64,
    lp: f64,
    from_lp: f64,
    fp: (f64, f64),
    fp_every: u32,
    line: f64,
    odd_line: f64,
    m_flips: bool,
}

const GOOD: Controller = Controller {
    words: 2,
    period: 250.0,
    high: 63.0,
    setup: 50.0,
    to_lp: 130.0,
    lp: 125.0,
    from_lp: 80.0,
    fp: (100.0, 100.0),
    fp_every: 4,
    line: 2.5e6,
    odd_line: 0.0,
    m_flips: true,
};

impl Controller {
    fn wave(self) -> Wave {
        let mut wave = Wave::default();
        wave.rest(&[Cp, D, Lp, Fp, M], 0);
        let latch =
            |line: u32| f64::from(line + 1) * self.line + f64::from(line % 2) * self.odd_line;
        for line in 1..140 {
            // One word follows a latch as closely as it may, and the rest lead up to the next.
            for word in 0..self.words {
                let close_to_latch =
                    latch(line) - self.to_lp - f64::from(self.words - 1 - word) * self.period;
                let fall = if word == 0 && line % 2 == 0 {
                    latch(line - 1) + self.from_lp + self.high
                } else {
                    close_to_latch
                };
                wave.pulse(fall - self.high, Cp, self.high).set(
                    fall - self.setup,
                    D,
                    u64::from(word + 1),
                );
            }
            wave.pulse(latch(line) - self.lp, Lp, self.lp).set(
                latch(line),
                M,
                u64::from(self.m_flips && line / 4 % 2 == 1),
            );
            if line % self.fp_every == 0 {
                wave.pulse(latch(line) - self.fp.0, Fp, self.fp.0 + self.fp.1);
            }
        }
        wave
    }
}

fn sr16h005() -> tcon::Design {
    Toml::new("source.kind = 'test-card'\npanel = { kind = 'stn', bus = 'mono-4', width = 8, height = 4 }").design()
}

#[test]
fn each_limit_of_a_module_trips_alone() {
    for (controller, symbols) in [
        (GOOD, &[][..]),
        (Controller { period: 249.0, ..GOOD }, &["max-clock"]),
        (Controller { high: 62.0, ..GOOD }, &["clock-high"]),
        (Controller { high: 188.0, ..GOOD }, &["clock-low"]),
        (Controller { setup: 49.0, ..GOOD }, &["data-setup"]),
        (Controller { setup: 201.0, ..GOOD }, &["data-hold"]),
        (Controller { to_lp: 79.0, from_lp: 130.0, ..GOOD }, &["clock-in-lp", "clock-to-lp"]),
        (Controller { to_lp: 100.0, from_lp: 130.0, ..GOOD }, &["clock-in-lp"]),
        (Controller { from_lp: 79.0, ..GOOD }, &["lp-to-clock"]),
        (Controller { lp: 124.0, ..GOOD }, &["lp-high"]),
        (Controller { fp: (99.0, 100.0), ..GOOD }, &["fp-setup"]),
        (Controller { fp: (100.0, 99.0), ..GOOD }, &["fp-hold"]),
        (Controller { fp: (100.0, 2.6e6), ..GOOD }, &["max-frame-rate", "tokens"]),
        (Controller { line: 1.78e6, ..GOOD }, &["max-frame-rate"]),
        (Controller { line: 3.58e6, ..GOOD }, &["min-frame-rate"]),
        (Controller { odd_line: 0.3e6, ..GOOD }, &["latch-spread"]),
        (Controller { words: 1, ..GOOD }, &["short-line"]),
        (Controller { words: 3, ..GOOD }, &["long-line"]),
        (Controller { m_flips: false, ..GOOD }, &["dc", "m-duty"]),
    ] {
        let mut model = tcon::models::PanelModel::new(&sr16h005());
        model.expect_still_picture();
        controller.wave().sorted().into_iter().for_each(|event| model.event(event));
        assert_eq!(tripped(&model), symbols);
    }
    let mut late = Wave::default();
    assert_eq!(
        late.rest(&[VdddEn, Lp], 0).set(1.0, VdddEn, 1).pulse(50e6, Lp, 200.0).trips(&sr16h005()),
        ["signals-within"]
    );
    assert_eq!(
        Wave::default().rest(&[BiasEn, DispoffN], 0).set(1.0, DispoffN, 1).trips(&sr16h005()),
        ["dispoff"]
    );
}
