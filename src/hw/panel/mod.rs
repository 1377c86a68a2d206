//! Panel interfaces: from the pixel stream to a net `to_NAME` for each pin NAME.

mod gate;
mod polarity;
mod toggle_reducer;
mod wfp;

pub use toggle_reducer::ToggleReducer;

use super::circuit::{Circuit, slice, tied, zeros};
use crate::design::Inversion;
use crate::plan::{GateLine, PANEL_CLOCK, PanelPlan, VideoPlan, WfpPlan};
use gate::GateDriver;
use polarity::Polarity;
use wfp::WfpInterface;

pub(super) fn add(circuit: &mut Circuit, plan: &VideoPlan) {
    circuit.join("in_step", [tied(1, 1)]);
    match &plan.panel {
        PanelPlan::Wfp(wfp) => add_wfp(circuit, wfp),
    }
}

/// Makes the net `name` of the top `bits` of each colour.
fn top_bits(circuit: &mut Circuit, name: &str, bits: u32) {
    circuit.join(name, [8, 16, 24].map(|above| slice("pixel", above - bits, bits)));
}

fn add_gate(circuit: &mut Circuit, line: &GateLine, inversion: Inversion, latch: &str) {
    circuit.clocked(PANEL_CLOCK, "polarity", Polarity::new(inversion.every_line()));
    circuit.clocked(PANEL_CLOCK, "gate_driver", GateDriver::new(line)).with("to_latch", latch);
}

fn add_wfp(circuit: &mut Circuit, plan: &WfpPlan) {
    if plan.panel.reduce_toggles {
        top_bits(circuit, "word", 6);
        circuit.clocked(PANEL_CLOCK, "toggle_reducer", ToggleReducer::default());
    } else {
        top_bits(circuit, "coded", 6);
        circuit.join("inverted", [zeros(1)]);
    }
    circuit.clocked(PANEL_CLOCK, "wfp", WfpInterface::new(plan));
    add_gate(circuit, &plan.gate, plan.panel.inversion, "to_lp");
}
