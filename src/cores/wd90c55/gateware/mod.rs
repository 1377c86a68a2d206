//! The WD90C55, clocked only by its host's PCLK and SCLK.

pub(crate) mod capture;
pub(crate) mod delay;
pub(crate) mod frame_pulse;
pub(crate) mod mode;
pub(crate) mod outputs;
pub(crate) mod packer;
pub(crate) mod strobes;
pub(crate) mod tft_clock;
pub(crate) mod wake;

use super::keys::Wd90c55;
use super::limits::{HostLine, Mode};
use crate::buses::stn::Order;
use crate::buses::stn_order::bytes_of;
use crate::hdl::circuit::{Circuit, Edge, Wire, bit, slice, tied};
use crate::hdl::primitives::TristatePad;
use capture::{PclkCapture, SclkCapture};
use delay::DelayLine;
use frame_pulse::FramePulse;
use mode::ModeDecoder;
use outputs::OutputMux;
use packer::Packer;
use strobes::{HalfClockLater, Strobes};
use tft_clock::{TftClockFall, TftClockRise};
use wake::{MonoGate, Wake};

const PCLK: &str = "pclk";
const SCLK: &str = "sclk";

pub(crate) fn add(circuit: &mut Circuit, chip: &Wd90c55) {
    circuit.join(
        "selected",
        [chip.fixed_mode.map_or(slice("sel", 0, 3), |mode| tied(mode as u64, 3))],
    );
    circuit.join("host_data", [slice("ld", 0, 4), slice("ud", 0, 4), bit("rplt")]);
    circuit.join("tft_in", lines(&chip.tft_lines));
    circuit.add("mode_decoder", ModeDecoder::new(chip));
    circuit.add("pclk_capture", PclkCapture::default()).on(PCLK, Edge::Falling);
    circuit.clocked(PCLK, "wake", Wake::default());
    circuit.clocked(PCLK, "delay_line", DelayLine::new(chip.delays()));

    if chip.has(Mode::is_colour_stn) {
        add_colour_stn(circuit, chip);
    } else {
        circuit.tie_low(&[
            ("pair_written", 1),
            ("bytes", 16),
            ("upper_clock", 1),
            ("lower_clock", 1),
            ("second_byte", 1),
            ("held_fp", 1),
        ]);
    }
    circuit.clocked(PCLK, "tft_rise", TftClockRise::default());
    circuit.add("tft_fall", TftClockFall::default()).on(PCLK, Edge::Falling);
    circuit.clocked(SCLK, "mono_gate", MonoGate::default());

    // No two neighbouring outputs share an input, so an open or a short shows in a walking one.
    circuit.join("test_data", [slice("host_data", 0, 9), bit("reset"), slice("host_data", 0, 6)]);
    circuit.add("output_mux", OutputMux::new(chip.invert_16_bit_sync));
    for (pin, width) in
        [("d", 16), ("xuclk", 1), ("xlclk", 1), ("xlp", 1), ("xfp", 1), ("xenable", 1)]
    {
        circuit
            .add(&format!("{pin}_pad"), TristatePad::new(width))
            .with("value", &format!("to_{pin}"))
            .with("pin", pin);
    }
}

/// The host's lines as a bus, the first of them highest.
fn lines(lines: &[HostLine]) -> Vec<Wire> {
    lines.iter().rev().map(|&line| slice("host_data", line as u32, 1)).collect()
}

fn add_colour_stn(circuit: &mut Circuit, chip: &Wd90c55) {
    circuit.join("pair_in", lines(&chip.stn_lines));
    circuit.add("sclk_capture", SclkCapture::default()).on(SCLK, Edge::Falling);
    circuit.clocked(PCLK, "packer", Packer::default());
    circuit.join("bytes", bytes_of("word", chip.order == Order::Interleaved));
    circuit.clocked(PCLK, "strobes", Strobes::default());
    circuit.add("half_clock_later", HalfClockLater::default()).on(PCLK, Edge::Falling);
    circuit.clocked(PCLK, "frame_pulse", FramePulse::default());
}
