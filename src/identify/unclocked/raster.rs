//! From one choice of syncs to the dots of whole frames.

use super::dots::{Count, Doubt, count};
use super::known::Known;
use super::syncs::{FrameSync, LineSync};
use super::vote::{Ballots, Vote};
use super::window::Lit;
use crate::capture::unclocked::borders::Borders;
use crate::capture::unclocked::marks::{LEAST_FIT, Marks, fit};
use crate::capture::unclocked::{Edge, level_at};
use crate::identify::rgb::MOST_DATA_LINES;
use crate::identify::spool::{Spool, Wire, mask_of};
use std::ops::Range;

/// An edge that is farther than this from its border, in dots, might have been the next one's.
const DOUBTFUL: f64 = 0.45;

/// Why syncs led to no picture.
#[derive(Clone, Copy)]
pub(super) enum Lack {
    Frames,
    Data,
    Detail,
    Dots,
    Blanking,
}

pub(super) struct Raster<'a> {
    pub line: &'a LineSync,
    pub frame: FrameSync,
    /// In the capture's order, and their levels in the blanking.
    pub data: Vec<Wire>,
    pub rest: u64,
    pub count: Count,
    pub borders: Borders,
    /// The share of the edges that might have been another dot's.
    pub doubtful: f64,
    /// The machines that it may be, the likeliest first.
    pub known: Vec<Known>,
    /// One for each kind of field. The first is the picture.
    pub fields: Vec<(Ballots, Vote)>,
    pub lit: Lit,
}

/// The level that a wire has in the horizontal blanking, if it keeps to one. Hum and noise do not.
pub(super) fn resting_level(edges: &[Edge], line: &LineSync) -> Option<bool> {
    let starts = line.lines.starts();
    let high = |part: f64| {
        starts.iter().filter(|&&start| level_at(edges, start + part * line.lines.period)).count()
    };
    let counts = [0.0, line.width / 2.0, line.width].map(high);
    let clearest = counts.into_iter().max_by_key(|&high| (2 * high).abs_diff(starts.len()))?;
    (10 * clearest.min(starts.len() - clearest) < starts.len())
        .then_some(2 * clearest > starts.len())
}

/// Whether a wire moves in nearly every line of the vertical sync and of the rest, as a copy of HSYNC does.
fn keeps_line_time(edges: &[Edge], line: &LineSync) -> bool {
    let lines = line.lines.starts().len();
    let near = |&&(time, _): &&Edge| {
        let part = line.lines.place(time).unwrap_or(0.5).fract();
        [0.0, line.width, 1.0]
            .iter()
            .any(|edge| (part - edge).abs() * line.lines.period < line.lines.leeway)
    };
    edges.len() < 3 * lines && 10 * edges.iter().filter(near).count() > 8 * edges.len()
}

