//! A line for a parallel RGB TFT.

use super::keys::TftPanel;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::span::Span;
use crate::pin::Pin;
use crate::units::{Hz, Ps};
use crate::video::divided;
use crate::video::glass::Glass;
use crate::video::needs::{Demand, Needs};

/// Pixels from the start of a line's count to its HSYNC, which give the first pixel time to arrive.
const LEAD_IN: u32 = 2;
/// Clocks from the window of takes to that of DE.
const PIXEL_LATENCY: u32 = 3;

#[derive(Clone, Debug)]
pub(crate) struct TftPlan {
    pub panel: TftPanel,
    /// In one pixel.
    pub ticks: u32,
    pub hsync: Span,
    pub de: Span,
    pub pixels: Span,
}

/// The typed pixel clock or, behind a frame store, the one that gives the frame rate.
pub(crate) fn wanted_clock(panel: &TftPanel, glass: &Glass, demand: Demand) -> Option<Hz> {
    let timing = &panel.timing;
    let columns = glass.width + timing.hfront_porch + timing.hsync_len + timing.hback_porch;
    let lines = glass.height + timing.vfront_porch + timing.vsync_len + timing.vback_porch;
    let fastest = (panel.limits.max_clock.0)
        .min(divided::FASTEST.0)
        .min(0.5e12 / safe_half(panel, glass) as f64);
    let for_rate = |rate: Hz| (rate.0 * f64::from(columns) * f64::from(lines)).min(fastest);
    panel.pixel_clock.or(demand.own_rate.map(|rate| Hz(for_rate(rate).max(divided::SLOWEST.0))))
}

fn safe_half(TftPanel { limits, .. }: &TftPanel, glass: &Glass) -> Ps {
    let times = [limits.clock_high, limits.clock_low, limits.data_setup, limits.data_hold];
    divided::safe_half(&times.map(|time| time.0), glass)
}

impl TftPlan {
    pub(crate) fn new(panel: &TftPanel, glass: &Glass, clock: Hz, demand: Demand) -> (Self, Needs) {
        let (timing, limits) = (&panel.timing, &panel.limits);
        let ticks = match wanted_clock(panel, glass, demand) {
            Some(wanted) => {
                divided::ticks(clock, wanted, limits.clock_high.0.max(limits.clock_low.0))
            }
            None => divided::ticks(clock, limits.max_clock, safe_half(panel, glass)),
        };
        let exact = demand.own_rate.is_some();
        let before_pixels = timing.hsync_len + timing.hback_porch;
        let first_de = demand.takes.first() + PIXEL_LATENCY;
        let least = first_de.div_ceil(ticks).saturating_sub(before_pixels);
        let usual = LEAD_IN.max(least);
        let (lead_in, front_porch) = match exact && before_pixels > 1 && least <= 1 {
            // With no front porch, the last pixel is on the pins as the next line's count begins.
            true => (1, timing.hfront_porch),
            false => (usual, timing.hfront_porch.max(usual + u32::from(!exact))),
        };
        let count = before_pixels + glass.width + front_porch;
        let hsync = Span::new(ticks * lead_in, ticks * timing.hsync_len);
        let de = Span::new(hsync.fall + ticks * timing.hback_porch, ticks * glass.width);
        let pixels = Span::new(de.rise - PIXEL_LATENCY, ticks * glass.width);
        let needs = Needs {
            line: ticks * count,
            reading: pixels.fall,
            multiple: ticks,
            lead: timing.vsync_len + timing.vback_porch,
            trail: timing.vfront_porch,
            even: true,
            exact,
            why: format!("{count} clocks at {}", Hz(clock.0 / f64::from(ticks))),
            bottleneck: match panel.pixel_clock {
                Some(clock) => format!("panel.pixel-clock = {clock}"),
                None => format!("panel.limits.max-clock = {}", limits.max_clock),
            },
            ..Needs::new(glass.height)
        };

        let [de, pixels] =
            [de, pixels].map(|span| Span { fall: span.fall % needs.shortest_line(), ..span });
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
