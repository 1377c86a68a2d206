//! `tcon identify`: from a capture of an unknown bus to a design file.
//!
//! ```text
//! spool ─► pulses ─► beat ─────────► lines ─► frames ─► stn, game_boy, rgb ─► design_file
//!          (each     (clock, line                        (size, and the
//!          wire)     pulse, data)                        data lines' order)
//! ```

mod arrange;
mod beat;
mod design_file;
mod finding;
mod frames;
mod game_boy;
mod levels;
mod lines;
mod plots;
mod pulses;
mod rgb;
mod search;
mod sizes;
mod spool;
mod stn;

use crate::capture::sampling::GivenRate;
use crate::flow::findings::{write_page, write_png};
use crate::flow::out_dir::OutDir;
use crate::page::{Found, Page};
use crate::progress::progress_bar;
use crate::report::Report;
use crate::units::counted;
use anyhow::{Context, Result};
use finding::Finding;
use image::RgbImage;
use spool::Spool;
use std::path::Path;

const PICTURE: &str = "source.png";
/// What a design may take to accept a source and show it once.
const FRAMES_FOR_A_REPLAY: u32 = 4;

/// How to read the capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// As [`crate::capture::Options`] has it.
    pub sample_rate: Option<String>,
    /// Shows a progress bar, if standard error is a terminal.
    pub progress: bool,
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
    /// The mean of the capture's whole frames.
    pub picture: RgbImage,
}

/// Finds the bus in a capture from its waveforms alone, and writes `source.png` and `report.html`.
///
/// # Errors
///
/// If the capture is malformed, too coarse or too short, or shows a blank screen or another kind of bus.
pub fn identify(capture: &Path, options: &Options, out: &mut OutDir) -> Result<Identified> {
    out.reserve([PICTURE])?;
    let in_capture = || capture.display().to_string();
    let (mut finding, spool) = read(capture, options).with_context(in_capture)?;
    let (design, plan) =
        design_file::write("identified", &mut finding, &spool).with_context(in_capture)?;
    write_png(out, PICTURE, &finding.picture)?;

    let (summary, measured) =
        (design_file::title(&finding), design_file::measured(&finding, &spool));
    let page = Page {
        command: "identify",
        plan: plan.as_ref(),
        pictures: vec![("Sent by the source", &finding.picture)],
        moments: plots::moments(&finding, &spool)?,
        found: Some(Found { summary: &summary, measured: &measured, design: &design }),
    };
    let mut report = Report::named(&capture.file_name().unwrap_or_default().to_string_lossy());
    report.notes.clone_from(&finding.warnings);
    write_page(&page, &mut report, out)?;
    Ok(Identified { summary, design, warnings: report.notes, picture: finding.picture })
}

fn read(capture: &Path, options: &Options) -> Result<(Finding, Spool)> {
    let given = GivenRate::parse(options.sample_rate.as_deref())?;
    let spool = Spool::record(capture, given, progress_bar("reading", options.progress))?;
    let mut finding = search::search(&spool)?;
    finding.warnings.extend(spool.note.clone());
    let used = finding.probes.iter().flat_map(|probe| probe.wires.iter().flatten()).count()
        + finding.spare.len();
    if spool.idle.is_empty() && used == spool.wires.len() && [8, 16].contains(&used) {
        finding.warnings.push(format!(
            "the bus takes all {used} channels, so the cable may have more data lines than were captured; count them"
        ));
    }
    if finding.whole_frames < FRAMES_FOR_A_REPLAY {
        finding.warnings.push(format!(
            "the capture has only {}, and `tcon sim --replay` may need {FRAMES_FOR_A_REPLAY}",
            counted(finding.whole_frames, "whole frame")
        ));
    }
    Ok((finding, spool))
}
