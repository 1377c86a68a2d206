//! The WFP, gate, glass and supply models against waveforms written by hand from the datasheets.

use crate::support::*;
use tcon::models::Pin::{self, *};

/// One line of a controller, in nanoseconds.
#[derive(Clone, Copy)]
struct Line {
    words: u32,
    word: f64,
    high: f64,
    /// From a word's change on the bus to its loading edge.
    data_setup: f64,
    inv_setup: f64,
    enable_setup: f64,
    to_lp: f64,
    lp: f64,
    from_lp: f64,
    double_edge: bool,
}

const GOOD: Line = Line {
    words: 100,
    word: 15.4,
    high: 7.7,
    data_setup: 5.7,
    inv_setup: 5.7,
    enable_setup: 5.7,
    to_lp: 50.0,
    lp: 50.0,
    from_lp: 50.0,
    double_edge: false,
};

impl Line {
    /// Word `n` is `n + 1`, and every other one is sent inverted.
    fn wave(self) -> Wave {
        let mut wave = Wave::default();
        wave.rest(&[Dclk, D, DataInv, Lp], 0).rest(&[EioN], 1).pulse(100.0, Lp, self.lp);
        let first_edge =
            100.0 + self.lp + self.from_lp + if self.double_edge { 0.0 } else { self.high };
        let edge = |n: u32| first_edge + f64::from(n) * self.word;
        wave.set(edge(0) - self.enable_setup, EioN, 0);
        for n in 0..self.words {
            let inverted = u64::from(n % 2);
            wave.set(edge(n) - self.data_setup, D, u64::from(n + 1) ^ (inverted * 0x3ffff));
            wave.set(edge(n) - self.inv_setup, DataInv, inverted);
            match self.double_edge {
                true => wave.set(edge(n), Dclk, 1 - inverted),
                false => wave.pulse(edge(n) - self.high, Dclk, self.high),
            };
        }
        let last = edge(self.words - 1);
        wave.set(last + 20.0, EioN, 1).pulse(last + self.to_lp, Lp, self.lp);
        wave
    }
}

fn panel(keys: &str) -> tcon::Design {
    tiny_wfp().with("panel.width = 100").with(keys).design()
}

#[test]
fn each_row_of_the_wfp6540b_table_trips_alone() {
    let design = panel("");
    for (line, symbols) in [
        (GOOD, &[][..]),
        (Line { word: 15.3, ..GOOD }, &["tCLK"]),
        (Line { high: 5.9, ..GOOD }, &["t1"]),
        (Line { high: 9.5, ..GOOD }, &["t2"]),
        (Line { data_setup: 3.9, ..GOOD }, &["t5"]),
        (Line { inv_setup: 3.9, ..GOOD }, &["t5"]),
        (Line { data_setup: 7.5, ..GOOD }, &["t6"]),
        (Line { inv_setup: 7.5, ..GOOD }, &["t6"]),
        (Line { lp: 49.9, ..GOOD }, &["t7"]),
        (Line { enable_setup: 3.9, ..GOOD }, &["t8"]),
        (Line { word: 13.9, high: 7.0, ..GOOD }, &["t9", "tCLK"]),
        (Line { to_lp: 49.9, ..GOOD }, &["t10"]),
        (Line { from_lp: 49.9, ..GOOD }, &["t11"]),
        (Line { words: 99, ..GOOD }, &["short-line"]),
        (Line { words: 172, ..GOOD }, &[]),
        (Line { words: 173, ..GOOD }, &["long-line"]),
    ] {
        assert_eq!(line.wave().trips(&design), symbols);
    }
    let at_5_volts = |ns| {
        Line { lp: ns, to_lp: ns, from_lp: ns, ..GOOD }.wave().trips(&panel("panel.vddd = 5.0"))
    };
    assert_eq!((at_5_volts(40.0), at_5_volts(39.9)), (vec![], vec!["t10", "t11", "t7"]));
    assert_eq!(GOOD.wave().rest(&[Clk2x], 1).trips(&design), ["straps"]);
}

