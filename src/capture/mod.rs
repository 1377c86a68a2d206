//! `tcon check`: the models, fed from a logic analyser's or another simulator's capture.

pub(crate) mod formats;
pub(crate) mod player;
pub(crate) mod recording;
pub(crate) mod sampling;
pub(crate) mod stream;
pub(crate) mod unclocked;
pub(crate) mod wiring;

use crate::design::file::Design;
use crate::design::file::product::Product;
use crate::design::models::panel::PanelModel;
use crate::error::bad_input;
use crate::output::flow::findings::{PICTURE, REPORT, write_findings};
use crate::output::flow::out_dir::OutDir;
use crate::output::page::Page;
use crate::output::report::Report;
use crate::probe::checks::{Check, Verdict};
use crate::probe::pin::{Pin, PinEvent};
use crate::probe::trace::UNKNOWN;
use crate::progress::progress_bar;
use crate::units::{Hz, Ps, Time};
use anyhow::{Context, Result};
use player::Listener;
use recording::{Played, Recording};
use sampling::Period;
use std::path::Path;
use wiring::Side;

/// How to read a capture.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Each as `PIN=CHANNEL`. Other pins take those of the design's `[capture]`, or else the
    /// channels that have their names.
    pub map: Vec<String>,
    /// The analyser's rate, such as `100 MHz`, or `exact`. By default it is found from the file.
    pub sample_rate: Option<String>,
    /// Promises that the picture does not change, so that DC can be judged on every pixel.
    pub still: bool,
    /// Shows a progress bar, if standard error is a terminal.
    pub progress: bool,
}

/// Runs the models of `design`'s panel on a capture, and writes `panel.png` and both reports. Only the
/// design's panel counts, so the controller may be anybody's.
///
/// # Errors
///
/// If the file is malformed, has no channel for the clock, or shows nothing that can be checked. A
/// violated limit is in the report, and is not an error.
pub fn check(
    design: &Design,
    capture: &Path,
    options: &Options,
    out: &mut OutDir,
) -> Result<Report> {
    out.reserve([PICTURE, REPORT])?;

    let mut report = Report::named(design.name());
    let mut model = play(design, capture, options, &mut report)
        .with_context(|| capture.display().to_string())?;
    let (picture, page) = (model.picture(), Page { command: "check", ..Page::default() });
    write_findings(&mut model, picture, page, &mut report, out)?;
    Ok(report)
}

fn play(
    design: &Design,
    path: &Path,
    options: &Options,
    report: &mut Report,
) -> Result<PanelModel> {
    let reading = (&options.map[..], options.sample_rate.as_deref());
    let bar = progress_bar("checking", options.progress);
    let mut recording = Recording::open(design, Side::Panel, path, reading, &bar)?;
    let has_short_waits = recording.capture.header.has_short_waits;

    let mut model = PanelModel::with_waits(design, !has_short_waits);
    model.attach_scope();
    if let Product::Video(video) = &design.product {
        report.notes.extend(video.panel.kind.notes());
    }
    report.notes.extend(design.machine_caveat());
    if has_short_waits {
        report.notes.push(
            "the file is of a simulation with shortened power waits, and was held to those"
                .to_owned(),
        );
    }

    if options.still && recording.has_whole_picture {
        model.expect_still_picture();
    } else if options.still {
        report.notes.push(
            "--still was not used: DC cannot be judged without every pin that shapes the picture"
                .to_owned(),
        );
    }
    let absent = std::mem::take(&mut recording.absent);
    let Played { end, period: Period { length: period, why }, notes } =
        recording.play(&mut model)?;
    model.finish(end);
    report.notes.extend(notes);
    report.figures.insert("captured_ms", end as f64 / 1e9);

    let sampling =
        format!("samples are {} apart ({}), {why}", Time(period), Hz(1e12 / period as f64));
    let has = |verdict: Verdict| model.checks().iter().any(|check| check.verdict == verdict);
    if !has(Verdict::Pass) && !has(Verdict::Fail) {
        let reason = if has(Verdict::Undecided) {
            format!("{sampling}, which is too coarse to decide any limit")
        } else {
            "its pins show no edge that a limit applies to".to_owned()
        };
        return Err(bad_input(format!("nothing could be checked: {reason}")));
    }
    report.notes.push(match (period, has(Verdict::Undecided)) {
        (0, _) => format!("times were taken as exact, {why}"),
        (_, true) => format!(
            "{sampling}; that is too coarse for the undecided limits, which neither pass nor fail"
        ),
        (_, false) => sampling,
    });
    report.to_show = advice(&model, &absent, options.still);
    if model.frames() == 0 {
        report.notes.push("the capture holds no whole frame, so panel.png has only its lines; those before a frame's start are drawn from the top".to_owned());
    }
    Ok(model)
}

/// What a capture needs, for the limits that this one left open.
fn advice(model: &PanelModel, absent: &[String], still: bool) -> Vec<String> {
    let open: Vec<&Check> =
        model.checks().iter().filter(|check| check.verdict == Verdict::NotChecked).collect();
    let any_open = |symbols: &[&str]| open.iter().any(|check| symbols.contains(&check.symbol));
    let mut advice = Vec::new();
    if !open.is_empty() && !absent.is_empty() {
        advice.push(format!("also capture {}", absent.join(", ")));
    }
    if any_open(&["vdda-to-vddd", "vddd-to-signals"]) {
        advice.push("start the capture before `vdda_en` rises".to_owned());
    }
    if any_open(&["max-dc", "dc", "m-duty", "min-frame-rate"]) {
        let flag = if still { "" } else { ", and add --still" };
        advice.push(format!(
            "capture 3 frames of a still picture with the bias on, or 34 for an STN{flag}"
        ));
    } else if !open.is_empty() && model.frames() < 3 {
        advice.push("capture at least 3 frames".to_owned());
    }
    advice.extend(model.period_to_decide().map(|period| {
        format!(
            "sample at {} or faster; a limit is decided only where its margin is more than a sample",
            Hz(1e12 / period as f64)
        )
    }));
    advice
}

impl Listener for PanelModel {
    #[inline]
    fn event(&mut self, event: PinEvent) -> Result<()> {
        Self::event(self, event);
        Ok(())
    }

    fn sampled_every(&mut self, period: Ps) {
        Self::sampled_every(self, period);
    }

    fn changes_coincide(&mut self, coincide: bool) {
        Self::changes_coincide(self, coincide);
    }

    fn forget(&mut self, pin: Pin) {
        Self::forget(self, pin);
    }

    fn disturb(&mut self, time: Ps, bus: Pin) {
        Self::disturb(self, time, bus);
    }

    fn blur(&mut self, time: Ps, pin: Pin) {
        self.record(PinEvent::new(time, pin, UNKNOWN));
    }
}
