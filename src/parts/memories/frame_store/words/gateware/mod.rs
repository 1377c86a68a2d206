//! The store's two ends, joined at the memory's port.

pub(crate) mod lanes;
pub(crate) mod placer;
pub(crate) mod port;
pub(crate) mod reader;
pub(crate) mod sweep;
pub(crate) mod tally;
pub(crate) mod writer;

use super::plan::WordPlan;
use crate::hdl::circuit::Circuit;
use crate::hdl::ports::{Inputs, Outputs};
use crate::parts::memories::frame_store::gateware::writer::FrameWriter;
use crate::parts::memories::frame_store::gateware::{add_watch, top_row_mark, writer_inputs};
use crate::video::line_writer::LineWriter;
use crate::video::scan::{Pacing, Scan};
use crate::video::stream::{Lines, Stored};
use crate::video::word_memory::Access;
use placer::{FrameChooser, RowPlacer};
use port::{Timetable, WordPort};
use reader::{Fetching, build_reader};
use writer::build_writer;

pub(crate) fn build(plan: &WordPlan, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored {
    let (source, clock) = (&plan.source, scan.clock);
    let line = LineWriter::add(circuit, source, 2, lines);
    let line_marked = top_row_mark(circuit, source, plan.source_clock, lines);
    let inputs = writer_inputs(lines, line, line_marked, circuit.zero("no_sides"));
    let judge = circuit.add("frame_judge", FrameWriter::judge(source.timing.vactive), inputs);
    let watch = add_watch(circuit, plan.patience, judge, scan);

    let (placer, socket) = circuit.place("row_placer", RowPlacer::new(plan));
    let inputs = Inputs::<FrameChooser> {
        clock,
        line_start: scan.line.line_start,
        next_line: scan.frame.next_line,
        running: scan.frame.running,
        filled: placer.filled,
        newest: placer.newest,
        source_valid: watch.valid,
    };
    let Outputs::<FrameChooser> { showing, shown_side, frames_read, valid } =
        circuit.add("frame_chooser", FrameChooser::default(), inputs);
    let (ready, ready_sink) = circuit.forward();
    let timetable = Timetable::new(plan.reading(), plan.read_start(), plan.cycle.latency);
    let inputs = Inputs::<Timetable> { clock, position: scan.line.position, ready };
    let times = circuit.add("timetable", timetable, inputs);
    let (copy, store_word) =
        build_writer(plan, circuit, lines, line, clock, placer, times.may_write);
    let (awake, awake_sink) = circuit.forward();
    let inputs = Inputs::<RowPlacer> {
        clock,
        awake,
        write_slot: line.write_slot,
        filling: judge.filling,
        whole: judge.whole,
        source_valid: watch.valid,
        copying: copy.busy,
        showing,
        shown_side,
    };
    circuit.connect(socket, inputs);

    let ((word, word_sink), (column_step, step)) = (circuit.forward(), circuit.forward());
    let fetching = Fetching { times, word, shown_side, filled: frames_read, step: column_step };
    let (fetch, halves) = build_reader(plan, circuit, scan, fetching);
    let inputs = Inputs::<WordPort> {
        clock,
        fetch: fetch.access,
        fetch_address: fetch.address,
        store: copy.access,
        store_address: copy.address,
        store_word,
    };
    let port = circuit.add("word_port", WordPort::default(), inputs);
    let access = Access {
        clock,
        rate: plan.clock,
        read: port.memory_read,
        write: port.memory_write,
        address: port.memory_address,
        data: port.memory_data,
    };
    let answer = plan.memory.build(circuit, plan.layout.words(), plan.cycle, access);
    circuit.drive(word_sink, answer.word);
    circuit.drive(ready_sink, answer.ready);
    circuit.drive(awake_sink, answer.awake);
    let pacing = Pacing::free_running(circuit, valid, watch.signal_present);
    Stored { halves, column: circuit.forward().1, step, pacing }
}
