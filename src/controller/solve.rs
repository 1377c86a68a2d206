//! Chooses the memory and the scan's clock, or says why none will do.

use super::keys::Video;
use super::nearest::nearest_timing;
use crate::error::{bad_input, refuse};
use crate::fpga::board::Board;
use crate::fpga::pll::Pll;
use crate::memories::Task;
use crate::panels::Panel;
use crate::sources::Source;
use crate::timing::Timing;
use crate::units::{Hz, Ps};
use crate::video::fit::plan::Picture;
use crate::video::format::{Depth, SourceFormat, Tempo};
use crate::video::glass::Glass;
use crate::video::memory::{Job, MemoryKind, MemoryPlan};
use crate::video::needs::{Demand, FASTEST_SCAN, Needs, Takes};
use crate::video::panel::PanelPlan;
use crate::video::power::waits::ScanTimes;
use crate::video::scan::plan::Frame;
use crate::video::source::{Clocking, SourceKind};
use anyhow::Result;
use std::sync::Arc;

/// A typed `panel.frame-rate` may be missed by this share.
const RATE_TOLERANCE: f64 = 0.05;
/// While it finds a source, a locked scan may pause for a frame and the source's allowed blanking.
const FRAMES_TO_FIND_A_SOURCE: f64 = 2.5;

pub(crate) struct Solution {
    pub pll: Pll,
    pub panel: Box<dyn PanelPlan>,
    pub frame: Frame,
    pub memory: Option<Arc<dyn MemoryPlan>>,
    /// What that memory gets of the source.
    pub kept: Option<SourceFormat>,
    pub locked: bool,
    pub notes: Vec<String>,
}

/// One way to be tried: a source, a memory and what that keeps of a pixel; or the test card at its rate.
#[derive(Clone, Copy)]
enum Feed<'a> {
    Card(Hz),
    Live(&'a dyn SourceKind, &'a dyn MemoryKind, Depth),
}

struct Solver<'a> {
    board: &'a Board,
    video: &'a Video,
}

/// The clocks to try, and what there is to say of them.
struct Clocks {
    demand: Demand,
    settings: Vec<Pll>,
    notes: Vec<String>,
}

pub(crate) fn solve(board: &Board, video: &Video) -> Result<Solution> {
    let solver = Solver { board, video };
    let source = match &video.source {
        &Source::TestCard { frame_rate } => return solver.attempt(Feed::Card(frame_rate)),
        Source::Live(source) => &**source,
    };
    let (Panel { glass, kind }, format) = (&video.panel, source.format());
    let tiers = video.memory.candidates(&Task {
        board,
        source: &format,
        picture: Picture::new(&video.fit, (glass.width, glass.height), Some(&format))?,
        halves: kind.halves(),
        tones: kind.tones(),
        has_own_rate: glass.frame_rate.is_some(),
    })?;
    let mut refusals = Vec::new();
    for tier in &tiers {
        let mut working = Vec::new();
        for memory in &tier.memories {
            match solver.attempt(Feed::Live(source, &**memory, tier.depth)) {
                Ok(solution) => working.push(solution),
                Err(error) if tier.explains => {
                    refusals.push((memory.title(), format!("{error:#}")))
                }
                Err(_) => {}
            }
        }
        let rams = |solution: &Solution| solution.memory.as_ref().map(|memory| memory.block_rams());
        if let Some(smallest) = working.into_iter().min_by_key(rams) {
            return Ok(smallest);
        }
    }

    let mut message = refusals[0].1.clone();
    for (index, (title, why)) in refusals.iter().enumerate() {
        if refusals[..index].iter().all(|earlier| earlier.1 != *why) && index > 0 {
            message += &format!(".\nWith {title}: {why}");
        }
    }
    // A store of words gives its own figures, and a search through its plans would take seconds.
    let first = &tiers[0];
    if format.tempo == Tempo::Chosen
        && first.memories[0].gains_from_speed_up_to(board.device).is_none()
    {
        message += &match solver.timing_that_works(source, &*first.memories[0], first.depth) {
            Some(timing) => format!(
                ".\nThe nearest source timing that would work, at {}: {}",
                timing.frame_rate(),
                timing.modeline()
            ),
            None => ".\nNo source timing near this one would work".to_owned(),
        };
    }
    Err(bad_input(message))
}

