//! From the source's pixels to the words that are to be stored.

use super::lanes::{LaneGate, LanePacker, PackedPlace};
use super::placer::RowPlacer;
use super::sweep::{Route, Sweep};
use crate::hdl::net::zeros;
use crate::hdl::prelude::*;
use crate::hdl::ram::{Ram, ReadPort, WritePort};
use crate::parts::memories::frame_store::words::layout::buffer_depth;
use crate::parts::memories::frame_store::words::plan::WordPlan;
use crate::video::line_writer::LineWriter;
use crate::video::stream::Lines;
use crate::video::word_memory::Word;

/// Gives the sweep of writes, and the word for its access. `clock` is the scan's.
pub(super) fn build_writer(
    plan: &WordPlan,
    circuit: &mut Circuit,
    lines: &Lines,
    line: Outputs<LineWriter>,
    clock: Domain,
    placer: Outputs<RowPlacer>,
    may_go: Net<Bit>,
) -> (Outputs<Sweep>, Net<Word>) {
    let (lanes, bits) = (&plan.layout.lanes, plan.source.depth.bits());
    let route = Route {
        lanes: lanes.iter().map(|lane| lane.words).collect(),
        planes: 1,
        runs: plan.source.halves,
        step: 1,
        jump: 1,
        end: plan.layout.words(),
        cycle: plan.cycle,
    };
    let (start, first_run, second_run) = (placer.copy_start, placer.upper_row, placer.lower_row);
    let inputs = Inputs::<Sweep> { clock, start, may_go, first_run, second_run };
    let sweep = circuit.add("write_sweep", Sweep::new(&route), inputs);
    let (enable, column) = (line.write_enable, line.write_column);
    let inputs = Inputs::<PackedPlace> { clock: lines.clock, enable, column };
    let place = circuit.add("packed_place", PackedPlace::default(), inputs);

    let (mut others, always) = (circuit.zero("no_lane_word"), circuit.high("always_read"));
    let segments = (0..route.runs).flat_map(|half| lanes.iter().map(move |lane| (half, lane)));
    for ((half, lane), segment) in segments.zip(0..) {
        let name = |part: &str| format!("write_lane_{segment}{part}");
        let (depth, used) = (buffer_depth(lane.words), lane.width.min(bits - lane.lsb));
        let (index_bits, place_bits) = (depth.ilog2() - 1, lane.place_bits);
        let field = [lines.pixel.bits(half * bits + lane.lsb, used), zeros(lane.width - used)];
        let lsb = [zeros(lane.width.ilog2()), column.bits(0, place_bits)];
        let inputs = Inputs::<LanePacker> {
            clock: lines.clock,
            enable,
            lsb: circuit.join(&name("_lsb"), lsb),
            repeated: circuit.join(&name("_bits"), field.repeat(1 << place_bits)),
        };
        let packed = circuit.add(&name("_packer"), LanePacker::new(lane.width), inputs).word;
        let data = circuit.join(&name("_packed"), [packed.bits(0, plan.layout.word_bits)]);
        let to = [place.packed_column.bits(place_bits, index_bits), line.write_slot.bits(0, 1)];
        let from = [sweep.next_index.bits(0, index_bits), placer.copied_slot.whole()];
        let address = circuit.join(&name("_to"), to);
        let write = WritePort { clock: lines.clock, enable: place.packed, address, data };
        let read = ReadPort { clock, enable: always, address: circuit.join(&name("_from"), from) };
        let word = Ram::add(circuit, &name(""), depth, write, read);
        let inputs = Inputs::<LaneGate> {
            word: circuit.join(&name("_word"), [word.whole()]),
            selected: circuit.join(&name("_selected"), [sweep.segment.bits(segment, 1)]),
            others,
        };
        others = circuit.add(&name("_gate"), LaneGate::default(), inputs).merged;
    }
    (sweep, others)
}
