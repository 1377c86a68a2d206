//! How a design will be built: its clocks, counts, margins and pins, or why it cannot be.

pub(crate) mod bench;
pub(crate) mod gateware;
pub(crate) mod panel;
pub(crate) mod source;
pub(crate) mod watched;

use crate::controller::plan::VideoPlan;
use crate::cores::w33d0160::keys::{Content, SegmentChip};
use crate::cores::w33d0160::plan::LinkPlan;
use crate::cores::wd90c55::keys::Wd90c55;
use crate::design::{Design, Product};
use crate::fpga::margin::Margin;
use crate::fpga::pins::Assignment;
use crate::fpga::pll::Pll;
use crate::fpga::signals::{OSCILLATOR, PANEL_CLOCK, PASSED_OSCILLATOR, Signal};
use crate::units::Hz;
use anyhow::{Context, Result};

/// A design that is known to work on paper, with every number that the hardware needs.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) design: Design,
    pub(crate) circuit: CircuitPlan,
    pub(crate) signals: Vec<Signal>,
    /// The core's ports, where they are not the chip's.
    pub(crate) core_signals: Option<Vec<Signal>>,
    pub(crate) pins: Vec<Assignment>,
    pub(crate) pll: Option<Pll>,
    /// Clocks that arrive on pins, and the most that each must run at.
    pub(crate) input_clocks: Vec<(&'static str, Hz)>,
    pub(crate) margins: Vec<Margin>,
    /// What was built, as labelled lines for reports.
    pub(crate) facts: Vec<(&'static str, String)>,
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum CircuitPlan {
    Video(Box<VideoPlan>),
    Wd90c55(Box<Wd90c55>),
    SegmentHost(LinkPlan, Content),
    SegmentChip(SegmentChip),
}

impl Plan {
    /// Plans `design`, or refuses it with a [`crate::BadInput`].
    pub fn new(design: &Design) -> Result<Self> {
        match &design.product {
            Product::Video(video) => crate::controller::plan::plan(design, video),
            Product::Wd90c55(chip) => crate::cores::wd90c55::plan::plan(design, chip),
            Product::SegmentHost(link, content) => {
                crate::cores::w33d0160::plan::plan_host(design, link, content)
            }
            Product::SegmentChip(chip) => crate::cores::w33d0160::plan::plan_chip(design, chip),
        }
        .context(design.origin.clone())
    }

    /// The design's name.
    pub fn name(&self) -> &str {
        self.design.name()
    }

    /// Where the plan differs from what was asked, or is closer to a limit than is wise.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Every clock that has logic on it, and the frequency that it must reach.
    pub(crate) fn clocks(&self) -> Vec<(&'static str, Hz)> {
        let oscillator = self.signal(OSCILLATOR);
        let net = if self.uses_pll_pad() { PASSED_OSCILLATOR } else { OSCILLATOR };
        (oscillator.map(|_| (net, self.design.board.oscillator.frequency)))
            .into_iter()
            .chain(self.pll.map(|pll| (PANEL_CLOCK, pll.frequency())))
            .chain(self.input_clocks.iter().copied())
            .collect()
    }

    pub(crate) fn uses_pll_pad(&self) -> bool {
        self.pll.is_some() && self.design.board.oscillator.pll_pad
    }

    pub(crate) fn signal(&self, name: &str) -> Option<&Signal> {
        self.signals.iter().find(|signal| signal.name == name)
    }
}
