//! Fits the panel's scan to the source's, with a few lines of buffer between them.
//!
//! The panel's line is a little shorter than the source allows, and the scan waits at its end for
//! the next line to arrive. So it is locked to every line, and follows a source that is off
//! frequency. All counts are clocks of the panel's domain unless named otherwise.

use crate::error::refuse;
use crate::hdl::span::Span;
use crate::timing::Timing;
use crate::units::{Hz, Time};
use crate::video::fit::plan::Picture;
use crate::video::needs::{LONGEST_LINE, Needs, PROMISED, SHORTEST_LINE};
use crate::video::scan::plan::Frame;
use anyhow::Result;

/// It may be this much where the line has room.
pub(crate) const PREFERRED: f64 = 1.01;
/// A line that takes this much longer than planned is missing.
const OVERDUE: f64 = 1.02;
/// Clocks lost in crossing domains and in deciding to start a line.
const LATENCY: f64 = 8.0;

/// How the scan follows a live source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lock {
    /// The range of line periods that count as the planned mode.
    pub shortest_line: u32,
    pub longest_line: u32,
    /// How often a line may be overdue between frames, less two.
    pub longest_gap: u32,
    /// Lines in the buffer.
    pub slots: u32,
    /// When the panel's frame may start: from the source's last line if it has lines above the
    /// picture, or else from the source's first. None is at once or not at all.
    pub due: Option<Span>,
    /// The fastest source that is followed, against the planned one.
    pub speed: f64,
}

/// A frame locked to `source`.
pub(crate) fn locked_frame(
    needs: &Needs,
    picture: Picture,
    clock: Hz,
    source: &Timing,
) -> Result<(Frame, Lock)> {
    let source_line = clock.0 / source.line_rate().0;
    let key = "source.timing.clock-frequency";
    if source_line * OVERDUE > LONGEST_LINE {
        let (lasts, most) = (source.line_time(), clock.duration(LONGEST_LINE / OVERDUE));
        refuse!(key, source.clock_frequency, "a line lasts {lasts}, and the most is {most}");
    }
    let rows_per_line = f64::from(picture.height) / f64::from(source.vactive);
    let least = needs.line.max(SHORTEST_LINE).next_multiple_of(needs.multiple);
    // Two clocks for the uncertainty in measuring a line, and one for rounding it.
    let least_source_line = f64::from(least) * rows_per_line + 3.0;
    let speed = (source_line / least_source_line).min(PREFERRED);
    if speed < PROMISED {
        refuse!(
            key,
            source.clock_frequency,
            "the line is too short: {} clocks give each row {}, and it needs {} for {}, with a source 0.5 % fast",
            source.htotal(),
            clock.duration(source_line / rows_per_line),
            clock.duration(least_source_line * PROMISED / rows_per_line),
            needs.why
        );
    }
    let pace = Pace {
        fast: source_line / speed,
        slow: source_line * PREFERRED,
        blank: f64::from(source.vtotal() - source.vactive),
        rows_per_line,
    };
    let shortest_line = (pace.fast - 2.0) as u32;
    let longest =
        (f64::from(shortest_line) / rows_per_line) as u32 / needs.multiple * needs.multiple;
    let mut frame = Frame::new(needs, picture, longest.max(least));
    // Border rows can be hurried, unless the panel would show it.
    while !frame.even && frame.line > least && pace.overrun(&frame, source) > 0.0 {
        frame.line -= needs.multiple;
    }
    if pace.overrun(&frame, source) > 0.0 {
        return Err(blanking_too_short(&frame, clock, source, pace.overrun(&frame, source)));
    }
    if frame.even && rows_per_line > 1.0 {
        let relaxed = (pace.slow / rows_per_line).ceil() as u32;
        frame.relaxed_line = relaxed.next_multiple_of(needs.multiple);
    }

    let (due, lateness) = pace.due(&frame);
    if due.is_some_and(|due| due.fall >= (1 << 24) - 2) {
        refuse!(
            "source.timing.vfront-porch",
            source.vfront_porch,
            "vertical blanking may last at most {}",
            clock.duration(1 << 24)
        );
    }
    // A line is being overwritten from the moment that the one before it in the ring is whole.
    let repeats = if rows_per_line > 1.0 { pace.slow } else { 0.0 };
    let held = lateness + repeats + f64::from(needs.reading);
    let slots = ((held / pace.fast).ceil() as u32 + 1).next_power_of_two();
    let lock = Lock {
        shortest_line,
        longest_line: (source_line * OVERDUE) as u32 + 4,
        longest_gap: pace.blank as u32 + source.vtotal() / 4,
        slots,
        due,
        speed,
    };
    Ok((frame, lock))
}

