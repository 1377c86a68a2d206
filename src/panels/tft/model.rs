//! The module that a design file describes.

use super::keys::TftPanel;
use crate::glass::rgb_module::{Blanking, NAME, TftModule, TftWiring};
use crate::instruments::checks::Bound;
use crate::instruments::model::full_scale;
use crate::instruments::probe::{ClockShape, Probe};
use crate::limit::Limit;
use crate::pin::Pin;
use crate::video::glass::Glass;

pub(crate) const PINS: &[Pin] =
    &[Pin::Pclk, Pin::De, Pin::Hsync, Pin::Vsync, Pin::R, Pin::G, Pin::B];

pub(crate) fn tft_module(probe: &mut Probe, panel: &TftPanel, glass: &Glass) -> TftModule {
    let (timing, limits, bits) = (&panel.timing, &panel.limits, panel.bits);
    let period = Limit::new("max-clock", "pixel clock period", limits.max_clock.period_ps() as i64);
    let (high, low) = (
        Limit::new("clock-high", "pixel clock high", limits.clock_high.0),
        Limit::new("clock-low", "pixel clock low", limits.clock_low.0),
    );
    let shape = ClockShape::new(probe, NAME, period, high, low);
    let blanking = [
        (
            "its length in clocks",
            ["hfront-porch", "hsync-len", "hback-porch"],
            [timing.hfront_porch, timing.hsync_len, timing.hback_porch],
        ),
        (
            "its length in lines",
            ["vfront-porch", "vsync-len", "vback-porch"],
            [timing.vfront_porch, timing.vsync_len, timing.vback_porch],
        ),
    ]
    .map(|(what, keys, lengths)| {
        let mut check =
            |index: usize, bound| probe.count(NAME, keys[index], what, bound, lengths[index]);
        Some(Blanking {
            front: check(0, Bound::Min),
            sync: check(1, Bound::Min),
            back: [check(2, Bound::Min), check(2, Bound::Max)],
        })
    });
    let wiring = TftWiring {
        clock: (Pin::Pclk, !timing.pixelclk_active),
        de: (Pin::De, timing.de_active),
        hsync: (Pin::Hsync, timing.hsync_active),
        vsync: (Pin::Vsync, timing.vsync_active),
        data: &[Pin::R, Pin::G, Pin::B],
        colour: Box::new(move |probe| {
            [Pin::R, Pin::G, Pin::B].map(|pin| full_scale(probe.value(pin), bits))
        }),
    };
    TftModule::new(probe, wiring, (glass.width, glass.height), limits.data(), blanking)
        .with_clock(shape)
}
