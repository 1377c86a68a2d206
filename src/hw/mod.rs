//! The hardware, in rust-hdl.
//!
//! The blocks here can be used in any rust-hdl design; export it with [`crate::export::verilog`].

pub(crate) mod circuit;
mod common;
pub(crate) mod deltas;
mod leds;
mod numbered;
mod panel;
pub(crate) mod part;
mod power;
mod prelude;
mod primitives;
mod raster;
mod scan;
mod source;
pub(crate) mod step;
pub(crate) mod stepper;
mod stn_order;
mod video;
mod w33d0160;
mod wd90c55;

pub use common::Synchronizer;
pub use panel::ToggleReducer;
pub use power::{PowerSequencer, PowerWaits};
pub use raster::Raster;

use crate::plan::{CircuitPlan, EARLY_CLOCK, PANEL_CLOCK, PLL_LOCKED, Plan};
use circuit::Circuit;

/// How much of a design to build.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Core,
    /// The core, and whatever fits it to a board's pins.
    Chip,
}

/// Everything that a plan asks for but the PLL, whose outputs are the circuit's last inputs.
pub(crate) fn build(plan: &Plan, extent: Extent) -> Circuit {
    let mut circuit = Circuit::default();
    for signal in
        plan.core_signals.as_ref().filter(|_| extent == Extent::Core).unwrap_or(&plan.signals)
    {
        match signal.role.is_output() {
            true => circuit.output(signal.name, signal.width()),
            false => circuit.input(signal.name, signal.width()),
        }
    }
    if let Some(pll) = &plan.pll {
        circuit.input(PANEL_CLOCK, 1);
        if pll.taps.is_some() {
            circuit.input(EARLY_CLOCK, 1);
        }
        circuit.input(PLL_LOCKED, 1);
    }
    match &plan.circuit {
        CircuitPlan::Video(video) => video::add(&mut circuit, plan, video),
        CircuitPlan::Wd90c55(chip) => wd90c55::add(&mut circuit, chip),
        CircuitPlan::SegmentHost(link, content) => {
            w33d0160::add_host(&mut circuit, plan, link, content)
        }
        CircuitPlan::SegmentChip(chip) => {
            w33d0160::add_chip(&mut circuit, chip, plan.design.board.oscillator.frequency, extent)
        }
    }
    circuit
}
