//! Reads video that has syncs and dots, and no clock.
//!
//! ```text
//! syncs ─► raster: data wires ─► dots ─► vote ─► window ─► colours ─► describe
//!                                 └── known machines ─┴────────┘
//! ```

mod colours;
mod describe;
mod dots;
mod known;
mod raster;
mod syncs;
mod vote;
mod window;

use super::finding::Finding;
use super::pulses::USUAL;
use super::spool::{Spool, is_high};
use crate::capture::unclocked::marks::FEWEST_SAMPLES;
use crate::capture::unclocked::{Edge, quantile, wrapped};
use crate::error::bad_input;
use crate::parts::sources::rgb::recovered::limits::NARROW_SYNC;
use crate::units::{Hz, Time};
use anyhow::Result;
use raster::{Lack, Raster, resting_level};
use syncs::LineSync;

/// That are held in memory.
const MOST_EDGES: usize = 6_000_000;
/// The wires that are tried as the line sync.
const MOST_SYNCS: usize = 3;

/// None if the capture has no line sync, or has a pixel clock after all.
pub(super) fn read(spool: &Spool) -> Result<Option<Finding>> {
    let (mut edges, mut count) = (vec![Vec::new(); spool.wires.len()], 0);
    spool.play(|moment| {
        if count < MOST_EDGES {
            count += moment.moved().count();
            moment.moved().for_each(|wire| {
                edges[wire].push((moment.time as f64, is_high(moment.after, wire)))
            });
        }
    })?;
    let sample = spool.sample as f64;
    let wires = LineSync::find(&edges, sample);
    let mut tries =
        wires.iter().take(MOST_SYNCS).map(|syncs| read_with(spool, &edges, syncs, sample));
    match tries.next() {
        Some(Err(error)) => tries.find_map(|found| found.ok()?).map(Some).ok_or(error),
        first => first.unwrap_or(Ok(None)),
    }
}

/// `syncs` are one wire's edges.
fn read_with(
    spool: &Spool,
    edges: &[Vec<Edge>],
    syncs: &[LineSync],
    sample: f64,
) -> Result<Option<Finding>> {
    let line = &syncs[0];
    let busiest = edges.iter().max_by_key(|edges| edges.len()).expect("the sync is a wire");
    let has_clock = is_clock(busiest, line);
    if has_clock && resting_level(busiest, line).is_some() {
        return Ok(None);
    }
    let mut found = best_raster(spool, edges, syncs, sample).map(|raster| (raster, sample));
    // A simulator's edges may all lie on the dots' borders, which then look like an analyser's samples.
    let is_poor = found.as_ref().map_or(true, |found| found.0.count.fit < 0.9);
    if is_poor && !spool.is_sample_stated && (spool.is_exact || line.lines.is_in_step) {
        found = best_raster(spool, edges, syncs, 0.0).map(|raster| (raster, 0.0)).or(found);
    }
    match found {
        Ok((raster, used)) if !has_pixel_clock(edges, &raster, sample) => {
            let mut finding = raster.describe(spool, used);
            if used != sample && !spool.is_exact {
                finding.warnings.push(format!(
                    "the file states no sample rate, and its times were taken as exact; if they are samples {} apart, they are too coarse",
                    Time(spool.sample)
                ));
            }
            Ok(Some(finding))
        }
        Err(lack) if !has_clock => explain(lack, spool, line).map_or(Ok(None), Err),
        _ => Ok(None),
    }
}

/// A line may start at its sync's other edge, if the picture runs across the first.
fn best_raster<'a>(
    spool: &Spool,
    edges: &[Vec<Edge>],
    syncs: &'a [LineSync],
    sample: f64,
) -> Result<Raster<'a>, Lack> {
    let first = Raster::read(spool, edges, &syncs[0], sample);
    let is_square = syncs[0].width > NARROW_SYNC;
    let flaws = |raster: &Raster| {
        let is_listed = raster.known.first().is_some_and(|known| known.has_same_pulse);
        (raster.lit.is_cut(), is_square && !is_listed)
    };
    let is_open = first.as_ref().map_or(is_square, |first| flaws(first) != (false, false));
    let other = syncs
        .get(1)
        .filter(|_| is_open)
        .and_then(|other| Raster::read(spool, edges, other, sample).ok());
    match other {
        Some(other) if first.as_ref().map_or(true, |first| flaws(&other) < flaws(first)) => {
            Ok(other)
        }
        _ => first,
    }
}

