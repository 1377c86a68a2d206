//! Panel interfaces: from the pixel stream to a net `to_NAME` for each pin NAME.

use crate::controller::plan::VideoPlan;
use crate::fpga::signals::PANEL_CLOCK;
use crate::glass::active::analog::Inversion;
use crate::glass::active::gateware::gate::GateDriver;
use crate::glass::active::gateware::polarity::Polarity;
use crate::glass::active::plan::GateLine;
use crate::hdl::circuit::{Circuit, slice, tied, zeros};
use crate::panels::jbt6k47::gateware::JbtInterface;
use crate::panels::jbt6k47::plan::JbtPlan;
use crate::panels::tft::gateware::TftInterface;
use crate::panels::tft::plan::TftPlan;
use crate::panels::wfp::gateware::interface::WfpInterface;
use crate::panels::wfp::gateware::toggle_reducer::ToggleReducer;
use crate::panels::wfp::plan::WfpPlan;
use crate::plan::panel::PanelPlan;
use crate::video::dither::Dither;

pub(crate) fn add(circuit: &mut Circuit, plan: &VideoPlan) {
    match &plan.panel {
        PanelPlan::Wfp(wfp) => add_wfp(circuit, wfp),
        PanelPlan::Jbt(jbt) => add_jbt(circuit, jbt),
        PanelPlan::Stn(stn) => crate::panels::stn::gateware::add(circuit, stn),
        PanelPlan::Tft(tft) => return add_tft(circuit, tft, plan.frame.lines()),
    }
    circuit.join("in_step", [tied(1, 1)]);
}

/// Makes the net `name` of three 6-bit codes, from the top `bits` of each colour.
fn codes(circuit: &mut Circuit, name: &str, bits: u32) {
    circuit.join(
        name,
        [8, 16, 24]
            .into_iter()
            .flat_map(|above| [zeros(6 - bits), slice("pixel", above - bits, bits)]),
    );
}

fn add_gate(circuit: &mut Circuit, line: &GateLine, inversion: Inversion, latch: &str) {
    circuit.clocked(PANEL_CLOCK, "polarity", Polarity::new(inversion.every_line()));
    circuit.clocked(PANEL_CLOCK, "gate_driver", GateDriver::new(line)).with("to_latch", latch);
}

fn add_wfp(circuit: &mut Circuit, plan: &WfpPlan) {
    if plan.panel.reduce_toggles {
        codes(circuit, "word", 6);
        circuit.clocked(PANEL_CLOCK, "toggle_reducer", ToggleReducer::default());
    } else {
        codes(circuit, "coded", 6);
        circuit.tie_low(&[("inverted", 1)]);
    }
    circuit.clocked(PANEL_CLOCK, "wfp", WfpInterface::new(plan));
    add_gate(circuit, &plan.gate, plan.panel.inversion, "to_lp");
}

fn add_jbt(circuit: &mut Circuit, plan: &JbtPlan) {
    codes(circuit, "word", plan.panel.bits);
    if !plan.panel.white_pin {
        circuit.join("white_n", [tied(1, 1)]);
    }
    circuit.clocked(PANEL_CLOCK, "jbt6k47", JbtInterface::new(plan));
    add_gate(circuit, &plan.gate, plan.panel.inversion, "to_load");
}

fn add_tft(circuit: &mut Circuit, plan: &TftPlan, lines: u32) {
    let bits = plan.panel.bits;
    for (colour, lsb) in [("r", 0), ("g", 8), ("b", 16)] {
        let (level, dithered) = (format!("level_{colour}"), format!("dithered_{colour}"));
        circuit.join(&level, [slice("pixel", lsb, 8)]);
        let dither = Dither::new(if plan.panel.dither { bits } else { 8 });
        circuit
            .clocked(PANEL_CLOCK, &format!("dither_{colour}"), dither)
            .with("level", &level)
            .with("dithered", &dithered);
        circuit.join(&format!("to_{colour}"), [slice("tft_pixel", lsb + 8 - bits, bits)]);
    }
    circuit
        .join("dithered", ["dithered_r", "dithered_g", "dithered_b"].map(|net| slice(net, 0, 8)));
    circuit.clocked(PANEL_CLOCK, "tile", crate::video::dither::TilePosition::default());
    circuit.clocked(PANEL_CLOCK, "tft", TftInterface::new(plan, lines));
}
