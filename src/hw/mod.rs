//! The hardware, in rust-hdl.
//!
//! The blocks here can be used in any rust-hdl design; export it with [`crate::export::verilog`].

pub(crate) mod panel;
pub(crate) mod source;

pub use crate::hdl::blocks::synchronizer::Synchronizer;
pub use crate::panels::wfp::gateware::toggle_reducer::ToggleReducer;
pub use crate::video::power::sequencer::{PowerSequencer, PowerWaits};
pub use crate::video::raster::Raster;

use crate::fpga::signals::{EARLY_CLOCK, PANEL_CLOCK, PLL_LOCKED};
use crate::hdl::circuit::Circuit;
use crate::plan::{CircuitPlan, Plan};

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
        CircuitPlan::Video(video) => crate::controller::gateware::add(&mut circuit, plan, video),
        CircuitPlan::Wd90c55(chip) => crate::cores::wd90c55::gateware::add(&mut circuit, chip),
        CircuitPlan::SegmentHost(link, content) => {
            crate::cores::w33d0160::gateware::add_host(&mut circuit, plan, link, content)
        }
        CircuitPlan::SegmentChip(chip) => crate::cores::w33d0160::gateware::chip::add(
            &mut circuit,
            chip,
            plan.design.board.oscillator.frequency,
            extent,
        ),
    }
    circuit
}
