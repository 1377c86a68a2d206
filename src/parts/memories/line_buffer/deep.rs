//! Locks the scan to every frame of a source whose blanking is shorter than the panel's.
//!
//! The panel's picture starts late and gains on the source row by row, which leaves the time for
//! its own blanking. The buffer holds the lines by which it is behind.
//!
//! ```text
//! source  |0 1 2 3 4 5 6 7 |0 1 2 3
//! panel    ....|01234567|.....|0123
//! ```

use super::lock::{Due, LATENCY, Lock, Pace};
use super::shallow::preferred;
use crate::refusal::{Blamed, Result, Stage};
use crate::video::format::{SourceFormat, Tempo};
use crate::video::memory::Job;
use crate::video::scan::plan::Frame;

/// A scan that catches up waits for lines. A panel that wants even lines may wait this share of one.
const MOST_STRETCH: f64 = 0.05;

/// How much fast or slow a source may be: by preference, and at least.
pub(crate) fn tolerances(source: &SourceFormat) -> [f64; 2] {
    match source.tempo {
        Tempo::Fixed => [preferred(source), source.tolerance],
        // The Philips Velo's lines vary by 1.2 %.
        _ => [1.02, 1.015],
    }
}

pub(crate) fn lock_to_every_frame(job: &Job, speed: f64) -> Result<(Frame, Lock)> {
    let pace = Pace::new(job, speed, speed)?;
    let mut frame = frame(job, &pace)?;
    let (rows, line) = (f64::from(job.load.source.timing.vactive), f64::from(frame.line));
    let gain = pace.slow - pace.rows_per_line * line;
    let never_catches_up = (rows - 1.0) * gain + 2.0 * LATENCY;
    let least_delay =
        if frame.even && gain > MOST_STRETCH * line { never_catches_up } else { LATENCY };

    // Slots come in powers of two. What that leaves over buys even lines, and a start that does
    // not depend on the source's blanking.
    let above = f64::from(frame.lines_above_picture() * frame.line);
    let starts = [never_catches_up.max(above), never_catches_up, least_delay]
        .map(|delay| due(job, &pace, &frame, delay));
    let in_time = starts.into_iter().filter(|start| start.1 < (rows - 1.0) * pace.fast);
    let Some((due, lateness)) = in_time.min_by_key(|start| pace.slots(job, start.1)) else {
        let lines = frame.lines() - frame.picture.height;
        let soonest = starts.iter().map(|start| start.1).fold(f64::MAX, f64::min);
        let needs = (format!("the panel's {lines} lines outside the picture delay it by"), soonest);
        let leaves = ("the source's rows last only", (rows - 1.0) * pace.fast);
        return Err(job.too_slow(Blamed::Memory, needs, leaves).at(Stage::Blanking));
    };
    frame.longest = pace.longest(job, &frame, false);
    if least_delay < never_catches_up {
        let for_whole_lines = pace.longest(job, &frame, pace.rows_per_line <= 1.0)[0];
        frame.longest[0] = for_whole_lines
            .max(((line + gain + 2.0).ceil() as u32).next_multiple_of(job.needs.multiple));
    }
    Ok((frame, pace.lock(job, Some(due), lateness)?))
}

/// The frame must fit in the source's, and its picture keep up with the source's rows.
fn frame(job: &Job, pace: &Pace) -> Result<Frame> {
    let (needs, source) = (job.needs, &job.load.source.timing);
    let mut frame = Frame::new(needs, job.load.picture, needs.shortest_line());
    let lines_per_line =
        pace.rows_per_line.max(f64::from(frame.lines()) / f64::from(source.vtotal()));
    let room = f64::from(pace.shortest_line()) / lines_per_line;
    if room < f64::from(frame.line) {
        let needed = (format!("a line of {} needs", needs.why), frame.line.into());
        let (lines, rate) = (frame.lines(), source.frame_rate());
        let leaves = format!("{lines} lines at the source's {rate} leave each");
        return Err(job.too_slow(needs.bottleneck.clone(), needed, (&leaves, room)));
    }
    if frame.even {
        frame = Frame::new(needs, job.load.picture, room as u32 / needs.multiple * needs.multiple);
    }
    Ok(frame)
}

/// When to start a frame so that its picture is at least `delay` behind the source's first line,
/// and how far behind that can make it.
fn due(job: &Job, pace: &Pace, frame: &Frame, delay: f64) -> (Due, f64) {
    let above = f64::from(frame.lines_above_picture() * frame.line);
    let ready = pace.tail(frame, pace.slow) + 2.0 * LATENCY;
    let filler = if frame.even { f64::from(frame.line) } else { 0.0 };
    // An STN host may send one blank line more than it is known to.
    let unknown_lines = if job.load.source.marks_first_line { 1.0 } else { 0.0 };
    let from_last_line = delay < above;
    let (soonest, latest) = match from_last_line {
        true => (pace.soonest(), (pace.most_blank + unknown_lines + 1.0) * pace.slow),
        false => (0.0, 0.0),
    };
    let rise = (latest + delay - above).max(0.0);
    let fall = (rise + filler).max(ready - pace.soonest() + soonest) + LATENCY;
    (Due::new(rise, fall, from_last_line), fall + above - soonest + LATENCY)
}
