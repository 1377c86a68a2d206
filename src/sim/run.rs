//! `tcon sim`.

use super::bench::Bench;
use super::engine::Engine;
use super::picture::{load_picture, sample_picture};
use super::waves;
use super::waves::{Span, Waves};
use crate::cores::w33d0160::model::host::write_once;
use crate::design::Product;
use crate::error::{bad_input, check_range};
use crate::flow::REPORT;
use crate::flow::findings::{PICTURE, write_findings};
use crate::flow::out_dir::OutDir;
use crate::models::source::VideoSource;
use crate::pin::Pin;
use crate::plan::Plan;
use crate::plan::bench::Pace;
use crate::report::Report;
use crate::units::{Ps, Time};
use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;

const MAX_FRAMES: u32 = 100_000;
/// The default VCD covers this many lines before a frame's start, and after it.
const LINES_SHOWN: [Ps; 2] = [2, 4];
/// Video is promised within three frames, and the panel's frame may begin one later.
const FRAMES_TO_LOCK: Ps = 4;

/// How to simulate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the source sends. By default a built-in picture.
    pub image: Option<PathBuf>,
    /// Frames to run once the picture is up. By default as many as the DC balance needs.
    pub frames: Option<u32>,
    /// What runs the hardware.
    pub engine: Engine,
    /// What the VCD covers.
    pub waves: Span,
    /// Adds every register and net to the VCD. Needs the Rust engine.
    pub internals: bool,
    /// Keeps the design's power-up waits, which the bitstream engine always does.
    pub real_waits: bool,
    /// Shows a progress bar, if standard error is a terminal.
    pub progress: bool,
}

/// Sends a picture through `plan` and its panel, and writes `panel.png`, `waves.vcd`, `waves.gtkw`
/// and `report.json`. A violated limit is in the report, and is not an error.
pub fn simulate(plan: &Plan, options: &Options, out: &mut OutDir) -> Result<Report> {
    let mut report = Report::new(plan);
    let frames = options.frames.unwrap_or(plan.pace().frames_in_cycle);
    check_range("--frames", frames, 1, MAX_FRAMES)?;
    if options.internals && options.engine != Engine::Rust {
        return Err(bad_input("--internals needs --engine rust"));
    }
    out.reserve([PICTURE, "waves.vcd", REPORT])?;
    let source = source(plan, options, &mut report.notes)?;
    let shortened = plan.has_waits() && !options.real_waits && options.engine != Engine::Bitstream;
    if shortened {
        report.notes.push(
            "the power-up waits were shortened in this simulation; --real-waits keeps them"
                .to_owned(),
        );
    }
    let plan = &if shortened { plan.with_short_waits() } else { plan.clone() };
    let pace = plan.pace();
    if frames < pace.frames_in_cycle {
        report.notes.push(format!(
            "--frames {frames} is less than the {} that the DC balance and any grey pattern take",
            pace.frames_in_cycle
        ));
    }

    let mut bench = Bench::new(plan, options.engine)?;
    match (source, &plan.design.product) {
        (Some(source), _) => bench.connect(source),
        (None, Product::SegmentChip(chip)) => bench.connect(write_once(&chip.host, chip.ms_active)),
        _ => {}
    }
    let internals = options.internals.then_some(&*bench.hardware);
    bench.waves = Some(Waves::new(out.create("waves.vcd")?, &bench.ports, internals)?);
    let expected = pace.ready + pace.frame * Ps::from(frames + 1);
    let mut run = Run { bar: progress_bar(options.progress, expected), bench, pace };
    let (from, to) = run.show_frames(plan, frames, options.waves)?;
    run.bar.finish_and_clear();

    let bench = &mut run.bench;
    let end = bench.now();
    bench.model.finish(end);
    bench.close_waves()?;
    match out.is_taken("waves.gtkw") {
        true => {
            report.notes.push("your own waves.gtkw was kept; delete it for a new one".to_owned())
        }
        false => out.write("waves.gtkw", waves::layout(plan, &bench.ports, from, to.min(end)))?,
    }
    report.figures.insert("simulated_ms", end as f64 / 1e9);
    write_findings(&bench.model, &mut report, out)?;
    Ok(report)
}

