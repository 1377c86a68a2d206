//! Places every line of a capture in time, from the edges of a sync that may lose and gain pulses.

use super::quantile;

/// The longest run of lines with no pulse that is bridged.
const MOST_LOST: i64 = 128;
const FEWEST_LINES: usize = 24;
/// How far a pulse may be from its time, in lines, beyond what the sampling explains.
const LEEWAY: f64 = 0.004;
/// What a further curve must add to the likelihood of a fit, as twice its logarithm.
const COST_OF_A_CURVE: f64 = 24.0;

/// A line's number, and how much later its pulse came than a steady clock would have it.
type Point = (f64, f64);

pub(crate) struct Lines {
    /// From the first line to the end of the last.
    starts: Vec<f64>,
    pub period: f64,
    /// The lines that had a pulse at their start.
    pub pulses: usize,
    /// How far a pulse may be from a line's start and be that line's.
    pub leeway: f64,
    /// Whether the pulses keep exactly in step with the samples.
    pub is_in_step: bool,
}

impl Lines {
    /// None unless most of `pulses` are evenly spaced. It follows them from their longest steady run.
    pub fn fit(pulses: &[f64], sample: f64) -> Option<Self> {
        let gaps = || pulses.windows(2).map(|pair| pair[1] - pair[0]);
        let median = quantile(gaps(), 0.5);
        let leeway = 1.5 * sample + LEEWAY * median;
        let is_usual = |gap: &f64| (gap - median).abs() <= leeway;
        let usual = gaps().filter(is_usual).count();
        if usual < FEWEST_LINES || 2 * usual < pulses.len() || 10.0 * leeway > median {
            return None;
        }
        let period = gaps().filter(is_usual).sum::<f64>() / usual as f64;
        let runs = gaps().scan(0, |run, gap| {
            *run = if is_usual(&gap) { *run + 1 } else { 0 };
            Some(*run)
        });
        let (end, run) = runs.enumerate().max_by_key(|&(_, run)| run)?;
        let anchor = end - run / 2;
        let origin = pulses[anchor];
        let mut points = follow(pulses[..anchor].iter().rev(), origin, period, leeway);
        points.reverse();
        points.push((0.0, 0.0));
        points.extend(follow(pulses[anchor + 1..].iter(), origin, period, leeway));

        // A sync separator moves the pulses round VSYNC, and a curve must not bend to those.
        let rough = smooth(&points, sample, 128).0;
        let misses: Vec<f64> =
            points.iter().zip(rough).map(|(at, fit)| (at.1 - fit).abs()).collect();
        let most = (6.0 * quantile(misses.iter().copied(), 0.5)).max(sample).max(1.0);
        let mut misses = misses.into_iter();
        points.retain(|_| misses.next().is_some_and(|miss| miss <= most));

        let fitted = smooth(&points, sample, 16).0;
        let time = |at: usize| origin + points[at].0 * period + fitted[at];
        let before = (1..=MOST_LOST).rev().map(|lines| time(0) - lines as f64 * period);
        let between = (1..points.len()).flat_map(|at| {
            let (from, to, lines) = (time(at - 1), time(at), points[at].0 - points[at - 1].0);
            (0..lines as i64).map(move |line| from + (to - from) * line as f64 / lines)
        });
        let after = (0..=MOST_LOST).map(|lines| time(points.len() - 1) + lines as f64 * period);
        Some(Self {
            starts: before.chain(between).chain(after).collect(),
            period,
            pulses: points.len(),
            leeway,
            is_in_step: gaps().filter(is_usual).all(|gap| gap == median),
        })
    }

    /// The line that `time` lies in, with the part of it that has passed.
    pub fn place(&self, time: f64) -> Option<f64> {
        let line = self.starts.partition_point(|&start| start <= time).checked_sub(1)?;
        let (start, end) = (self.starts[line], self.starts.get(line + 1)?);
        Some(line as f64 + (time - start) / (end - start))
    }

    /// The reverse of [`Self::place`].
    pub fn time(&self, place: f64) -> f64 {
        let line = (place as usize).min(self.starts.len() - 2);
        self.starts[line] + (place - line as f64) * (self.starts[line + 1] - self.starts[line])
    }

    /// The starts of the lines from the first pulse to the last.
    pub fn starts(&self) -> &[f64] {
        &self.starts[MOST_LOST as usize..self.starts.len() - MOST_LOST as usize]
    }
}

/// Keeps the pulses that come a whole number of lines after the last that was kept.
fn follow<'a>(
    pulses: impl Iterator<Item = &'a f64>,
    origin: f64,
    period: f64,
    leeway: f64,
) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for time in pulses {
        let last = points.last().copied().unwrap_or_default();
        let line = ((time - origin - last.1) / period).round();
        if (line - last.0).abs() > MOST_LOST as f64 {
            break;
        }
        let late = time - origin - line * period;
        if line != last.0 && (late - last.1).abs() <= leeway {
            points.push((line, late));
        }
    }
    points
}

/// Fits as few parabolas as follow the clock's drift, each to `least` points or more. Gives each point's fitted
/// value, and the cost of the fit. Errors that the sampling explains are not worth a further curve.
fn smooth(points: &[Point], sample: f64, least: usize) -> (Vec<f64>, f64) {
    let (whole, count) = (parabola(points), points.len() as f64);
    let squares: f64 = points.iter().zip(&whole).map(|(point, fit)| (point.1 - fit).powi(2)).sum();
    let cost =
        count * (squares / count).max(sample * sample / 12.0).max(1.0).ln() + COST_OF_A_CURVE;
    if points.len() < 2 * least {
        return (whole, cost);
    }
    let (early, late) = points.split_at(points.len() / 2);
    let [early, late] = [early, late].map(|half| smooth(half, sample, least));
    if early.1 + late.1 < cost {
        ([early.0, late.0].concat(), early.1 + late.1)
    } else {
        (whole, cost)
    }
}

/// By least squares, on powers of the line's number that are made orthogonal.
fn parabola(points: &[Point]) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let add_part = |sum: &mut [f64], sign: f64, of: &[f64], along: &[f64]| {
        let share = sign * dot(of, along) / dot(along, along).max(1e-9);
        sum.iter_mut().zip(along).for_each(|(sum, along)| *sum += share * along);
    };
    let values: Vec<f64> = points.iter().map(|point| point.1).collect();
    let (mut fitted, mut bases) = (vec![0.0; points.len()], Vec::<Vec<f64>>::new());
    for power in 0..3 {
        let raw: Vec<f64> =
            points.iter().map(|point| (point.0 - points[0].0).powi(power)).collect();
        let mut basis = raw.clone();
        bases.iter().for_each(|lower| add_part(&mut basis, -1.0, &raw, lower));
        add_part(&mut fitted, 1.0, &values, &basis);
        bases.push(basis);
    }
    fitted
}
