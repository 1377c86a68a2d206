//! The JBT6K47: its modes in a whole design, and its model against waveforms written by hand.

use crate::pairs::{Pair, Panel, Source};
use crate::support::*;
use tcon::models::Pin::*;
use tcon::models::{RgbImage, VideoSource};

fn two_drivers(bits: u32) -> Pair {
    Pair {
        from: (100, 4),
        to: (100, 4),
        ..Pair::new(Source::Rgb { bits: 6, sync_only: false }, Panel::Jbt { bits })
    }
}

#[test]
fn every_depth_direction_and_inversion_shows_the_picture() {
    for (bits, straps) in [(6, [0, 1]), (4, [0, 0]), (1, [1, 0])] {
        for (direction, inversion) in [("forward", "line"), ("reverse", "frame")] {
            let toml = two_drivers(bits)
                .toml()
                .with(&format!("panel.direction = '{direction}'; panel.inversion = '{inversion}'"));
            Pair { mirror: direction == "reverse", ..two_drivers(bits) }.assert_shown(&toml, 1);
            let bench = powered(&toml.plan());
            assert_eq!(
                [Md, Gs, UpDown].map(|pin| bench.read(pin)),
                [straps[0], straps[1], u64::from(direction == "forward")]
            );
        }
    }
}

#[test]
fn dw_whitens_the_panel_with_the_bus_at_rest() {
    let toml = two_drivers(6).toml().with("panel.white-pin = true");
    let mut bench = powered(&toml.plan());
    bench.drive(WhiteN, 0);
    plug_in(&mut bench, &VideoSource::new(&toml.design(), &noise((100, 4), 2)).unwrap());
    bench.take_events();
    assert_same_picture(&watch(&mut bench, 2), &RgbImage::from_pixel(100, 4, [255; 3].into()), "");
    assert!(bench.take_events().iter().all(|event| event.pin != D));
    assert_no_violation(&bench, "");
}

/// Two lines of a controller at the limits of the AC table, in nanoseconds.
#[derive(Clone, Copy)]
struct Line {
    words: u32,
    period: f64,
    high: f64,
    enable: (f64, f64),
    setup: f64,
    dw: (f64, f64),
    to_load: f64,
    load: f64,
    from_load: f64,
}

const GOOD: Line = Line {
    words: 176,
    period: 200.0,
    high: 20.0,
    enable: (15.0, 1.0),
    setup: 8.0,
    dw: (5.0, 5.0),
    to_load: 200.0,
    load: 200.0,
    from_load: 200.0,
};

impl Line {
    /// Word `n` is `n`, and word 5 has DW.
    fn wave(self) -> Wave {
        let mut wave = Wave::default();
        wave.rest(&[Cph, Dio, D, Dw, DataPol, Load], 0);
        let mut start = 1_000.0;
        for _ in 0..2 {
            let edge = |word: u32| start + f64::from(word + 1) * self.period;
            wave.pulse(start - self.enable.0, Dio, self.enable.0 + self.enable.1)
                .pulse(start, Cph, self.high);
            for word in 0..self.words {
                wave.set(edge(word) - self.setup, D, word.into()).pulse(edge(word), Cph, self.high);
            }
            let load = edge(self.words - 1) + self.to_load;
            wave.pulse(edge(5) - self.dw.0, Dw, self.dw.0 + self.dw.1).pulse(load, Load, self.load);
            start = load + self.load + self.from_load;
        }
        wave
    }
}

#[test]
fn each_row_of_the_ac_table_trips_alone() {
    let design = two_drivers(6).toml().design();
    for (line, symbols) in [
        (GOOD, &[][..]),
        (Line { period: 199.0, ..GOOD }, &["fCPH"]),
        (Line { high: 19.0, ..GOOD }, &["tCWH"]),
        (Line { high: 181.0, ..GOOD }, &["tCWL"]),
        (Line { enable: (14.0, 1.0), ..GOOD }, &["tsDI"]),
        (Line { enable: (15.0, 201.0), ..GOOD }, &["tDIWH"]),
        (Line { setup: 7.0, ..GOOD }, &["tsDD"]),
        (Line { dw: (4.0, 5.0), ..GOOD }, &["tsDW"]),
        (Line { dw: (5.0, 4.0), ..GOOD }, &["thDW"]),
        (Line { to_load: 199.0, ..GOOD }, &["tsLD"]),
        (Line { load: 199.0, ..GOOD }, &["tLWH"]),
        (Line { from_load: 199.0, ..GOOD }, &["thLD"]),
        (Line { words: 175, ..GOOD }, &["short-line"]),
    ] {
        let trips = line.wave().trips(&design);
        assert!(
            trips == symbols || line.words != 176 && trips.contains(&symbols[0]),
            "{trips:?}, not {symbols:?}"
        );
    }
    assert!(Line { period: 26.0, high: 13.0, ..GOOD }.wave().trips(&design).contains(&"tpdDO"));
    assert_eq!(GOOD.wave().rest(&[UpDown], 0).trips(&design), ["straps"]);
}

#[test]
fn the_first_word_follows_the_start_pulse_and_the_second_driver_takes_the_89th() {
    let picture = GOOD.wave().play(&two_drivers(6).toml().design()).picture();
    assert_eq!(
        [0, 1, 5, 87, 88].map(|x| picture[(x, 0)].0.map(|level| level >> 2)),
        [[0, 0, 0], [1, 0, 0], [63; 3], [23, 1, 0], [24, 1, 0]]
    );
}

#[test]
fn a_gate_that_closes_within_45_us_of_load_trips() {
    let closes_after = |ns: f64| {
        let mut wave = Wave::default();
        wave.rest(&[Stv, Cpv, GateOeN, Load], 0)
            .pulse(1e3, Stv, 3e3)
            .pulse(2e3, GateOeN, 2e3)
            .pulse(2.5e3, Cpv, 5e3)
            .pulse(3e3, Load, 200.0);
        wave.set(3e3 + ns, GateOeN, 1).trips(&two_drivers(6).toml().design())
    };
    assert_eq!((closes_after(45e3), closes_after(44.9e3)), (vec![], vec!["tpdDX2"]));
}
