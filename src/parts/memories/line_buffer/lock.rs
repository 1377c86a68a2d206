//! What both ways of locking the scan to a source have in common.
//!
//! All counts are clocks of the panel's domain unless named otherwise.

use crate::hdl::span::Span;
use crate::refusal::{Blamed, Result, Stage};
use crate::video::memory::Job;
use crate::video::needs::LONGEST_LINE;
use crate::video::scan::plan::Frame;

/// Clocks lost in crossing domains and in deciding to start a line.
pub(crate) const LATENCY: f64 = 8.0;
/// A line is missing once it is this much later than the slowest that is followed.
const OVERDUE: f64 = 0.01;
/// What the counter of a frame's start can reach.
const LONGEST_BLANKING: u32 = 1 << 24;

/// How the scan follows a live source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lock {
    /// The range of line periods that count as the planned mode.
    pub shortest_line: u32,
    pub longest_line: u32,
    /// How often a line may be overdue between frames, less two.
    pub longest_gap: u32,
    /// A frame that comes sooner than this after the last would overwrite rows before they are
    /// shown. None if no frame can.
    pub shortest_gap: Option<u32>,
    /// Lines in the buffer.
    pub slots: u32,
    /// None is at the source's first line or not at all.
    pub due: Option<Due>,
    /// The fastest source that is followed, against the planned one.
    pub speed: f64,
}

impl Lock {
    /// The least and the most of the source's clocks in a line that is on time. A line that is
    /// ended at the most is not yet missing.
    pub fn line_window(&self, job: &Job) -> [u32; 2] {
        let line = job.clock.0 / job.load.source.timing.line_rate().0;
        let latest = f64::from(self.longest_line) - 2.0 - line * OVERDUE / 2.0;
        let ratio = job.source_clock.0 / job.clock.0;
        [f64::from(self.shortest_line) * ratio - 1.0, latest * ratio].map(|clocks| clocks as u32)
    }
}

/// When the panel's frame may start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Due {
    pub span: Span,
    /// The span is timed from the last line of the frame before, not from this frame's first.
    pub from_last_line: bool,
}

impl Due {
    pub fn new(rise: f64, fall: f64, from_last_line: bool) -> Self {
        Self { span: Span { rise: rise as u32, fall: fall.ceil() as u32 }, from_last_line }
    }
}

/// The source's line at its fastest and slowest, and its blank lines.
pub(crate) struct Pace {
    pub line: f64,
    pub fast: f64,
    pub slow: f64,
    pub blank: f64,
    pub most_blank: f64,
    pub rows_per_line: f64,
}

impl Pace {
    /// For a source that is up to `speed` times too fast, and `slowness` times too slow.
    pub fn new(job: &Job, speed: f64, slowness: f64) -> Result<Self> {
        let timing = &job.load.source.timing;
        let line = job.clock.0 / timing.line_rate().0;
        let rows_per_line = f64::from(job.load.picture.height) / f64::from(timing.vactive);
        let longest = LONGEST_LINE * rows_per_line.min(1.0) / (slowness + OVERDUE);
        if line > longest {
            let lasts = ("a line of the source lasts".to_owned(), line);
            return Err(job.too_slow(Blamed::Memory, lasts, ("line buffers can time", longest)));
        }
        Ok(Self {
            line,
            fast: line / speed,
            slow: line * slowness,
            blank: f64::from(timing.vtotal() - timing.vactive),
            most_blank: f64::from(timing.vtotal() - timing.vactive + job.load.source.spare_lines),
            rows_per_line,
        })
    }

    /// Two clocks are lost in measuring a line.
    pub fn shortest_line(&self) -> u32 {
        (self.fast - 2.0) as u32
    }

    /// The least time from a frame's last line to the next one's first.
    pub fn soonest(&self) -> f64 {
        (self.blank + 1.0) * self.fast
    }

    /// From the arrival of the source's last line until the scan could start its next frame.
    pub fn tail(&self, frame: &Frame, source_line: f64) -> f64 {
        let below = frame.lines() - frame.lines_above_picture() - frame.picture.height;
        let repeats = source_line - source_line / self.rows_per_line;
        repeats + f64::from((below + 1) * frame.line)
    }

    /// The most clocks in a line of `frame`, which `waits` for its source or never has to; and the
    /// most lines in it.
    pub fn longest(&self, job: &Job, frame: &Frame, waits: bool) -> [u32; 2] {
        let row = if self.rows_per_line > 1.0 {
            self.slow / self.rows_per_line
        } else {
            self.slow * self.rows_per_line.recip().ceil()
        };
        let stretched = if waits { (row + 2.0).ceil() as u32 } else { 0 };
        let source_lines = f64::from(job.load.source.timing.vactive) + self.most_blank;
        let lines = self.slow * source_lines / f64::from(frame.line);
        let line = stretched.max(frame.relaxed_line).next_multiple_of(job.needs.multiple);
        [line, lines.ceil() as u32]
    }

    /// How long a line stays in the buffer, if the picture starts `lateness` after its first line.
    fn held(&self, job: &Job, lateness: f64) -> f64 {
        let repeats = if self.rows_per_line == 1.0 { 0.0 } else { self.slow };
        // Where lines are skipped, the ring must also tell how many have come since this one.
        let skipped = if self.rows_per_line < 1.0 { self.slow / self.rows_per_line } else { 0.0 };
        lateness + repeats + skipped.max(job.needs.reading.into())
    }

    /// A line is being overwritten from the moment that the one before it in the ring is whole.
    pub fn slots(&self, job: &Job, lateness: f64) -> u32 {
        ((self.held(job, lateness) / self.fast).ceil() as u32 + 1).next_power_of_two()
    }

    pub fn lock(&self, job: &Job, due: Option<Due>, lateness: f64) -> Result<Lock> {
        let timing = &job.load.source.timing;
        let soonest = due.filter(|due| due.from_last_line).map_or(0.0, |_| self.soonest());
        let timed = due.map_or(0.0, |due| f64::from(due.span.fall) + 2.0).max(soonest);
        if timed >= LONGEST_BLANKING.into() {
            let lasts = ("the source's vertical blanking lasts".to_owned(), timed);
            let most = ("line buffers can time", LONGEST_BLANKING.into());
            return Err(job.too_slow(Blamed::Memory, lasts, most).at(Stage::Blanking));
        }
        let slots = self.slots(job, lateness);
        let spare = f64::from(slots - 1) * self.fast - self.held(job, lateness);
        let gap = self.soonest() - spare - LATENCY / 2.0;
        Ok(Lock {
            shortest_line: self.shortest_line(),
            longest_line: (self.slow + self.line * OVERDUE) as u32 + 4,
            longest_gap: self.blank as u32 + timing.vtotal() / 4,
            shortest_gap: due
                .filter(|due| due.from_last_line && gap > self.fast)
                .map(|_| gap as u32),
            slots,
            due,
            speed: self.line / self.fast,
        })
    }
}
