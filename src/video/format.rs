//! What the stages after a source need to know of it.

use super::needs::PROMISED;
use crate::timing::Timing;
use crate::units::Hz;

/// The most frames that greys are averaged over.
pub(crate) const MOST_GREY_FRAMES: u32 = 16;
/// The bits of a level that a passive panel shows.
const FLASHED_BITS: u32 = 6;

/// What a panel shows of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tones {
    /// The top bits of each colour.
    Bits(u32),
    /// Each colour, by flashing.
    FlashedColours,
    FlashedLuma,
}

/// The bits of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Depth {
    Grey(u32),
    /// This many of each colour.
    Rgb(u32),
    /// How often each dot of a colour STN is lit, in the code of `keep::duties`.
    Duties,
}

impl Depth {
    pub fn bits(self) -> u32 {
        match self {
            Self::Grey(bits) => bits,
            Self::Rgb(bits) => 3 * bits,
            Self::Duties => 13,
        }
    }

    /// What a frame store may keep of it for a panel of these `tones`, best first. Unless fewer
    /// `bits` were typed, no dot gets fewer than it came with or the panel shows.
    pub fn worth_keeping(self, tones: Tones, bits: Option<u32>) -> Vec<Self> {
        let Self::Rgb(sent) = self else { return vec![self] };
        let mut depths = match (tones, bits) {
            (Tones::FlashedLuma, Some(bits)) => vec![Self::Grey(bits.min(FLASHED_BITS))],
            (Tones::Bits(bits), None) | (_, Some(bits)) => vec![Self::Rgb(bits.min(sent))],
            (Tones::FlashedColours, None) => vec![Self::Rgb(sent.min(FLASHED_BITS)), Self::Duties],
            (Tones::FlashedLuma, None) => {
                let greys = (sent.min(FLASHED_BITS)..=FLASHED_BITS).rev().map(Self::Grey);
                (self.bits() <= FLASHED_BITS).then_some(self).into_iter().chain(greys).collect()
            }
        };
        depths.dedup_by(|next, kept| next.bits() >= kept.bits());
        depths
    }

    /// What is lost of a colour source that is kept as this, if a mono panel would show more.
    pub fn loss(self, sent: Self) -> Option<String> {
        let (Self::Rgb(_), Self::Grey(bits @ ..FLASHED_BITS)) = (sent, self) else { return None };
        let levels = 1 << bits;
        Some(format!(
            "the frame store keeps {levels} levels of each pixel's luma, of the panel's 64"
        ))
    }
}

/// How much is known of when a source's lines come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tempo {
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
    /// The bus's. A dual scan has a row of each half in a line.
    pub timing: Timing,
    pub halves: u32,
    /// Of the whole picture, less any that scaling down has dropped.
    pub columns: u32,
    pub rows: u32,
    /// Whether its dots flash, and are to be averaged.
    pub greys: bool,
    pub tempo: Tempo,
    /// How many times too fast or too slow it may be, and must still be followed.
    pub tolerance: f64,
    /// The blank lines that a frame may have beyond its timing's, as with interlace.
    pub spare_lines: u32,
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
            tolerance: PROMISED,
            spare_lines: 0,
            depth,
            halves: 1,
            columns: timing.hactive,
            rows: timing.vactive,
            greys: false,
            stored_width: timing.hactive,
            has_surplus: false,
            marks_first_line: false,
        }
    }

    /// The picture as it is sent.
    pub fn size(&self) -> (u32, u32) {
        (self.timing.hactive, self.timing.vactive * self.halves)
    }

    /// In cycles of `clock`: a pause this long is a frame's end.
    pub fn frame_gap(&self, clock: Hz) -> u32 {
        let timing = &self.timing;
        let gap = f64::from(timing.htotal() - timing.hactive + timing.htotal() / 2);
        (gap * clock.0 / timing.clock_frequency.0) as u32
    }
}
