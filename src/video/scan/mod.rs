//! The scan: when each of the panel's lines starts, and what it is.

pub(crate) mod frame_scan;
pub(crate) mod line_timer;
pub(crate) mod mode_latch;
pub(crate) mod plan;

use crate::hdl::circuit::{Circuit, Socket};
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::{Inputs, Outputs};
use frame_scan::FrameScan;
use line_timer::LineTimer;
use plan::Frame;
use rust_hdl::prelude::Bit;

/// Where the panel is in its line and in its frame.
pub(crate) struct Scan {
    pub clock: Domain,
    pub line: Outputs<LineTimer>,
    pub frame: Outputs<FrameScan>,
    /// In a frame.
    pub lines: u32,
}

/// What a memory tells the scan. [`FrameScan`] has the meanings.
#[derive(Clone, Copy)]
pub(crate) struct Pacing {
    pub expecting: Net<Bit>,
    pub frame_due: Net<Bit>,
    pub between_frames: Net<Bit>,
    pub next_row_ready: Net<Bit>,
    pub relax: Net<Bit>,
    pub valid: Net<Bit>,
    /// Lines are arriving, good or bad. Only an LED shows it.
    pub signal_present: Net<Bit>,
    /// The panel's frame begins before the source's.
    pub guesses_frame_start: bool,
}

impl Pacing {
    /// A scan that waits for nothing, and shows video while it is `valid`.
    pub fn free_running(circuit: &mut Circuit, valid: Net<Bit>, signal_present: Net<Bit>) -> Self {
        let (never, always) = (circuit.zero("never"), circuit.high("always"));
        Self {
            expecting: never,
            frame_due: always,
            between_frames: never,
            next_row_ready: always,
            relax: never,
            valid,
            signal_present,
            guesses_frame_start: false,
        }
    }
}

/// The scan's inputs, which come from the stages that it drives.
pub(crate) struct ScanSockets(Socket<LineTimer>, Socket<FrameScan>);

impl Scan {
    pub fn place(circuit: &mut Circuit, clock: Domain, plan: &Frame) -> (Self, ScanSockets) {
        let (line, timer) =
            circuit.place("line_timer", LineTimer::new(plan.line, plan.relaxed_line));
        let (frame, scanner) = circuit.place("frame_scan", FrameScan::new(plan));
        (Self { clock, line, frame, lines: plan.lines() }, ScanSockets(timer, scanner))
    }

    pub fn connect(
        &self,
        circuit: &mut Circuit,
        ScanSockets(timer, scanner): ScanSockets,
        pacing: Pacing,
        signals_on: Net<Bit>,
        in_step: Net<Bit>,
    ) {
        let Pacing { expecting, frame_due, between_frames, next_row_ready, relax, valid, .. } =
            pacing;
        let (clock, parked, launch) = (self.clock, self.line.parked, self.line.launch);
        circuit.connect(timer, Inputs::<LineTimer> { clock, go: self.frame.go, relax });
        circuit.connect(
            scanner,
            Inputs::<FrameScan> {
                clock,
                signals_on,
                parked,
                launch,
                in_step,
                expecting,
                frame_due,
                between_frames,
                valid,
                next_row_ready,
            },
        );
    }
}
