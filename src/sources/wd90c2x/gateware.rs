//! From a WD90C2x's pins to lines.

use crate::buses::sampler::BusSampler;
use crate::buses::stn_order::dots_of;
use crate::buses::unpacker::{Unpacker, unpack};
use crate::buses::wd90c2x::limits::TFT_COLOURS;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Any, Domain, Net};
use crate::hdl::ports::Inputs;
use crate::pin::Pin;
use crate::video::de_decoder::lines_by_de;
use crate::video::input::sample;
use crate::video::stream::Lines;
use rust_hdl::prelude::Bit;

pub(crate) fn build_tft(circuit: &mut Circuit, pclk: Net<Bit>) -> Lines {
    let lines = [Pin::InLd, Pin::InUd, Pin::InRplt]
        .map(|pin| sample::<Any>(circuit, pclk.falling(), pin).whole());
    let data: Net = circuit.join("source_d", lines);
    let pixel = circuit
        .join("write_data", TFT_COLOURS.as_flattened().iter().map(|&line| data.bits(line, 1)));
    let gate = sample(circuit, pclk.falling(), Pin::InWgtclk);
    lines_by_de(circuit, pclk.rising(), gate, true, pixel)
}

/// The bus is sampled on `clock`.
pub(crate) fn build_stn(circuit: &mut Circuit, clock: Domain) -> Lines {
    let pixels = [Pin::InLd, Pin::InUd].map(|pin| sample::<Any>(circuit, clock, pin).bits(1, 3));
    let unused = circuit.zero("no_such_pin");
    let inputs = Inputs::<BusSampler> {
        clock,
        source_cp: sample(circuit, clock, Pin::InSclk),
        source_cp2: unused,
        source_end: sample(circuit, clock, Pin::InWgtclk),
        source_fp: unused,
        source_d: circuit.join("source_d", pixels),
    };
    let bus = circuit.add("bus_sampler", BusSampler::new(false, true), inputs);
    let word_dots = circuit.join("word_dots", dots_of(bus.bus_word, 6, false));
    let inputs =
        Inputs::<Unpacker> { clock, word_taken: bus.word_taken, word_dots, latched: bus.latched };
    unpack(circuit, "", inputs, 6, 3, false)
}
