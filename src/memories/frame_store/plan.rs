//! Where a frame store keeps its rows.

use super::backing::{Backing, Rows};
use crate::video::format::SourceFormat;
use crate::video::memory::Job;
use crate::video::scan::plan::Frame;
use anyhow::Result;
use std::sync::Arc;

/// A source is given up after this many of its frames without a whole one. It may be at half speed.
const PATIENCE: f64 = 2.5;

/// The store has two sides, and the source writes to one while the panel shows the other.
///
/// With two buffers, each side is a whole frame. With one, only the top row is doubled: a line is
/// known to be the top row only at its end, and until then it must not show.
#[derive(Clone, Debug)]
pub(crate) struct StorePlan {
    pub backing: Arc<dyn Backing>,
    pub source: SourceFormat,
    pub frame: Frame,
    pub double: bool,
    pub rows: Rows,
    pub stride: u32,
    /// In clocks of the scan.
    pub patience: u32,
    /// In the source's clocks: a pause this long is a frame's end.
    pub frame_gap: u32,
}

impl StorePlan {
    pub fn new(job: &Job, backing: &Arc<dyn Backing>, double: bool) -> Result<Self> {
        let (source, timing) = (*job.source, &job.source.timing);
        let count = timing.vactive + if double { timing.vactive } else { 1 };
        let rows = Rows { count, width: source.stored_width, pixel_bits: source.depth.bits() };
        backing.check(job, rows)?;
        let frame_gap = f64::from(timing.htotal() - timing.hactive + timing.htotal() / 2);
        Ok(Self {
            frame: Frame::free_running(
                job.needs,
                job.picture,
                job.clock,
                "panel.frame-rate",
                job.own_rate,
            )?,
            stride: backing.stride(rows),
            patience: job.clock.cycles(timing.frame_rate().duration(PATIENCE).0),
            frame_gap: (frame_gap * job.source_clock.0 / timing.clock_frequency.0) as u32,
            backing: backing.clone(),
            source,
            double,
            rows,
        })
    }

    /// The address of the second side's top row. The first side's is zero.
    pub fn second_top(&self) -> u32 {
        self.source.timing.vactive * self.stride
    }

    /// The bits in which the addresses of rows can differ.
    pub fn row_mask(&self) -> u32 {
        let all = (self.rows.count * self.stride).next_power_of_two() - 1;
        all >> self.stride.trailing_zeros() << self.stride.trailing_zeros()
    }
}
