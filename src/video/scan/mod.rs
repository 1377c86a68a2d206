//! The scan: when each of the panel's lines starts, and the pixels that it gets.

pub(crate) mod frame_scan;
pub(crate) mod line_timer;

use super::fit::column_picker::ColumnPicker;
use super::fit::pixel_mux::PixelMux;
use super::status::StatusLeds;
use super::test_card::{CardRows, TestCard};
use crate::controller::plan::VideoPlan;
use crate::design::source::Bus;
use crate::fpga::signals::PANEL_CLOCK;
use crate::hdl::circuit::{Circuit, bit, slice, tied, zeros};
use crate::memories::line_buffer::gateware::lookahead::Lookahead;
use crate::memories::line_buffer::gateware::monitor::Monitor;
use crate::memories::line_buffer::gateware::row_picker::RowPicker;
use crate::memories::line_buffer::lock::{Frame, Lock};
use crate::timing::Timing;
use frame_scan::FrameScan;
use line_timer::LineTimer;

pub(crate) fn add(circuit: &mut Circuit, plan: &VideoPlan) {
    let frame = &plan.frame;
    circuit.clocked(PANEL_CLOCK, "line_timer", LineTimer::new(frame.line, frame.relaxed_line));
    circuit.clocked(PANEL_CLOCK, "frame_scan", FrameScan::new(frame));
    let (width, mirror) = (plan.video.panel.glass.width, frame.picture.mirror);
    let (ramp, bottom_edge) =
        (Some(line_after(frame, frame.rows / 2)), Some(line_after(frame, frame.rows - 1)));
    let halves = match frame.rows < plan.video.panel.glass.height {
        false => {
            vec![("", CardRows { top_edge: true, starts_with_ramp: false, ramp, bottom_edge })]
        }
        true => vec![
            (
                "",
                CardRows { top_edge: true, starts_with_ramp: false, ramp: None, bottom_edge: None },
            ),
            (
                "lower_",
                CardRows { top_edge: false, starts_with_ramp: true, ramp: None, bottom_edge },
            ),
        ],
    };
    for (half, rows) in halves {
        let named = |name: &str| format!("{half}{name}");
        let colours = ["card_r", "card_g", "card_b"];
        let card =
            circuit.clocked(PANEL_CLOCK, &named("test_card"), TestCard::new(width, rows, mirror));
        for colour in colours {
            card.with(colour, &named(colour));
        }
        circuit.join(&named("card_pixel"), colours.map(|colour| slice(&named(colour), 0, 8)));
        circuit
            .clocked(PANEL_CLOCK, &named("pixel_mux"), PixelMux::default())
            .with("card_pixel", &named("card_pixel"))
            .with("pixel", &named("pixel"));
    }
    circuit.join("border_pixel", plan.video.fit.border.map(|level| tied(level.into(), 8)));
    circuit.add("status_leds", StatusLeds::default());
}

/// The value of `next_line` during `row`.
fn line_after(frame: &Frame, row: u32) -> u32 {
    (frame.lead + row + 1) % frame.lines()
}

pub(crate) fn add_follower(
    circuit: &mut Circuit,
    plan: &VideoPlan,
    bus: Bus,
    source: &Timing,
    lock: &Lock,
) {
    let (frame, picture) = (&plan.frame, &plan.frame.picture);
    let monitor = Monitor::new(lock, source.vactive, bus.marks_first_line());
    circuit.clocked(PANEL_CLOCK, "monitor", monitor);
    match lock.due {
        None => circuit.join("frame_due", [bit("frame_start")]),
        Some(due) => {
            let (trigger, late_trigger) = match frame.lines_above_picture() {
                0 => ("frame_start", "never"),
                _ => ("frame_end", "frame_cut"),
            };
            circuit.join("never", [zeros(1)]);
            circuit
                .clocked(PANEL_CLOCK, "lookahead", Lookahead::new(due, lock.longest_line))
                .with("trigger", trigger)
                .with("late_trigger", late_trigger);
        }
    }
    let paced = frame.relaxed_line > frame.line;
    let rows = RowPicker::new(source.vactive, picture.height, lock.slots, paced);
    circuit.clocked(PANEL_CLOCK, "row_picker", rows);
    let columns = ColumnPicker::new(source.hactive, plan.video.panel.glass.width, picture);
    circuit.clocked(PANEL_CLOCK, "column_picker", columns);
}

/// Ties off what a source would drive, which leaves the test card.
pub(crate) fn add_no_source(circuit: &mut Circuit) {
    for net in [
        "expecting",
        "frame_due",
        "between_frames",
        "valid",
        "signal_present",
        "next_row_ready",
        "relax",
        "column_picture",
    ] {
        circuit.join(net, [zeros(1)]);
    }
    circuit.join("video_pixel", [zeros(24)]);
}
