//! `"none"` in `[pins]`.

use crate::engines::assert_same_events;
use crate::pairs::{Pair, Panel, Source};
use crate::support::*;
use tcon::sim::Engine;
use tcon::units::MS;

fn tiny(panel: Panel) -> (Pair, Toml) {
    let pair = Pair::new(Source::Rgb { bits: 1, sync_only: false }, panel);
    (pair, pair.toml())
}

const TFT: Panel = Panel::Tft { bits: 3, dither: false };

#[test]
fn a_signal_that_is_left_out_has_no_pin_and_a_caution() {
    for (panel, signals) in [
        (TFT, "vdda_en vddd_en bias_en backlight_en pdown_n hsync vsync in_hsync in_vsync"),
        (TFT, "de"),
        (Panel::Stn("mono-4"), "vdda_en vddd_en dispoff_n backlight_en pdown_n"),
        (Panel::Wfp("wfp6540b"), "backlight_en"),
    ] {
        let (pair, mut toml) = tiny(panel);
        for signal in signals.split(' ') {
            toml = toml.with(&format!("pins.{signal} = 'None'"));
        }
        let plan = toml.plan();
        let (pcf, chip) = (tcon::export::pcf(&plan), tcon::export::chip_verilog(&plan).unwrap());
        let ports = chip.split_once("module tiny (").unwrap().1.split_once(");").unwrap().0;
        for signal in signals.split(' ') {
            assert!(
                !pcf.contains(&format!(" {signal} ")) && !ports.contains(&format!(" {signal},"))
            );
            assert_mentions(&tcon::export::wiring(&plan), &[&format!("{signal} is left out: ")]);
        }
        pair.assert_shown(&toml, 1);
    }
}

#[test]
fn what_a_panel_needs_cannot_be_left_out() {
    let stn = Panel::Stn("mono-4");
    for (panel, keys, words) in [
        (stn, "pins.bias_en = 'none'", &["pins.bias_en = \"none\"", "ruined", "vdda_en"][..]),
        (Panel::Jbt { bits: 1 }, "pins.vdda_en = 'none'", &["ruined", "backlight_en"]),
        (stn, "board = 'upduino-3'; pins.pdown_n = 'none'", &["no button"]),
        (stn, "pins.lp = 'none'", &["pins.lp", "no such signal"]),
        (TFT, "pins = { de = 'none', vsync = 'none' }", &["needs de, or both"]),
        (TFT, "pins.in_de = 'none'", &["pins.in_de", "in_hsync"]),
    ] {
        assert_mentions(&tiny(panel).1.with(keys).refusal(), words);
    }
}

#[test]
fn a_design_with_too_many_pins_is_told_what_to_leave_out_and_then_fits() {
    let toml = Toml::preset("qvga-stn-to-tft").with("board = 'icebreaker'; panel.bits = 3");
    assert_mentions(&toml.refusal(), &["25 header pins", "\"none\"", "vdda_en", "hsync"]);
    assert!(toml.with("pins.vdda_en = 'none'").try_plan().is_ok());
}

#[test]
fn a_design_may_take_every_pin_of_a_board_though_one_cannot_be_an_input() {
    let keys =
        "board = 'upduino-3'; pins = { vdda_en = 'none', bias_en = 'none', backlight_en = 'none' }";
    let wiring = tcon::export::wiring(&Toml::preset("qvga-stn-to-tft").with(keys).plan());
    assert_mentions(&wiring, &["| out | 35 | 35 |"]);
}

#[test]
#[ignore = "needs verilator"]
fn the_verilog_engine_runs_a_design_that_leaves_signals_out() {
    let toml = tiny(TFT).1.with("pins = { hsync = 'none', bias_en = 'none', pdown_n = 'none' }");
    assert_same_events(&toml, &toml.plan().with_short_waits(), &[Engine::Verilog], 2 * MS);
}
