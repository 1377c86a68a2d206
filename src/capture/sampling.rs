//! How far apart a capture's samples are, which bounds what it can decide.

use super::header::Header;
use crate::error::refuse;
use crate::text::pattern;
use crate::units::{Hz, Ps};
use anyhow::Result;
use std::collections::BTreeSet;

/// No logic analyser writes a finer timescale without saying its rate.
const FINEST_ANALYSER_TIMESCALE: Ps = 100;
/// A sample period of fewer ticks than this cannot be told from rounding.
const FEWEST_TICKS: f64 = 4.0;

/// The period, zero for a simulator's exact times, and how it is known.
pub(super) fn period(
    header: &Header,
    times: impl Iterator<Item = Ps>,
    given: Option<&str>,
) -> Result<(Ps, &'static str)> {
    let tick = (header.timescale_fs / 1_000) as Ps;
    let of_rate = |rate: Hz| (rate.period_ps().ceil() as Ps).max(tick);
    let is_rate = |rate: &Hz| rate.0 >= 1.0;
    if let Some(given) = given {
        return match given.parse::<Hz>().ok().filter(is_rate) {
            _ if given.eq_ignore_ascii_case("exact") => Ok((0, "as --sample-rate says")),
            Some(rate) => Ok((of_rate(rate), "as --sample-rate says")),
            None => refuse!(
                "--sample-rate",
                given,
                "expected `exact`, or a rate of 1 Hz or more, such as 100MHz"
            ),
        };
    }
    let stated = pattern!(r"channels at ([\d.]+ ?[kmg]?hz)").captures(&header.remarks);
    if let Some(rate) = stated.and_then(|parts| parts[1].parse::<Hz>().ok()).filter(is_rate) {
        return Ok((of_rate(rate), "as the file says"));
    }
    if tick < FINEST_ANALYSER_TIMESCALE
        || pattern!(r"icarus|verilat|tcon|ghdl|modelsim|questa|vivado").is_match(&header.remarks)
    {
        return Ok((0, "because the file looks like a simulator's; --sample-rate says otherwise"));
    }
    let times: Vec<Ps> = times.collect();
    let gaps: BTreeSet<Ps> =
        times.windows(2).map(|pair| (pair[1] - pair[0]) / tick).filter(|&gap| gap > 0).collect();
    Ok((
        (grid(&gaps) * tick as f64).ceil() as Ps,
        "going by the times in the file; --sample-rate says otherwise",
    ))
}

/// The coarsest grid that every gap lies on, in ticks. An analyser at 24 MHz rounds its 41.67 ns.
fn grid(gaps: &BTreeSet<Ps>) -> f64 {
    fn gcd(a: Ps, b: Ps) -> Ps {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let (exact, shortest) = (
        gaps.iter().copied().fold(0, gcd).max(1) as f64,
        gaps.first().map_or(0.0, |&gap| gap as f64),
    );
    // Each gap is less than a tick from a whole number of periods, which narrows the period down.
    let fit = |samples: u32| {
        let (mut low, mut high) =
            ((shortest - 1.0) / f64::from(samples), (shortest + 1.0) / f64::from(samples));
        for gap in gaps.iter().map(|&gap| gap as f64) {
            let (fewest, most) = (((gap - 1.0) / high).ceil(), ((gap + 1.0) / low).floor());
            if fewest == most {
                (low, high) = (low.max((gap - 1.0) / most), high.min((gap + 1.0) / most));
            }
            if fewest > most || high - low < 1e-9 {
                return None;
            }
        }
        Some((low + high) / 2.0)
    };
    let rounded =
        (1..=64).take_while(|&samples| shortest / f64::from(samples) >= FEWEST_TICKS).find_map(fit);
    rounded.filter(|&period| period > exact + 1.0).unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_of_real_analysers_are_found_from_times_in_whole_nanoseconds() {
        for megahertz in [1.0, 12.0, 16.0, 24.0, 50.0, 100.0, 500.0] {
            let mut sample = 0;
            let times: Vec<Ps> = (0..500)
                .map(|n| {
                    sample += [3, 4, 3, 7, 90, 5][n % 6];
                    (f64::from(sample) * 1e3 / megahertz) as Ps
                })
                .collect();
            let found = grid(&times.windows(2).map(|pair| pair[1] - pair[0]).collect());
            assert!((found - 1e3 / megahertz).abs() < 0.1, "{megahertz} MHz: {found} ns");
        }
    }
}
