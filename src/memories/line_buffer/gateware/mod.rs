//! A ring of lines, and what keeps the scan in step with it.

pub(crate) mod line_writer;
pub(crate) mod lookahead;
pub(crate) mod monitor;
pub(crate) mod row_picker;

use super::lock::Lock;
use crate::hdl::circuit::Circuit;
use crate::hdl::count::Count;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::{Inputs, Outputs};
use crate::hdl::ram::{Ram, ReadPort, WritePort};
use crate::video::format::SourceFormat;
use crate::video::scan::plan::Frame;
use crate::video::scan::{Pacing, Scan};
use crate::video::stream::{Lines, Marks, Stored};
use line_writer::LineWriter;
use lookahead::Lookahead;
use monitor::Monitor;
use row_picker::RowPicker;
use rust_hdl::prelude::Bit;

pub(crate) fn build(
    lock: &Lock,
    source: &SourceFormat,
    frame: &Frame,
    circuit: &mut Circuit,
    lines: &Lines,
    scan: &Scan,
) -> Stored {
    let Marks { line_drop, line_first } = lines.marks.unwrap_or_else(|| Marks {
        line_drop: circuit.zero("line_drop"),
        line_first: circuit.zero("line_first"),
    });
    let inputs = Inputs::<LineWriter> {
        clock: lines.clock,
        pixel_valid: lines.pixel_valid,
        line_end: lines.line_end,
        line_drop,
    };
    let writer =
        circuit.add("line_writer", LineWriter::new(source.stored_width, lock.slots), inputs);

    let (clock, write_slot) = (scan.clock, writer.write_slot);
    let inputs = Inputs::<Monitor> {
        clock,
        write_slot,
        line_good: writer.line_good,
        line_first,
        raster_ok: lines.raster_ok,
    };
    let monitor = circuit.add(
        "monitor",
        Monitor::new(lock, source.timing.vactive, source.marks_first_line),
        inputs,
    );
    let paced = frame.relaxed_line > frame.line;
    let picker = RowPicker::new(source.timing.vactive, frame.picture.height, lock.slots, paced);
    let inputs = Inputs::<RowPicker> {
        clock,
        write_slot,
        line_event: monitor.line_event,
        frame_start: monitor.frame_start,
        line_start: scan.line.line_start,
        live: scan.frame.live,
        picture_first: scan.frame.picture_first,
        row_picture: scan.frame.row_picture,
    };
    let rows = circuit.add("row_picker", picker, inputs);

    // With the slot in the low bits, a width that is no power of two wastes no RAM.
    let (slot_bits, column_bits) =
        (lock.slots.ilog2(), source.stored_width.next_power_of_two().ilog2());
    let address = |slot: Net<Count>, column: Net<Count>| {
        [slot.bits(0, slot_bits), column.bits(0, column_bits)]
    };
    let (read_column, column) = circuit.forward();
    let write = WritePort {
        clock: lines.clock,
        enable: writer.write_enable,
        address: circuit.join("write_address", address(write_slot, writer.write_column)),
        data: lines.pixel,
    };
    let read = ReadPort {
        clock,
        address: circuit.join("read_address", address(rows.read_slot, read_column)),
    };
    let pixel = Ram::add(circuit, "line_buffer", source.stored_width * lock.slots, write, read);

    let pacing = Pacing {
        expecting: monitor.expecting,
        frame_due: frame_due(lock, frame, circuit, clock, monitor),
        between_frames: monitor.between_frames,
        next_row_ready: rows.next_row_ready,
        relax: rows.relax,
        valid: monitor.valid,
        signal_present: monitor.signal_present,
    };
    Stored { pixel, column, pacing }
}

fn frame_due(
    lock: &Lock,
    frame: &Frame,
    circuit: &mut Circuit,
    clock: Domain,
    monitor: Outputs<Monitor>,
) -> Net<Bit> {
    let Some(due) = lock.due else { return monitor.frame_start };
    let (trigger, late_trigger) = match frame.lines_above_picture() {
        0 => (monitor.frame_start, circuit.zero("never")),
        _ => (monitor.frame_end, monitor.frame_cut),
    };
    let inputs = Inputs::<Lookahead> { clock, trigger, late_trigger };
    circuit.add("lookahead", Lookahead::new(due, lock.longest_line), inputs).frame_due
}
