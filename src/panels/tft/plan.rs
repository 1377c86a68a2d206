//! A line for a parallel RGB TFT.

use super::keys::TftPanel;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::span::Span;
use crate::pin::Pin;
use crate::units::Hz;
use crate::video::divided;
use crate::video::glass::Glass;
use crate::video::needs::Needs;

/// Pixels from the start of a line's count to its HSYNC, which give the first pixel time to arrive.
const LEAD_IN: u32 = 2;

#[derive(Clone, Debug)]
pub(crate) struct TftPlan {
    pub panel: TftPanel,
    /// In one pixel.
    pub ticks: u32,
    pub hsync: Span,
    pub de: Span,
    pub pixels: Span,
}

impl TftPlan {
    pub(crate) fn new(panel: &TftPanel, glass: &Glass, clock: Hz) -> (Self, Needs) {
        let (timing, limits) = (&panel.timing, &panel.limits);
        let ticks = match panel.pixel_clock {
            Some(wanted) => {
                divided::ticks(clock, wanted, limits.clock_high.0.max(limits.clock_low.0))
            }
            None => {
                let half = divided::safe_half(
                    &[
                        limits.clock_high.0,
                        limits.clock_low.0,
                        limits.data_setup.0,
                        limits.data_hold.0,
                    ],
                    glass,
                );
                divided::ticks(clock, limits.max_clock, half)
            }
        };
        let hsync = Span::new(ticks * LEAD_IN, ticks * timing.hsync_len);
        let de = Span::new(hsync.fall + ticks * timing.hback_porch, ticks * glass.width);
        let pixels = Span::new(de.rise - 3, ticks * glass.width);
        let count = timing.hsync_len
            + timing.hback_porch
            + glass.width
            + timing.hfront_porch.max(LEAD_IN + 1);
        let needs = Needs {
            line: ticks * count,
            reading: pixels.fall,
            multiple: ticks,
            lead: timing.vsync_len + timing.vback_porch,
            trail: timing.vfront_porch,
            even: true,
            why: format!("{count} clocks at {}", Hz(clock.0 / f64::from(ticks))),
            ..Needs::new(glass.height)
        };
        (Self { panel: panel.clone(), ticks, hsync, de, pixels }, needs)
    }
}

pub(crate) fn signals(panel: &TftPanel, signals: &mut Signals) {
    let (timing, bits) = (&panel.timing, panel.bits);
    let level =
        |name: &str, high: bool| format!("{name}, active {}", if high { "high" } else { "low" });
    let colour = |name: char| (0..bits).map(move |bit| format!("{name}{bit}"));
    signals
        .group("TFT module")
        .pin(
            Pin::Pclk,
            Role::TIGHT,
            format!(
                "pixel clock; its {} edge samples",
                if timing.pixelclk_active { "falling" } else { "rising" }
            ),
        )
        .pin(Pin::De, Role::TIGHT, level("DE", timing.de_active))
        .pin(Pin::Hsync, Role::TIGHT, level("HSYNC", timing.hsync_active))
        .pin(Pin::Vsync, Role::TIGHT, level("VSYNC", timing.vsync_active))
        .bus(Pin::R, Role::TIGHT, colour('R'))
        .bus(Pin::G, Role::TIGHT, colour('G'))
        .bus(Pin::B, Role::TIGHT, colour('B'));
}
