//! How a design will be built: its clocks, counts, margins and pins, or why it cannot be.

mod bench;
mod divided;
mod gate;
mod jbt6k47;
mod lock;
mod margin;
mod nearest;
mod panel;
mod pins;
mod pll;
mod power;
mod signals;
mod source;
mod stn;
mod tft;
mod video;
mod w33d0160;
mod watched;
mod wd90c55;
mod wfp;

pub(crate) use bench::Pace;
pub(crate) use gate::GateLine;
pub(crate) use jbt6k47::JbtPlan;
pub(crate) use lock::{Frame, Lock, Picture};
pub(crate) use margin::Margin;
pub(crate) use panel::PanelPlan;
pub(crate) use pins::Assignment;
pub(crate) use pll::Pll;
pub(crate) use power::PowerPlan;
pub(crate) use signals::*;
pub(crate) use stn::StnPlan;
pub(crate) use tft::TftPlan;
pub(crate) use video::VideoPlan;
pub(crate) use w33d0160::LinkPlan;
pub(crate) use watched::watched_pins;
pub(crate) use wfp::WfpPlan;

use crate::design::{Content, Design, Product, SegmentChip, Wd90c55};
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
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum CircuitPlan {
    Video(Box<VideoPlan>),
    Wd90c55(Box<Wd90c55>),
    SegmentHost(LinkPlan, Content),
    SegmentChip(SegmentChip),
}

/// From one count of clocks to another. As positions in a line, `fall` may be in the next line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub rise: u32,
    pub fall: u32,
}

impl Span {
    pub fn new(rise: u32, length: u32) -> Self {
        let fall = rise + length;
        Self { rise, fall }
    }
}

impl Plan {
    /// Plans `design`, or refuses it with a [`crate::BadInput`].
    pub fn new(design: &Design) -> Result<Self> {
        match &design.product {
            Product::Video(video) => video::plan(design, video),
            Product::Wd90c55(chip) => wd90c55::plan(design, chip),
            Product::SegmentHost(link, content) => w33d0160::plan_host(design, link, content),
            Product::SegmentChip(chip) => w33d0160::plan_chip(design, chip),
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
