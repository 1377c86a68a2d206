//! The panel's frame, in lines and in clocks of the scan.

use crate::error::refuse;
use crate::units::Hz;
use crate::video::fit::plan::Picture;
use crate::video::needs::{LONGEST_LINE, Needs};
use anyhow::Result;
use std::ops::Range;

/// The panel's frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub lead: u32,
    pub rows: u32,
    pub trail: u32,
    pub even: bool,
    pub picture: Picture,
    pub line: u32,
    /// A longer line, which spreads the waits of a scaled picture over all its rows.
    pub relaxed_line: u32,
    /// At most, with the waits for a steady source: the clocks in a line, and the lines in a frame.
    pub longest: [u32; 2],
    pub back_to_back: bool,
}

impl Frame {
    pub fn new(needs: &Needs, picture: Picture, line: u32) -> Self {
        let Needs { lead, rows, trail, even, back_to_back, .. } = *needs;
        let longest = [line, lead + rows + trail];
        Self { lead, rows, trail, even, picture, line, relaxed_line: line, longest, back_to_back }
    }

    pub fn lines(&self) -> u32 {
        self.lead + self.rows + self.trail
    }

    /// Frames a second, when it waits for nothing.
    pub fn rate(&self, clock: Hz) -> Hz {
        Hz(clock.0 / f64::from(self.line) / f64::from(self.lines()))
    }

    pub fn lines_above_picture(&self) -> u32 {
        self.lead + self.picture.top
    }

    /// The rows of the picture that one half of a dual scan shows, or half 0 of any other.
    pub fn picture_rows(&self, half: u32) -> Range<u32> {
        let row = |half: u32| {
            (half * self.rows).saturating_sub(self.picture.top).min(self.picture.height)
        };
        row(half)..row(half + 1)
    }

    /// A frame with nothing to follow. `key` is the one that sets `rate`.
    pub fn free_running(
        needs: &Needs,
        picture: Picture,
        clock: Hz,
        key: &str,
        rate: Hz,
    ) -> Result<Self> {
        let lines = f64::from(needs.lead + needs.rows + needs.trail);
        let line = clock.0 / rate.0 / lines;
        let least = needs.shortest_line();
        let line = if needs.exact { f64::from(least) } else { line };
        if line < f64::from(least) {
            let most = Hz((clock.0 / f64::from(least) / lines * 0.999_99 * 1e3).floor() / 1e3);
            let needed = clock.duration(least);
            refuse!(key, rate, "a line needs {needed} for {}, so the most is {most}", needs.why);
        }
        if line > LONGEST_LINE {
            refuse!(
                key,
                rate,
                "the least for this panel is {}",
                Hz(clock.0 / LONGEST_LINE / lines)
            );
        }
        Ok(Self::new(needs, picture, line as u32 / needs.multiple * needs.multiple))
    }
}
