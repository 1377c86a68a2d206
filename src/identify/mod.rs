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
mod pulses;
mod rgb;
mod search;
mod sizes;
mod spool;
mod stn;

use crate::capture::sampling::GivenRate;
use crate::flow::findings::write_png;
use crate::flow::out_dir::OutDir;
use crate::progress::progress_bar;
use crate::units::counted;
use anyhow::{Context, Result};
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

/// Finds the bus in a capture from its waveforms alone, and writes `source.png`.
///
/// # Errors
///
/// If the capture is malformed, too coarse or too short, or shows a blank screen or another kind of bus.
pub fn identify(capture: &Path, options: &Options, out: &mut OutDir) -> Result<Identified> {
    out.reserve([PICTURE])?;
    let identified = read(capture, options).with_context(|| capture.display().to_string())?;
    write_png(out, PICTURE, &identified.picture)?;
    Ok(identified)
}

fn read(capture: &Path, options: &Options) -> Result<Identified> {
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
    let (design, _) = design_file::write("identified", &mut finding, &spool)?;
    Ok(Identified {
        summary: design_file::title(&finding),
        design,
        warnings: finding.warnings,
        picture: finding.picture,
    })
}
