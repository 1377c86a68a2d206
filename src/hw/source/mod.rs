//! Sources: from the pins to the line buffer, and the buffer's output as `video_pixel`.

use crate::buses::sampler::{BusSampler, RowFilter, Unpacker};
use crate::buses::stn::StnBus;
use crate::buses::stn_order::dots_of;
use crate::cores::wd90c55::limits::TFT_COLOURS;
use crate::design::source::Bus;
use crate::fpga::signals::{OSCILLATOR, PANEL_CLOCK};
use crate::hdl::blocks::retimer::Retimer;
use crate::hdl::circuit::{Circuit, Edge, Wire, bit, slice, tied, zeros};
use crate::hdl::primitives::{InputPad, Ram};
use crate::memories::line_buffer::gateware::line_writer::LineWriter;
use crate::memories::line_buffer::lock::Lock;
use crate::sources::rgb::sync_decoder::SyncDecoder;
use crate::timing::Timing;
use crate::video::de_decoder::DeDecoder;

/// The clock that a source's logic runs on, and the edge at which its pins are sampled.
#[derive(Clone, Copy)]
pub(crate) struct Domain {
    pub clock: &'static str,
    edge: Edge,
}

impl Domain {
    pub fn of(bus: Bus, timing: &Timing) -> Self {
        match bus {
            Bus::Rgb { .. } => Self {
                clock: "in_clk",
                edge: if timing.pixelclk_active { Edge::Falling } else { Edge::Rising },
            },
            Bus::WdTft => Self { clock: "in_pclk", edge: Edge::Falling },
            Bus::WdStn | Bus::Stn(_) => Self { clock: OSCILLATOR, edge: Edge::Rising },
        }
    }

    fn sample(self, circuit: &mut Circuit, pin: &str, width: u32, net: &str) {
        let pad = circuit.add(&format!("{pin}_pad"), InputPad::new(width, self.edge));
        pad.on(self.clock, self.edge).with("pin", pin);
        if self.edge == Edge::Rising {
            pad.with("value", net);
            return;
        }
        let [sampled, widened, retimed] =
            ["sampled", "widened", "retimed"].map(|stage| format!("{pin}_{stage}"));
        pad.with("value", &sampled);
        circuit.join(&widened, [slice(&sampled, 0, width), zeros(8 - width)]);
        circuit
            .clocked(self.clock, &format!("{pin}_retimer"), Retimer::default())
            .with("sampled", &widened)
            .with("retimed", &retimed);
        circuit.join(net, [slice(&retimed, 0, width)]);
    }
}

pub(crate) fn add(circuit: &mut Circuit, bus: Bus, timing: &Timing, lock: &Lock) {
    let domain = Domain::of(bus, timing);
    match bus {
        Bus::Rgb { bits, sync_only } => add_rgb(circuit, domain, timing, bits, sync_only),
        Bus::WdTft => add_wd_tft(circuit, domain),
        Bus::WdStn => add_wd_stn(circuit, domain),
        Bus::Stn(bus) => add_panel_bus(circuit, domain, bus, timing),
    }
    if !bus.marks_first_line() {
        circuit.tie_low(&[("line_first", 1), ("line_drop", 1)]);
    }
    if !matches!(bus, Bus::Rgb { sync_only: true, .. }) {
        circuit.join("raster_ok", [tied(1, 1)]);
    }
    add_buffer(circuit, domain, bus, bus.stored_width(timing.hactive), lock.slots);
}

fn add_rgb(circuit: &mut Circuit, domain: Domain, timing: &Timing, bits: u32, sync_only: bool) {
    let colours = ["source_r", "source_g", "source_b"];
    for (pin, net) in ["in_r", "in_g", "in_b"].into_iter().zip(colours) {
        domain.sample(circuit, pin, bits, net);
    }
    circuit.join("write_data", colours.map(|net| slice(net, 0, bits)));
    if sync_only {
        domain.sample(circuit, "in_hsync", 1, "source_hsync");
        domain.sample(circuit, "in_vsync", 1, "source_vsync");
        circuit.clocked(domain.clock, "sync_decoder", SyncDecoder::new(timing));
    } else {
        domain.sample(circuit, "in_de", 1, "source_de");
    }
    circuit.clocked(domain.clock, "de_decoder", DeDecoder::new(sync_only || timing.de_active));
}

