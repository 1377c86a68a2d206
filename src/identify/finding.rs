//! What is found of a bus of any kind.

use super::beat::Beat;
use super::frames::Frames;
use super::lines::Line;
use super::spool::Wire;
use crate::pin::Pin;
use anyhow::Result;
use image::RgbImage;

/// A line of a design file.
#[derive(Clone)]
pub(super) struct Key {
    pub name: &'static str,
    pub value: String,
    pub comment: String,
}

pub(super) fn key(name: &'static str, value: impl ToString, comment: impl ToString) -> Key {
    Key { name, value: value.to_string(), comment: comment.to_string() }
}

/// The comment on what a capture cannot show.
pub(super) fn assumed(remedy: &str) -> String {
    format!("assumed: {remedy}")
}

/// A pin's wires, lowest bit first. None is a bit that the capture lacks.
pub(super) struct Probe {
    pub pin: Pin,
    pub wires: Vec<Option<Wire>>,
    pub comment: String,
}

pub(super) fn probe(pin: Pin, wire: impl Into<Option<Wire>>, comment: impl ToString) -> Probe {
    Probe { pin, wires: vec![wire.into()], comment: comment.to_string() }
}

pub(super) fn level_name(is_high: bool) -> &'static str {
    if is_high { "high" } else { "low" }
}

#[derive(Default)]
pub(super) struct Finding {
    /// Such as "a mono-4 STN bus".
    pub bus: String,
    /// Of `[source]`, and of `[source.timing]`.
    pub keys: Vec<Key>,
    pub timing: Vec<Key>,
    pub probes: Vec<Probe>,
    /// Wires that were recognised, and that tcon has no use for.
    pub spare: Vec<(Wire, String)>,
    /// Sentences on what was measured.
    pub measured: Vec<String>,
    pub warnings: Vec<String>,
    pub rate: f64,
    pub picture: RgbImage,
    pub whole_frames: u32,
}

impl Finding {
    /// Takes the mean of `pixel` over the whole frames, which gives levels from 0 to `top`.
    pub fn draw(
        &mut self,
        frames: &Frames,
        (skipped, lines): (usize, usize),
        (width, height): (u32, u32),
        top: u32,
        pixel: impl Fn(&[Line], usize, usize) -> [u32; 3],
    ) -> Result<()> {
        let mut sums = vec![[0u64; 3]; (width * height) as usize];
        let [whole, broken] = frames.play_whole(skipped, lines, |frame| {
            for (y, row) in sums.chunks_exact_mut(width as usize).enumerate() {
                for (x, sum) in row.iter_mut().enumerate() {
                    sum.iter_mut()
                        .zip(pixel(frame, x, y))
                        .for_each(|(sum, level)| *sum += u64::from(level));
                }
            }
        })?;
        // The capture may begin in one frame's first line, and end in another's last.
        if broken > 2 {
            self.warnings.push(format!(
                "{broken} of {} frames have a line with too many or too few clocks, and were left out; use a shorter ground lead, or sample faster",
                whole + broken
            ));
        }
        let full = u64::from(whole.max(1)) * u64::from(top);
        let levels = sums.into_iter().flatten().map(|sum| ((255 * sum + full / 2) / full) as u8);
        self.picture = RgbImage::from_raw(width, height, levels.collect()).unwrap_or_default();
        (self.whole_frames, self.rate) = (whole, frames.rate.0);
        Ok(())
    }
}

/// Why a clock led to no picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lack {
    Clock,
    Line,
    Frame { clocks_per_line: usize },
    Data { clocks_per_line: usize, lines: usize },
    KnownWidth { data_lines: usize },
}

pub(super) type Found = std::result::Result<Finding, Lack>;

impl Lack {
    /// How much was found.
    pub fn progress(self) -> u32 {
        match self {
            Self::Clock => 0,
            Self::Line => 1,
            Self::Frame { .. } => 2,
            Self::Data { .. } | Self::KnownWidth { .. } => 3,
        }
    }

    pub fn of_frame(beat: &Beat) -> Self {
        Self::Frame { clocks_per_line: beat.clocks_per_line }
    }

    pub fn of_data(frames: &Frames) -> Self {
        Self::Data { clocks_per_line: frames.beat.clocks_per_line, lines: frames.lines }
    }
}
