//! RGB video to WFP drivers, on tiny rasters.

use crate::support::*;
use image::imageops::flip_horizontal;
use tcon::models::{Pin, VideoSource};
use tcon::units::US;

/// 200 columns need three WFP6540Bs or two WFP6462s.
fn cascade() -> Toml {
    tiny_wfp().with("panel.width = 199; source.timing.hactive = 199; source.timing.hback-porch = 60; source.timing.clock-frequency = '30 MHz'")
}

#[test]
fn every_chip_supply_clock_mode_and_direction_shows_the_picture() {
    let picture = noise((199, 6), 1);
    for chip in [
        "'wfp6540b'; panel.vddd = 3.3",
        "'wfp6540b'; panel.vddd = 5.0",
        "'wfp6462'; panel.vddd = 3.3",
        "'wfp6462'; panel.vddd = 2.5",
    ] {
        for choices in 0..16 {
            let [clk2x, reverse, toggles, lead] = [0, 1, 2, 3].map(|bit| choices >> bit & 1 == 1);
            let direction = if reverse { "reverse" } else { "forward" };
            let toml = cascade().with(&format!(
                "panel.kind = {chip}; panel.clk2x = {clk2x}; panel.direction = '{direction}'
                 panel.reduce-toggles = {toggles}; panel.eio-lead = {}",
                u8::from(lead)
            ));
            if chip.contains("6462") && clk2x && lead {
                assert_mentions(
                    &toml.plan().notes().concat(),
                    &["panel.eio-lead = 1", "Figure 5-2"],
                );
                let mut bench = powered(&toml.plan());
                watch(&mut bench, 1);
                assert!(tripped(&bench.model).contains(&"first-edge"));
                continue;
            }
            let expected =
                top_bits(&if reverse { flip_horizontal(&picture) } else { picture.clone() }, 6);
            assert_same_picture(&show(&toml, &picture, 2), &expected, &toml.text());
        }
    }
}

#[test]
fn every_polarity_edge_and_framing_of_the_source_shows_the_picture() {
    let picture = noise((16, 6), 2);
    for mode in ["de", "sync-only"] {
        for choices in 0..16 {
            let [h, v, de, edge] = [0, 1, 2, 3].map(|bit| choices >> bit & 1);
            let toml = tiny_wfp().with(&format!(
                "source.mode = '{mode}'
                 source.timing = {{ hsync-active = {h}, vsync-active = {v}, de-active = {de}, pixelclk-active = {edge} }}"
            ));
            assert_same_picture(&show(&toml, &picture, 2), &top_bits(&picture, 6), &toml.text());
        }
    }
}

#[test]
fn pol_flips_by_frame_or_by_line_and_leaves_no_dc() {
    for (inversion, by_line) in [("frame", false), ("line", true), ("column", false), ("dot", true)]
    {
        let toml =
            tiny_wfp().with(&format!("panel.kind = 'wfp6462'; panel.inversion = '{inversion}'"));
        let mut bench = powered(&toml.plan());
        bench.take_events();
        watch(&mut bench, 5);
        assert_no_violation(&bench, inversion);
        let events = bench.take_events();
        let opening = times(&events, Pin::GateOeN, 0);
        let frames: Vec<Vec<u64>> = (times(&events, Pin::Stv, 1).iter().skip(2).take(2))
            .map(|&stv| {
                opening
                    .iter()
                    .filter(|&&time| time > stv)
                    .take(6)
                    .map(|&time| value_before(&events, Pin::Pol, time))
                    .collect()
            })
            .collect();
        for (frame, rows) in frames.iter().enumerate() {
            let expected: Vec<u64> = (0..6)
                .map(|row| frames[0][0] ^ frame as u64 ^ (row & u64::from(by_line)))
                .collect();
            assert_eq!(*rows, expected, "{inversion}");
        }
        assert_eq!(frames.len(), 2);
    }
}

#[test]
fn reduced_toggles_never_change_more_than_nine_lines() {
    let most_toggles = |reduce: bool| {
        let toml = tiny_wfp().with(&format!("panel.reduce-toggles = {reduce}"));
        let mut bench = powered(&toml.plan());
        bench.take_events();
        plug_in(&mut bench, &VideoSource::new(&toml.design(), &noise((16, 6), 3)).unwrap());
        let words: Vec<u64> = bench
            .take_events()
            .iter()
            .filter(|event| event.pin == Pin::D)
            .map(|event| event.value)
            .collect();
        words.windows(2).map(|pair| (pair[0] ^ pair[1]).count_ones()).max().unwrap()
    };
    assert_eq!((most_toggles(false), most_toggles(true)), (18, 9));
}

