//! How a design will be built: its clocks, counts, margins and pins, or why it cannot be.

use super::file::Design;
use super::file::product::Product;
use super::planner::fixes::explain;
pub(crate) use super::planner::product::CircuitPlan;
use super::planner::product::{Effort, plan_product};
use super::planner::standard_timing::note_of_stretched_frames;
use crate::error::bad_input;
use crate::fpga::family::Family;
use crate::fpga::layout::Layout;
use crate::fpga::signals::{OSCILLATOR, PANEL_CLOCK, PASSED_OSCILLATOR, SERIAL_CLOCK, Signal};
use crate::units::Hz;
use anyhow::{Context, Result};

/// A design that is known to work on paper, with every number that the hardware needs.
#[derive(Clone, Debug)]
pub struct Plan {
    /// With a monitor's mode put in, if the file leaves that open.
    pub(crate) design: Design,
    pub(crate) circuit: CircuitPlan,
    pub(crate) layout: Layout,
}

impl Plan {
    /// Plans `design`, or refuses it with a [`crate::BadInput`] that gives the cause and up to
    /// three fixes.
    pub fn new(design: &Design) -> Result<Self> {
        let mut plan = Self::planned(design, true).context(design.origin.clone())?;
        if let CircuitPlan::Video(video) = &plan.circuit {
            plan.layout.notes.extend(note_of_stretched_frames(design, video));
        }
        Ok(plan)
    }

    /// The same with no advice, which takes longer to find than the plan.
    pub(crate) fn without_advice(design: &Design) -> Result<Self> {
        Self::planned(design, false)
    }

    fn planned(design: &Design, with_fixes: bool) -> Result<Self> {
        match plan_product(design, Effort::Whole) {
            Ok((circuit, layout)) => {
                let mut design = design.clone();
                if let (Product::Video(video), CircuitPlan::Video(plan)) =
                    (&mut design.product, &circuit)
                    && !video.panel.in_each_mode().is_empty()
                {
                    video.panel = plan.video.panel.clone();
                }
                Ok(Self { design, circuit, layout })
            }
            Err(refusal) => Err(bad_input(explain(design, refusal, with_fixes))),
        }
    }

    pub(crate) fn family(&self) -> &'static dyn Family {
        self.design.board.device.family()
    }

    /// The design's name.
    pub fn name(&self) -> &str {
        self.design.name()
    }

    /// Where the plan differs from what was asked, or is closer to a limit than is wise.
    pub fn notes(&self) -> &[String] {
        &self.layout.notes
    }

    /// Every clock that has logic on it, and the frequency that it must reach.
    pub(crate) fn clocks(&self) -> Vec<(&'static str, Hz)> {
        let oscillator = self.signal(OSCILLATOR);
        let net = if self.uses_pll_pad() { PASSED_OSCILLATOR } else { OSCILLATOR };
        (oscillator.map(|_| (net, self.design.board.oscillator.frequency)))
            .into_iter()
            .chain(self.layout.pll.map(|pll| (PANEL_CLOCK, pll.frequency)))
            .chain(self.layout.pll.and_then(|pll| Some((SERIAL_CLOCK, pll.serial_clock()?))))
            .chain(self.layout.input_clocks.iter().copied())
            .collect()
    }

    pub(crate) fn uses_pll_pad(&self) -> bool {
        self.layout.pll.is_some() && self.design.board.oscillator.pll_pad
    }

    pub(crate) fn signal(&self, name: &str) -> Option<&Signal> {
        let Layout { signals, core_signals, .. } = &self.layout;
        signals.iter().chain(core_signals.iter().flatten()).find(|signal| signal.name == name)
    }
}
