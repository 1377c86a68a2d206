//! Shares a memory's one port between the panel and the source.
//!
//! ```text
//! position  0 1 2 ...
//! port      writes | reads for the panel's next line | writes ...
//! ```
//!
//! The reads have a fixed time in each of the panel's lines, so nothing can make them late. A row
//! from the source is copied in what is left, and must be done before the next has arrived.

use super::layout::{Frames, Layout};
use crate::hdl::span::Span;
use crate::parts::memories::frame_store::plan::Patience;
use crate::refusal::{Blamed, Result, Stage};
use crate::units::{Hz, counted, decimal};
use crate::video::format::{SourceFormat, Tempo};
use crate::video::memory::Job;
use crate::video::scan::plan::Frame;
use crate::video::word_memory::{Cycle, WordMemory};
use std::sync::Arc;

/// The position by which the address of the next line's row is known.
const ROW_KNOWN: u32 = 4;
/// From a sweep's start to its first access, and from a permission to the access that it allows.
const SWEEP_DELAY: u32 = 2;
/// Clocks around each copy of a row: in crossing domains, in starting, and in closing a frame.
const COPY_OVERHEAD: u32 = 12;
/// How much faster than its typed timing a source's lines may come.
const STEADY_HEADROOM: f64 = 1.02;
/// The same for a bus whose lines vary: at least, and by preference against its shift clock.
const UNEVEN_HEADROOM: [f64; 2] = [1.05, 1.5];

#[derive(Clone, Debug)]
pub(crate) struct WordPlan {
    pub memory: Arc<dyn WordMemory>,
    pub source: SourceFormat,
    pub source_clock: Hz,
    pub frame: Frame,
    /// Of the panel.
    pub halves: u32,
    pub layout: Layout,
    pub clock: Hz,
    pub cycle: Cycle,
    pub patience: Patience,
}

impl WordPlan {
    pub fn new(job: &Job, memory: &Arc<dyn WordMemory>, frames: Frames) -> Result<Self> {
        let plan = Self {
            frame: job.free_running_frame()?,
            cycle: memory.cycle(job.clock).map_err(|refusal| refusal.at(Stage::Blanking))?,
            memory: memory.clone(),
            source: job.load.source,
            source_clock: job.source_clock,
            halves: job.load.halves,
            clock: job.clock,
            patience: Patience::new(job),
            layout: Layout::new(&job.load, frames, memory.word_bits()),
        };
        let landed = plan.reading().fall + plan.cycle.latency + 2;
        let [read, line] = [landed.max(plan.blocked() + plan.cycle.access), plan.frame.line];
        if read > line {
            let needs = (format!("reading a line from {} takes", memory.title()), read.into());
            let leaves = ("the panel's line lasts", line.into());
            return Err(job.too_slow(Blamed::Memory, needs, leaves).at(Stage::Reading));
        }
        let headroom = match plan.source.tempo {
            Tempo::Fixed => STEADY_HEADROOM,
            _ => UNEVEN_HEADROOM[0],
        };
        if plan.fastest_source() < headroom {
            let writing =
                format!("between the panel's reads, writing a line to {} takes", memory.title());
            let leaves = ("the source's next may come after", plan.source_line() / headroom);
            let needs = (writing, plan.longest_copy().into());
            return Err(job.too_slow(Blamed::Memory, needs, leaves).at(Stage::Writing));
        }
        Ok(plan)
    }

    fn reads_per_line(&self) -> u32 {
        let plane: u32 = self.layout.lanes.iter().map(|lane| self.layout.words_read(lane)).sum();
        self.halves * self.layout.planes() * plane
    }

    fn writes_per_line(&self) -> u32 {
        self.source.halves * self.layout.plane_words()
    }

    /// The position at which the sweep of reads is started. A write may begin at position 2.
    pub fn read_start(&self) -> u32 {
        ROW_KNOWN.max(self.cycle.access + self.cycle.turn)
    }

    /// The positions at which no write is allowed.
    pub fn reading(&self) -> Span {
        let (words, scattered) =
            (self.reads_per_line() / self.halves, self.frame.picture.transposed);
        let burst = self.cycle.burst(self.halves, words, scattered);
        Span { rise: 1, fall: self.read_start() + burst + self.cycle.turn }
    }

    /// The clocks that a copy loses to each of the panel's lines.
    fn blocked(&self) -> u32 {
        self.reading().fall + self.cycle.resumption() + SWEEP_DELAY
    }

    /// In clocks, wherever in the panel's line the row arrives.
    fn longest_copy(&self) -> u32 {
        let burst = self.cycle.burst(self.source.halves, self.layout.plane_words(), false);
        let (blocked, access) = (self.blocked(), self.cycle.access);
        let in_a_line = (self.frame.line - blocked) / access * access;
        burst + burst.div_ceil(in_a_line) * blocked + COPY_OVERHEAD
    }

    /// In clocks.
    fn source_line(&self) -> f64 {
        self.clock.0 / self.source.timing.line_rate().0
    }

    /// The fastest that lines may come, against their typed rate.
    fn fastest_source(&self) -> f64 {
        self.source_line() / f64::from(self.longest_copy())
    }

    pub fn is_roomy(&self) -> bool {
        let timing = &self.source.timing;
        let with_no_pause = f64::from(timing.htotal()) / f64::from(timing.hactive);
        self.source.tempo == Tempo::Fixed
            || self.fastest_source() >= UNEVEN_HEADROOM[1] * with_no_pause
    }

    fn bandwidth(&self) -> String {
        let millions = |words: u32, clocks: f64| f64::from(words) * self.clock.0 / clocks / 1e6;
        let read = millions(self.reads_per_line(), self.frame.line.into());
        let written = millions(self.writes_per_line(), self.source_line());
        let [read, written, sum, most] =
            [read, written, read + written, millions(1, self.cycle.access.into())]
                .map(|rate| decimal((rate * 100.0).round() / 100.0));
        format!(
            "{read} read + {written} written = {sum} of {most} million words a second, at worst"
        )
    }

    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let (words, capacity) = (self.layout.words(), self.layout.capacity(&*self.memory));
        let spare = ((self.fastest_source() - 1.0) * 100.0).floor();
        let (frames, title) = (self.layout.describe(), self.memory.title());
        let rams = counted(self.layout.block_rams(&*self.memory), "block RAM");
        let memory = format!(
            "a frame store of {frames} in {title}: {words} of {capacity} words, and {rams} in all"
        );
        let traffic = format!("{}; lines may come {spare} % faster", self.bandwidth());
        let mut facts = vec![("memory", memory), ("traffic", traffic)];
        if let Frames::Greys(count) = self.layout.frames {
            let (levels, settles) = (count + 1, self.source.timing.frame_rate().duration(count));
            let gives = format!("{levels} levels, and a change is whole after {settles}");
            facts.push(("greys", format!("the mean of each dot's last {count} frames: {gives}")));
        }
        facts
    }
}
