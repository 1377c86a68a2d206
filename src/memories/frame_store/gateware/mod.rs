//! The store's two ends. Nothing that the source does reaches the scan but `valid`.

pub(crate) mod gap_marker;
pub(crate) mod row_pointer;
pub(crate) mod tear_guard;
pub(crate) mod top_guard;
pub(crate) mod watch;
pub(crate) mod writer;

use super::backing::{Reads, Writes};
use super::plan::StorePlan;
use crate::hdl::circuit::Circuit;
use crate::hdl::ports::{Inputs, Outputs};
use crate::video::line_writer::LineWriter;
use crate::video::scan::{Pacing, Scan};
use crate::video::stream::{Lines, Stored};
use gap_marker::GapMarker;
use row_pointer::RowPointer;
use tear_guard::TearGuard;
use top_guard::TopGuard;
use watch::FrameWatch;
use writer::FrameWriter;

pub(crate) fn build(plan: &StorePlan, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored {
    let (source, clock, line_start) = (&plan.source, scan.clock, scan.line.line_start);
    let line = LineWriter::add(circuit, source, 1, lines);
    let line_marked = match source.marks_first_line {
        true => lines.marks.line_marked,
        false => {
            let inputs = Inputs::<GapMarker> {
                clock: lines.clock,
                pixel_valid: lines.pixel_valid,
                line_end: lines.line_end,
            };
            circuit.add("gap_marker", GapMarker::new(plan.frame_gap), inputs).line_marked
        }
    };
    let (writer, socket) = circuit.place("frame_writer", FrameWriter::new(plan));

    let Outputs::<FrameWriter> { line_toggle, filling, whole, trusted, side, .. } = writer;
    let inputs = Inputs::<FrameWatch> {
        clock,
        line_toggle,
        filling,
        whole,
        trusted,
        side,
        raster_ok: lines.raster_ok,
    };
    let watch = circuit.add("frame_watch", FrameWatch::new(plan.patience), inputs);
    let (newest, picture_first) = (watch.newest, scan.frame.picture_first);
    let inputs = Inputs::<RowPointer> {
        clock,
        line_start,
        next_line: scan.frame.next_line,
        picture_first,
        newest,
    };
    let rows = circuit.add("row_pointer", RowPointer::new(plan), inputs);
    let held_sides = match plan.double {
        true => {
            let inputs = Inputs::<TearGuard> {
                clock,
                line_event: watch.line_event,
                is_filling: watch.is_filling,
                newest,
                line_start,
                picture_first,
                row_picture: scan.frame.row_picture,
                live: scan.frame.live,
                choosing: rows.choosing,
                chosen: rows.chosen,
                row_moves: rows.row_moves,
            };
            circuit.add("tear_guard", TearGuard::new(source.timing.vactive), inputs).held_sides
        }
        false => {
            let inputs = Inputs::<TopGuard> {
                clock,
                line_start,
                live: scan.frame.live,
                top_is_next: rows.top_is_next,
                chosen: rows.chosen,
            };
            circuit.add("top_guard", TopGuard::default(), inputs).held_sides
        }
    };
    let inputs = Inputs::<FrameWriter> {
        clock: lines.clock,
        wants_write: line.write_enable,
        line_end: lines.line_end,
        line_drop: lines.marks.line_drop,
        line_fits: line.line_fits,
        line_marked,
        held_sides,
    };
    circuit.connect(socket, inputs);

    let ((_, column), (column_step, step)) = (circuit.forward(), circuit.forward());
    let leftwards = plan.frame.picture.mirror;
    let writes = Writes {
        clock: lines.clock,
        row: writer.write_row,
        column: line.write_column,
        enable: writer.may_write,
        pixel: lines.pixel,
    };
    let reads = Reads {
        clock,
        next_row: rows.next_row,
        line_start,
        step: column_step,
        first_column: if leftwards { source.timing.hactive - 1 } else { 0 },
        leftwards,
    };
    let pixel = plan.backing.build(circuit, plan.rows, writes, reads);
    Stored {
        pixel,
        column,
        step,
        pacing: Pacing::free_running(circuit, watch.valid, watch.signal_present),
    }
}
