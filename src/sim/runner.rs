//! A bench with its progress bar, its saved frames and its VCD's window.

use super::bench::Bench;
use super::options::Options;
use super::waves::{Span, Waves};
use crate::design::pace::Pace;
use crate::design::plan::Plan;
use crate::output::flow::findings::write_png;
use crate::output::flow::out_dir::OutDir;
use crate::text::pattern;
use crate::units::Ps;
use anyhow::Result;
use indicatif::ProgressBar;

/// The default VCD covers this many lines before a frame's start, and after it.
const LINES_SHOWN: [Ps; 2] = [2, 4];
/// Video is promised within three frames, and the panel's frame may begin one later.
const FRAMES_TO_LOCK: Ps = 4;
/// What four digits can number.
const MOST_SAVED: u32 = 9_999;
const FRAMES: &str = "frames";

pub(super) struct Runner<'a> {
    pub bench: Bench,
    pub pace: Pace,
    pub bar: ProgressBar,
    /// The times that the VCD covers.
    pub window: (Ps, Ps),
    pub notes: Vec<String>,
    /// Where frames are saved, if they are.
    saved_in: Option<&'a mut OutDir>,
    frames_seen: u32,
}

impl<'a> Runner<'a> {
    pub fn new(
        plan: &Plan,
        options: &Options,
        bar: ProgressBar,
        out: &'a mut OutDir,
    ) -> Result<Self> {
        if options.save_frames {
            out.prepare_folder(FRAMES, |name| pattern!(r"^\d{4}\.png$").is_match(name))?;
        }
        let mut bench = Bench::new(plan, options.engine)?;
        let internals = options.internals.then_some(&bench.hardware);
        let file = out.create("waves.vcd")?;
        bench.waves = Some(Waves::new(file, &bench.ports, internals, plan.has_short_waits())?);

        let saved_in = options.save_frames.then_some(out);
        let mut runner = Self { bar, saved_in, ..Self::unrecorded(bench, plan) };
        runner.record(match options.waves {
            Span::FrameStart => (Ps::MAX, Ps::MAX),
            Span::Between(from, to) => (from, to),
            Span::All => (0, Ps::MAX),
        });
        Ok(runner)
    }

    /// One that writes no file, and shows no progress.
    pub fn unrecorded(bench: Bench, plan: &Plan) -> Self {
        Self {
            bench,
            bar: ProgressBar::hidden(),
            pace: plan.pace(),
            window: (0, 0),
            notes: Vec::new(),
            saved_in: None,
            frames_seen: 0,
        }
    }

    /// The longest from a source's first event until the panel starts a frame of it.
    pub fn time_to_lock(&self) -> Ps {
        let Pace { frame, source_frame, tuning, .. } = self.pace;
        tuning + (FRAMES_TO_LOCK * frame).max((FRAMES_TO_LOCK - 1) * source_frame + frame)
    }

    fn record(&mut self, window: (Ps, Ps)) {
        self.window = window;
        if let Some(waves) = &mut self.bench.waves {
            (waves.from, waves.to) = window;
        }
    }

    /// Has the VCD cover a few lines around `time`, unless it has a window already.
    pub fn record_around(&mut self, time: Ps) {
        if self.window.0 == Ps::MAX {
            let [before, after] = LINES_SHOWN.map(|lines| lines * self.pace.line);
            self.record(((time - before).max(self.bench.now()), time + after));
        }
    }

    /// Runs until `done`, or for at most `patience`. Says whether it was done.
    #[inline]
    pub fn until(&mut self, patience: Ps, done: impl Fn(&Bench) -> bool) -> Result<bool> {
        let end = self.bench.now().saturating_add(patience);
        loop {
            let seen = self.frames_seen;
            let stops = |bench: &Bench| bench.model.frames() != seen || done(bench);
            if !self.bench.run_until((end - self.bench.now()).max(0), stops) {
                return Ok(false);
            }
            if self.bench.model.frames() == seen {
                return Ok(true);
            }
            self.frames_seen = self.bench.model.frames();
            self.save_frame()?;
        }
    }

    fn save_frame(&mut self) -> Result<()> {
        let Some(out) = &mut self.saved_in else { return Ok(()) };
        if self.frames_seen > MOST_SAVED {
            self.notes.push(format!(
                "--save-frames wrote the first {MOST_SAVED} frames, which is its limit"
            ));
            self.saved_in = None;
            return Ok(());
        }
        let name = format!("{FRAMES}/{:04}.png", self.frames_seen);
        write_png(out, &name, &self.bench.model.last_frame())
    }
}
