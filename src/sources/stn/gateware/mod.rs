//! From the pins of an STN bus to lines.

pub(crate) mod row_filter;

use crate::buses::sampler::BusSampler;
use crate::buses::stn::StnBus;
use crate::buses::stn_order::dots_of;
use crate::buses::unpacker::{Unpacker, unpack};
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::Inputs;
use crate::pin::Pin;
use crate::timing::Timing;
use crate::video::input::sample;
use crate::video::stream::{Lines, Marks, MeterTaps};
use row_filter::RowFilter;

/// The bus is sampled on `clock`.
pub(crate) fn build(bus: StnBus, timing: &Timing, circuit: &mut Circuit, clock: Domain) -> Lines {
    let data: Net = sample(circuit, clock, Pin::InD);
    let inputs = Inputs::<BusSampler> {
        clock,
        source_cp: sample(circuit, clock, Pin::InCp),
        source_cp2: match bus.clocks() {
            2 => sample(circuit, clock, Pin::InCp2),
            _ => circuit.zero("source_cp2"),
        },
        source_end: sample(circuit, clock, Pin::InLp),
        source_fp: sample(circuit, clock, Pin::InFp),
        source_d: circuit.join("source_lines", [data.whole()]),
    };
    let words = circuit.add("bus_sampler", BusSampler::new(bus.clocks() == 2, false), inputs);
    let word_dots =
        circuit.join("word_dots", dots_of(words.bus_word, bus.word_dots(), bus.is_interleaved()));
    let inputs = Inputs::<Unpacker> {
        clock,
        word_taken: words.word_taken,
        word_dots,
        latched: words.latched,
    };
    let all = unpack(circuit, inputs, bus.word_dots(), bus.dots_per_pixel());
    let inputs = Inputs::<RowFilter> {
        clock,
        latched: words.latched,
        latched_fp: words.latched_fp,
        line_over: all.line_end,
    };
    let rows = circuit.add("row_filter", RowFilter::new(timing.vactive, timing.vtotal()), inputs);
    Lines {
        line_end: rows.line_end,
        marks: Some(Marks { line_drop: rows.line_drop, line_first: rows.line_first }),
        taps: MeterTaps { mark: Some(rows.line_marked), ..all.taps },
        ..all
    }
}
