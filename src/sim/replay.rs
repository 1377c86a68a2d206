//! Drives a design's source pins from a capture.

use super::bench::Bench;
use super::engine::Engine;
use super::runner::Runner;
use crate::capture::player::Listener;
use crate::capture::recording::{Played, Recording};
use crate::design::product::Product;
use crate::instruments::meter::BusMeter;
use crate::pin::{Pin, PinEvent};
use crate::plan::Plan;
use crate::plan::bench::Pace;
use crate::report::Report;
use crate::units::{Ps, Time, counted};
use anyhow::{Result, ensure};
use image::RgbImage;

/// The frames that the panel has shown of a capture.
struct Replay<'a, 'b> {
    runner: &'a mut Runner<'b>,
    /// The same design with a video LED, if the bench has none to read.
    shadow: Option<Bench>,
    /// The level of a lit video LED. None if the design shows whatever it is sent.
    lit: Option<u64>,
    meter: Option<BusMeter>,
    /// When the capture began, on the bench; and its last event, in its own time.
    began: Ps,
    last_event: Option<Ps>,
    /// Of the times in which nothing changes, what was left out.
    skipped: Ps,
    /// The panel's frames that have begun and ended.
    counts: (u32, u32),
    /// Whether the frame under way has been video so far, and whether the last one was.
    is_video: bool,
    was_video: bool,
    ever_lit: bool,
    video_frames: u32,
    frames_lost: u32,
    picture: Option<RgbImage>,
}

/// Plays `recording` once the panel is on. Gives the panel's last whole frame.
pub(super) fn replay(
    runner: &mut Runner,
    plan: &Plan,
    recording: Recording,
    report: &mut Report,
) -> Result<RgbImage> {
    let mut replay = Replay::new(runner, plan)?;
    let Played { end, notes, .. } = recording.play(&mut replay)?;
    replay.run_to(end)?;
    report.notes.extend(notes);
    report.notes.extend(replay.notes());
    report.figures.insert("captured_ms", end as f64 / 1e9);
    report.figures.insert("video_frames", replay.video_frames.into());
    let Replay { runner, video_frames, picture, .. } = replay;
    runner.bench.model.judge_video_frames(video_frames);
    if runner.window.0 == Ps::MAX || runner.window.0 >= runner.bench.now() {
        runner.notes.push(
            "the capture ended before the time that waves.vcd covers; --waves all has everything"
                .to_owned(),
        );
    }
    Ok(picture.unwrap_or_else(|| runner.bench.model.picture()))
}

impl<'a, 'b> Replay<'a, 'b> {
    fn new(runner: &'a mut Runner<'b>, plan: &Plan) -> Result<Self> {
        let (mut lit, mut meter, mut shadow) = (None, None, None);
        match &plan.design.product {
            Product::Video(video) => {
                lit = Some(u64::from(!plan.design.board.leds_lit_low));
                meter = video.source.live().map(|source| BusMeter::new(source.framing()));
                if runner.bench.ports.iter().all(|port| port.pin != Pin::Led) {
                    shadow = Some(Bench::new(&plan.with_video_led(), Engine::Rust)?);
                }
                let is_on = runner.until(2 * runner.pace.ready + runner.pace.frame, |bench| {
                    bench.read(Pin::BacklightEn) == 1
                })?;
                let can_tell = runner.bench.ports.iter().any(|port| port.pin == Pin::BacklightEn);
                ensure!(
                    is_on || !can_tell,
                    "the panel was not on after {}",
                    Time(runner.bench.now())
                );
            }
            // A capture may leave out the straps.
            Product::Wd90c55(chip) => {
                runner.bench.drive(Pin::Sel, chip.mode() as u64);
                runner.bench.drive(Pin::Reset, (!chip.reset_active).into());
            }
            Product::SegmentHost(..) | Product::SegmentChip(_) => {}
        }
        let (model, began) = (&runner.bench.model, runner.bench.now());
        Ok(Self {
            counts: (model.frames_begun(), model.frames()),
            runner,
            shadow,
            lit,
            meter,
            began,
            last_event: None,
            skipped: 0,
            is_video: false,
            was_video: false,
            ever_lit: false,
            video_frames: 0,
            frames_lost: 0,
            picture: None,
        })
    }

