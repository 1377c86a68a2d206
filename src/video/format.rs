//! What the stages after a source need to know of it.

use crate::timing::Timing;

/// The bits of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Depth {
    Grey(u32),
    /// This many of each colour.
    Rgb(u32),
}

impl Depth {
    pub fn bits(self) -> u32 {
        match self {
            Self::Grey(bits) => bits,
            Self::Rgb(bits) => 3 * bits,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceFormat {
    pub timing: Timing,
    pub depth: Depth,
    /// The pixels that arrive of a line, with those that pad its last word.
    pub stored_width: u32,
    /// Whether the bus says which line is a frame's first. If not, a frame starts after a gap.
    pub marks_first_line: bool,
}
