//! From the pins of an STN bus to lines.

pub(crate) mod latch_finder;
pub(crate) mod row_filter;
pub(crate) mod word_skipper;

use super::keys::{End, StnSource};
use crate::buses::sampler::BusSampler;
use crate::buses::stn_order::dots_of;
use crate::buses::unpacker::{Unpacker, unpack};
use crate::hdl::blocks::inverter::Inverter;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::{Inputs, Outputs};
use crate::pin::Pin;
use crate::video::input::sample;
use crate::video::stream::{Lines, Marks, MeterTaps};
use latch_finder::LatchFinder;
use row_filter::RowFilter;
use word_skipper::WordSkipper;

/// What the names of each half's blocks begin with.
const HALVES: [&str; 2] = ["", "lower_"];

/// The bus is sampled on `clock`, at least `samples` times a word.
pub(crate) fn build(
    source: &StnSource,
    circuit: &mut Circuit,
    clock: Domain,
    samples: u32,
) -> Lines {
    let (bus, timing) = (source.bus, &source.timing);
    let data: Net = sample(circuit, clock, Pin::InD);
    let control = |circuit: &mut Circuit, pin: Pin| match sample(circuit, clock, pin) {
        line if source.levels.of(pin) => line,
        line => {
            circuit
                .add(&format!("{pin}_inverter"), Inverter::default(), Inputs::<Inverter> { line })
                .inverted
        }
    };
    let source_cp = control(circuit, Pin::InCp);
    let source_cp2 = match bus.clocks() {
        2 => control(circuit, Pin::InCp2),
        _ => circuit.zero("source_cp2"),
    };
    let [source_end, source_fp] = [Pin::InLp, Pin::InFp].map(|pin| control(circuit, pin));
    // The top half is on the higher lines. Synthesis merges what the halves have in common.
    let samplers: Vec<(&str, Outputs<BusSampler>)> = (HALVES
        .into_iter()
        .zip((0..bus.halves()).rev()))
    .map(|(half, place)| {
        let lines = [data.bits(place * bus.lines(), bus.lines())];
        let source_d = circuit.join(&format!("{half}source_lines"), lines);
        let inputs =
            Inputs::<BusSampler> { clock, source_cp, source_cp2, source_end, source_fp, source_d };
        let sampler = BusSampler::new(bus.clocks() == 2, false);
        (half, circuit.add(&format!("{half}bus_sampler"), sampler, inputs))
    })
    .collect();
    let words = samplers[0].1;
    let inputs = Inputs::<LatchFinder> {
        clock,
        controls_now: words.controls_now,
        controls_before: words.controls_before,
    };
    let Outputs::<LatchFinder> { latched, latched_fp } =
        circuit.add("latch_finder", LatchFinder::new(source, samples), inputs);

    // A typed timing is held to its lines, but for the one blank line that many hosts add.
    let most_lines = source.shift_clock.is_none().then(|| timing.vtotal().max(timing.vactive + 1));
    let (rows, socket) = circuit.place("row_filter", RowFilter::new(timing.vactive, most_lines));
    let word_taken = match source.keep {
        Some(End::Last) => {
            let inputs = Inputs::<WordSkipper> {
                clock,
                word_taken: words.word_taken,
                latched,
                latched_fp,
                in_blanking: rows.in_blanking,
            };
            circuit
                .add("word_skipper", WordSkipper::new(bus.words(timing.hactive)), inputs)
                .word_kept
        }
        _ => words.word_taken,
    };
    let mut halves: Vec<Lines> = (samplers.into_iter())
        .map(|(half, words)| {
            let dots = dots_of(words.bus_word, bus.word_dots(), bus.is_interleaved());
            let word_dots = circuit.join(&format!("{half}word_dots"), dots);
            let inputs = Inputs::<Unpacker> { clock, word_taken, word_dots, latched };
            unpack(circuit, half, inputs, bus.word_dots(), bus.dots_per_pixel(), source.invert)
        })
        .collect();
    let pixel = circuit.join("source_pixel", halves.iter().map(|half| half.pixel.whole()));
    let all = Lines { pixel, ..halves.swap_remove(0) };
    circuit.connect(
        socket,
        Inputs::<RowFilter> { clock, latched, latched_fp, line_over: all.line_end },
    );
    let Outputs::<RowFilter> { line_end, line_drop, line_marked, line_first, .. } = rows;
    Lines {
        line_end,
        marks: Marks { line_drop, line_marked, line_first },
        taps: MeterTaps { mark: Some(line_marked), ..all.taps },
        ..all
    }
}