fn source(plan: &Plan, options: &Options, notes: &mut Vec<String>) -> Result<Option<VideoSource>> {
    let picture = match (plan.design.source_timing(), &options.image) {
        (None, None) => return Ok(None),
        (None, Some(path)) => {
            load_picture(path, (1, 1))?;
            notes.push("--image was not used: the design has no video input".to_owned());
            return Ok(None);
        }
        (Some(timing), None) => sample_picture(timing.size()),
        (Some(timing), Some(path)) => {
            let (picture, note) = load_picture(path, timing.size())?;
            notes.extend(note);
            picture
        }
    };
    VideoSource::new(&plan.design, &picture).map(Some)
}

fn progress_bar(wanted: bool, length: Ps) -> ProgressBar {
    let style = ProgressStyle::with_template("simulating {wide_bar} {percent} %, {eta} left");
    match style {
        Ok(style) if wanted => ProgressBar::new(length as u64).with_style(style),
        _ => ProgressBar::hidden(),
    }
}

struct Run {
    bench: Bench,
    pace: Pace,
    bar: ProgressBar,
}

impl Run {
    /// Gives the times that the VCD covers.
    fn show_frames(&mut self, plan: &Plan, frames: u32, span: Span) -> Result<(Ps, Ps)> {
        let Pace { ready, frame, line, .. } = self.pace;
        let mut window = match span {
            Span::FrameStart => (Ps::MAX, Ps::MAX),
            Span::Between(from, to) => (from, to),
            Span::All => (0, Ps::MAX),
        };
        self.record(window);
        let settled = ready + FRAMES_TO_LOCK * frame;
        let mut signs = plan.signs_of_picture();
        signs.retain(|sign| self.bench.ports.iter().any(|port| port.pin == sign.0));
        let is_up = |bench: &Bench| signs.iter().all(|&(pin, level)| bench.read(pin) & 1 == level);
        if signs.is_empty() {
            self.until(ready, |_| false);
        } else if plan.design.source_timing().is_some()
            && signs.iter().all(|sign| sign.0 != Pin::Led)
        {
            self.until(settled, |_| false);
        }
        ensure!(
            self.until(settled + frame, is_up),
            "the picture was not on the panel after {}",
            Time(self.bench.now())
        );

        self.bench.model.expect_still_picture();
        self.until(FRAMES_TO_LOCK * frame, |bench| bench.model.still_since().is_some());
        if span == Span::FrameStart {
            let next_frame = self.bench.model.still_since().unwrap_or(self.bench.now()) + frame;
            window = (
                (next_frame - LINES_SHOWN[0] * line).max(self.bench.now()),
                next_frame + LINES_SHOWN[1] * line,
            );
            self.record(window);
        }
        let finished = self
            .until(frame * Ps::from(2 * frames + 2), |bench| bench.model.still_frames() >= frames);
        ensure!(
            finished,
            "the panel got only {} of {frames} frames",
            self.bench.model.still_frames()
        );
        // A grey cycle's balance is known only once the next frame has begun.
        self.until(frame, |bench| bench.model.still_frames_begun() > frames);
        self.until(self.pace.measured - self.bench.now(), |_| false);
        if span != Span::All {
            self.until(window.1 - self.bench.now(), |_| false);
        }
        Ok(window)
    }

    fn record(&mut self, window: (Ps, Ps)) {
        if let Some(waves) = &mut self.bench.waves {
            (waves.from, waves.to) = window;
        }
    }

    fn until(&mut self, patience: Ps, done: impl Fn(&Bench) -> bool) -> bool {
        let end = self.bench.now().saturating_add(patience);
        while !self.bench.run_until((end - self.bench.now()).clamp(0, self.pace.frame / 32), &done)
        {
            self.bar.set_position(self.bench.now() as u64);
            if self.bench.now() >= end {
                return false;
            }
        }
        true
    }
}