#[test]
fn data_that_changes_on_rising_dclk_fails_t6() {
    let model = Line { data_setup: 7.7, ..GOOD }.wave().play(&panel(""));
    assert_eq!(
        model.violations()[0].to_string(),
        "WFP6540B #1 t6 at 215.4 ns: data hold from DCLK is 7.7 ns, and must be at least 8 ns"
    );
}

#[test]
fn with_2xclk_the_rising_edge_has_rows_of_its_own() {
    let (design, good) = (panel("panel.clk2x = true"), Line { double_edge: true, ..GOOD });
    assert_eq!(good.wave().trips(&design), [""; 0]);
    assert_eq!(Line { data_setup: 7.7, ..good }.wave().trips(&design), ["t13", "t6"]);
    assert_eq!(Line { data_setup: 3.9, ..good }.wave().trips(&design), ["t12", "t5"]);
    assert_eq!(Line { word: 15.3, ..good }.wave().trips(&design), ["t2xCLK"]);
    assert_eq!(
        Line { enable_setup: -5.0, words: 102, ..good }.wave().trips(&design),
        ["first-edge"]
    );
}

#[test]
fn the_wfp6462_has_four_columns_of_limits() {
    // Supply, 2xCLK, a word, then t5 to t8 from sections 5.4 and 5.5.
    for (vddd, double_edge, word, [t5, t6, t7, t8]) in [
        (3.3, false, 15.4, [0.0, 5.0, 2.0, 3.0]),
        (3.3, true, 15.4, [0.0, 7.0, 2.0, 5.0]),
        (2.5, false, 22.3, [1.0, 6.0, 3.0, 4.0]),
        (2.5, true, 22.3, [1.0, 12.0, 3.0, 10.0]),
    ] {
        let design = panel(&format!(
            "panel.kind = 'wfp6462'; panel.width = 102; panel.vddd = {vddd}; panel.clk2x = {double_edge}"
        ));
        let good =
            Line { words: 102, word, high: word / 2.0, enable_setup: 6.0, double_edge, ..GOOD };
        let trips = |line: Line| line.wave().trips(&design);
        assert_eq!(trips(Line { data_setup: t5 + 0.01, inv_setup: t7, ..good }), [""; 0]);
        assert_eq!(trips(Line { data_setup: word - t6, inv_setup: word - t8, ..good }), [""; 0]);
        assert_eq!(
            trips(Line { data_setup: word - t6 + 0.1, inv_setup: word - t8 + 0.1, ..good }),
            ["t6", "t8"]
        );
        assert_eq!(trips(Line { inv_setup: t7 - 0.1, ..good }), ["t7"]);
        assert_eq!(
            trips(Line { lp: 49.9, to_lp: 49.9, from_lp: 49.9, ..good }),
            ["t10", "t11", "t9"]
        );
        assert!(trips(Line { word: word - 0.1, ..good }).contains(&"tCLK"));
        assert!(trips(Line { word: 11.0, high: 5.5, ..good }).contains(&"t13"));
        if vddd == 2.5 {
            assert_eq!(trips(Line { data_setup: 0.9, ..good }), ["t5"]);
        }
        if double_edge {
            assert_eq!(trips(Line { enable_setup: -1.0, ..good }), [""; 0]);
            assert_eq!(trips(Line { enable_setup: -2.0, ..good }), [""; 0]);
            assert!(trips(Line { enable_setup: -2.1, ..good }).contains(&"first-edge"));
        } else {
            assert_eq!(trips(Line { enable_setup: 2.9, ..good }), ["t12"]);
            assert_eq!(trips(Line { high: 5.9, ..good }), ["t1"]);
            assert_eq!(trips(Line { high: word - 5.9, ..good }), ["t2"]);
        }
    }
}