/// The source's line at its fastest and slowest, and its blank lines.
struct Pace {
    fast: f64,
    slow: f64,
    blank: f64,
    rows_per_line: f64,
}

impl Pace {
    /// From the arrival of the source's last line until the scan could start its next frame.
    fn tail(&self, frame: &Frame, source_line: f64) -> f64 {
        let below = frame.lines() - frame.lines_above_picture() - frame.picture.height;
        let repeats = source_line - source_line / self.rows_per_line;
        repeats + f64::from((below + 1) * frame.line)
    }

    /// By how much the lines outside the picture fail to fit the blanking.
    fn overrun(&self, frame: &Frame, source: &Timing) -> f64 {
        let above = f64::from(frame.lines_above_picture() * frame.line);
        let between_pictures = (self.blank + 1.0) * self.fast;
        let whole = f64::from(frame.lines()) * f64::from(frame.line);
        // The scan may start a picture up to a line late, and make that up in the rows that follow.
        [
            self.tail(frame, self.fast) + above - between_pictures - self.fast,
            above - between_pictures,
            whole - f64::from(source.vtotal()) * self.fast,
        ]
        .into_iter()
        .fold(f64::MIN, f64::max)
    }

    /// When the panel's frame may start, and how late that can make its picture.
    fn due(&self, frame: &Frame) -> (Option<Span>, f64) {
        let above = f64::from(frame.lines_above_picture() * frame.line);
        let (soonest, latest) = ((self.blank + 1.0) * self.fast, (self.blank + 1.0) * self.slow);
        let relaxed = frame.relaxed_line > frame.line;
        let behind = if relaxed { self.slow + f64::from(frame.relaxed_line) } else { 0.0 };
        let ready = self.tail(frame, self.slow) + behind + 2.0 * LATENCY;
        let filler = if frame.even { f64::from(frame.line) } else { 0.0 };
        let (rise, fall, lateness) = if above > 0.0 {
            let rise = latest - above + LATENCY;
            let fall = (rise + filler).max(ready) + LATENCY;
            (rise, fall, fall + above - soonest)
        } else if frame.even || ready > soonest {
            let fall = filler.max(ready - soonest) + LATENCY;
            (0.0, fall, fall)
        } else {
            return (None, LATENCY);
        };
        let due = Span { rise: rise as u32, fall: fall.ceil() as u32 };
        (Some(due), lateness.max(behind) + LATENCY)
    }
}

fn blanking_too_short(frame: &Frame, clock: Hz, source: &Timing, overrun: f64) -> anyhow::Error {
    let blank = source.vtotal() - source.vactive;
    let border = frame.rows - frame.picture.height;
    let lines = frame.lines() - frame.picture.height;
    let missing = Time(clock.duration(overrun).0);
    let has = format!("the source's {blank} blank lines are {missing} too short");
    crate::error::bad_input(match border {
        0 => format!(
            "source.timing.vback-porch = {}: the panel needs {lines} lines between pictures, and {has}",
            source.vback_porch
        ),
        _ => format!(
            "fit.mode = \"centre\": {border} border rows of {} each must fit in vertical blanking, and {has}; \
             fit.mode = \"scale\" needs no border",
            clock.duration(frame.line)
        ),
    })
}
