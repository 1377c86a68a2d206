//! A ring of lines in block RAM, with the panel locked to the source.

pub(crate) mod deep;
pub(crate) mod gateware;
pub(crate) mod lock;
pub(crate) mod shallow;

use crate::hdl::circuit::Circuit;
use crate::refusal::{Amount, Blamed, Refusal, Result};
use crate::units::{Hz, Time, decimal};
use crate::video::fit::plan::Picture;
use crate::video::format::{SourceFormat, Tempo};
use crate::video::memory::{Job, MemoryKind, MemoryPlan};
use crate::video::scan::Scan;
use crate::video::scan::plan::Frame;
use crate::video::stream::{Lines, Stored};
use deep::{lock_to_every_frame, tolerances};
use lock::Lock;
use shallow::{lock_to_every_line, preferred};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub(crate) enum LineBuffer {
    /// The panel's blanking fits in the source's.
    Shallow,
    Deep,
    /// Whichever suits each of a source's modes.
    Either,
}

#[derive(Debug)]
struct LinePlan {
    source: SourceFormat,
    frame: Frame,
    lock: Lock,
    block_rams: u32,
    is_roomy: bool,
    likely_reach: Option<Hz>,
    line_window: [u32; 2],
    longest_pause: Option<Time>,
}

impl LinePlan {
    fn new(job: &Job, (frame, lock): (Frame, Lock), is_roomy: bool) -> Result<Self> {
        let source = job.load.source;
        let (slots, width, bits) = (lock.slots, source.columns, source.depth.bits());
        let (device, Picture { top, mode, .. }) = (job.load.device, job.load.picture);
        let block_rams = device.family().block_rams(slots * source.stored_width, bits);
        let lines =
            format_args!("{slots} lines of {width} pixels of {}", Amount::Count(bits, "bit"));
        job.load.check_rams(lines, block_rams).map_err(|refusal| match top {
            // The source's lines pile up while the panel scans the border.
            1.. if slots > top / 2 && slots > 4 => {
                Refusal { blamed: Blamed::key("fit.mode", format!("\"{mode}\"")), ..refusal }
            }
            _ => refusal,
        })?;
        let (shallow_words, deep_reach) = device.speeds.deep_ram;
        let likely_reach = (slots * source.stored_width > shallow_words).then_some(deep_reach);
        let (line_window, longest_pause) = (lock.line_window(job), job.longest_pause);
        Ok(Self {
            source,
            frame,
            lock,
            block_rams,
            is_roomy,
            likely_reach,
            line_window,
            longest_pause,
        })
    }

    fn tolerance(&self) -> String {
        decimal(((self.lock.speed - 1.0) * 1e4 + 1e-6).floor() / 100.0)
    }
}

impl MemoryKind for LineBuffer {
    fn frees_the_panel(&self) -> bool {
        false
    }

    fn plan(&self, job: &Job) -> Result<(Frame, Arc<dyn MemoryPlan>)> {
        let plan = match self {
            Self::Either => return Self::Shallow.plan(job).or_else(|_| Self::Deep.plan(job)),
            Self::Shallow => {
                let (frame, lock) = lock_to_every_line(job)?;
                LinePlan::new(job, (frame, lock), lock.speed >= preferred(&job.load.source))?
            }
            Self::Deep => {
                let [preferred, least] = tolerances(&job.load.source);
                let at = |speed: f64| {
                    LinePlan::new(job, lock_to_every_frame(job, speed)?, speed == preferred)
                };
                at(preferred).or_else(|_| at(least))?
            }
        };
        Ok((plan.frame, Arc::new(plan)))
    }
}

impl MemoryPlan for LinePlan {
    fn block_rams(&self) -> u32 {
        self.block_rams
    }

    fn is_roomy(&self) -> bool {
        self.is_roomy
    }

    fn line_window(&self) -> Option<[u32; 2]> {
        Some(self.line_window)
    }

    fn likely_reach(&self) -> Option<Hz> {
        self.likely_reach
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (slots, rams, tolerance) = (self.lock.slots, self.block_rams, self.tolerance());
        let memory =
            format!("line buffers of {slots} lines, with the panel at its source's frame rate");
        let lock = format!(
            "follows a source up to {tolerance} % off, with {slots} lines in {rams} block RAMs"
        );
        vec![("memory", memory), ("lock", lock)]
    }

    fn notes(&self) -> Vec<String> {
        let note = format!(
            "source.frame-rate = {}: with line buffers in place of a frame store, the host must be within {} % of this, and send at most 1 blank line",
            self.source.timing.frame_rate(),
            self.tolerance()
        );
        let unheld = self.longest_pause.filter(|pause| pause.0 > 0).map(|pause| {
            format!("source.longest-pause = {pause} has no effect: line buffers hold no picture, so any pause brings the test card")
        });
        (self.source.tempo == Tempo::Unknown).then_some(note).into_iter().chain(unheld).collect()
    }

    fn build(&self, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored {
        gateware::build(&self.lock, &self.source, &self.frame, circuit, lines, scan)
    }
}
