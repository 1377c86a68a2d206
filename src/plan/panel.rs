//! What the rest of the plan needs to know of a panel, whatever its kind.

use super::lock::Needs;
use super::{Margin, Pll, Signals, WfpPlan, wfp};
use crate::design::{Interface, Panel};
use crate::units::{Hz, NS, Ps};
use anyhow::Result;

/// Added to every limit that is slow enough to afford it, for skew and slopes.
pub(super) const GUARD: Ps = 10 * NS;
/// The first position in a line at which a panel may open its window of `take`s.
pub(super) const FIRST_TAKE: u32 = 2;

#[derive(Clone, Debug)]
pub(crate) enum PanelPlan {
    Wfp(WfpPlan),
}

/// The skews between a panel's clock pin and its data pins, each with its cause.
pub(super) type Skews = [(&'static str, Ps); 2];

pub(super) fn signals(panel: &Panel, signals: &mut Signals) {
    match &panel.interface {
        Interface::Wfp(wfp) => wfp::signals(wfp, signals),
    }
}

/// The PLL settings worth trying, slowest first.
pub(super) fn clocks(panel: &Panel, reference: Hz, notes: &mut Vec<String>) -> Result<Vec<Pll>> {
    match &panel.interface {
        Interface::Wfp(wfp) => wfp::clocks(wfp, reference, notes),
    }
}

impl PanelPlan {
    /// Lays out one line for this clock.
    pub(super) fn new(panel: &Panel, clock: Hz) -> Result<(Self, Needs)> {
        Ok(match &panel.interface {
            Interface::Wfp(wfp) => {
                let (plan, needs) = WfpPlan::new(wfp, &panel.glass, clock)?;
                (Self::Wfp(plan), needs)
            }
        })
    }

    /// Settles what depends on the length of a line.
    pub(super) fn fit_to(&mut self, line: u32) {
        match self {
            Self::Wfp(wfp) => wfp.gate.fit_to(line),
        }
    }

    /// Chooses the PLL's fine delay, where the panel has a use for one.
    pub(super) fn margins(&self, pll: &mut Pll, skews: Skews) -> Vec<Margin> {
        match self {
            Self::Wfp(wfp) => wfp.margins(pll, skews),
        }
    }

    pub(super) fn describe(&self, clock: Hz) -> String {
        match self {
            Self::Wfp(wfp) => wfp.describe(clock),
        }
    }
}
