//! What the rest of the plan needs to know of a panel, whatever its kind.

use crate::design::panel::{Interface, Panel};
use crate::design::source::Source;
use crate::fpga::margin::Margin;
use crate::fpga::pll::Pll;
use crate::fpga::signals::Signals;
use crate::memories::line_buffer::lock::{Frame, Needs};
use crate::panels::jbt6k47::plan::JbtPlan;
use crate::panels::stn::plan::StnPlan;
use crate::panels::tft::plan::TftPlan;
use crate::panels::wfp::plan::WfpPlan;
use crate::units::{Hz, NS, Ps};
use anyhow::Result;

/// Added to every limit that is slow enough to afford it, for skew and slopes.
pub(crate) const GUARD: Ps = 10 * NS;
/// The first position in a line at which a panel may open its window of `take`s.
pub(crate) const FIRST_TAKE: u32 = 2;
/// What the scan's logic reaches on an HX8K, with room to spare.
pub(crate) const FASTEST_SCAN: Hz = Hz(135e6);

#[derive(Clone, Debug)]
pub(crate) enum PanelPlan {
    Wfp(WfpPlan),
    Jbt(JbtPlan),
    Stn(StnPlan),
    Tft(TftPlan),
}

/// The skews between a panel's clock pin and its data pins, each with its cause.
pub(crate) type Skews = [(&'static str, Ps); 2];

pub(crate) fn signals(panel: &Panel, signals: &mut Signals) {
    match &panel.interface {
        Interface::Wfp(panel) => crate::panels::wfp::plan::signals(panel, signals),
        Interface::Jbt(panel) => crate::panels::jbt6k47::plan::signals(panel, signals),
        Interface::Stn(panel) => crate::panels::stn::plan::signals(panel, signals),
        Interface::Tft(panel) => crate::panels::tft::plan::signals(panel, signals),
    }
}

/// The PLL settings worth trying, slowest first.
pub(crate) fn clocks(panel: &Panel, reference: Hz, notes: &mut Vec<String>) -> Result<Vec<Pll>> {
    match &panel.interface {
        Interface::Wfp(panel) => crate::panels::wfp::plan::clocks(panel, reference, notes),
        Interface::Jbt(panel) => {
            crate::video::divided::clocks(reference, "panel.word-clock", panel.word_clock, notes)
        }
        Interface::Stn(_) => Ok(Pll::settings(reference, FASTEST_SCAN)),
        Interface::Tft(panel) => {
            crate::video::divided::clocks(reference, "panel.pixel-clock", panel.pixel_clock, notes)
        }
    }
}

impl PanelPlan {
    /// Lays out one line for this clock.
    pub(crate) fn new(panel: &Panel, clock: Hz) -> Result<(Self, Needs)> {
        fn kind<T>(wrap: fn(T) -> PanelPlan, (plan, needs): (T, Needs)) -> (PanelPlan, Needs) {
            (wrap(plan), needs)
        }
        let glass = &panel.glass;
        Ok(match &panel.interface {
            Interface::Wfp(panel) => kind(Self::Wfp, WfpPlan::new(panel, glass, clock)?),
            Interface::Jbt(panel) => kind(Self::Jbt, JbtPlan::new(panel, glass, clock)?),
            Interface::Stn(panel) => kind(Self::Stn, StnPlan::new(panel, glass, clock)),
            Interface::Tft(panel) => kind(Self::Tft, TftPlan::new(panel, glass, clock)),
        })
    }

    /// Settles, or refuses, what depends on the frame.
    pub(crate) fn fit_to(&mut self, frame: &Frame, clock: Hz, source: &Source) -> Result<()> {
        match self {
            Self::Wfp(WfpPlan { gate, .. }) | Self::Jbt(JbtPlan { gate, .. }) => {
                gate.fit_to(frame.line)
            }
            Self::Stn(plan) => plan.check(frame, clock, source)?,
            Self::Tft(_) => {}
        }
        Ok(())
    }

    /// Chooses the PLL's fine delay, where the panel has a use for one.
    pub(crate) fn margins(&self, pll: &mut Pll, skews: Skews) -> Vec<Margin> {
        use crate::panels::jbt6k47::limits::{DATA, DW, ENABLE};
        let (windows, half) = match self {
            Self::Wfp(plan) => return plan.margins(pll, skews),
            Self::Jbt(plan) => (vec![DATA, ENABLE, DW], plan.ticks / 2),
            Self::Stn(plan) => (vec![plan.panel.limits.data()], plan.half_slot()),
            Self::Tft(plan) => (vec![plan.panel.limits.data()], plan.ticks / 2),
        };
        crate::video::divided::margins(&windows, pll.frequency().duration(half).0, skews)
    }

    pub(crate) fn describe(&self, clock: Hz) -> String {
        match self {
            Self::Wfp(plan) => plan.describe(clock),
            Self::Jbt(plan) => plan.describe(clock),
            Self::Stn(plan) => plan.describe(clock),
            Self::Tft(plan) => plan.describe(clock),
        }
    }
}
