//! LVDS has no coding, so this is only wiring.

use super::limits::{BITS, Mapping, PINS};
use crate::hdl::net::zeros;
use crate::hdl::prelude::*;
use crate::video::link::{RgbFormat, TimedRgb};
use crate::video::stream::{PairWords, PanelPins};

const CLOCK_WORD: u64 = 0b1100011;

pub(super) fn build(
    mapping: &Mapping,
    circuit: &mut Circuit,
    format: RgbFormat,
    stream: TimedRgb,
) -> PanelPins {
    let TimedRgb { running, de, hsync, vsync, .. } = stream;
    let pixel = stream.cut_to(circuit, format.bits);
    let (six, two) = if mapping.low_bits_first { (0, 6) } else { (2, 0) };
    let of_colours =
        |lsb: u32, width: u32| [0, 8, 16].map(|colour| pixel.bits(colour + lsb, width));
    let controls = [hsync, vsync, de].map(Net::whole);
    // In this order each pair has the next seven bits, and sends its highest first.
    let wires = [of_colours(six, 6), controls, of_colours(two, 2)].concat();
    let all: Net = circuit.join("lvds_bits", wires.into_iter().chain([zeros(1)]));
    let lanes = (0..mapping.lanes()).map(|lane| {
        let slots = (0..BITS).rev().map(|bit| all.bits(BITS * lane + bit, 1));
        circuit.join(&format!("lvds_word_{lane}"), slots)
    });
    let pairs = PairWords { pins: PINS, clock: CLOCK_WORD, lanes: lanes.collect(), running };
    PanelPins { pairs: Some(pairs), ..PanelPins::new(Vec::new()) }
}