#[test]
fn words_land_chip_by_chip_in_either_direction() {
    let red = |keys: &str, words, x| {
        Line { words, ..GOOD }.wave().play(&panel(keys)).picture()[(x, 0)].0[0] >> 2
    };
    assert_eq!([0, 1, 85, 86].map(|x| red("", 100, x)), [1, 2, 86 % 64, 87 % 64]);
    assert_eq!(
        [99, 86, 85, 0].map(|x| red("panel.direction = 'reverse'", 172, x)),
        [73 % 64, 86 % 64, 87 % 64, 172 % 64]
    );
    assert_eq!(red("panel.eio-lead = 1", 101, 0), 2);

    let mut late = GOOD.wave();
    late.set(207.7 + 90.0 * 15.4 - 1.0, D, 0);
    assert_eq!(late.play(&panel("")).violations()[0].chip, "WFP6540B #2");
}

/// The gate pulses of one line, in nanoseconds from OE's rise.
#[derive(Clone, Copy)]
struct Gate {
    oe: f64,
    cpv: f64,
    cpv_high: f64,
    lp: f64,
    pol: f64,
    stv: (f64, f64),
    stv_every: u32,
    pol_flips: bool,
    data_inverts: bool,
}

const GOOD_GATE: Gate = Gate {
    oe: 2e3,
    cpv: 500.0,
    cpv_high: 5e3,
    lp: 1e3,
    pol: 1e3,
    stv: (-200.0, 1_400.0),
    stv_every: 5,
    pol_flips: true,
    data_inverts: true,
};

impl Gate {
    /// Three frames of four rows of code 3, at 10 us a line, with frame inversion.
    fn wave(self) -> Wave {
        let mut wave = Wave::default();
        wave.rest(&[Dclk, DataInv, Lp, Stv, Cpv, GateOeN, Pol, EioN], 0)
            .rest(&[D], 0o030303)
            .pulse(10.0, Lp, 60.0);
        for line in 0..15 {
            let (at, positive) = (10e3 * f64::from(line + 1), !self.pol_flips || line / 5 % 2 == 0);
            wave.set(at - 5e3, DataInv, u64::from(!positive && self.data_inverts));
            for word in 0..4 {
                wave.pulse(at - 4e3 + 100.0 * f64::from(word), Dclk, 50.0);
            }
            wave.pulse(at, GateOeN, self.oe).pulse(at + self.cpv, Cpv, self.cpv_high).pulse(
                at + self.lp,
                Lp,
                60.0,
            );
            wave.set(at + self.pol, Pol, positive.into());
            if line % self.stv_every == 0 {
                wave.pulse(at + self.stv.0, Stv, self.stv.1);
            }
        }
        wave
    }
}

fn small_glass(keys: &str) -> tcon::Design {
    Toml::new("source.kind = 'test-card'\npanel = { kind = 'wfp6540b', width = 4, height = 4, inversion = 'frame' }").with(keys).design()
}

#[test]
fn each_gate_limit_trips_alone() {
    for (gate, symbols) in [
        (GOOD_GATE, &[][..]),
        (Gate { stv: (-199.0, 2e3), ..GOOD_GATE }, &["stv-setup"]),
        (Gate { stv: (-200.0, 1_399.0), ..GOOD_GATE }, &["stv-hold"]),
        (Gate { cpv_high: 2_499.0, ..GOOD_GATE }, &["cpv-high"]),
        (Gate { cpv_high: 7_501.0, ..GOOD_GATE }, &["cpv-low"]),
        (Gate { oe: 1_499.0, ..GOOD_GATE }, &["oe-min"]),
        (Gate { oe: 4_001.0, ..GOOD_GATE }, &["oe-max"]),
        (Gate { lp: 375.0, ..GOOD_GATE }, &[]),
        (Gate { lp: 374.0, ..GOOD_GATE }, &["oe-to-latch"]),
        (Gate { stv_every: 10, ..GOOD_GATE }, &["max-dc", "stray-rows"]),
        (Gate { lp: 1_990.0, ..GOOD_GATE }, &["latch-in-oe"]),
        (Gate { pol: 2_100.0, ..GOOD_GATE }, &["pol-in-oe"]),
        (Gate { pol_flips: false, ..GOOD_GATE }, &["max-dc"]),
    ] {
        assert_eq!(gate.wave().trips(&small_glass("")), symbols);
    }
    assert!(
        Gate { cpv: -100.0, stv: (-1e3, 2e3), ..GOOD_GATE }
            .wave()
            .trips(&small_glass(""))
            .contains(&"cpv-in-oe")
    );
    assert!(Gate { stv_every: 3, ..GOOD_GATE }.wave().trips(&small_glass("")).contains(&"tokens"));
}