    /// Runs to a time of the capture. A long rest is cut to what the design needs to notice it.
    fn run_to(&mut self, time: Ps) -> Result<()> {
        let rest = time - self.last_event.replace(time).unwrap_or(time);
        let kept = rest.min(2 * self.runner.time_to_lock());
        self.skipped += rest - kept;
        let end = self.runner.bench.now() + kept;
        loop {
            let (counts, led) = (self.counts, self.runner.bench.read(Pin::Led));
            let has_news = |bench: &Bench| {
                (bench.model.frames_begun(), bench.model.frames()) != counts
                    || bench.read(Pin::Led) != led
            };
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

    fn take_news(&mut self) {
        let led = self.shadow.as_ref().unwrap_or(&self.runner.bench).read(Pin::Led) & 1;
        let is_lit = self.lit.is_none_or(|lit| led == lit);
        self.ever_lit |= is_lit;
        self.is_video &= is_lit;
        let (now, model) = (self.runner.bench.now(), &mut self.runner.bench.model);
        let (begun, ended) =
            std::mem::replace(&mut self.counts, (model.frames_begun(), model.frames()));
        if ended != self.counts.1 {
            self.picture = Some(model.picture());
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
        if self.skipped > 0 {
            notes.push(format!(
                "{} in which the capture's pins do not change was left out",
                Time(self.skipped)
            ));
        }
        if self.frames_lost > 0 {
            notes.push(format!(
                "after video had come up, {} fell back to the test card",
                counted(self.frames_lost, "frame")
            ));
        }
        let Some(meter) = &self.meter else { return notes };
        let Pace { settling, source_frame, .. } = self.runner.pace;
        let greys = (settling / source_frame.max(1)) as u32 + 1;
        // The first frames go into accepting the source.
        if greys > 1 && self.video_frames > 0 && meter.frames < greys + 2 {
            notes.push(format!(
        "greys are the mean of {greys} frames and the capture has only {}, so they look more speckled than they will; capture {} to see them settled",
        counted(meter.frames, "whole frame"),
        Time(source_frame * Ps::from(greys + 4))
    ));
        }
        let findings = meter.findings().into_iter();
        if self.video_frames > 0 && self.frames_lost == 0 {
            let measured: Vec<String> =
                findings.map(|(what, measured, _)| format!("{what} {measured}")).collect();
            notes.push(format!("measured in the capture: {}", measured.join("; ")));
            return notes;
        }
        if self.video_frames == 0 {
            let lasts = self.runner.bench.now() - self.began;
            let needed = self.runner.time_to_lock() + self.runner.pace.frame;
            let verdict = if self.ever_lit {
                "the panel never showed a whole frame of the capture"
            } else {
                "the design never accepted the capture"
            };
            let mut note = format!(
                "{verdict}, which has {} in {}",
                counted(meter.frames, "whole frame"),
                Time(lasts)
            );
            if lasts < needed {
                note += &format!("; {} is enough for any good one", Time(needed));
            }
            notes.push(note);
        }
        notes.extend(meter.still_pins().iter().map(|pin| format!("{pin} never changes")));
        notes.extend(
            findings.map(|(what, measured, typed)| {
                format!("{what}: measured {measured}, typed {typed}")
            }),
        );
        notes
    }
}

impl Listener for Replay<'_, '_> {
    fn event(&mut self, event: PinEvent) -> Result<()> {
        self.run_to(event.time)?;
        self.meter.iter_mut().for_each(|meter| meter.event(event));
        for bench in self.shadow.iter_mut().chain([&mut self.runner.bench]) {
            bench.drive(event.pin, event.value);
        }
        // A core that its host clocks moves on the host's events alone.
        let model = &self.runner.bench.model;
        if (model.frames_begun(), model.frames()) != self.counts {
            self.take_news();
        }
        Ok(())
    }
}
