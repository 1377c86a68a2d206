//! From the pins of an STN bus to lines.

pub(crate) mod latch_finder;
pub(crate) mod mark_keeper;
pub(crate) mod row_filter;
pub(crate) mod word_skipper;

use super::keys::{End, StnSource};
use crate::hdl::prelude::*;
use crate::parts::buses::latch_keeper::LatchKeeper;
use crate::parts::buses::line_mender::LineMender;
use crate::parts::buses::sampler::BusSampler;
use crate::parts::buses::stn_order::dots_of;
use crate::parts::buses::unpacker::{Unpacker, unpack};
use crate::probe::pin::Pin;
use crate::video::input::{filtered, is_at};
use crate::video::source::Intake;
use crate::video::stream::{Lines, Marks, MeterTaps};
use latch_finder::LatchFinder;
use mark_keeper::MarkKeeper;
use row_filter::RowFilter;
use word_skipper::WordSkipper;

/// What the names of each half's blocks begin with.
const HALVES: [&str; 2] = ["", "lower_"];

/// The words of each half, the top one first.
fn sample_bus(
    source: &StnSource,
    circuit: &mut Circuit,
    intake: Intake,
) -> Vec<Outputs<BusSampler>> {
    let (bus, clock, spike) = (source.bus, intake.clock, source.filter.samples(intake.frequency));
    let data: Net = filtered(circuit, clock, Pin::InD, spike);
    let control =
        |circuit: &mut Circuit, pin| is_at(circuit, clock, (pin, source.levels.of(pin)), spike);
    let source_cp = control(circuit, Pin::InCp);
    let source_cp2 = match bus.clocks() {
        2 => control(circuit, Pin::InCp2),
        _ => circuit.zero("source_cp2"),
    };
    let [source_end, source_fp] = [Pin::InLp, Pin::InFp].map(|pin| control(circuit, pin));
    // The top half is on the higher lines. Synthesis merges what the halves have in common.
    (HALVES.into_iter().zip((0..bus.halves()).rev()))
        .map(|(half, place)| {
            let lines = [data.bits(place * bus.lines(), bus.lines())];
            let source_d = circuit.join(&format!("{half}source_lines"), lines);
            let inputs = Inputs::<BusSampler> {
                clock,
                source_cp,
                source_cp2,
                source_end,
                source_fp,
                source_d,
            };
            let sampler = BusSampler::new(bus.clocks() == 2, false);
            circuit.add(&format!("{half}bus_sampler"), sampler, inputs)
        })
        .collect()
}

pub(crate) fn build(source: &StnSource, circuit: &mut Circuit, intake: Intake) -> Lines {
    let (bus, timing, clock) = (source.bus, &source.timing, intake.clock);
    let samplers = sample_bus(source, circuit, intake);
    let Outputs::<BusSampler> { mut word_taken, controls_now, controls_before, .. } = samplers[0];
    let words = bus.words(timing.hactive);
    let (mended, mender_socket) =
        circuit.place("line_mender", LineMender::new(words, intake.mends));
    let finder = LatchFinder::new(source, (intake.frequency.0 / source.fastest_clock().0) as u32);
    let inputs =
        Inputs::<LatchFinder> { clock, controls_now, controls_before, will_cut: mended.will_cut };
    let Outputs::<LatchFinder> { mut latched, mut latched_fp } =
        circuit.add("latch_finder", finder, inputs);

    // A typed timing is held to its lines, but for the one blank line that many hosts add.
    let most_lines = source.shift_clock.is_none().then(|| timing.vtotal().max(timing.vactive + 1));
    let (rows, row_socket) =
        circuit.place("row_filter", RowFilter::new(timing.vactive, most_lines));
    let Outputs::<RowFilter> { line_end, line_drop, line_marked, line_first, in_blanking, .. } =
        rows;
    let mut ends_row = circuit.zero("no_latch_keeper");
    if let Some(keeper) = intake.line_window.and_then(LatchKeeper::new) {
        let inputs = Inputs::<LatchKeeper> { clock, latched, in_blanking };
        let kept = circuit.add("latch_keeper", keeper, inputs);
        (latched, ends_row) = (kept.line_latched, kept.ends_row);
        let inputs = Inputs::<MarkKeeper> {
            clock,
            latched,
            latched_fp,
            line_over: mended.line_end,
            row: rows.lines_since_top,
            past_rows: rows.past_rows,
            adrift: kept.adrift,
        };
        latched_fp = circuit.add("mark_keeper", MarkKeeper::default(), inputs).kept_fp;
    }
    if source.keep == Some(End::Last) || source.skipped > 0 {
        let inputs = Inputs::<WordSkipper> { clock, word_taken, latched, latched_fp, in_blanking };
        let skipper = WordSkipper::new(words, source.skipped);
        word_taken = circuit.add("word_skipper", skipper, inputs).word_kept;
    }

    let mut halves: Vec<Lines> = (HALVES.into_iter().zip(samplers))
        .map(|(half, words)| {
            let dots = dots_of(words.bus_word, bus.word_dots(), bus.is_interleaved());
            let word_dots = circuit.join(&format!("{half}word_dots"), dots);
            let inputs =
                Inputs::<Unpacker> { clock, word_taken, word_dots, latched: mended.line_latched };
            unpack(circuit, half, inputs, bus.word_dots(), bus.dots_per_pixel(), source.invert)
        })
        .collect();
    let pixel = circuit.join("source_pixel", halves.iter().map(|half| half.pixel.whole()));
    let all = Lines { pixel, ..halves.swap_remove(0) };
    let line_over = all.line_end;
    let inputs =
        Inputs::<LineMender> { clock, word_taken, latched, ends_row, line_over, line_marked };
    circuit.connect(mender_socket, inputs);
    let (latched, line_over, piece_over) = (mended.line_latched, mended.line_end, mended.line_drop);
    let inputs = Inputs::<RowFilter> { clock, latched, latched_fp, line_over, piece_over };
    circuit.connect(row_socket, inputs);
    Lines {
        line_end,
        marks: Marks { line_drop, line_marked, line_first },
        taps: MeterTaps { mark: Some(line_marked), ..all.taps },
        ..all
    }
}