impl<'a> Raster<'a> {
    pub fn read(
        spool: &Spool,
        edges: &[Vec<Edge>],
        line: &'a LineSync,
        sample: f64,
    ) -> Result<Self, Lack> {
        let frame = FrameSync::find(edges, line).ok_or(Lack::Frames)?;
        let is_data = |&wire: &Wire| {
            let is_busy = edges[wire].len() > 2 * frame.whole.len() + 6;
            let is_sync = wire == line.wire || frame.wire.is_some_and(|sync| sync.0 == wire);
            is_busy
                && !is_sync
                && resting_level(&edges[wire], line).is_some()
                && !keeps_line_time(&edges[wire], line)
        };
        let mut data = spool.sorted((0..edges.len()).filter(is_data));
        let mut known = Known::all(line, &frame);
        let counts: Vec<usize> = known.iter().map(Known::dots).collect();
        let mut marks: Vec<Marks> =
            data.iter().flat_map(|&wire| Marks::of(&edges[wire], &line.lines, sample)).collect();
        let count = find_dots(edges, &mut data, &mut marks, line.lines.period, &counts)?;
        let dots = count.dots;
        known.retain(|known| known.allows(dots));
        known.sort_by_key(|known| (known.dots() != dots, known.wires() < data.len()));

        let wires: Vec<_> =
            data.iter().map(|&wire| &edges[wire][..]).zip(marks.chunks(2)).collect();
        let borders = Borders::new(&wires, &line.lines, dots);
        let combs = borders.combs.iter().flatten().zip(&marks);
        let misses = combs.flat_map(|(comb, marks)| {
            marks.places.iter().map(|place| (comb.miss(place.0), place.1))
        });
        let doubtful: f64 = misses.filter(|miss| miss.0.abs() > DOUBTFUL).map(|miss| miss.1).sum();
        let doubtful = doubtful / marks.iter().map(Marks::weight).sum::<f64>();

        let wires: Vec<_> = data.iter().map(|&wire| (wire, &edges[wire][..])).collect();
        let field = |more: usize| {
            let frames: Vec<Range<usize>> = frame
                .whole
                .iter()
                .filter(|whole| whole.len() == frame.lines + more)
                .cloned()
                .collect();
            let ballots = (!frames.is_empty())
                .then(|| Ballots::read(&wires, &line.lines, &borders, &frames, frame.lines))?;
            let vote = ballots.vote();
            Some((ballots, vote))
        };
        let fields: Vec<_> = [0, 1].into_iter().filter_map(field).collect();
        let high: Vec<Wire> = data
            .iter()
            .copied()
            .filter(|&wire| resting_level(&edges[wire], line) == Some(true))
            .collect();
        let rest = mask_of(&high);
        // A probe that picks up only spikes lights nothing.
        let mut lights = vec![0; dots * frame.lines];
        for (ballots, vote) in &fields {
            let pictures =
                if vote.moves { &ballots.frames[..] } else { std::slice::from_ref(&vote.picture) };
            pictures.iter().for_each(|words| {
                lights.iter_mut().zip(words).for_each(|(lit, word)| *lit |= word ^ rest)
            });
        }
        let lighting = lights.iter().fold(0, |all, lit| all | lit);
        data.retain(|wire| lighting >> wire & 1 == 1);
        let lit =
            Lit::new([dots, frame.lines], |x, y| lights[y * dots + x] != 0).ok_or(Lack::Data)?;
        if !lit.has_blank_row || data.len() > MOST_DATA_LINES {
            return Err(Lack::Blanking);
        }
        Ok(Self { line, frame, data, rest, count, borders, doubtful, known, fields, lit })
    }
}

/// Counts the dots, and drops the wires whose edges do not keep to them. Each wire has two `marks`.
fn find_dots(
    edges: &[Vec<Edge>],
    data: &mut Vec<Wire>,
    marks: &mut Vec<Marks>,
    line: f64,
    known: &[usize],
) -> Result<Count, Lack> {
    if data.is_empty() {
        return Err(Lack::Data);
    }
    let of_data: Vec<&[Edge]> = data.iter().map(|&wire| &edges[wire][..]).collect();
    let found = count(&of_data, marks, line, known);
    let mut keeps: Vec<bool> = match &found {
        Ok(found) => {
            marks.chunks(2).map(|marks| fit(marks, found.dots) > 0.7 * LEAST_FIT).collect()
        }
        // A busy stranger can drown the rest.
        Err(Doubt::NoneFits) if data.len() <= 8 => {
            let alone = of_data.iter().zip(marks.chunks(2));
            alone
                .map(|(edges, marks)| {
                    !matches!(count(&[edges], marks, line, known), Err(Doubt::NoneFits))
                })
                .collect()
        }
        Err(_) => Vec::new(),
    };
    if keeps.contains(&true) && keeps.contains(&false) {
        let mut twice = keeps.clone().into_iter().flat_map(|keeps| [keeps; 2]);
        marks.retain(|_| twice.next() == Some(true));
        data.retain(|_| keeps.remove(0));
        return find_dots(edges, data, marks, line, known);
    }
    match found {
        Ok(found) if found.fit >= LEAST_FIT => Ok(found),
        Err(Doubt::AllFit) => Err(Lack::Detail),
        _ => Err(Lack::Dots),
    }
}
