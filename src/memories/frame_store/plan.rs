//! Where a frame store keeps its rows.

use super::backing::{Backing, Rows};
use crate::units::Hz;
use crate::video::format::SourceFormat;
use crate::video::memory::Job;
use crate::video::scan::plan::Frame;
use anyhow::Result;
use std::sync::Arc;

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
    /// Of the panel.
    pub halves: u32,
    pub clock: Hz,
    pub source_clock: Hz,
}

impl StorePlan {
    pub fn new(job: &Job, backing: &Arc<dyn Backing>, double: bool) -> Result<Self> {
        let (source, timing) = (*job.source, &job.source.timing);
        let count = timing.vactive + if double { timing.vactive } else { 1 };
        let rows = Rows { count, width: source.stored_width, pixel_bits: source.depth.bits() };
        backing.check(job, rows)?;

        Ok(Self {
            frame: job.free_running_frame()?,
            stride: backing.stride(rows),
            halves: job.halves,
            clock: job.clock,
            source_clock: job.source_clock,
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
