//! Drives a design's source pins from a capture, and watches what its panel makes of it.

use super::bench::Bench;
use super::engine::Engine;
use super::lock_log::LockLog;
use super::runner::Runner;
use crate::capture::player::Listener;
use crate::capture::recording::{Played, Recording};
use crate::capture::unclocked::rebuild::Rebuilder;
use crate::design::file::product::Product;
use crate::design::models::source::VideoSource;
use crate::design::pace::Pace;
use crate::design::plan::Plan;
use crate::error::refuse;
use crate::output::report::Report;
use crate::probe::despiker::Despiker;
use crate::probe::meter::BusMeter;
use crate::probe::pin::{Pin, PinEvent};
use crate::units::{Ps, SECOND, Time, counted};
use anyhow::{Result, ensure};
use image::RgbImage;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A second takes about twenty to simulate.
const USUAL_LIMIT: Ps = 3 * SECOND;

/// The frames that the panel has shown of a capture.
pub(super) struct Replay<'a, 'b> {
    runner: &'a mut Runner<'b>,
    /// The same design with a video LED, if the bench has none to read.
    shadow: Option<Bench>,
    /// The level of a lit video LED. None if the design shows whatever it is sent.
    lit: Option<u64>,
    meter: Option<BusMeter>,
    despiker: Despiker,
    log: LockLog,
    /// For how long to simulate, and when in the capture that ran out.
    limit: Ps,
    cut_at: Option<Ps>,
    /// When the capture began, on the bench; and its last event, in its own time.
    began: Ps,
    last_event: Option<Ps>,
    /// Of the times in which nothing changes, what was left out.
    skipped: Ps,
    /// The last [`frame_counts`] that were seen.
    counts: (u32, u32),
    /// Whether the frame under way has been video so far, and whether the last one was.
    is_video: bool,
    was_video: bool,
    video_frames: u32,
    frames_lost: u32,
    picture: Option<RgbImage>,
    /// A hash of each frame of video, if they are to be compared.
    hashes: Option<Vec<u64>>,
}

/// The panel's frames that have begun and ended.
fn frame_counts(bench: &Bench) -> (u32, u32) {
    (bench.model.frames_begun(), bench.model.frames())
}

/// Reads `--replay-for`.
pub(super) fn replay_limit(typed: Option<&str>) -> Result<Ps> {
    let Some(typed) = typed else { return Ok(USUAL_LIMIT) };
    match typed.parse() {
        _ if typed.eq_ignore_ascii_case("all") => Ok(Ps::MAX),
        Ok(Time(limit @ 1..)) => Ok(limit),
        _ => refuse!("--replay-for", typed, "expected `all`, or a time above zero, such as 500ms"),
    }
}

/// Plays `recording` once the panel is on, for at most `limit`. Gives the panel's last whole frame.
pub(super) fn replay(
    runner: &mut Runner,
    plan: &Plan,
    recording: Recording,
    limit: Ps,
    report: &mut Report,
) -> Result<RgbImage> {
    if !recording.absent_data.is_empty() {
        let absent = recording.absent_data.join(", ");
        report.shortfalls.push(format!("the capture has no channel for {absent}"));
    }
    let mut replay = Replay { limit, ..Replay::new(runner, plan)? };
    let mut rebuilder = Rebuilder::new(&mut replay, plan);
    let Played { end, notes, .. } = recording.play(&mut rebuilder)?;
    rebuilder.finish(report)?;
    report.notes.extend(notes);
    report.figures.insert("captured_ms", end as f64 / 1e9);
    replay.conclude(end, report)
}

