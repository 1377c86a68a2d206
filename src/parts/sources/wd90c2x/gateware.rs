//! From a WD90C2x's pins to lines.

use crate::hdl::net::Any;
use crate::hdl::prelude::*;
use crate::parts::buses::latch_keeper::kept_row_ends;
use crate::parts::buses::line_mender::LineMender;
use crate::parts::buses::sampler::BusSampler;
use crate::parts::buses::stn_order::dots_of;
use crate::parts::buses::unpacker::{Unpacker, unpack};
use crate::parts::buses::wd90c2x::limits::TFT_COLOURS;
use crate::probe::pin::Pin;
use crate::timing::Timing;
use crate::video::de_keeper::kept_lines;
use crate::video::input::{filtered, sample};
use crate::video::source::Intake;
use crate::video::stream::{Lines, Marks};

pub(crate) fn build_tft(circuit: &mut Circuit, intake: Intake, timing: &Timing) -> Lines {
    let pclk = intake.clock.clock;
    let lines = [Pin::InLd, Pin::InUd, Pin::InRplt]
        .map(|pin| sample::<Any>(circuit, pclk.falling(), pin).whole());
    let data: Net = circuit.join("source_d", lines);
    let pixel = circuit
        .join("write_data", TFT_COLOURS.as_flattened().iter().map(|&line| data.bits(line, 1)));
    let gate = sample(circuit, pclk.falling(), Pin::InWgtclk);
    kept_lines(circuit, intake, gate, timing, pixel)
}

/// Spikes of up to `spike` samples are dropped.
pub(crate) fn build_stn(
    circuit: &mut Circuit,
    intake: Intake,
    spike: u32,
    timing: &Timing,
) -> Lines {
    let clock = intake.clock;
    let pixels =
        [Pin::InLd, Pin::InUd].map(|pin| filtered::<Any>(circuit, clock, pin, spike).bits(1, 3));
    let unused = circuit.zero("no_such_pin");
    let inputs = Inputs::<BusSampler> {
        clock,
        source_cp: filtered(circuit, clock, Pin::InSclk, spike),
        source_cp2: unused,
        source_end: filtered(circuit, clock, Pin::InWgtclk, spike),
        source_fp: unused,
        source_d: circuit.join("source_d", pixels),
    };
    let bus = circuit.add("bus_sampler", BusSampler::new(false, true), inputs);
    let word_taken = bus.word_taken;
    let (mended, socket) =
        circuit.place("line_mender", LineMender::new(timing.hactive.div_ceil(2), intake.mends));
    let [latched, ends_row] = kept_row_ends(circuit, intake, bus.latched, timing.vactive)
        .unwrap_or([bus.latched, unused]);
    let word_dots = circuit.join("word_dots", dots_of(bus.bus_word, 6, false));
    let inputs = Inputs::<Unpacker> { clock, word_taken, word_dots, latched: mended.line_latched };
    let lines = unpack(circuit, "", inputs, 6, 3, false);
    let (line_over, line_marked) = (lines.line_end, circuit.high("every_line"));
    let inputs =
        Inputs::<LineMender> { clock, word_taken, latched, ends_row, line_over, line_marked };
    circuit.connect(socket, inputs);
    let marks = Marks { line_drop: mended.line_drop, ..lines.marks };
    Lines { line_end: mended.line_end, marks, ..lines }
}