fn add_wd_tft(circuit: &mut Circuit, domain: Domain) {
    for (pin, width, net) in [
        ("in_ld", 4, "source_ld"),
        ("in_ud", 4, "source_ud"),
        ("in_rplt", 1, "source_rplt"),
        ("in_wgtclk", 1, "source_de"),
    ] {
        domain.sample(circuit, pin, width, net);
    }
    circuit
        .join("source_d", [slice("source_ld", 0, 4), slice("source_ud", 0, 4), bit("source_rplt")]);
    circuit.join(
        "write_data",
        TFT_COLOURS.as_flattened().iter().map(|&line| slice("source_d", line, 1)),
    );
    circuit.clocked(domain.clock, "de_decoder", DeDecoder::new(true));
}

fn add_wd_stn(circuit: &mut Circuit, domain: Domain) {
    for (pin, width, net) in [
        ("in_ld", 4, "source_ld"),
        ("in_ud", 4, "source_ud"),
        ("in_sclk", 1, "source_cp"),
        ("in_wgtclk", 1, "source_end"),
    ] {
        domain.sample(circuit, pin, width, net);
    }
    circuit.join("source_d", [slice("source_ld", 1, 3), slice("source_ud", 1, 3), zeros(10)]);
    circuit.tie_low(&[("source_cp2", 1), ("source_fp", 1)]);
    circuit.clocked(domain.clock, "bus_sampler", BusSampler::new(false, true));
    add_unpacker(circuit, dots_of("bus_word", 6, false), 6, 3);
    circuit.join("line_end", [bit("line_over")]);
}

fn add_panel_bus(circuit: &mut Circuit, domain: Domain, bus: StnBus, timing: &Timing) {
    for (pin, width, net) in [
        ("in_d", bus.lines(), "source_lines"),
        ("in_cp", 1, "source_cp"),
        ("in_lp", 1, "source_end"),
        ("in_fp", 1, "source_fp"),
    ] {
        domain.sample(circuit, pin, width, net);
    }
    match bus.clocks() {
        2 => domain.sample(circuit, "in_cp2", 1, "source_cp2"),
        _ => circuit.tie_low(&[("source_cp2", 1)]),
    }
    circuit.join("source_d", [slice("source_lines", 0, bus.lines()), zeros(16 - bus.lines())]);
    circuit.clocked(domain.clock, "bus_sampler", BusSampler::new(bus.clocks() == 2, false));
    add_unpacker(
        circuit,
        dots_of("bus_word", bus.word_dots(), bus.is_interleaved()),
        bus.word_dots(),
        bus.dots_per_pixel(),
    );
    circuit.clocked(domain.clock, "row_filter", RowFilter::new(timing.vactive, timing.vtotal()));
}

fn add_unpacker(circuit: &mut Circuit, dots: Vec<Wire>, word_dots: u32, dots_per_pixel: u32) {
    circuit.join("word_dots", dots);
    circuit.clocked(OSCILLATOR, "unpacker", Unpacker::new(word_dots, dots_per_pixel));
    circuit.join("write_data", (0..dots_per_pixel).rev().map(|dot| slice("pixel_dots", dot, 1)));
}

fn add_buffer(circuit: &mut Circuit, domain: Domain, bus: Bus, width: u32, slots: u32) {
    circuit.clocked(domain.clock, "line_writer", LineWriter::new(width, slots));
    // With the slot in the low bits, a width that is no power of two wastes no RAM.
    let (slot_bits, column_bits) = (slots.ilog2(), width.next_power_of_two().ilog2());
    for side in ["write", "read"] {
        let slot = slice(&format!("{side}_slot"), 0, slot_bits);
        let column = slice(&format!("{side}_column"), 0, column_bits);
        circuit.join(&format!("{side}_address"), [slot, column]);
    }
    let ram = Ram::new(width * slots, slot_bits + column_bits, bus.pixel_bits());
    circuit
        .add("line_buffer", ram)
        .with("write_clock", domain.clock)
        .with("read_clock", PANEL_CLOCK);
    // A mono pixel's one bit is all three colours.
    let (bits, stride) = (bus.pixel_bits().div_ceil(3), bus.pixel_bits() / 3);
    circuit.join("video_pixel", (0..3).flat_map(|colour| widen(colour * stride, bits)));
}

/// One colour as eight bits, by repeating it, so that full scale stays full scale.
fn widen(lsb: u32, bits: u32) -> Vec<Wire> {
    let partial = slice("read_data", lsb + bits - 8 % bits, 8 % bits);
    let whole = (0..8 / bits).map(|_| slice("read_data", lsb, bits));
    [partial].into_iter().chain(whole).collect()
}
