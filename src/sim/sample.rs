//! `tcon sample`: a source's model, as a logic analyser would record it.

use super::picture::{load_picture, sample_picture};
use crate::design::file::product::Product;
use crate::design::plan::Plan;
use crate::error::bad_input;
use crate::probe::pin::Pin;
use crate::units::{NS, Ps, US};
use anyhow::Result;
use image::{RgbImage, imageops};
use std::f64::consts::TAU;
use std::io::Write;
use std::path::Path;
use strum::EnumCount;
use vcd::{TimescaleUnit, Value};

/// Enough for a design to accept the source and show it, with any greys.
const FRAMES: Ps = 8;
/// From 25 MHz up. The first that puts `SAMPLES_IN_A_LEVEL` in every level is used.
const PERIODS: [Ps; 6] = [40 * NS, 20 * NS, 10 * NS, 4 * NS, 2 * NS, NS];
const SAMPLES_IN_A_LEVEL: Ps = 4;
/// With no clock, a sync's glitches need not be seen.
const SAMPLES_IN_A_DOT: Ps = 3;

/// In pixels, from one ring to the next.
const RING: f64 = 11.0;
const CAPTION: [&str; 2] = ["TOP LEFT", "DARK ON LIGHT"];
/// Seven rows of five dots, with the leftmost dot in the highest bit.
const LETTERS: [(char, [u8; 7]); 14] = [
    ('A', [14, 17, 17, 31, 17, 17, 17]),
    ('D', [30, 17, 17, 17, 17, 17, 30]),
    ('E', [31, 16, 16, 30, 16, 16, 31]),
    ('F', [31, 16, 16, 30, 16, 16, 16]),
    ('G', [14, 17, 16, 23, 17, 17, 15]),
    ('H', [17, 17, 17, 31, 17, 17, 17]),
    ('I', [14, 4, 4, 4, 4, 4, 14]),
    ('K', [17, 18, 20, 24, 20, 18, 17]),
    ('L', [16, 16, 16, 16, 16, 16, 31]),
    ('N', [17, 17, 25, 21, 19, 17, 17]),
    ('O', [14, 17, 17, 17, 17, 17, 14]),
    ('P', [30, 17, 17, 30, 16, 16, 16]),
    ('R', [30, 17, 17, 30, 20, 18, 17]),
    ('T', [31, 4, 4, 4, 4, 4, 4]),
];

/// A page that says how it should look, inside a frame. Its rings and its photograph show the
/// order of the data lines, and the photograph crosses the middle, where a dual scan's halves meet.
fn practice_picture((width, height): (u32, u32)) -> RgbImage {
    // The caption is 78 dots by 16, and has a margin of 5.
    let dot = (width / 88).min(height / 56).max(1);
    let is_in_letter = |x: u32, y: u32| {
        let letter = CAPTION.get(y as usize / 9)?.chars().nth(x as usize / 6)?;
        let rows = LETTERS.iter().find(|known| known.0 == letter)?.1;
        Some(rows.get(y as usize % 9)? << (x % 6) & 16 != 0)
    };
    let (left, top) = (width / 3, 23 * dot);
    let size = (width.saturating_sub(left + 5 * dot), height.saturating_sub(top + 5 * dot));
    let radius = f64::from(left.saturating_sub(7 * dot).min(size.1)) / 2.0;
    let centre = (f64::from(left + 3 * dot) / 2.0, f64::from(top) + f64::from(size.1) / 2.0);
    let mut picture = RgbImage::from_fn(width, height, |x, y| {
        let from_edge = x.min(y).min(width - 1 - x).min(height - 1 - y) / dot;
        let from_centre = (f64::from(x) - centre.0).hypot(f64::from(y) - centre.1);
        let level = match from_edge {
            2 => 0.0,
            5.. if is_in_letter(x / dot - 5, y / dot - 5) == Some(true) => 0.0,
            _ if from_centre < radius => 127.5 + 127.5 * (TAU * from_centre / RING).cos(),
            _ => 255.0,
        };
        [level as u8; 3].into()
    });
    imageops::replace(&mut picture, &sample_picture(size), left.into(), top.into());
    picture
}

