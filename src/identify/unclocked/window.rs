//! Chooses the part of a frame that is the picture. With no DE, a dark edge looks like blanking.

use super::known::Known;
use crate::identify::finding::Finding;
use crate::identify::sizes::{COMMON, is_common};
use crate::parts::sources::rgb::recovered::limits;
use crate::timing::MIN_PIXELS;
use std::ops::Range;

const LEAST_PORCH: usize = limits::LEAST_PORCH as usize;
/// A lit part with less than this share of a line or of a frame is not all of a picture.
const SMALL: f64 = 0.4;

/// Columns, then rows, of a frame.
pub(super) type Area = [Range<usize>; 2];

/// The dots of a frame that differ from the blanking.
pub(super) struct Lit {
    pub area: Area,
    /// Of the frame.
    totals: [usize; 2],
    /// Whether all four of its sides are mostly lit, as a border's are.
    is_framed: bool,
    pub has_blank_row: bool,
}

impl Lit {
    /// None if nothing is.
    pub fn new(totals: [usize; 2], is_lit: impl Fn(usize, usize) -> bool) -> Option<Self> {
        let mut counts = totals.map(|total| vec![0; total]);
        for (x, y) in (0..totals[1]).flat_map(|y| (0..totals[0]).map(move |x| (x, y))) {
            let lit = usize::from(is_lit(x, y));
            counts[0][x] += lit;
            counts[1][y] += lit;
        }
        let span = |counts: &[usize]| {
            Some(
                counts.iter().position(|&count| count > 0)?
                    ..counts.iter().rposition(|&count| count > 0)? + 1,
            )
        };
        let area = [span(&counts[0])?, span(&counts[1])?];
        let is_framed = (0..2).all(|axis| {
            let ends = [area[axis].start, area[axis].end - 1];
            ends.iter().all(|&end| 10 * counts[axis][end] >= 9 * area[1 - axis].len())
        });
        Some(Self { area, totals, is_framed, has_blank_row: counts[1].contains(&0) })
    }

    /// Where a design can have its picture.
    fn allowed(&self) -> Area {
        // A picture that begins late enough needs no front porch.
        let front = if self.area[0].start < 2 * LEAST_PORCH { LEAST_PORCH } else { 0 };
        [2 * LEAST_PORCH - front..self.totals[0] - front, 1..self.totals[1]]
    }

    /// Whether some of it is too near a sync's edge for a design to show.
    pub fn is_cut(&self) -> bool {
        (self.area.iter().zip(self.allowed()))
            .any(|(lit, allowed)| lit.start < allowed.start || lit.end > allowed.end)
    }

    /// `syncs` are the pulses' lengths, in dots and in lines.
    pub fn window(&self, known: Option<&Known>, syncs: [usize; 2], finding: &mut Finding) -> Area {
        let window = match known.and_then(|known| self.as_known(known, finding)) {
            Some(window) => window,
            None => self.guess(syncs, finding),
        };
        if self.is_cut() {
            finding.warnings.push(format!(
                "the picture comes within {LEAST_PORCH} dots of HSYNC's edge, or into VSYNC's first line, and a design cannot show that part"
            ));
        }
        let allowed = self.allowed();
        [0, 1].map(|axis| {
            let (least, allowed) = (MIN_PIXELS as usize, &allowed[axis]);
            let start = window[axis].start.clamp(allowed.start, allowed.end - least);
            start..window[axis].end.clamp(start + least, allowed.end)
        })
    }

    /// The nearest span of this `length` to one at `start` that holds what is lit.
    fn holding(&self, axis: usize, start: usize, length: usize) -> Range<usize> {
        let (lit, allowed) = (&self.area[axis], &self.allowed()[axis]);
        let start = start.min(allowed.end.saturating_sub(length)).max(allowed.start);
        let start = start.max(lit.end.saturating_sub(length)).min(lit.start);
        start..lit.end.max(start + length)
    }

    /// None if the machine's picture is no larger than what is lit.
    fn as_known(&self, known: &Known, finding: &mut Finding) -> Option<Area> {
        let scales = [known.dots() / self.totals[0], 1];
        let starts = [0, 1].map(|axis| known.raster.start[axis] as usize / scales[axis]);
        let sizes = [0, 1].map(|axis| known.raster.picture[axis] as usize / scales[axis]);
        let lit = self.area.clone().map(|span| span.len());
        if lit == sizes {
            return Some(self.area.clone());
        }
        if lit[0] > sizes[0] || lit[1] > sizes[1] {
            return None;
        }
        let window = [0, 1].map(|axis| self.holding(axis, starts[axis], sizes[axis]));
        let taken =
            format!("only {}x{} is lit, so the window is that of {}", lit[0], lit[1], known.name());
        match (0..2).all(|axis| window[axis].start == starts[axis] || lit[axis] == sizes[axis]) {
            true => finding.notes.push(taken),
            false => finding.warnings.push(format!(
                "{taken}. It had to be moved to hold that part, so its place is a guess; capture a picture with bright edges, or correct the porches"
            )),
        }
        Some(window)
    }

    fn guess(&self, syncs: [usize; 2], finding: &mut Finding) -> Area {
        let lit = self.area.clone().map(|span| span.len());
        let is_small = (0..2).any(|axis| (lit[axis] as f64) < SMALL * self.totals[axis] as f64);
        if !is_small && (self.is_framed || is_common((lit[0] as u32, lit[1] as u32))) {
            return self.area.clone();
        }
        let is_near = |size: &[usize; 2]| {
            (0..2).all(|axis| (lit[axis]..=lit[axis] * 9 / 8).contains(&size[axis]))
        };
        let common = COMMON.iter().map(|size| [size.0 as usize, size.1 as usize]).find(is_near);
        let allowed = self.allowed();
        let window = [0, 1].map(|axis| match common {
            // The machine may draw anywhere else later, so nothing is left out but a narrow sync.
            _ if is_small => {
                let sync = if 4 * syncs[axis] < self.totals[axis] { syncs[axis] } else { 0 };
                sync.min(self.area[axis].start).max(allowed[axis].start)..allowed[axis].end
            }
            Some(size) => self.holding(axis, self.area[axis].start, size[axis]),
            None => self.area[axis].clone(),
        });
        finding.warnings.push(format!(
            "a dark edge looks like blanking, and {}x{} is lit, so {}x{} is a guess; capture a picture with bright edges, or correct hactive, vactive and the porches",
            lit[0], lit[1], window[0].len(), window[1].len()
        ));
        window
    }
}