impl Solver<'_> {
    /// A panel with a typed clock offers one setting at a time, each a higher multiple of it.
    fn attempt(&self, feed: Feed) -> Result<Solution> {
        let mut clocks = self.clocks(feed, Hz(0.0))?;
        loop {
            let Clocks { demand, settings, notes } = clocks;
            let error = match self.slowest(feed, demand, &settings) {
                Ok(solution) => return Ok(Solution { notes, ..solution }),
                Err(error) => error,
            };
            let faster = settings.last().filter(|_| self.ceiling(feed).is_some());
            match faster.map(|pll| self.clocks(feed, Hz(pll.frequency().0 + 1.0))) {
                Some(Ok(faster)) => clocks = faster,
                // A clock that was rounded down may be the cause.
                _ => {
                    let with_note = |error, note| bad_input(format!("{error:#} (note: {note})"));
                    return Err(notes.iter().fold(error, with_note));
                }
            }
        }
    }

    /// The fastest clock that the memory takes, if a faster one helps it.
    fn ceiling(&self, feed: Feed) -> Option<Hz> {
        let Feed::Live(_, memory, _) = feed else { return None };
        memory.gains_from_speed_up_to(self.board.device)
    }

    fn own_rate(&self) -> Hz {
        self.video.panel.glass.frame_rate.unwrap_or(self.video.panel.kind.usual_frame_rate())
    }

    fn clocks(&self, feed: Feed, from: Hz) -> Result<Clocks> {
        let (Panel { glass, kind }, oscillator) =
            (&self.video.panel, self.board.oscillator.frequency);
        let mut demand = Demand { least_clock: Hz(0.0), own_rate: None, takes: Takes::USUAL };
        if let Feed::Live(source, memory, _) = feed {
            let for_memory = Hz(memory.least_clock(&source.format()).0.max(from.0));
            demand.takes = memory.takes(kind.halves());
            demand.least_clock = match source.clocking(oscillator) {
                Clocking::Pll(least) if least > for_memory => least,
                _ => for_memory,
            };
            demand.own_rate = memory.frees_the_panel().then(|| self.own_rate());
        }
        let least = demand.least_clock;
        if least > FASTEST_SCAN {
            refuse!(
                "board",
                format!("{:?}", self.board.title()),
                "the source's bus must be sampled at {least}, and its oscillator gives {oscillator} and its PLL at most {FASTEST_SCAN}"
            );
        }
        let mut notes = Vec::new();
        let mut settings = kind.clocks(glass, oscillator, demand, &mut notes)?;
        settings.retain(|pll| pll.frequency() >= least);
        if settings.is_empty() {
            let (_, needs) = kind.plan(glass, least, demand)?;
            return Err(bad_input(format!(
                "{}: the scan's clock also samples the source, so it must be from {least} to {FASTEST_SCAN}, and this setting gives none such",
                needs.bottleneck
            )));
        }
        let (slowest, ceiling) = (settings[0].frequency(), self.ceiling(feed));
        settings.retain(|pll| ceiling.is_none_or(|most| pll.frequency() <= most));
        if let Some(most) = ceiling.filter(|_| settings.is_empty()) {
            refuse!(
                "board",
                format!("{:?}", self.board.title()),
                "the scan's clock must be {slowest}, and with this frame store the FPGA reaches {most}"
            );
        }
        Ok(Clocks { demand, settings, notes })
    }

    /// The first of `settings` that works, preferring one with the full tolerance. If none does, the
    /// refusal is that of the fastest.
    fn slowest(&self, feed: Feed, demand: Demand, settings: &[Pll]) -> Result<Solution> {
        let mut best = Err(bad_input("the PLL can make no clock for this panel"));
        for &pll in settings {
            match self.at(feed, demand, pll) {
                Ok(solution) if solution.memory.as_ref().is_none_or(|memory| memory.is_roomy()) => {
                    return Ok(solution);
                }
                Err(_) if best.is_ok() => {}
                other => best = other,
            }
        }
        best
    }

    fn at(&self, feed: Feed, demand: Demand, pll: Pll) -> Result<Solution> {
        let (Panel { glass, kind }, clock) = (&self.video.panel, pll.frequency());
        let (mut panel, needs) = kind.plan(glass, clock, demand)?;
        let picture = |source| Picture::new(&self.video.fit, (glass.width, glass.height), source);
        let mut kept = None;
        let (frame, memory, follows) = match feed {
            Feed::Card(rate) => {
                check_frame_time(glass, rate, 1.0)?;
                (
                    Frame::free_running(&needs, picture(None)?, clock, "source.frame-rate", rate)?,
                    None,
                    None,
                )
            }
            Feed::Live(source, memory, depth) => {
                let (format, oscillator) = (source.format(), self.board.oscillator.frequency);
                let follows = (!memory.frees_the_panel()).then(|| format.timing.frame_rate());
                follows.map_or(Ok(()), |rate| {
                    check_frame_time(glass, rate, FRAMES_TO_FIND_A_SOURCE)
                })?;
                let picture = picture(Some(&format))?;
                let job = Job {
                    board: self.board,
                    source: kept.insert(SourceFormat { depth, ..picture.kept_of(&format) }),
                    halves: kind.halves(),
                    source_clock: source.clocking(oscillator).frequency(&format, oscillator, clock),
                    needs: &needs,
                    picture,
                    clock,
                    own_rate: self.own_rate(),
                };
                let (frame, plan) = memory.plan(&job)?;
                if follows.is_none() {
                    check_own_rate(glass, &needs, frame.rate(clock))?;
                }
                (frame, Some(plan), follows)
            }
        };
        panel.fit_to(&frame, clock, follows)?;
        Ok(Solution {
            pll,
            panel,
            frame,
            memory,
            kept,
            locked: follows.is_some(),
            notes: Vec::new(),
        })
    }

    fn timing_that_works(
        &self,
        source: &dyn SourceKind,
        memory: &dyn MemoryKind,
        depth: Depth,
    ) -> Option<Timing> {
        let Panel { glass, kind } = &self.video.panel;
        let Clocks { demand, settings, .. } =
            self.clocks(Feed::Live(source, memory, depth), Hz(0.0)).ok()?;
        // A sample of the clocks keeps the search quick.
        let sample: Vec<Pll> =
            settings.iter().rev().step_by(settings.len() / 12 + 1).copied().collect();
        let (_, needs) =
            sample.iter().find_map(|pll| kind.plan(glass, pll.frequency(), demand).ok())?;
        nearest_timing(
            &source.format().timing,
            (glass.width, glass.height),
            needs.lead + needs.trail,
            |timing| {
                source.with_timing(*timing).is_some_and(|other| {
                    self.slowest(Feed::Live(&*other, memory, depth), demand, &sample).is_ok()
                })
            },
        )
    }
}

