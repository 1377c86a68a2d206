//! Takes the best candidate that works, or else the refusal of the one that came nearest.
//!
//! A candidate is better for each of these, in this order:
//!
//! 1. Place and route is likely to reach its clock.
//! 2. The panel gets its typical clock.
//! 3. Its memory is in an earlier tier.
//! 4. It takes fewer block RAMs.
//!
//! Candidates are evaluated in that order, and only until the rest can be no better.

use super::candidates::{Choice, Clock, Standing};
use super::evaluate::Solution;
use super::requirements::{Feed, Requirements};
use crate::fpga::layout::Layout;
use crate::refusal::{Blamed, Cause, Refusal, Result, Stage};
use crate::units::Hz;
use crate::video::memory::MemoryPlan;
use std::sync::Arc;

/// A sample has this many tiers from each end, and about this many clocks from each list.
const SAMPLED_TIERS: usize = 4;
const SAMPLED_CLOCKS: usize = 16;
/// A panel's clock is divided further only if it then lasts more than this many of the usual scan's.
const WORTH_DIVIDING: f64 = 2.5;

/// How many of the candidates are evaluated.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Whole,
    /// A few, and those at the scan's clock that is given. If one of them works, the design plans.
    Sample(Option<Hz>),
}

/// A feed, and how near it has come.
struct Entrant<'a> {
    feed: &'a Feed,
    /// None if no clock can help it.
    layout: Option<&'a Layout>,
    nearest: Option<Refusal>,
}

pub(super) fn best<'a>(requirements: &'a Requirements, effort: Effort) -> Result<Solution<'a>> {
    let mut tiers: Vec<&Vec<Feed>> = requirements.tiers.iter().collect();
    if matches!(effort, Effort::Sample(_)) && tiers.len() > 2 * SAMPLED_TIERS {
        tiers.drain(SAMPLED_TIERS..tiers.len() - SAMPLED_TIERS);
    }
    let enter = |feed: &'a Feed| {
        let admitted = requirements.admit(feed);
        Entrant { feed, layout: admitted.as_ref().ok().copied(), nearest: admitted.err() }
    };
    let mut tiers: Vec<Vec<Entrant>> =
        tiers.into_iter().map(|tier| tier.iter().map(enter).collect()).collect();
    let mut strained = None;
    for standing in [Standing::Typical, Standing::InRange] {
        let found = tiers.iter_mut().find_map(|tier| {
            let working = tier.iter_mut().flat_map(|one| one.best(requirements, standing, effort));
            working.min_by_key(Solution::block_rams)
        });
        match found {
            Some(solution) if !solution.is_strained() => return Ok(solution),
            found => strained = strained.or(found),
        }
    }
    strained
        .ok_or_else(|| nearest_miss(requirements, tiers.into_iter().flatten().collect(), effort))
}

/// The nearest feed is one that lacks only a limit or a margin, and next one that has its pins and
/// is large enough. Among such feeds, it is the one with the smallest shortfall.
fn nearest_miss(
    requirements: &Requirements,
    mut entrants: Vec<Entrant>,
    effort: Effort,
) -> Refusal {
    let is_close = |refusal: &Refusal| refusal.stage.is_close();
    for entrant in &mut entrants {
        if !entrant.nearest.as_ref().is_some_and(is_close) {
            entrant.look_beyond_limits(requirements, effort);
        }
        if entrant.nearest.as_ref().is_some_and(is_close) {
            break;
        }
    }
    let rank = |refusal: &Refusal| match refusal.stage {
        Stage::Pins | Stage::Size => (2, refusal.cause.distance()),
        _ if is_close(refusal) => (0, 0.0),
        _ => (1, refusal.cause.distance()),
    };
    let misses = entrants.into_iter().filter_map(|entrant| entrant.nearest);
    misses
        .reduce(|nearest, next| if rank(&next) < rank(&nearest) { next } else { nearest })
        .unwrap_or_else(|| {
            let rule = "its PLL makes no clock that suits both the panel and its FPGA";
            Refusal::new(Blamed::Board, Cause::Rule(rule.to_owned())).at(Stage::Clock)
        })
}

