//! From pixels to the pins of a chain of WFP drivers.

pub(crate) mod interface;
pub(crate) mod toggle_reducer;

use super::plan::WfpPlan;
use crate::glass::active::gateware::{build_gate, codes};
use crate::hdl::circuit::Circuit;
use crate::hdl::ports::Inputs;
use crate::pin::Pin;
use crate::video::scan::Scan;
use crate::video::stream::{PanelPins, Pixels};
use interface::WfpInterface;
use toggle_reducer::ToggleReducer;

pub(crate) fn build(
    plan: &WfpPlan,
    circuit: &mut Circuit,
    pixels: Pixels,
    scan: &Scan,
) -> PanelPins {
    let (clock, word) = (scan.clock, codes(circuit, pixels.halves[0], 6));
    let (coded, inverted) = match plan.panel.reduce_toggles {
        true => {
            let reducer = circuit.add(
                "toggle_reducer",
                ToggleReducer::default(),
                Inputs::<ToggleReducer> { clock, word },
            );
            (reducer.coded, reducer.inverted)
        }
        false => (word, circuit.zero("inverted")),
    };
    let (negative, mut pins) = build_gate(circuit, &plan.gate, plan.panel.inversion, Pin::Lp, scan);
    let inputs = Inputs::<WfpInterface> {
        clock,
        position: scan.line.position,
        running: scan.frame.running,
        emit: scan.frame.emit,
        negative,
        coded,
        inverted,
    };
    let wfp = circuit.add("wfp", WfpInterface::new(plan), inputs);
    circuit.drive(pixels.take, wfp.take);
    pins.extend([
        (Pin::Dclk, wfp.to_dclk.any()),
        (Pin::EioN, wfp.to_eio_n.any()),
        (Pin::D, wfp.to_d.any()),
        (Pin::DataInv, wfp.to_data_inv.any()),
        (Pin::Clk2x, wfp.to_clk2x.any()),
        (Pin::Ld, wfp.to_ld.any()),
    ]);
    PanelPins::new(pins)
}