#[test]
fn the_test_card_is_a_source_at_any_size() {
    for (width, height) in [(16, 6), (37, 9), (100, 4)] {
        let toml = Toml::new(
            "source = { kind = 'test-card', frame-rate = 10_000 }\npanel.kind = 'wfp6540b'",
        )
        .with(FAST_GATE)
        .with(&format!("panel.width = {width}; panel.height = {height}"));
        assert_same_picture(
            &show(&toml, &noise((1, 1), 0), 2),
            &top_bits(&test_card((width, height)), 6),
            &toml.text(),
        );
    }
}

const VIDEO: u64 = 0b0101;
const NO_SIGNAL: u64 = 0b0010;
const WRONG_MODE: u64 = 0b1110;

#[test]
fn without_good_video_the_card_shows_and_video_returns_by_itself() {
    for mode in ["de", "sync-only"] {
        let toml = tiny_wfp().with(&format!("source.mode = '{mode}'"));
        let picture = noise((16, 6), 4);
        let good = VideoSource::new(&toml.design(), &picture).unwrap();
        let other_mode = |keys: &str| {
            Some(good.clone().timing(toml.clone().with(keys).design().source_timing().unwrap()))
        };
        let mut bench = powered(&toml.plan());
        for (bad, leds) in [
            (None, NO_SIGNAL),
            (other_mode("source.timing.hactive = 20"), WRONG_MODE),
            (other_mode("source.timing.vactive = 7"), WRONG_MODE),
            (other_mode("source.timing.vactive = 5"), WRONG_MODE),
            (Some(good.clone().speed(1.2)), WRONG_MODE),
            (Some(good.clone().speed(0.8)), WRONG_MODE),
        ] {
            bench.connect(bad.map(|bad| bad.starting_at(bench.now())).into_iter().flatten());
            bench.run_for(6 * good.frame_time());
            let frames = bench.model.frames();
            bench.run_for(400 * US);
            assert!(bench.model.frames() >= frames + 5, "the scan goes on");
            assert_same_picture(&bench.model.picture(), &top_bits(&test_card((16, 6)), 6), mode);
            assert_eq!(bench.read(Pin::Led) & 15, leds, "{mode}");

            plug_in(&mut bench, &good);
            assert_eq!(bench.read(Pin::Led) & 15, VIDEO, "{mode}");
            bench.run_for(good.frame_time());
            assert_same_picture(&bench.model.picture(), &top_bits(&picture, 6), mode);
        }
        assert_no_violation(&bench, mode);
    }
}

#[test]
fn at_65_mhz_both_ends_of_the_tap_spread_leave_a_nanosecond() {
    for clk2x in [false, true] {
        for tap in [147, 195] {
            let toml =
                tiny_wfp().with(&format!("panel.word-clock = '65 MHz'; panel.clk2x = {clk2x}"));
            let mut bench =
                tcon::sim::Bench::new(&toml.plan().with_short_waits(), Default::default()).unwrap();
            bench.start_pll(tap);
            bench.connect(VideoSource::new(&toml.design(), &noise((16, 6), 5)).unwrap());
            bench.run_for(700 * US);
            let worst = |what: &str| {
                bench
                    .model
                    .checks()
                    .iter()
                    .filter(|check| check.what == what)
                    .map(|check| check.worst.unwrap())
                    .min()
                    .unwrap()
            };
            // The datasheet's 4 and 8 ns, the bank's 290 ps of skew, and the margin.
            assert!(worst("data setup to DCLK") >= 4_000 + 290 + 1_000);
            assert!(worst("data hold from DCLK") >= 8_000 + 290 + 1_000);
            assert_no_violation(&bench, "");
        }
    }
}

#[test]
fn syncs_are_sampled_on_the_edge_that_syncclk_active_names() {
    use tcon::models::{Pin, VideoSource};
    let picture = noise((16, 6), 7);
    for (pixels, syncs) in [(1, 0), (0, 1)] {
        let toml = tiny_wfp().with(&format!("source.mode = 'sync-only'; source.timing.pixelclk-active = {pixels}; source.timing.syncclk-active = {syncs}"));
        assert_same_picture(&show(&toml, &picture, 2), &top_bits(&picture, 6), &toml.text());
        // They change as the clock goes to `syncs`, and the data as it goes to `pixels`.
        let events: Vec<_> =
            VideoSource::new(&toml.design(), &picture).unwrap().take(2_000).collect();
        for (pin, level) in [(Pin::InHsync, syncs), (Pin::InVsync, syncs), (Pin::InDe, pixels)] {
            assert!(
                times(&events, pin, 0)
                    .iter()
                    .all(|time| times(&events, Pin::InClk, level).contains(time)),
                "{pin}"
            );
        }
        let edge = if syncs == 1 { "negedge" } else { "posedge" };
        let verilog = tcon::export::core_verilog(&toml.plan()).unwrap();
        let pad = verilog.split("\nmodule ").find(|module| module.starts_with("tiny_in_hsync_pad"));
        assert_mentions(pad.unwrap_or(&verilog), &[edge]);
    }
}