impl<'a> Entrant<'a> {
    fn best(
        &mut self,
        requirements: &Requirements,
        standing: Standing,
        effort: Effort,
    ) -> Option<Solution<'a>> {
        let clocks = self.clocks(requirements, standing, effort);
        let found = self.first_of(requirements, &clocks)?;
        let is_slowest =
            matches!(found.clock.choice, Choice::Free) && found.clock.scan == clocks[0].scan;
        let slower = (is_slowest && clocks.len() > 1).then(|| self.slower(requirements, &found));
        slower.flatten().or(Some(found))
    }

    fn clocks(
        &mut self,
        requirements: &Requirements,
        standing: Standing,
        effort: Effort,
    ) -> Vec<Clock> {
        let listed = self.layout.map(|_| requirements.clocks_of(self.feed, standing));
        let mut clocks = listed.unwrap_or(Ok(Vec::new())).unwrap_or_else(|refusal| {
            self.miss(refusal.at(Stage::Clock));
            Vec::new()
        });
        if let Effort::Sample(also) = effort {
            let (step, mut left) = (clocks.len() / SAMPLED_CLOCKS + 1, clocks.len());
            let first = clocks.first().map(|clock| clock.scan);
            clocks.retain(|clock| {
                left -= 1;
                left % step == 0 || [first, also].contains(&Some(clock.scan))
            });
        }
        clocks
    }

    /// The first of `clocks` that works, preferring one that leaves the memory its full tolerance.
    fn first_of(&mut self, requirements: &Requirements, clocks: &[Clock]) -> Option<Solution<'a>> {
        let mut best = None;
        for &clock in clocks {
            match (requirements.evaluate(self.feed, self.layout?, clock), clock.choice) {
                (Err(refusal), _) => self.miss(Refusal { clock: Some(clock.scan), ..refusal }),
                (Ok(solution), Choice::Near(..)) => return Some(solution),
                (Ok(solution), _) if solution.is_roomy() => return Some(solution),
                // Free clocks get faster, and so more tolerant. Those of a range get less typical.
                (Ok(solution), Choice::Free) => best = Some(solution),
                (Ok(solution), Choice::Divided(_)) => best = best.or(Some(solution)),
            }
        }
        best
    }

    /// The slowest scan works, so the panel's clock may be divided further. With a memory the scan
    /// stays as it is, since the memory was chosen for it.
    fn slower(&mut self, requirements: &Requirements, usual: &Solution) -> Option<Solution<'a>> {
        let scans = match self.feed.memory {
            Some(_) => &[usual.clock.scan],
            None => requirements.reachable(self.feed),
        };
        let mut clocks = requirements.divisions(self.feed, scans, Standing::InRange);
        clocks.retain(|clock| {
            matches!(clock.choice, Choice::Divided(ticks)
                if WORTH_DIVIDING * clock.scan.0 < f64::from(ticks) * usual.clock.scan.0)
        });
        let slower = self.first_of(requirements, &clocks)?;
        (slower.block_rams() <= usual.block_rams() && slower.is_roomy()).then_some(slower)
    }

    /// Finds the first clock at which only the panel's limits are in the way.
    fn look_beyond_limits(&mut self, requirements: &Requirements, effort: Effort) {
        for clock in self.clocks(requirements, Standing::BeyondLimits, effort) {
            let Some(layout) = self.layout else { return };
            let Err(refusal) = requirements.evaluate(self.feed, layout, clock) else { continue };
            if refusal.stage == Stage::Limits {
                return self.miss(Refusal { clock: Some(clock.scan), ..refusal });
            }
        }
    }

    /// Of one feed's misses, the nearest is the one that passed the most checks.
    fn miss(&mut self, refusal: Refusal) {
        let rank = |refusal: &Refusal| (refusal.stage, refusal.mode, -refusal.cause.distance());
        if self.nearest.as_ref().is_none_or(|nearest| rank(&refusal) > rank(nearest)) {
            self.nearest = Some(refusal);
        }
    }
}

impl Solution<'_> {
    fn memories(&self) -> impl Iterator<Item = &Arc<dyn MemoryPlan>> {
        self.modes.iter().flat_map(|mode| &mode.memory)
    }

    /// The modes share them.
    fn block_rams(&self) -> u32 {
        self.memories().map(|memory| memory.block_rams()).max().unwrap_or(0)
    }

    fn is_roomy(&self) -> bool {
        self.memories().all(|memory| memory.is_roomy())
    }

    /// The fastest scan that place and route is likely to reach with its memory.
    pub fn likely_reach(&self) -> Hz {
        let usual = self.feed.demand.device.speeds.likely_scan;
        let reaches = self.memories().filter_map(|memory| memory.likely_reach());
        reaches.fold(usual, |least, reach| if reach < least { reach } else { least })
    }

    pub fn is_strained(&self) -> bool {
        self.clock.scan > self.likely_reach()
    }
}