impl<'a, 'b> Replay<'a, 'b> {
    pub fn new(runner: &'a mut Runner<'b>, plan: &Plan) -> Result<Self> {
        let (mut lit, mut meter, mut shadow) = (None, None, None);
        match &plan.design.product {
            Product::Video(video) => {
                lit = Some(u64::from(!plan.design.board.leds_lit_low));
                meter = video
                    .source
                    .live()
                    .map(|source| BusMeter::new(source.framing(), source.unclocked_modes()));
                if !runner.bench.has(Pin::Led) {
                    shadow = Some(Bench::new(&plan.with_video_led(), Engine::Rust)?);
                }
                let patience = 2 * runner.pace.ready + runner.pace.frame;
                let is_on = runner.until(patience, |bench| bench.read(Pin::BacklightEn) == 1)?;
                let (can_tell, now) = (runner.bench.has(Pin::BacklightEn), runner.bench.now());
                ensure!(is_on || !can_tell, "the panel was not on after {}", Time(now));
            }
            // A capture may leave out the straps.
            Product::Wd90c55(chip) => {
                runner.bench.drive(Pin::Sel, chip.mode() as u64);
                runner.bench.drive(Pin::Reset, (!chip.reset_active).into());
            }
            Product::SegmentHost(..) | Product::SegmentChip(_) => {}
        }
        Ok(Self {
            counts: frame_counts(&runner.bench),
            began: runner.bench.now(),
            despiker: Despiker::new(runner.pace.filter),
            runner,
            shadow,
            lit,
            meter,
            log: LockLog::default(),
            limit: Ps::MAX,
            cut_at: None,
            last_event: None,
            skipped: 0,
            is_video: false,
            was_video: false,
            video_frames: 0,
            frames_lost: 0,
            picture: None,
            hashes: None,
        })
    }

    /// Runs to a time of the capture. A long rest is cut to what the design needs to notice it.
    fn run_to(&mut self, time: Ps) -> Result<()> {
        let rest = time - self.last_event.replace(time).unwrap_or(time);
        let hold = if self.log.is_locked { self.runner.pace.hold } else { 0 };
        let kept = rest.min(hold + 2 * self.runner.time_to_lock());
        self.skipped += rest - kept;
        let end = self.runner.bench.now() + kept;
        loop {
            let (counts, led) = (self.counts, self.runner.bench.read(Pin::Led));
            let has_news =
                |bench: &Bench| frame_counts(bench) != counts || bench.read(Pin::Led) != led;
            let stopped = self.runner.until(end - self.runner.bench.now(), has_news)?;
            if let Some(shadow) = &mut self.shadow {
                shadow.run_for(self.runner.bench.now() - shadow.now());
            }
            if !stopped {
                return Ok(());
            }
            self.take_news();
        }
    }

    /// What was not simulated is measured, and has no part in the verdict.
    fn measure(&mut self, event: PinEvent) {
        let Some(meter) = &mut self.meter else { return };
        while let Some(edge) = self.despiker.take_before(event.time) {
            let passed = meter.event(edge);
            if self.cut_at.is_none() {
                self.log.see_line(edge.time, passed);
            }
        }
        if meter.watches(event.pin) {
            self.despiker.give(event);
        }
    }

    /// Runs to the source's `end`, and reports. Gives the panel's last whole frame.
    pub fn conclude(mut self, end: Ps, report: &mut Report) -> Result<RgbImage> {
        if let Some(cut) = self.cut_at {
            let (cut, end) = (Time(cut), Time(end));
            report.add_caveat(format!(
                "only the first {cut} of the capture's {end} were simulated; --replay-for all runs the rest"
            ));
        } else {
            self.run_to(end)?;
        }
        if self.skipped > 0 {
            let skipped = Time(self.skipped);
            report.add_caveat(format!("{skipped} in which no pin changes was left out"));
        }
        if let Some(meter) = &self.meter {
            let (end, frame) = (self.cut_at.unwrap_or(end), self.runner.pace.source_frame);
            self.log.judge(end, frame, self.video_frames, report);
            if self.despiker.doubtful > 0 {
                report.shortfalls.push(format!(
                    "{} shorter than {} may or may not pass the input filter; source.spike-filter moves that limit",
                    counted(self.despiker.doubtful, "pulse"),
                    Time(self.runner.pace.filter[1])
                ));
            }
            if meter.ends_lines_on_the_wrong_edge() {
                let shortfall = "LP ends amid a line's clocks, which shifts the picture unless source.lp-active is changed";
                report.shortfalls.push(shortfall.to_owned());
            }
        }
        report.notes.extend(self.notes());
        report.figures.insert("video_frames", self.video_frames.into());
        let Self { runner, video_frames, picture, .. } = self;
        runner.bench.model.judge_video_frames(video_frames);
        if runner.window.0 >= runner.bench.now() {
            let note = "the capture ended before the time that waves.vcd covers; --waves all has everything";
            runner.notes.push(note.to_owned());
        }
        Ok(picture.unwrap_or_else(|| runner.bench.model.picture()))
    }

