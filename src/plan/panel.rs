//! What the rest of the plan needs to know of a panel, whatever its kind.

use super::lock::{Frame, Needs};
use super::{
    JbtPlan, Margin, Pll, Signals, StnPlan, TftPlan, WfpPlan, divided, jbt6k47, stn, tft, wfp,
};
use crate::chips;
use crate::design::{Interface, Panel, Source};
use crate::units::{Hz, NS, Ps};
use anyhow::Result;

/// Added to every limit that is slow enough to afford it, for skew and slopes.
pub(super) const GUARD: Ps = 10 * NS;
/// The first position in a line at which a panel may open its window of `take`s.
pub(super) const FIRST_TAKE: u32 = 2;
/// What the scan's logic reaches on an HX8K, with room to spare.
pub(super) const FASTEST_SCAN: Hz = Hz(135e6);

#[derive(Clone, Debug)]
pub(crate) enum PanelPlan {
    Wfp(WfpPlan),
    Jbt(JbtPlan),
    Stn(StnPlan),
    Tft(TftPlan),
}

/// The skews between a panel's clock pin and its data pins, each with its cause.
pub(super) type Skews = [(&'static str, Ps); 2];

pub(super) fn signals(panel: &Panel, signals: &mut Signals) {
    match &panel.interface {
        Interface::Wfp(panel) => wfp::signals(panel, signals),
        Interface::Jbt(panel) => jbt6k47::signals(panel, signals),
        Interface::Stn(panel) => stn::signals(panel, signals),
        Interface::Tft(panel) => tft::signals(panel, signals),
    }
}

/// The PLL settings worth trying, slowest first.
pub(super) fn clocks(panel: &Panel, reference: Hz, notes: &mut Vec<String>) -> Result<Vec<Pll>> {
    match &panel.interface {
        Interface::Wfp(panel) => wfp::clocks(panel, reference, notes),
        Interface::Jbt(panel) => {
            divided::clocks(reference, "panel.word-clock", panel.word_clock, notes)
        }
        Interface::Stn(_) => Ok(Pll::settings(reference, FASTEST_SCAN)),
        Interface::Tft(panel) => {
            divided::clocks(reference, "panel.pixel-clock", panel.pixel_clock, notes)
        }
    }
}

impl PanelPlan {
    /// Lays out one line for this clock.
    pub(super) fn new(panel: &Panel, clock: Hz) -> Result<(Self, Needs)> {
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
    pub(super) fn fit_to(&mut self, frame: &Frame, clock: Hz, source: &Source) -> Result<()> {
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
    pub(super) fn margins(&self, pll: &mut Pll, skews: Skews) -> Vec<Margin> {
        use chips::jbt6k47::{DATA, DW, ENABLE};
        let (windows, half) = match self {
            Self::Wfp(plan) => return plan.margins(pll, skews),
            Self::Jbt(plan) => (vec![DATA, ENABLE, DW], plan.ticks / 2),
            Self::Stn(plan) => (vec![plan.panel.limits.data()], plan.half_slot()),
            Self::Tft(plan) => (vec![plan.panel.limits.data()], plan.ticks / 2),
        };
        divided::margins(&windows, pll.frequency().duration(half).0, skews)
    }

    pub(super) fn describe(&self, clock: Hz) -> String {
        match self {
            Self::Wfp(plan) => plan.describe(clock),
            Self::Jbt(plan) => plan.describe(clock),
            Self::Stn(plan) => plan.describe(clock),
            Self::Tft(plan) => plan.describe(clock),
        }
    }
}
