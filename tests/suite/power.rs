//! The power sequencer, in a whole design.

use crate::support::*;
use tcon::models::{Pin, PinEvent};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps, US};

const ENABLES: [Pin; 4] = [Pin::VddaEn, Pin::VdddEn, Pin::BiasEn, Pin::BacklightEn];
const DRIVER_PINS: [Pin; 11] = [
    Pin::Dclk,
    Pin::D,
    Pin::DataInv,
    Pin::EioN,
    Pin::Lp,
    Pin::Ld,
    Pin::Clk2x,
    Pin::Stv,
    Pin::Cpv,
    Pin::GateOeN,
    Pin::Pol,
];

fn with_waits() -> Bench {
    let waits = "power = { vdda-to-vddd = '200 us', vddd-to-signals = '300 us', signals-to-bias = '400 us', \
                 bias-to-backlight = '500 us', off-time = '600 us' }";
    let toml = tiny_wfp().with(waits).with(
        "panel.clk2x = true; panel.direction = 'reverse'; source.timing.clock-frequency = '5 MHz'",
    );
    let mut bench = Bench::new(&toml.plan(), Engine::Rust).unwrap();
    bench.take_events();
    bench
}

fn driver_activity(events: &[PinEvent]) -> Vec<Ps> {
    events.iter().filter(|event| DRIVER_PINS.contains(&event.pin)).map(|event| event.time).collect()
}

#[track_caller]
fn assert_all_low(bench: &Bench) {
    for pin in ENABLES.into_iter().chain(DRIVER_PINS) {
        assert_eq!(bench.read(pin), 0, "{pin}");
    }
}

#[test]
fn supplies_rise_in_order_and_fall_in_reverse_with_their_waits() {
    for switch in [Pin::RstN, Pin::PdownN] {
        let mut bench = with_waits();
        bench.run_for(3 * MS);
        let events = bench.take_events();
        let [vdda, vddd, bias, backlight] = ENABLES.map(|pin| times(&events, pin, 1)[0]);
        let signals = driver_activity(&events)[0];
        assert!(
            vddd - vdda >= 200 * US
                && signals - vddd >= 300 * US
                && bias - signals >= 399 * US
                && backlight - bias >= 500 * US
        );

        bench.drive(switch, 0);
        bench.run_for(3 * MS);
        let events = bench.take_events();
        let [vdda, vddd, bias, backlight] = ENABLES.map(|pin| times(&events, pin, 0)[0]);
        let signals = *driver_activity(&events).last().unwrap();
        assert!(
            bias - backlight >= 500 * US
                && signals - bias >= 400 * US
                && vddd - signals >= 280 * US
                && vdda - vddd >= 200 * US
        );
        assert_all_low(&bench);

        bench.drive(switch, 1);
        assert!(bench.run_until(3 * MS, |bench| bench.read(Pin::BacklightEn) == 1));
        assert_no_violation(&bench, "");
    }
}

#[test]
fn a_short_press_still_goes_all_the_way_down_and_waits_there() {
    let mut bench = with_waits();
    bench.run_for(3 * MS);
    bench.take_events();
    bench.drive(Pin::RstN, 0);
    bench.run_for(US);
    bench.drive(Pin::RstN, 1);
    bench.run_for(6 * MS);
    let events = bench.take_events();
    assert!(times(&events, Pin::VddaEn, 1)[0] - times(&events, Pin::VddaEn, 0)[0] >= 600 * US);
    assert_eq!(bench.read(Pin::BacklightEn), 1);
    assert_no_violation(&bench, "");
}

#[test]
fn a_stopped_pll_powers_the_panel_down_whatever_lock_says() {
    for (case, lock) in (0..8).zip([0, 1].into_iter().cycle()) {
        let mut bench = with_waits();
        bench.run_for(3 * MS + case * 777_777);
        bench.stop_pll();
        bench.drive(Pin::PllLocked, lock);
        assert!(
            bench.run_until(350 * US, |bench| bench.read(Pin::BiasEn) == 0),
            "the bias goes at once"
        );
        bench.run_for(2 * MS);
        assert_all_low(&bench);
        // A pulse that the clock stopped in is too long, which nothing could have helped.
        assert!(bench.model.violations().iter().all(|violation| violation.chip != "supplies"));

        bench.start_pll(171);
        assert!(bench.run_until(4 * MS, |bench| bench.read(Pin::BacklightEn) == 1));
        assert_same_picture(
            &watch(&mut bench, 2),
            &top_bits(&image::imageops::flip_horizontal(&test_card((16, 6))), 6),
            "",
        );
        assert!(bench.model.violations().iter().all(|violation| violation.chip != "supplies"));
    }
}

#[test]
fn nothing_comes_on_before_the_pll_runs() {
    let mut bench = with_waits();
    bench.stop_pll();
    bench.run_for(3 * MS);
    assert_all_low(&bench);
}

#[test]
#[ignore = "needs verilator"]
fn presets_are_fully_on_within_50_ms_of_what_their_panels_need() {
    let has_supplies = |preset: &tcon::Preset| {
        preset.text().contains("[panel]") && !preset.text().contains("\"monitor\"")
    };
    for preset in tcon::Preset::all().filter(has_supplies) {
        // An ST7789 waits 120 ms after its reset and as long after Sleep Out. It then takes two
        // frames to fill. Verilator would need a minute for that.
        let (engine, needed) = match preset.name() {
            "stn-to-spi" => (Engine::Rust, (2 * 120 + 2 * 19) * MS),
            "vga-to-lvds" => (Engine::Rust, (10 + 200 - 20) * MS),
            _ => (Engine::Verilog, 0),
        };
        let mut bench = Bench::new(&Toml::preset(preset.name()).plan(), engine).unwrap();
        let is_on = bench.run_until(needed + 50 * MS, |bench| bench.read(Pin::BacklightEn) == 1);
        assert!(is_on, "{}", preset.name());
        assert!(bench.now() > needed + 20 * MS && bench.model.frames() >= 1, "{}", preset.name());
        assert_no_violation(&bench, preset.name());
    }
}
