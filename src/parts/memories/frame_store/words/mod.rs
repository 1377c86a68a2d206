//! A frame store in a memory of words, with a buffer of two rows in block RAM on each side.
//!
//! ```text
//! source ─► row buffers ─► memory ─► row buffers ─► mean of frames ─► fit
//! ```
//!
//! Only whole, good rows are copied, and the copies may go anywhere. So this store takes dual
//! scans, greys, rotation and fewer rows than the source has.

pub(crate) mod gateware;
pub(crate) mod layout;
pub(crate) mod on_chip;
pub(crate) mod plan;

use super::{least_clock, note_of_tearing};
use crate::fpga::device::Device;
use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::refusal::{Amount, Blamed, Cause, Refusal, Result};
use crate::units::{Hz, Time};
use crate::video::format::SourceFormat;
use crate::video::memory::{Job, Load, MemoryKind, MemoryPlan};
use crate::video::needs::Takes;
use crate::video::scan::Scan;
use crate::video::scan::plan::Frame;
use crate::video::stream::{Lines, Stored};
use crate::video::word_memory::WordMemory;
use gateware::tally::TALLY_STAGES;
use layout::{Frames, Layout};
use plan::WordPlan;
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct WordStore {
    pub memory: Arc<dyn WordMemory>,
    pub frames: Frames,
}

impl MemoryKind for WordStore {
    fn frees_the_panel(&self) -> bool {
        true
    }

    fn least_clock(&self, source: &SourceFormat) -> Hz {
        least_clock(source)
    }

    fn gains_from_speed_up_to(&self, device: &Device) -> Option<Hz> {
        Some(device.speeds.word_store)
    }

    fn takes(&self, _halves: u32) -> Takes {
        let lead = if matches!(self.frames, Frames::Greys(_)) { TALLY_STAGES } else { 0 };
        Takes { lead, ..Takes::USUAL }
    }

    fn signals(&self, signals: &mut Signals) {
        self.memory.signals(signals);
    }

    fn fits(&self, load: &Load) -> Result<()> {
        let layout = Layout::new(load, self.frames, self.memory.word_bits());
        let (needed, capacity) = (layout.words(), layout.capacity(&*self.memory));
        if needed > capacity {
            let needs =
                (format!("storing {} takes", layout.describe()), Amount::Count(needed, "word"));
            let has = (&*format!("{} has", self.memory.title()), Amount::Number(capacity));
            return Err(Refusal::new(Blamed::Memory, Cause::short(needs, has)));
        }
        let what = format_args!("{}, with the buffers of the rows,", layout.describe());
        load.check_rams(what, layout.block_rams(&*self.memory))
    }

    fn plan(&self, job: &Job) -> Result<(Frame, Arc<dyn MemoryPlan>)> {
        let plan = WordPlan::new(job, &self.memory, self.frames)?;
        Ok((plan.frame, Arc::new(plan)))
    }
}

impl MemoryPlan for WordPlan {
    fn block_rams(&self) -> u32 {
        self.layout.block_rams(&*self.memory)
    }

    fn is_roomy(&self) -> bool {
        self.is_roomy()
    }

    fn start_up(&self) -> Time {
        self.memory.start_up()
    }

    fn grey_frames(&self) -> u32 {
        self.layout.planes()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        [self.facts(), vec![self.patience.fact()]].concat()
    }

    fn holds_for(&self) -> Time {
        self.patience.longest
    }

    fn notes(&self) -> Vec<String> {
        note_of_tearing(self.layout.frames == Frames::Buffers(1))
    }

    fn margins(&self) -> Vec<Margin> {
        self.memory.margins(self.clock, self.cycle)
    }

    fn routed_margins(&self, delays: &Delays) -> anyhow::Result<Vec<Margin>> {
        self.memory.routed_margins(self.clock, self.cycle, delays)
    }

    fn build(&self, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored {
        gateware::build(self, circuit, lines, scan)
    }
}