    /// Plays `source` until `end`. Gives a hash of each frame of video.
    pub fn hash_frames(&mut self, source: VideoSource, end: Ps) -> Result<Vec<u64>> {
        self.hashes = Some(Vec::new());
        for event in source.take_while(|event| event.time < end) {
            self.event(event)?;
        }
        Ok(self.hashes.take().unwrap_or_default())
    }

    fn take_news(&mut self) {
        let led = self.shadow.as_ref().unwrap_or(&self.runner.bench).read(Pin::Led) & 1;
        let is_lit = self.lit.is_none_or(|lit| led == lit);
        self.log.see_lock(is_lit);
        self.is_video &= is_lit;
        let (begun, ended) = std::mem::replace(&mut self.counts, frame_counts(&self.runner.bench));
        let (now, model) = (self.runner.bench.now(), &mut self.runner.bench.model);
        if ended != self.counts.1 {
            self.picture = Some(model.picture());
            if let Some(hashes) = self.hashes.as_mut().filter(|_| self.is_video) {
                let mut hasher = DefaultHasher::new();
                model.last_frame().hash(&mut hasher);
                hashes.push(hasher.finish());
            }
            self.was_video = self.is_video;
            self.video_frames += u32::from(self.is_video);
            self.frames_lost += u32::from(!self.is_video && self.video_frames > 0);
        }
        if begun != self.counts.0 {
            self.is_video = is_lit;
            if is_lit != self.was_video {
                model.change_scene();
            }
            if is_lit || now - self.began > self.runner.time_to_lock() - 2 * self.runner.pace.frame
            {
                self.runner.record_around(now + self.runner.pace.frame);
            }
        }
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.despiker.dropped > 0 {
            let spikes = counted(self.despiker.dropped, "spike");
            notes.push(format!("the input filter took {spikes} out of the clock and the syncs"));
        }
        if self.frames_lost > 0 {
            let lost = counted(self.frames_lost, "frame");
            notes.push(format!("after video had come up, {lost} fell back to the test card"));
        }
        let Some(meter) = &self.meter else { return notes };
        let Pace { settling, source_frame, .. } = self.runner.pace;
        let greys = (settling / source_frame.max(1)) as u32 + 1;
        let captured = counted(meter.frames, "whole frame");
        // The first frames go into accepting the source.
        if greys > 1 && self.video_frames > 0 && meter.frames < greys + 2 {
            notes.push(format!(
                "greys are the mean of {greys} frames and the capture has only {captured}, so they look more speckled than they will; capture {} to see them settled",
                Time(source_frame * Ps::from(greys + 4))
            ));
        }
        let findings = meter.findings().into_iter();
        if self.video_frames > 0 && self.log.is_flawless() {
            let measured: Vec<String> =
                findings.map(|(what, measured, _)| format!("{what} {measured}")).collect();
            notes.push(format!("measured in the capture: {}", measured.join("; ")));
            return notes;
        }
        if self.video_frames == 0 {
            let lasts = self.runner.bench.now() - self.began;
            let needed = self.runner.time_to_lock() + self.runner.pace.frame;
            let verdict = if self.log.ever_locked {
                "the panel never showed a whole frame of the capture"
            } else {
                "the design never accepted the capture"
            };
            let mut note = format!("{verdict}, which has {captured} in {}", Time(lasts));
            if lasts < needed {
                note += &format!("; {} is enough for any good one", Time(needed));
            }
            notes.push(note);
        }
        notes.extend(meter.still_pins().iter().map(|pin| format!("{pin} never changes")));
        for (what, measured, typed) in findings {
            notes.push(format!("{what}: measured {measured}, typed {typed}"));
        }
        notes
    }
}

impl Listener for Replay<'_, '_> {
    fn event(&mut self, event: PinEvent) -> Result<()> {
        if self.cut_at.is_some() {
            self.measure(event);
            return Ok(());
        }
        self.run_to(event.time)?;
        self.measure(event);
        if self.runner.bench.now() - self.began > self.limit {
            self.cut_at = Some(event.time);
        }
        for bench in self.shadow.iter_mut().chain([&mut self.runner.bench]) {
            bench.drive(event.pin, event.value);
        }
        // A core that its host clocks moves on the host's events alone.
        if frame_counts(&self.runner.bench) != self.counts {
            self.take_news();
        }
        Ok(())
    }
}