fn check_frame_time(glass: &Glass, rate: Hz, frames: f64) -> Result<()> {
    let longest = rate.duration(frames);
    if longest > glass.max_frame_time {
        refuse!(
            "panel.max-frame-time",
            glass.max_frame_time,
            "at {rate} the scan may take {longest} to come round"
        );
    }
    Ok(())
}

/// A panel whose line is fixed may not reach the rate that it was aimed at.
fn check_own_rate(glass: &Glass, needs: &Needs, rate: Hz) -> Result<()> {
    if let Some(typed) =
        glass.frame_rate.filter(|typed| (rate.0 / typed.0 - 1.0).abs() > RATE_TOLERANCE)
    {
        refuse!(
            "panel.frame-rate",
            typed,
            "lines of {} give {rate}, with {}",
            needs.why,
            needs.bottleneck
        );
    }
    check_frame_time(glass, rate, 1.0)
}

/// The frames whose mean the design shows. It is one if it cannot be planned.
pub(crate) fn grey_frames(board: &Board, video: &Video) -> u32 {
    let has_greys = video.source.live().is_some_and(|source| source.format().greys);
    let solution = has_greys.then(|| solve(board, video).ok()).flatten();
    solution.and_then(|solution| solution.memory).map_or(1, |memory| memory.grey_frames())
}

/// For a design that cannot be planned, the rates that were typed stand in.
pub(crate) fn scan_times(board: &Board, video: &Video) -> ScanTimes {
    let source_rate = match &video.source {
        &Source::TestCard { frame_rate } => frame_rate,
        Source::Live(source) => source.format().timing.frame_rate(),
    };
    match solve(board, video) {
        Ok(Solution { pll, frame, locked, .. }) => {
            let (own_frame, line) =
                (frame.rate(pll.frequency()).duration(1).0, pll.frequency().duration(frame.line).0);
            let followed = if locked { source_rate.duration(1).0 } else { 0 };
            ScanTimes { frame: own_frame.max(followed), own_frame, line }
        }
        Err(_) => {
            let frame = video.panel.glass.frame_rate.unwrap_or(source_rate).duration(1).0;
            ScanTimes { frame, own_frame: frame, line: frame / Ps::from(video.panel.glass.height) }
        }
    }
}
