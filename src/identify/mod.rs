//! `tcon identify`: from a capture of an unknown bus to a design file.
//!
//! ```text
//! spool ─► steady ─► clean ─► beat ─────────► lines ─► frames ─► stn, game_boy, ─► design_file ─► trial
//!          (a part   (spikes, (clock, line                        matrix, rgb
//!          of it)    ghosts)  pulse, data)                        (size and picture)
//!                      └─► unclocked, if no clock leads to a picture
//! ```

mod arrange;
mod beat;
mod clean;
mod design_file;
mod exposure;
mod finding;
mod frames;
mod game_boy;
mod levels;
mod lines;
mod matrix;
mod planes;
mod pulses;
mod rgb;
mod search;
mod sizes;
mod spool;
mod steady;
mod stn;
mod trial;
mod unclocked;

use crate::capture::sampling::GivenRate;
use crate::fpga::board::Board;
use crate::output::flow::findings::{write_page, write_png};
use crate::output::flow::out_dir::OutDir;
use crate::output::page::{Found, Page};
use crate::output::report::Report;
use crate::probe::pin::{Pin, PinEvent};
use crate::probe::scope::{Moments, Scope, Triggers};
use crate::progress::progress_bar;
use crate::units::{Ps, Time, counted};
use anyhow::{Context, Result};
use finding::Finding;
use image::RgbImage;
use spool::Spool;
use std::path::Path;
use steady::Reading;

const PICTURE: &str = "source.png";
/// What a design may take to accept a source and show it once. With no clock it takes one more.
const FRAMES_FOR_A_REPLAY: u64 = 4;

/// How to read the capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// As [`crate::capture::Options`] has it.
    pub sample_rate: Option<String>,
    /// A board's name or a board file, to write the design for. With an HDMI socket, its panel is a monitor.
    pub board: Option<String>,
    /// Shows a progress bar, if standard error is a terminal.
    pub progress: bool,
    /// Leaves out the replay that checks the design, which takes most of the time on a short capture.
    pub skip_replay: bool,
}

/// What a capture turned out to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identified {
    /// Its size, rate and bus, in one line.
    pub summary: String,
    /// A design file, with comments.
    pub design: String,
    /// What may be wrong in that file, and what to do about it.
    pub warnings: Vec<String>,
    /// What was set aside, such as ringing or a pause.
    pub notes: Vec<String>,
    /// The mean of the whole frames that were read.
    pub picture: RgbImage,
}

/// Finds the bus in a capture from its waveforms alone, and writes `source.png` and `report.html`.
///
/// # Errors
///
/// If the capture is malformed, too coarse or too short, or shows a blank screen or another kind of bus.
pub fn identify(capture: &Path, options: &Options, out: &mut OutDir) -> Result<Identified> {
    let board = options.board.as_deref().map(load_board).transpose()?;
    out.reserve([PICTURE])?;
    let in_capture = || capture.display().to_string();
    let Reading { mut finding, spool, cleaned } =
        read(capture, options).with_context(in_capture)?;
    let (design, plan) =
        design_file::write(&mut finding, &spool, board.as_ref(), options.skip_replay)
            .with_context(in_capture)?;
    write_png(out, PICTURE, &finding.picture)?;

    let (summary, measured) =
        (design_file::title(&finding), design_file::measured(&finding, &spool));
    let page = Page {
        command: "identify",
        plan: plan.as_ref(),
        pictures: vec![("Sent by the source", &finding.picture)],
        moments: moments(&finding, &cleaned.spool)?,
        found: Some(Found { summary: &summary, measured: &measured, design: &design }),
    };
    let mut report = Report::named(&capture.file_name().unwrap_or_default().to_string_lossy());
    report.notes = [&finding.notes[..], &finding.warnings].concat();
    write_page(&page, &mut report, out)?;
    let warnings = report.notes.split_off(finding.notes.len());
    Ok(Identified { summary, design, warnings, notes: finding.notes, picture: finding.picture })
}

/// A board file is named by its whole path, since the design may be saved in any folder.
fn load_board(name: &str) -> Result<Board> {
    let mut board = Board::load(name)?;
    if Board::names().all(|built_in| built_in != board.name) && Path::new(&board.name).exists() {
        board.name = std::path::absolute(name)?.to_string_lossy().into_owned();
    }
    Ok(board)
}

fn read(capture: &Path, options: &Options) -> Result<Reading> {
    let given = GivenRate::parse(options.sample_rate.as_deref())?;
    let whole = Spool::record(capture, given, progress_bar("reading", options.progress))?;
    let mut reading = steady::read(&whole)?;
    let Reading { finding, spool, cleaned } = &mut reading;
    finding.warnings.extend(spool.note.clone());
    let used = finding.wires().count() + finding.spare.len();
    if spool.idle.is_empty() && used == spool.wires.len() && [8, 16].contains(&used) {
        finding.warnings.push(format!(
            "the bus takes all {used} channels, so the cable may have more data lines than were captured; count them"
        ));
    }
    cleaned.describe(finding);
    let (lasts, frames) = (Time(whole.length), counted(finding.whole_frames, "whole frame"));
    let (part, began) = (Time(spool.length), Time(spool.began));
    let rest = match spool.moments == whole.moments {
        true => format!(", and has {frames}"),
        false => format!(". The {part} from {began} were read, and have {frames}"),
    };
    finding.measured.insert(0, format!("The capture lasts {lasts}{rest}."));
    let needed = FRAMES_FOR_A_REPLAY + u64::from(finding.has_no_clock);
    if u64::from(finding.whole_frames) * whole.moments < needed * spool.moments {
        finding.warnings.push(format!(
            "the capture has only {frames}, and `tcon sim --replay` may need {needed}"
        ));
    }
    Ok(reading)
}

/// Enough to hold a frame's start, wherever the capture begins.
const FRAMES: f64 = 3.0;

/// The moments of a capture that the report draws.
fn moments(finding: &Finding, spool: &Spool) -> Result<Moments> {
    let mut probes: Vec<_> = finding.wired_probes().map(|probe| (probe, None)).collect();
    let has = |pin: &Pin| probes.iter().any(|(probe, _)| probe.pin == *pin);
    let first = |pins: &[Pin]| pins.iter().copied().find(has);
    let (Some(clock), Some(frame)) = (
        first(&[Pin::InCp, Pin::InClk, Pin::InHsync]),
        first(&[Pin::InFp, Pin::InVsync, Pin::InDe]),
    ) else {
        return Ok(Moments::default());
    };
    let mut scope =
        Scope::new(Triggers { clock, line: first(&[Pin::InLp, Pin::InDe, Pin::InHsync]), frame });
    let end = FRAMES * 1e12 / finding.rate;
    spool.play(|moment| {
        if moment.time as f64 > end {
            return;
        }
        for (probe, last) in &mut probes {
            let value = probe.value(moment.after);
            if last.replace(value) != Some(value) {
                scope.take(PinEvent::new(moment.time, probe.pin, value), &None, &[]);
            }
        }
    })?;
    Ok(scope.finish(spool.length.min(end as Ps), None, &[]))
}
