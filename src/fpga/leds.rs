use super::signals::LEDS;
use crate::hdl::circuit::{Circuit, slice};
use crate::hdl::prelude::*;
use crate::plan::Plan;

/// Gives each LED the level that lights it on this board. It has no clock.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct LedDriver {
    pub lit: Signal<In, Bits<8>>,
    pub led_levels: Signal<Out, Bits<8>>,
    dark_levels: Constant<Bits<8>>,
}

impl Logic for LedDriver {
    #[hdl_gen]
    fn update(&mut self) {
        self.led_levels.next = self.lit.val() ^ self.dark_levels.val();
    }
}

/// Shows the eight bits of `net` from `lsb` up, on as many LEDs as the board has.
pub(crate) fn add(circuit: &mut Circuit, plan: &Plan, net: &str, lsb: u32) {
    let Some(leds) = plan.signal(LEDS) else { return };
    if !plan.design.board.leds_lit_low {
        return circuit.join(LEDS, [slice(net, lsb, leds.width())]);
    }
    circuit.join("lit", [slice(net, lsb, 8)]);
    circuit.add("led_driver", LedDriver { dark_levels: constant(0xff), ..LedDriver::blank() });
    circuit.join(LEDS, [slice("led_levels", 0, leds.width())]);
}
