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

/// How much is known of when a source's lines come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tempo {
    /// As typed, and the user can choose another timing.
    Chosen,
    /// As typed, on a steady clock.
    Fixed,
    /// As typed on the whole, with lines that vary.
    Uneven,
    /// Only the size is typed.
    Unknown,
    /// Lines end at no steady pace, so nothing can lock to them.
    Irregular,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SourceFormat {
    pub timing: Timing,
    pub tempo: Tempo,
    pub depth: Depth,
    /// The pixels that arrive of a line, with those that pad its last word.
    pub stored_width: u32,
    /// Whether a line may have more than that, which are dropped.
    pub has_surplus: bool,
    /// Whether the bus says which line is a frame's first. If not, a frame starts after a gap.
    pub marks_first_line: bool,
}

impl SourceFormat {
    /// A bus that has one pixel a clock, and a gap between frames.
    pub fn plain(timing: Timing, tempo: Tempo, depth: Depth) -> Self {
        Self {
            timing,
            tempo,
            depth,
            stored_width: timing.hactive,
            has_surplus: false,
            marks_first_line: false,
        }
    }

    /// What a refusal opens with, as `key = value`: the timing's key if the user can choose
    /// another timing, and else something that they can change.
    pub fn blame(&self, key: &str, value: impl std::fmt::Display, otherwise: &str) -> String {
        match self.tempo {
            Tempo::Chosen => format!("source.timing.{key} = {value}"),
            _ => otherwise.to_owned(),
        }
    }
}