/// None if the source sends a clock.
fn shortest_dot(plan: &Plan) -> Option<Ps> {
    let Product::Video(video) = &plan.design.product else { return None };
    video
        .source
        .live()?
        .unclocked_modes()
        .iter()
        .map(|mode| mode.clock_frequency.duration(1).0)
        .min()
}

/// Writes a VCD of `plan`'s source sending `image`, or a built-in picture. Its channels are `D0`, `D1`
/// and so on, and it begins part of the way into a frame.
///
/// # Errors
///
/// If the design has no video input, the picture cannot be read, or `out` fails.
pub fn sample(plan: &Plan, image: Option<&Path>, out: impl Write) -> Result<()> {
    let no_input = || bad_input(format!("{} has no video input to sample", plan.design.origin));
    let size = plan.design.source_size().ok_or_else(no_input)?;
    let picture = match image {
        Some(path) => load_picture(path, size)?.0,
        None => practice_picture(size),
    };
    let source = plan.source(&picture)?;
    let (frame, mut changed, mut shortest) = (source.frame_time(), [None; Pin::COUNT], Ps::MAX);
    for event in source.clone().take_while(|event| event.time < 2 * frame) {
        let last = changed[event.pin as usize].replace(event.time);
        let level = last.filter(|&last| last > frame).map(|last| event.time - last);
        shortest = shortest.min(level.filter(|&level| level > 0).unwrap_or(Ps::MAX));
    }
    let longest =
        shortest_dot(plan).map_or(shortest / SAMPLES_IN_A_LEVEL, |dot| dot / SAMPLES_IN_A_DOT);
    let period = PERIODS.into_iter().find(|&period| period <= longest).unwrap_or(NS);

    let mut writer = vcd::Writer::new(out);
    writer.version(concat!("tcon ", env!("CARGO_PKG_VERSION")))?;
    if shortest_dot(plan).is_some() {
        // In sigrok's words. Without them the times would be taken as exact, and their rounding as jitter.
        writer.comment(&format!("Acquisition of all channels at {} MHz", US / period))?;
    }
    writer.timescale(1, TimescaleUnit::NS)?;
    writer.add_module("analyser")?;
    let (mut channels, mut count) = (vec![Vec::new(); Pin::COUNT], 0);
    for signal in plan.layout.signals.iter().filter(|signal| changed[signal.pin as usize].is_some())
    {
        for _ in 0..signal.width() {
            channels[signal.pin as usize].push((writer.add_wire(1, &format!("D{count}"))?, None));
            count += 1;
        }
    }
    writer.upscope()?;
    writer.enddefinitions()?;

    let (start, mut stamped) = (frame / 3, None);
    let mut levels = [0; Pin::COUNT];
    let mut events = source.take_while(|event| event.time < start + FRAMES * frame).peekable();
    let sample_of = |time: Ps| ((time - start).max(0) as u64).div_ceil(period as u64);
    while let Some(event) = events.next() {
        levels[event.pin as usize] = event.value;
        let sample = sample_of(event.time);
        if events.peek().is_some_and(|next| sample_of(next.time) == sample) {
            continue;
        }
        for (bus, value) in channels.iter_mut().zip(levels) {
            for (bit, (code, written)) in bus.iter_mut().enumerate() {
                let level = value >> bit & 1 == 1;
                if written.replace(level) != Some(level) {
                    if stamped.replace(sample) != Some(sample) {
                        writer.timestamp(sample * (period / NS) as u64)?;
                    }
                    writer.change_scalar(*code, Value::from(level))?;
                }
            }
        }
    }
    Ok(writer.flush()?)
}
