//! The blocks that other rust-hdl designs can use.

use crate::support::*;
use rand::RngExt;
use rust_hdl::prelude::simulate;
use tcon::Core;
use tcon::hw::Raster;
use tcon::models::{PanelModel, Pin, PinEvent, VideoSource};
use tcon::units::{NS, US};

#[test]
fn every_clock_of_a_small_raster_follows_its_timing() {
    for seed in 0..seeds(200) {
        let mut rng = rng(seed);
        let mut axis = |least_sync| {
            [(4, 9), (0, 4), (least_sync, 4), (0, 4)]
                .map(|(least, most)| rng.random_range(least..=most))
        };
        let ([ha, hf, hs, hb], [va, vf, vs, vb]): ([u64; 4], [u64; 4]) = (axis(2), axis(0));
        let [de, hsync, vsync] = rng.random::<[bool; 3]>();
        let text = format!(
            "clock-frequency = '1 MHz'\nhactive = {ha}\nhfront-porch = {hf}\nhsync-len = {hs}\nhback-porch = {hb}
             vactive = {va}\nvfront-porch = {vf}\nvsync-len = {vs}\nvback-porch = {vb}
             de-active = {de}\nhsync-active = {hsync}\nvsync-active = {vsync}"
        );
        let mut raster = Raster::new(&toml::from_str(&text).unwrap()).unwrap();
        let (columns, rows) = (ha + hf + hs + hb, va + vf + vs + vb);
        for clock in 0..2 * columns * rows + 1 {
            raster.clock.next.clk = false;
            assert!(simulate(&mut raster, 20));
            let (x, y) = (clock % columns, clock / columns % rows);
            assert_eq!((raster.x.val().to_u64(), raster.y.val().to_u64()), (x, y), "{text}");
            assert_eq!(
                [raster.de.val() == de, raster.hsync.val() == hsync, raster.vsync.val() == vsync],
                [
                    x < ha && y < va,
                    (ha + hf..ha + hf + hs).contains(&x),
                    (va + vf..va + vf + vs).contains(&y)
                ],
                "({x}, {y}) of {text}"
            );
            raster.clock.next.clk = true;
            assert!(simulate(&mut raster, 20));
        }
    }
}

/// The Rust engine skips most of what rust-hdl does at an edge. This skips nothing.
#[test]
fn a_core_shows_the_picture_under_rust_hdls_own_delta_cycles() {
    use Pin::*;
    for edge in 0..2 {
        let toml = tiny_wfp().with(&format!(
            "panel.word-clock = '12.5 MHz'; source.timing.pixelclk-active = {edge}"
        ));
        let (design, picture) = (toml.design(), noise((16, 6), 3));
        let end = 400 * US;
        let mut events: Vec<_> = VideoSource::new(&design, &picture)
            .unwrap()
            .take_while(|event| event.time < end)
            .collect();
        for (pin, first, half_period) in
            [(Clk, NS, 5 * NS), (EarlyClk, 2 * NS, 20 * NS), (PanelClk, 4 * NS, 20 * NS)]
        {
            events.extend(
                (0..end / half_period)
                    .map(|edge| PinEvent::new(first + edge * half_period, pin, edge % 2 == 0)),
            );
        }
        events.sort_by_key(|event| event.time);

        let (mut core, mut model) =
            (Core::new(&toml.plan().with_short_waits()).unwrap(), PanelModel::new(&design));
        core.set(PllLocked, true);
        for event in events {
            core.set(event.pin, event.value);
            assert!(simulate(&mut core, 100));
            for pin in [
                VddaEn,
                VdddEn,
                BiasEn,
                BacklightEn,
                Dclk,
                Clk2x,
                EioN,
                Lp,
                Ld,
                DataInv,
                D,
                Stv,
                Cpv,
                GateOeN,
                Pol,
            ] {
                model.event(PinEvent::new(event.time, pin, core.get(pin)));
            }
        }
        assert_eq!(tripped(&model), [""; 0]);
        assert_same_picture(&model.picture(), &top_bits(&picture, 6), "");
    }
}
