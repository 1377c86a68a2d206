//! Finds the wires that mark lines and frames by their times alone.

use crate::capture::unclocked::lines::Lines;
use crate::capture::unclocked::{Edge, quantile, times_of, wrapped};
use crate::identify::spool::Wire;
use crate::parts::sources::rgb::recovered::limits::{NARROW_SYNC, VSYNC_READ_AT};
use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

/// In picoseconds.
const LINE_TIMES: Range<f64> = 4e6..400e6;
const LINES_IN_A_FRAME: RangeInclusive<usize> = 16..=2200;

/// One edge of one wire, as the start of a line.
pub(super) struct LineSync {
    pub wire: Wire,
    pub active: bool,
    pub lines: Lines,
    /// As a share of a line.
    pub width: f64,
}

pub(super) struct FrameSync {
    /// With its active level. None if the line's wire has both syncs.
    pub wire: Option<(Wire, bool)>,
    /// The lines of a frame, or of the shorter field, and of the pulse.
    pub lines: usize,
    pub width: usize,
    pub is_interlaced: bool,
    /// The lines of each whole frame or field.
    pub whole: Vec<Range<usize>>,
    /// Whether it begins so near [`VSYNC_READ_AT`] that it may fall to either line.
    pub is_borderline: bool,
}

/// Drops the levels that are shorter than `least`.
fn without_glitches(edges: &[Edge], least: f64) -> Vec<Edge> {
    let mut kept: Vec<Edge> = Vec::new();
    for &edge in edges {
        if kept.pop_if(|last| edge.0 - last.0 < least).is_none() {
            kept.push(edge);
        }
    }
    kept
}

fn pulses(edges: &[Edge], level: bool) -> impl Iterator<Item = Range<f64>> {
    edges.windows(2).filter(move |pair| pair[0].1 == level).map(|pair| pair[0].0..pair[1].0)
}

impl LineSync {
    /// The wires that may mark the lines, the likeliest first. Each has its leading edge, and then its other one.
    pub fn find(edges: &[Vec<Edge>], sample: f64) -> Vec<Vec<Self>> {
        let of_wire = |wire: Wire| {
            let mut both: Vec<Self> = [false, true]
                .into_iter()
                .filter_map(|level| Self::new(wire, &edges[wire], level, sample))
                .collect();
            both.sort_by(|a, b| a.width.total_cmp(&b.width));
            both
        };
        let wires: Vec<Vec<Self>> =
            (0..edges.len()).map(of_wire).filter(|both| !both.is_empty()).collect();
        // A border in the picture keeps time too, but not through the vertical blanking.
        let covered = |both: &Vec<Self>| both[0].lines.pulses as f64 * both[0].lines.period;
        let most = wires.iter().map(covered).fold(0.0, f64::max);
        let mut steady: Vec<_> =
            wires.into_iter().filter(|both| covered(both) > 0.9 * most).collect();
        // A wire at a multiple of the line's rate is likely to be a square wave.
        steady.sort_by_cached_key(|both| {
            let (sync, has_frames) = (&both[0], FrameSync::find(edges, &both[0]).is_some());
            (
                !has_frames,
                sync.width >= NARROW_SYNC,
                Reverse(sync.lines.pulses / 4),
                (sync.width * 50.0) as u32,
            )
        });
        steady
    }

    fn new(wire: Wire, edges: &[Edge], active: bool, sample: f64) -> Option<Self> {
        let starts = times_of(edges, active);
        let usual = quantile(starts.windows(2).take(10_000).map(|pair| pair[1] - pair[0]), 0.5);
        let lines = Lines::fit(&starts, sample).filter(|_| LINE_TIMES.contains(&usual))?;
        let width = quantile(pulses(edges, active).map(|pulse| pulse.end - pulse.start), 0.5);
        Some(Self { wire, active, width: width / lines.period, lines })
    }

