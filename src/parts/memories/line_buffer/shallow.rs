//! Locks the scan to every line of a source whose blanking holds the panel's.
//!
//! The panel's line is a little shorter than the source allows, and the scan waits at its end for
//! the next line to arrive. So it follows a source that is off frequency.

use super::lock::{Due, LATENCY, Lock, Pace};
use crate::refusal::{Blamed, Refusal, Result, Stage};
use crate::timing::Timing;
use crate::units::decimal;
use crate::video::format::SourceFormat;
use crate::video::memory::Job;
use crate::video::scan::plan::Frame;

/// How much fast or slow a source may be where the line has room.
pub(crate) fn preferred(source: &SourceFormat) -> f64 {
    source.tolerance.max(1.01)
}

pub(crate) fn lock_to_every_line(job: &Job) -> Result<(Frame, Lock)> {
    let (needs, picture, source) = (job.needs, job.load.picture, &job.load.source.timing);
    let (preferred, promised) = (preferred(&job.load.source), job.load.source.tolerance);
    let Pace { line, rows_per_line, .. } = Pace::new(job, preferred, preferred)?;
    let least = needs.shortest_line();
    // Two clocks for the uncertainty in measuring a line, and one for rounding it.
    let least_source_line = f64::from(least) * rows_per_line + 3.0;
    let speed = (line / least_source_line).min(preferred);
    if speed < promised {
        let needed = (format!("a line of {} needs", needs.why), least_source_line / rows_per_line);
        let fast = format!("a source that is {} % fast leaves", decimal(100.0 * (promised - 1.0)));
        let leaves = (&*fast, line / promised / rows_per_line);
        return Err(job.too_slow(needs.bottleneck.clone(), needed, leaves));
    }
    let pace = Pace::new(job, speed, preferred)?;
    let longest =
        (f64::from(pace.shortest_line()) / rows_per_line) as u32 / needs.multiple * needs.multiple;
    let mut frame = Frame::new(needs, picture, longest.max(least));
    // Border rows can be hurried, unless the panel would show it.
    while !frame.even && frame.line > least && overrun(&pace, &frame, source) > 0.0 {
        frame.line -= needs.multiple;
    }
    if overrun(&pace, &frame, source) > 0.0 {
        return Err(blanking_too_short(job, &frame, &pace));
    }
    if frame.even && rows_per_line > 1.0 {
        let relaxed = (pace.slow / rows_per_line).ceil() as u32;
        frame.relaxed_line = relaxed.next_multiple_of(needs.multiple);
    }
    frame.longest = pace.longest(job, &frame, true);
    let (due, lateness) = due(&pace, &frame);
    Ok((frame, Lock { speed, ..pace.lock(job, due, lateness)? }))
}

/// By how much the lines outside the picture fail to fit the blanking.
fn overrun(pace: &Pace, frame: &Frame, source: &Timing) -> f64 {
    let above = f64::from(frame.lines_above_picture() * frame.line);
    let whole = f64::from(frame.lines()) * f64::from(frame.line);
    // The scan may start a picture up to a line late, and make that up in the rows that follow.
    [
        pace.tail(frame, pace.fast) + above - pace.soonest() - pace.fast,
        above - pace.soonest(),
        whole - f64::from(source.vtotal()) * pace.fast,
    ]
    .into_iter()
    .fold(f64::MIN, f64::max)
}

/// When the panel's frame may start, and how late that can make its picture.
fn due(pace: &Pace, frame: &Frame) -> (Option<Due>, f64) {
    let above = f64::from(frame.lines_above_picture() * frame.line);
    let (soonest, latest) = (pace.soonest(), (pace.most_blank + 1.0) * pace.slow);
    let relaxed = frame.relaxed_line > frame.line;
    let behind = if relaxed { pace.slow + f64::from(frame.relaxed_line) } else { 0.0 };
    let ready = pace.tail(frame, pace.slow) + behind + 2.0 * LATENCY;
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
    (Some(Due::new(rise, fall, above > 0.0)), lateness.max(behind) + LATENCY)
}

fn blanking_too_short(job: &Job, frame: &Frame, pace: &Pace) -> Refusal {
    let (has, picture) = (pace.blank * pace.fast, frame.picture);
    let (blamed, lines) = match frame.rows - picture.height {
        0 => (Blamed::Memory, format!("the panel's {} blank lines need", frame.lead + frame.trail)),
        border => (
            Blamed::key("fit.mode", format!("\"{}\"", picture.mode)),
            format!("{border} border rows and the panel's blanking need"),
        ),
    };
    let needed = (lines, has + overrun(pace, frame, &job.load.source.timing));
    job.too_slow(blamed, needed, ("the source's vertical blanking lasts", has)).at(Stage::Blanking)
}
