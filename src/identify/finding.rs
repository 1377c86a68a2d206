//! What is found of a bus of any kind.

use super::beat::Beat;
use super::exposure::Exposure;
use super::frames::Frames;
use super::lines::Line;
use super::spool::{Wire, is_high};
use crate::probe::pin::Pin;
use crate::units::{Hz, Ps, decimal};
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

impl Probe {
    /// For a pin of `bits`, whose highest are on `wires`.
    pub fn of_top_bits(pin: Pin, bits: usize, wires: &[Wire], comment: String) -> Self {
        let missing = std::iter::repeat_n(None, bits - wires.len());
        Self { pin, wires: missing.chain(wires.iter().copied().map(Some)).collect(), comment }
    }

    /// The pin's value when the wires have these levels.
    pub fn value(&self, levels: u64) -> u64 {
        let bits = self.wires.iter().map(|wire| wire.is_some_and(|wire| is_high(levels, wire)));
        bits.rfold(0, |value, bit| value << 1 | u64::from(bit))
    }
}

/// The keys of every STN source. The shift clock is rounded up to three figures.
pub(super) fn scan_keys(size: (u32, u32), period: f64, rate: Hz, invert: bool) -> [Key; 5] {
    let clock = 1e12 / period;
    let step = 10f64.powf(clock.log10().floor() - 2.0);
    [
        key("width", size.0, ""),
        key("height", size.1, ""),
        key("shift-clock", format!("\"{}\"", Hz((clock / step).ceil() * step)), ""),
        key("frame-rate", format!("\"{} Hz\"", decimal((rate.0 * 100.0).round() / 100.0)), ""),
        key("invert", invert, assumed("if the picture is a negative, change it")),
    ]
}

/// A key for each of CP, LP and FP that is active low.
pub(super) fn polarity_keys(cp: bool, lp: bool, fp: bool) -> impl Iterator<Item = Key> {
    let levels = [("cp-active", cp), ("lp-active", lp), ("fp-active", fp)];
    levels.into_iter().filter(|(_, is_high)| !is_high).map(|(name, _)| key(name, 0, ""))
}

pub(super) fn active_level(is_high: bool) -> &'static str {
    if is_high { "active high" } else { "active low" }
}

pub(super) fn taking_edge(is_falling: bool) -> String {
    format!("its {} edge takes the data", if is_falling { "falling" } else { "rising" })
}

#[derive(Default)]
pub(super) struct Finding {
    /// Such as "a mono-4 STN bus".
    pub bus: String,
    pub has_no_clock: bool,
    /// Of `[source]`, of `[source.timing]` and of `[fit]`.
    pub keys: Vec<Key>,
    pub timing: Vec<Key>,
    pub fit: Vec<Key>,
    /// The frames that greys should be the mean of, if the bus shows that.
    pub grey_frames: Option<usize>,
    pub probes: Vec<Probe>,
    /// Wires that were recognised, and that tcon has no use for.
    pub spare: Vec<(Wire, String)>,
    /// Sentences on what was measured.
    pub measured: Vec<String>,
    /// What was set aside, and what may be wrong.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub rate: f64,
    pub picture: RgbImage,
    /// The least and the most that the panel may show of each pixel.
    pub bounds: [RgbImage; 2],
    /// The share of the pixels that change for good, which flashing ones do not.
    pub motion: f64,
    pub whole_frames: u32,
    /// When whole frames begin, or cycles of them.
    pub starts: Vec<Ps>,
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
        let mut exposure = Exposure::new((width, height), top, frames.beat.spool.length);
        let [whole, broken] = frames.play_whole(skipped, lines, |frame| {
            let (began, took) = (frame[0].time, frame[lines - 1].time - frame[1].time);
            let weight = if frames.planes.is_some() { took as f64 } else { 1.0 };
            self.starts.push(began);
            for y in 0..height as usize {
                exposure.add(began, y, weight, |x| pixel(frame, x, y));
            }
        })?;
        self.count_frames(whole, broken);
        (self.picture, self.bounds) = (exposure.mean(), exposure.bounds());
        (self.motion, self.rate) = (exposure.motion(), frames.rate.0);
        Ok(())
    }

    pub fn count_frames(&mut self, whole: u32, broken: u32) {
        self.whole_frames = whole;
        // The capture may begin in one frame's first line, and end in another's last.
        if broken > 2 {
            self.warnings.push(format!(
                "{broken} of {} frames have a line with too many or too few clocks, and were left out; use a shorter ground lead, or sample faster",
                whole + broken
            ));
        }
    }

    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.probes.iter().flat_map(|probe| probe.wires.iter().flatten().copied())
    }

    /// Those that the capture has a wire for.
    pub fn wired_probes(&self) -> impl Iterator<Item = &Probe> {
        self.probes.iter().filter(|probe| probe.wires.iter().any(Option::is_some))
    }

    /// The clocks, and the line and frame pulses.
    pub fn controls(&self) -> impl Iterator<Item = Wire> {
        let is_data = |pin| matches!(pin, Pin::InD | Pin::InR | Pin::InG | Pin::InB);
        let controls = self.probes.iter().filter(move |probe| !is_data(probe.pin));
        controls.filter_map(|probe| probe.wires[0])
    }
}

/// Why a clock led to no picture.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lack {
    Clock,
    Line,
    Frame {
        clocks_per_line: usize,
    },
    Data {
        clocks_per_line: usize,
        lines: usize,
    },
    KnownWidth {
        data_lines: usize,
    },
    /// Parallel RGB on a clock that stops.
    FreeClock {
        data_lines: usize,
    },
    /// A display that latches each row several times.
    RowClock {
        latches: usize,
    },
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
            Self::FreeClock { .. } | Self::RowClock { .. } => 4,
        }
    }

    pub fn of_frame(beat: &Beat) -> Self {
        Self::Frame { clocks_per_line: beat.clocks_per_line }
    }

    pub fn of_data(frames: &Frames) -> Self {
        Self::Data { clocks_per_line: frames.beat.clocks_per_line, lines: frames.lines }
    }
}