#[test]
fn dc_is_the_mean_of_the_ladder_voltages_against_vcom() {
    let worst_dc = |gate: Gate, keys: &str| {
        let mut model = tcon::models::PanelModel::new(&small_glass(keys));
        model.expect_still_picture();
        gate.wave().sorted().into_iter().for_each(|event| model.event(event));
        model.checks().iter().find(|check| check.symbol == "max-dc").unwrap().worst.unwrap() as f64
            / 1e6
    };
    let near = |a: f64, b: f64| (a - b).abs() < 1e-5;
    assert!(near(worst_dc(GOOD_GATE, ""), 0.0));
    // Code 3 is 3/7 of the way from V0 to V1, and code 60 is 5/8 of the way from V7 to V8.
    let bent = "panel.voltages.references = [0.5, 1.9, 2.1, 2.3, 2.5, 2.7, 2.9, 3.7, 4.5]";
    assert!(near(worst_dc(GOOD_GATE, bent), ((0.5 + 0.6) + (3.7 + 0.5 - 5.0)) / 2.0));
    let straight = 0.5 + 4.0 * 3.0 / 63.0;
    assert!(near(worst_dc(Gate { data_inverts: false, ..GOOD_GATE }, ""), 2.5 - straight));
}

#[test]
fn each_supply_rule_trips_alone() {
    let sequence = |steps: &[(Pin, u64)]| {
        let mut wave = Wave::default();
        wave.rest(&[VddaEn, VdddEn, BiasEn, BacklightEn, Ld, Stv], 0);
        for (index, &(pin, level)) in steps.iter().enumerate() {
            wave.set(10e6 * (index + 1) as f64, pin, level);
        }
        wave.trips(&small_glass(""))
    };
    assert_eq!(
        sequence(&[
            (VddaEn, 1),
            (VdddEn, 1),
            (Ld, 1),
            (BiasEn, 1),
            (BiasEn, 0),
            (Ld, 0),
            (VdddEn, 0),
            (VddaEn, 0)
        ]),
        [""; 0]
    );
    assert_eq!(sequence(&[(VdddEn, 1)]), ["order"]);
    assert_eq!(sequence(&[(VddaEn, 1), (VdddEn, 1), (VddaEn, 0)]), ["order"]);
    assert_eq!(sequence(&[(VddaEn, 1), (VdddEn, 1), (BacklightEn, 1)]), ["order"]);
    assert_eq!(sequence(&[(VddaEn, 1), (Ld, 1)]), ["VIN"]);
    assert_eq!(sequence(&[(VddaEn, 1), (VdddEn, 1), (Ld, 1), (VdddEn, 0)]), ["VIN"]);
    // STV is dead: two frames are 33 ms, and `max-frame-time` is 100 ms.
    let biased_for = |steps: usize| {
        sequence(
            &[&[(VddaEn, 1), (VdddEn, 1), (Ld, 1)], &vec![(BiasEn, 1); steps + 1][..]].concat(),
        )
    };
    assert_eq!([3, 4, 11].map(biased_for), [vec![], vec!["stv"], vec!["max-frame-time", "stv"]]);
}
