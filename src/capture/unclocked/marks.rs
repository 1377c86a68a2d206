//! Where in the line a data wire's edges lie, and how well they keep to some number of dots.

use super::Edge;
use super::lines::Lines;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

/// With fewer samples in a dot, the edges at one border reach those at the next.
pub(crate) const FEWEST_SAMPLES: f64 = 1.25;
/// Below this fit, the edges do not keep to the dots.
pub(crate) const LEAST_FIT: f64 = 0.5;

/// One wire's edges in one direction. Rising and falling edges may lie at different phases, so they are kept apart.
#[derive(Clone, Default)]
pub(crate) struct Marks {
    /// Each as a part of its line, with its weight.
    pub places: Vec<(f64, f64)>,
    /// The sample period, in lines.
    pub blur: f64,
}

impl Marks {
    /// The falling edges and the rising ones. A line that repeats the one before counts for less, so that a tall
    /// border does not outweigh a little text.
    pub fn of(edges: &[Edge], lines: &Lines, sample: f64) -> [Self; 2] {
        let blur = sample / lines.period;
        let placed: Vec<(f64, bool)> =
            edges.iter().filter_map(|&(time, level)| Some((lines.place(time)?, level))).collect();
        let mut marks = [(); 2].map(|()| Self { places: Vec::new(), blur });
        let (mut above, mut repeats): (&[(f64, bool)], f64) = (&[], 0.0);
        for line in placed.chunk_by(|a, b| a.0 as usize == b.0 as usize) {
            let is_below =
                |(a, b): (&(f64, bool), &(f64, bool))| (b.0 - a.0 - 1.0).abs() < 1.2 * blur + 3e-4;
            let is_repeat = above.len() == line.len() && above.iter().zip(line).all(is_below);
            (above, repeats) = (line, if is_repeat { repeats + 1.0 } else { 1.0 });
            for &(place, level) in line {
                marks[usize::from(level)].places.push((place.fract(), 1.0 / repeats));
            }
        }
        marks
    }

    pub fn weight(&self) -> f64 {
        self.places.iter().map(|place| place.1).sum()
    }

    /// An even sample of about `most`.
    pub fn thinned(&self, most: usize) -> Self {
        let (step, mut held) = (self.weight() / most as f64, 0.0);
        let keep = |&(place, weight): &(f64, f64)| {
            held += weight;
            (held >= step).then(|| (place, std::mem::take(&mut held)))
        };
        Self { places: self.places.iter().filter_map(keep).collect(), blur: self.blur }
    }

    /// For each number of dots in a line, the sum of the edges as vectors that turn once in a dot.
    fn sums(&self, dots: Range<usize>) -> Vec<(f64, f64)> {
        let mut sums = vec![(0.0, 0.0); dots.len()];
        for &(place, weight) in &self.places {
            let ((sin, cos), (y, x)) =
                ((TAU * place).sin_cos(), (TAU * place * dots.start as f64).sin_cos());
            let (mut x, mut y) = (weight * x, weight * y);
            for sum in &mut sums {
                *sum = (sum.0 + x, sum.1 + y);
                (x, y) = (x * cos - y * sin, x * sin + y * cos);
            }
        }
        sums
    }

    /// Where in a dot they bunch, from -0.5 to 0.5.
    pub fn phase(&self, dots: usize) -> f64 {
        let (x, y) = self.sums(dots..dots + 1)[0];
        y.atan2(x) / TAU
    }

    /// How much of a perfect bunching is left once it is sampled.
    pub fn sharpness(&self, dots: usize) -> f64 {
        let angle = (PI * self.blur * dots as f64).max(1e-9);
        angle.sin() / angle
    }

    /// For each number of dots: about 1 if the true edges all lie on borders, and 0 if they lie anywhere.
    fn fits(&self, dots: Range<usize>) -> impl Iterator<Item = f64> {
        // Each edge agrees with itself, which is no evidence.
        let own: f64 = self.places.iter().map(|place| place.1 * place.1).sum();
        let pairs = (self.weight().powi(2) - own).max(1e-9);
        let bunching =
            move |(x, y): (f64, f64)| ((x * x + y * y - own) / pairs).clamp(0.0, 1.0).sqrt();
        self.sums(dots.clone())
            .into_iter()
            .zip(dots)
            .map(move |(sum, dots)| bunching(sum) / self.sharpness(dots))
    }
}

/// The mean fit of all these edges, for each number of dots.
pub(crate) fn fits(all: &[Marks], dots: Range<usize>) -> Vec<f64> {
    let (mut means, total) = (vec![0.0; dots.len()], all.iter().map(Marks::weight).sum::<f64>());
    for marks in all {
        let share = marks.weight() / total.max(1e-9);
        means.iter_mut().zip(marks.fits(dots.clone())).for_each(|(mean, fit)| *mean += share * fit);
    }
    means
}

pub(crate) fn fit(all: &[Marks], dots: usize) -> f64 {
    fits(all, dots..dots + 1)[0]
}
