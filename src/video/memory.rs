//! What a kind of memory gives the rest of tcon.

use super::fit::plan::Picture;
use super::format::SourceFormat;
use super::kind::Kind;
use super::needs::{Needs, Takes};
use super::scan::Scan;
use super::scan::plan::Frame;
use super::stream::{Lines, Stored};
use crate::fpga::device::Device;
use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::refusal::{Amount, Blamed, Cause, Refusal, Result, Stage};
use crate::units::{Hz, Time};
use std::fmt::Display;
use std::sync::Arc;

/// What a memory is to hold, whatever the scan's clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub device: &'static Device,
    /// What is kept of it.
    pub source: SourceFormat,
    /// Of the panel.
    pub halves: u32,
    pub picture: Picture,
}

impl Load {
    /// Refuses `what` if it takes more block RAMs than the FPGA has.
    pub fn check_rams(&self, what: impl Display, needed: u32) -> Result<()> {
        if needed <= self.device.block_rams {
            return Ok(());
        }
        let needs = (format!("storing {what} takes"), Amount::Count(needed, "block RAM"));
        let has = ("the FPGA has", Amount::Number(self.device.block_rams));
        Err(Refusal::new(Blamed::Memory, Cause::short(needs, has)).at(Stage::Buffers))
    }
}

/// A source and a panel, to be joined at one clock of the scan.
pub(crate) struct Job<'a> {
    pub load: Load,
    /// The rate of the clock that the source's lines come on.
    pub source_clock: Hz,
    /// For how long a frame store keeps its picture up without a new frame, if that is typed.
    pub longest_pause: Option<Time>,
    pub needs: &'a Needs,
    pub clock: Hz,
    /// What the panel runs at if it is free to.
    pub own_rate: Hz,
}

impl Job<'_> {
    /// The panel's frame behind a frame store.
    pub fn free_running_frame(&self) -> Result<Frame> {
        let (key, picture) = ("panel.frame-rate", self.load.picture);
        Frame::free_running(self.needs, picture, self.clock, key, self.own_rate)
    }

    /// For what `needs` so many of the scan's clocks, where something `leaves` only so many.
    pub fn too_slow(&self, blamed: Blamed, needs: (String, f64), leaves: (&str, f64)) -> Refusal {
        let time = |clocks: f64| Amount::Time(self.clock.duration(clocks));
        Refusal::new(blamed, Cause::short((needs.0, time(needs.1)), (leaves.0, time(leaves.1))))
    }
}

pub(crate) trait MemoryKind: Kind {
    /// Whether the panel runs at its own pace behind it, rather than locked to the source.
    fn frees_the_panel(&self) -> bool;

    /// The slowest that the scan's clock may be.
    fn least_clock(&self, _source: &SourceFormat) -> Hz {
        Hz(0.0)
    }

    /// If it runs on the scan's clock, so that a faster one helps: the fastest that it takes.
    fn gains_from_speed_up_to(&self, _device: &Device) -> Option<Hz> {
        None
    }

    /// For a panel of so many halves.
    fn takes(&self, _halves: u32) -> Takes {
        Takes::USUAL
    }

    fn signals(&self, _signals: &mut Signals) {}

    /// Refuses a load that it is too small for at any clock.
    fn fits(&self, _load: &Load) -> Result<()> {
        Ok(())
    }

    /// For a load that [`Self::fits`].
    fn plan(&self, job: &Job) -> Result<(Frame, Arc<dyn MemoryPlan>)>;
}

pub(crate) trait MemoryPlan: Kind {
    fn block_rams(&self) -> u32;

    /// Whether a faster clock could gain nothing.
    fn is_roomy(&self) -> bool {
        true
    }

    /// If place and route is not likely to reach the scan's usual clocks with it.
    fn likely_reach(&self) -> Option<Hz> {
        None
    }

    /// If the panel follows the source: the least and the most of the source's clocks in a line.
    fn line_window(&self) -> Option<[u32; 2]> {
        None
    }

    /// The longest that the picture stays up without a new frame.
    fn holds_for(&self) -> Time {
        Time(0)
    }

    /// The longest from the PLL's lock until it takes a frame.
    fn start_up(&self) -> Time {
        Time(0)
    }

    /// The frames whose mean it gives.
    fn grey_frames(&self) -> u32 {
        1
    }

    /// Of its pins. None is below zero.
    fn margins(&self) -> Vec<Margin> {
        Vec::new()
    }

    /// The same with the routed design's delays.
    fn routed_margins(&self, _delays: &Delays) -> anyhow::Result<Vec<Margin>> {
        Ok(Vec::new())
    }

    /// Labelled lines for reports.
    fn facts(&self) -> Vec<(&'static str, String)>;

    fn notes(&self) -> Vec<String>;

    fn build(&self, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored;
}