    /// A composite sync's broad pulses, with those of one frame joined.
    fn broad_pulses(&self, edges: &[Edge]) -> Vec<Range<f64>> {
        let (line, mut joined) = (self.lines.period, Vec::<Range<f64>>::new());
        let edges = without_glitches(edges, self.width * line / 4.0);
        let is_broad = |pulse: &Range<f64>| pulse.end - pulse.start > 1.8 * self.width * line;
        for pulse in pulses(&edges, self.active).filter(is_broad) {
            match joined.last_mut().filter(|last| pulse.start - last.end < 2.0 * line) {
                Some(last) => last.end = pulse.end,
                None => joined.push(pulse),
            }
        }
        // The capture may have begun among the first frame's.
        let began = edges.first().map_or(0.0, |first| first.0);
        joined.retain(|pulse| pulse.start - began > line);
        joined
    }
}

impl FrameSync {
    /// On a wire of its own if there is one, and otherwise on the line's.
    pub fn find(edges: &[Vec<Edge>], line: &LineSync) -> Option<Self> {
        let separate = |wire: Wire| {
            let edges = without_glitches(&edges[wire], line.lines.period / 4.0);
            let level =
                |level| Self::new(pulses(&edges, level).collect(), Some((wire, level)), line);
            level(false).or_else(|| level(true))
        };
        let is_slow = |&wire: &Wire| 4 * edges[wire].len() < edges[line.wire].len();
        let found = (0..edges.len()).filter(is_slow).filter_map(separate);
        // A few lines of the picture can look like a pulse, but seldom with only two edges.
        found
            .min_by_key(|sync| {
                (sync.lines, sync.wire.map(|(wire, _)| edges[wire].len() / 4), sync.width)
            })
            .or_else(|| {
                Self::new(line.broad_pulses(&edges[line.wire]), None, line)
                    .filter(|_| line.width < NARROW_SYNC)
            })
    }

    fn new(pulses: Vec<Range<f64>>, wire: Option<(Wire, bool)>, line: &LineSync) -> Option<Self> {
        let lines = &line.lines;
        let places: Vec<f64> = pulses.iter().filter_map(|pulse| lines.place(pulse.start)).collect();
        let first_line = |place: f64| (place + 1.0 - VSYNC_READ_AT) as usize;
        let gaps = || places.windows(2).map(|pair| pair[1] - pair[0]);
        let median = quantile(gaps(), 0.5);
        let usual: Vec<f64> = gaps().filter(|gap| (gap - median).abs() < 1.3).collect();
        // Mains hum has about a frame's period, and no place in a line.
        // XOR delays a broad pulse that begins with its line.
        let leeway = if wire.is_some() { 0.1 } else { 0.1 + 2.0 * line.width };
        let in_step = usual.iter().filter(|&gap| wrapped(2.0 * gap).abs() < leeway).count();
        if in_step == 0 || 10 * in_step < 7 * gaps().count() {
            return None;
        }
        let two_frames = usual.windows(2).map(|pair| pair[0] + pair[1]);
        let half_lines = if usual.len() > 1 { quantile(two_frames, 0.5) } else { 2.0 * median };
        let half_lines = half_lines.round() as usize;
        let (count, is_interlaced) = (half_lines / 2, half_lines % 2 == 1);
        let width =
            quantile(pulses.iter().map(|pulse| pulse.end - pulse.start), 0.5) / lines.period;
        let frames = places.windows(2).map(|pair| first_line(pair[0])..first_line(pair[1]));
        let lengths = count..=count + usize::from(is_interlaced);
        let whole: Vec<_> = frames.filter(|frame| lengths.contains(&frame.len())).collect();
        let is_borderline = places.iter().any(|place| wrapped(place - VSYNC_READ_AT).abs() < 0.03);
        let is_frame =
            LINES_IN_A_FRAME.contains(&count) && width < 0.4 * median && !whole.is_empty();
        let width = (width.round() as usize).max(1);
        is_frame.then_some(Self { wire, lines: count, width, is_interlaced, whole, is_borderline })
    }
}
