//! `tcon sample`: a source's model, as a logic analyser would record it.

use super::picture::{load_picture, sample_picture};
use crate::error::bad_input;
use crate::models::source::VideoSource;
use crate::pin::Pin;
use crate::plan::Plan;
use crate::units::{NS, Ps};
use anyhow::Result;
use std::io::Write;
use std::path::Path;
use strum::EnumCount;
use vcd::{TimescaleUnit, Value};

/// Enough for a design to accept the source and show it, with any greys.
const FRAMES: Ps = 8;
/// From 25 MHz up. The first that puts `SAMPLES_IN_A_LEVEL` in every level is used.
const PERIODS: [Ps; 6] = [40 * NS, 20 * NS, 10 * NS, 4 * NS, 2 * NS, NS];
const SAMPLES_IN_A_LEVEL: Ps = 4;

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
        None => sample_picture(size),
    };
    let source = VideoSource::new(&plan.design, &picture)?;
    let (frame, mut changed, mut shortest) = (source.frame_time(), [None; Pin::COUNT], Ps::MAX);
    for event in source.clone().take_while(|event| event.time < 2 * frame) {
        let last = changed[event.pin as usize].replace(event.time);
        let level = last.filter(|&last| last > frame).map(|last| event.time - last);
        shortest = shortest.min(level.filter(|&level| level > 0).unwrap_or(Ps::MAX));
    }
    let period =
        PERIODS.into_iter().find(|period| SAMPLES_IN_A_LEVEL * period <= shortest).unwrap_or(NS);

    let mut writer = vcd::Writer::new(out);
    writer.version(concat!("tcon ", env!("CARGO_PKG_VERSION")))?;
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
