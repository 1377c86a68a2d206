//! Counts the dots in a line, from where in it the data's edges lie.

use crate::capture::unclocked::marks::{FEWEST_SAMPLES, LEAST_FIT, Marks, fit, fits};
use crate::capture::unclocked::{Edge, quantile, wrapped};
use crate::identify::clean::SHORTEST_DOT;
use crate::timing::MAX_PIXELS;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

const FEWEST_DOTS: usize = 32;
/// The edges that every count is tried on.
const MOST_MARKS: usize = 8_000;
/// A count that fits this much less than the best is as good.
const AS_GOOD: f64 = 0.08;

pub(super) struct Count {
    pub dots: usize,
    /// From 0 to 1.
    pub fit: f64,
    /// Another count that fits about as well, and is not simply finer.
    pub rival: Option<usize>,
    /// The least count that the picture needs, where a known machine's is a multiple of it.
    pub needed: usize,
}

pub(super) enum Doubt {
    NoneFits,
    AllFit,
}

/// `known` has the counts of the machines with such lines and frames. `line` is in picoseconds.
pub(super) fn count(
    edges: &[&[Edge]],
    marks: &[Marks],
    line: f64,
    known: &[usize],
) -> Result<Count, Doubt> {
    let blur = marks[0].blur;
    let most = (1.0 / (FEWEST_SAMPLES * blur))
        .min(line / SHORTEST_DOT as f64)
        .min(MAX_PIXELS.into()) as usize;
    // A wire takes two dots to come back to a level.
    let returns =
        edges.iter().flat_map(|edges| edges.windows(3).map(|three| three[2].0 - three[0].0));
    let least = FEWEST_DOTS.max((1.6 / (quantile(returns, 0.05) / line + blur)) as usize);
    if least > most {
        return Err(Doubt::NoneFits);
    }
    let total: f64 = marks.iter().map(Marks::weight).sum();
    let thin =
        |marks: &Marks| marks.thinned(200 + (MOST_MARKS as f64 * marks.weight() / total) as usize);
    let thinned: Vec<Marks> = marks.iter().map(thin).collect();
    let all = fits(&thinned, least - 1..most + 2);
    let raw = |dots: usize| all[dots + 1 - least];
    // Chance plays more part in a fit where the samples leave less of the bunching.
    let chance =
        |dots: usize| (1.0 / marks[0].sharpness(dots) - 1.0) / total.min(MOST_MARKS as f64).sqrt();
    let score = |dots: usize| raw(dots).min(1.0) - 2.0 * chance(dots);
    let best = (least..=most).map(score).fold(0.0, f64::max);
    let good: Vec<usize> = (least..=most).filter(|&dots| score(dots) >= best - AS_GOOD).collect();
    if best < 0.7 * LEAST_FIT {
        return Err(Doubt::NoneFits);
    }
    let is_peak = |&dots: &usize| raw(dots) >= raw(dots - 1) && raw(dots) >= raw(dots + 1);
    let coarsest = good.iter().copied().find(is_peak).unwrap_or(good[0]);
    let finer = (2..=8).map(|times| times * coarsest).take_while(|&dots| dots <= most);
    let needed =
        finer.into_iter().find(|&dots| has_finer_edges(marks, coarsest, dots)).unwrap_or(coarsest);
    let is_enough = |&dots: &usize| dots % needed == 0 || needed == coarsest;
    let of_machine = known.iter().copied().filter(is_enough).find(|dots| good.contains(dots));
    if of_machine.is_none() && 4 * good.len() > most + 1 - least {
        return Err(Doubt::AllFit);
    }
    let dots = of_machine.unwrap_or(needed);
    let is_rival = |&other: &usize| {
        let margin = if 4 * other < 5 * dots { -0.03 } else { 0.03 };
        other % coarsest != 0 && dots % other != 0 && score(other) > score(dots) + margin
    };
    Ok(Count {
        dots,
        fit: fit(marks, dots).min(1.0),
        rival: good.iter().copied().filter(is_rival).max_by(|&a, &b| raw(a).total_cmp(&raw(b))),
        needed: if dots % needed == 0 { needed } else { dots },
    })
}

/// Whether the few edges that lie between `coarse` dots keep to `fine` ones, as where a picture of wide dots has a little
/// fine detail. Those at one or two places may be a blanking signal's, and do not count.
fn has_finer_edges(marks: &[Marks], coarse: usize, fine: usize) -> bool {
    let (mut places, mut pull, mut count) = (BTreeSet::new(), 0.0, 0.0);
    for marks in marks {
        let (phase, reach) =
            (marks.phase(coarse), (marks.blur * coarse as f64 / 2.0 + 0.1).max(0.15));
        for (place, _) in &marks.places {
            let from_border = place * coarse as f64 - phase;
            if wrapped(from_border).abs() > reach {
                let in_fine_dots = from_border * (fine / coarse) as f64;
                places.insert(in_fine_dots.round() as i64);
                pull += (TAU * in_fine_dots).cos() / marks.sharpness(fine);
                count += 1.0;
            }
        }
    }
    places.len() > 4 && pull > 0.6 * count && pull > 12.0 && fit(marks, fine) > 0.7
}
