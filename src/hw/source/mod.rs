//! Sources: from the pins to the line buffer, and the buffer's output as `video_pixel`.

mod de_decoder;
mod line_writer;
mod sync_decoder;

use super::circuit::{Circuit, Edge, Wire, slice, tied, zeros};
use super::primitives::{InputPad, Ram};
use crate::design::{Bus, Timing};
use crate::plan::{Lock, PANEL_CLOCK};
use de_decoder::DeDecoder;
use line_writer::LineWriter;
use sync_decoder::SyncDecoder;

/// The clock and edge that a source's logic runs on.
#[derive(Clone, Copy)]
struct Domain {
    clock: &'static str,
    edge: Edge,
}

impl Domain {
    fn sample(self, circuit: &mut Circuit, pin: &str, width: u32, net: &str) {
        circuit
            .add(&format!("{pin}_pad"), InputPad::new(width, self.edge))
            .on(self.clock, self.edge)
            .with("pin", pin)
            .with("value", net);
    }
}

pub(super) fn add(circuit: &mut Circuit, bus: Bus, timing: &Timing, lock: &Lock) {
    let edge = if timing.pixelclk_active { Edge::Falling } else { Edge::Rising };
    let domain = Domain { clock: "in_clk", edge };
    let Bus::Rgb { bits, sync_only } = bus;
    let colours = ["source_r", "source_g", "source_b"];
    for (pin, net) in ["in_r", "in_g", "in_b"].into_iter().zip(colours) {
        domain.sample(circuit, pin, bits, net);
    }
    circuit.join("write_data", colours.map(|net| slice(net, 0, bits)));
    add_framing(circuit, domain, timing, sync_only, ["in_de", "in_hsync", "in_vsync"]);
    add_buffer(circuit, domain, bus, timing.hactive, lock.slots);
}

/// Finds the pixels of a raster by its DE pin, or by its HSYNC and VSYNC pins.
fn add_framing(
    circuit: &mut Circuit,
    domain: Domain,
    timing: &Timing,
    sync_only: bool,
    pins: [&str; 3],
) {
    let [de, hsync, vsync] = pins;
    if sync_only {
        domain.sample(circuit, hsync, 1, "source_hsync");
        domain.sample(circuit, vsync, 1, "source_vsync");
        circuit.add("sync_decoder", SyncDecoder::new(timing)).on(domain.clock, domain.edge);
    } else {
        domain.sample(circuit, de, 1, "source_de");
        circuit.join("raster_ok", [tied(1, 1)]);
    }
    let decoder = DeDecoder::new(sync_only || timing.de_active);
    circuit.add("de_decoder", decoder).on(domain.clock, domain.edge);
    circuit.join("line_first", [zeros(1)]);
}

fn add_buffer(circuit: &mut Circuit, domain: Domain, bus: Bus, width: u32, slots: u32) {
    circuit.add("line_writer", LineWriter::new(width, slots)).on(domain.clock, domain.edge);
    // With the slot in the low bits, a width that is no power of two wastes no RAM.
    let (slot_bits, column_bits) = (slots.ilog2(), width.next_power_of_two().ilog2());
    for side in ["write", "read"] {
        let slot = slice(&format!("{side}_slot"), 0, slot_bits);
        let column = slice(&format!("{side}_column"), 0, column_bits);
        circuit.join(&format!("{side}_address"), [slot, column]);
    }
    let ram = Ram::new(width * slots, slot_bits + column_bits, bus.pixel_bits(), domain.edge);
    circuit
        .add("line_buffer", ram)
        .with_edge("write_clock", domain.clock, domain.edge)
        .with("read_clock", PANEL_CLOCK);
    let bits = bus.pixel_bits() / 3;
    circuit.join("video_pixel", (0..3).flat_map(|colour| widen(colour * bits, bits)));
}

/// One colour as eight bits, by repeating it, so that full scale stays full scale.
fn widen(lsb: u32, bits: u32) -> Vec<Wire> {
    let partial = slice("read_data", lsb + bits - 8 % bits, 8 % bits);
    let whole = (0..8 / bits).map(|_| slice("read_data", lsb, bits));
    [partial].into_iter().chain(whole).collect()
}