/// Whether a wire's periods are even, and as many in every line that has any.
fn is_clock(edges: &[Edge], line: &LineSync) -> bool {
    let periods = || edges.windows(3).map(|three| three[2].0 - three[0].0);
    let usual = quantile(periods(), 0.5);
    let even = periods().filter(|period| USUAL.contains(&(period / usual))).count();
    let before = |time: &f64| edges.partition_point(|edge| edge.0 < *time);
    let starts: Vec<usize> = line.lines.starts().iter().map(before).collect();
    let counts =
        || starts.windows(2).map(|pair| (pair[1] - pair[0]) as f64).filter(|&count| count > 0.0);
    let median = quantile(counts(), 0.5);
    let alike = counts().filter(|count| (count - median).abs() <= 2.0 + median / 100.0).count();
    median >= 8.0 && 2 * even > edges.len() && 100 * alike >= 97 * counts().count()
}

/// Whether a wire that is not data runs at the dots' rate or a multiple, or seems as slow as the samples would make it.
fn has_pixel_clock(edges: &[Vec<Edge>], raster: &Raster, sample: f64) -> bool {
    let (line, dots) = (raster.line.lines.period, raster.count.dots as f64);
    let samples = line / sample.max(1.0);
    let mut others = (0..edges.len()).filter(|wire| !raster.data.contains(wire));
    others.any(|wire| {
        let [first, .., last] = edges[wire][..] else { return false };
        let clocks = edges[wire].len() as f64 / 2.0 * line / (last.0 - first.0);
        let is_seen_as =
            |rate: f64| (wrapped(rate / samples).abs() * samples / clocks - 1.0).abs() < 0.01;
        // A sync has too few edges to be told from an alias.
        clocks > 4.0 && (1..=6).any(|times| is_seen_as(f64::from(times) * dots))
    })
}

/// None if one wire's rhythm is all that looks like video.
fn explain(lack: Lack, spool: &Spool, line: &LineSync) -> Option<anyhow::Error> {
    let syncs = format!(
        "{} pulses at {}, as a line sync does, and no channel is a pixel clock",
        spool.name(line.wire),
        Hz((1e12 / line.lines.period).round())
    );
    let rate = 1e12 / spool.sample.max(1) as f64;
    let is_steady = 2.0 * line.lines.pulses as f64 * line.lines.period > spool.length as f64;
    let why = match lack {
        Lack::Frames if !is_steady || spool.wires.len() < 2 || line.width > NARROW_SYNC => return None,
        Lack::Frames => format!(
            "no pulse marks a whole frame in its {}. So VSYNC was not probed, or the capture is too short, or this is a bus of another kind, such as SPI or an 8080 bus. Probe both syncs and the data, for 200 ms or more",
            Time(spool.length)
        ),
        Lack::Data => "the screen is blank, or no data line was probed; capture it while it shows text that fills it".to_owned(),
        Lack::Detail => "the picture has too little detail to show the dots in a line; capture it while it shows text that fills it".to_owned(),
        Lack::Dots if spool.is_exact => "the data's edges keep to no whole number of dots in a line. Probe the clock if the cable has one".to_owned(),
        Lack::Dots => format!(
            "the data's edges keep to no whole number of dots in a line. Too few samples look the same: this capture's {} shows dots of up to {}. Sample faster, and probe the clock if the cable has one",
            Hz(rate), Hz(rate / FEWEST_SAMPLES)
        ),
        Lack::Blanking => "its data is not like a tube's, which has blank lines. Probe the clock".to_owned(),
    };
    Some(bad_input(format!("{syncs}. But {why}")))
}
