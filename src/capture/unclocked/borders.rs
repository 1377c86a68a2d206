//! Puts each edge of the data on a border between two dots.

use super::lines::Lines;
use super::marks::Marks;
use super::{Edge, wrapped};
use std::f64::consts::TAU;

/// The places in a dot at which its edges may be parted from the next one's, and how far from its middle they reach.
const STEPS: usize = 16;
const REACH: isize = 6;
/// Dots that seem to begin this much before the sync's edge begin with it.
const EARLY: f64 = 0.1;

/// The borders as one wire's edges in one direction keep to them.
pub(crate) struct Comb {
    /// From a line's start to its first border, in dots.
    pub phase: f64,
    /// Before each border: where its edges begin, from the middle of the dot.
    cuts: Vec<f64>,
}

pub(crate) struct Borders {
    pub dots: usize,
    /// The mean phase of the combs, from about 0 to 1.
    pub lag: f64,
    /// Of each wire: for its falling edges, and its rising ones.
    pub combs: Vec<[Comb; 2]>,
}

impl Comb {
    /// Some edges have a phase of their own, as those of the blanking may. They must not be parted, or a straight edge
    /// would come out ragged, so each cut moves to the nearest gap.
    fn new(marks: &Marks, dots: usize, phase: f64) -> Self {
        let mut counts = vec![0u32; dots * STEPS];
        let wrap = |step: isize| step.rem_euclid((dots * STEPS) as isize) as usize;
        for (place, _) in &marks.places {
            counts[wrap(((place * dots as f64 - phase + 0.5) * STEPS as f64).round() as isize)] +=
                1;
        }
        let cut = |dot: usize| {
            let cost = |shift: &isize| (counts[wrap((dot * STEPS) as isize + shift)], shift.abs());
            (-REACH..=REACH).min_by_key(cost).unwrap_or(0) as f64 / STEPS as f64
        };
        Self { phase, cuts: (0..dots).map(cut).collect() }
    }

    /// For an edge at a [`Lines::place`]: the dot that it begins, counted on through all the lines.
    pub fn dot(&self, place: f64) -> i64 {
        let from_middle = place * self.cuts.len() as f64 - self.phase + 0.5;
        let nearest = from_middle.round() as i64;
        let cut = self.cuts[nearest.rem_euclid(self.cuts.len() as i64) as usize];
        nearest - i64::from(from_middle < nearest as f64 + cut)
    }

    /// How many dots an edge is from its border.
    pub fn miss(&self, place: f64) -> f64 {
        place * self.cuts.len() as f64 - self.phase - self.dot(place) as f64
    }
}

impl Borders {
    /// `wires` has each wire's edges, and its [`Marks::of`].
    pub fn new(wires: &[(&[Edge], &[Marks])], lines: &Lines, dots: usize) -> Self {
        // Of each wire: the phase between its two directions, and how much later it falls than it rises.
        let phases: Vec<(f64, f64)> = (wires.iter())
            .map(|(edges, marks)| {
                let [fall, rise] = [0, 1].map(|level| marks[level].phase(dots));
                let stretch = stretch(edges, wrapped(fall - rise), lines.period / dots as f64);
                (rise + stretch / 2.0, stretch)
            })
            .collect();
        let sum = |part: fn(f64) -> f64| {
            let weighted = wires.iter().zip(&phases);
            weighted.map(|(wire, phase)| wire.1[0].weight() * part(TAU * phase.0)).sum::<f64>()
        };
        let lag = (sum(f64::sin).atan2(sum(f64::cos)) / TAU + EARLY).rem_euclid(1.0) - EARLY;
        let combs = wires.iter().zip(&phases).map(|((_, marks), &(middle, stretch))| {
            let middle = lag + wrapped(middle - lag);
            [(0, 0.5), (1, -0.5)]
                .map(|(level, side)| Comb::new(&marks[level], dots, middle + side * stretch))
        });
        Self { dots, lag, combs: combs.collect() }
    }

    /// The most by which a wire's lit dots are too wide or too narrow, in dots.
    pub fn stretch(&self) -> f64 {
        self.combs.iter().map(|[fall, rise]| (fall.phase - rise.phase).abs()).fold(0.0, f64::max)
    }
}

/// Phases give a stretch only to within a whole dot. The least is taken, unless single dots vanish with it.
fn stretch(edges: &[Edge], least: f64, dot: f64) -> f64 {
    let vanished = |stretch: f64| {
        let dots = |pair: &[Edge]| {
            (pair[1].0 - pair[0].0) / dot - if pair[0].1 { stretch } else { -stretch }
        };
        edges.windows(2).filter(|pair| dots(pair) < 0.3).count()
    };
    let other = least - least.signum();
    let is_other = least.abs() > 0.3 && vanished(least) > edges.len() / 50 + 4 * vanished(other);
    if is_other { other } else { least }
}
