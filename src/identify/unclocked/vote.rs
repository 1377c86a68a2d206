//! Reads the dots of each frame, and takes a vote on them.

use crate::capture::unclocked::borders::Borders;
use crate::capture::unclocked::lines::Lines;
use crate::capture::unclocked::{Edge, level_at};
use crate::identify::spool::{Wire, is_high, wires_in};
use std::ops::Range;

/// Of all the frames that are held.
const MOST_DOTS: usize = 1 << 23;
const MOST_FRAMES: usize = 48;

/// Whole frames with their blanking, as the levels of the wires in each dot.
pub(super) struct Ballots {
    pub frames: Vec<Vec<u64>>,
}

pub(super) struct Vote {
    pub picture: Vec<u64>,
    /// Whether no frame is like the majority, so that the picture is one frame's.
    pub moves: bool,
    /// The dots on which the vote was close, though nothing moves there.
    pub close: usize,
}

impl Ballots {
    /// Reads the first `rows` of the last of `frames`.
    pub fn read(
        wires: &[(Wire, &[Edge])],
        lines: &Lines,
        borders: &Borders,
        frames: &[Range<usize>],
        rows: usize,
    ) -> Self {
        let dots = borders.dots;
        let read = |frame: &Range<usize>| {
            let mut words = vec![0; rows * dots];
            let [from, to] = [frame.start as f64 - 0.5, (frame.start + rows) as f64 + 0.5]
                .map(|place| lines.time(place));
            for (&(wire, edges), combs) in wires.iter().zip(&borders.combs) {
                words[0] ^= u64::from(level_at(edges, from)) << wire;
                let later = &edges[edges.partition_point(|edge| edge.0 <= from)..];
                for &(time, level) in later.iter().take_while(|edge| edge.0 < to) {
                    let dot = combs[usize::from(level)].dot(lines.place(time).unwrap_or(0.0));
                    if let Some(word) =
                        words.get_mut((dot - (frame.start * dots) as i64).max(0) as usize)
                    {
                        *word ^= 1 << wire;
                    }
                }
            }
            (1..words.len()).for_each(|at| words[at] ^= words[at - 1]);
            words
        };
        let count = (MOST_DOTS / (rows * dots)).clamp(1, MOST_FRAMES);
        Self { frames: frames[frames.len().saturating_sub(count)..].iter().map(read).collect() }
    }

    pub fn vote(&self) -> Vote {
        let (count, last) = (self.frames.len(), &self.frames[self.frames.len() - 1]);
        let mut disputed = vec![0; last.len()];
        for frame in &self.frames {
            (0..last.len()).for_each(|at| disputed[at] |= frame[at] ^ last[at]);
        }
        let disputes: Vec<usize> = (0..last.len()).filter(|&at| disputed[at] != 0).collect();
        let (mut majority, mut is_close) = (last.clone(), vec![false; last.len()]);
        for &at in &disputes {
            for wire in wires_in(disputed[at]) {
                let against =
                    self.frames.iter().filter(|frame| is_high(frame[at] ^ last[at], wire)).count();
                majority[at] ^= u64::from(2 * against > count) << wire;
                is_close[at] |= 3 * against >= count && 3 * against <= 2 * count;
            }
        }
        // A misread edge changes one dot, and what moves changes several side by side.
        let moved = |frame: &&Vec<u64>| {
            let differs = |at: usize| frame.get(at) != majority.get(at);
            disputes.iter().filter(|&&at| differs(at) && differs(at + 1)).count()
        };
        let nearest = self.frames.iter().rev().min_by_key(moved).unwrap_or(last);
        // Of two frames, the last wins every vote.
        let judged = if count == 2 { &self.frames[0] } else { nearest };
        let moves = moved(&judged) > 2 + disputes.len() / 200;
        let is_alone = |at: usize| {
            [at.wrapping_sub(1), at + 1].iter().all(|&at| is_close.get(at) != Some(&true))
        };
        let close = disputes.iter().filter(|&&at| is_close[at] && is_alone(at)).count();
        Vote {
            picture: if moves { nearest.clone() } else { majority },
            moves,
            close: if moves { 0 } else { close },
        }
    }
}
