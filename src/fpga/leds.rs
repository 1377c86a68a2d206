//! The LEDs and the button, whose levels differ from board to board.

use super::board::Board;
use crate::hdl::prelude::*;
use crate::probe::pin::Pin;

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

/// Shows the eight bits of `lit`, on as many LEDs as the board has.
pub(crate) fn show_on_leds(circuit: &mut Circuit, board: &Board, lit: Net<Bits<8>>) {
    let count = board.leds.len().min(8) as u32;
    if count == 0 {
        return;
    }
    let levels = match board.leds_lit_low {
        true => {
            let driver = LedDriver { dark_levels: constant(0xff), ..LedDriver::blank() };
            circuit.add("led_driver", driver, Inputs::<LedDriver> { lit }).led_levels
        }
        false => lit,
    };
    let leds: Net = circuit.join("led", [levels.bits(0, count)]);
    circuit.output(Pin::Led, leds);
}

/// For a button that is high while it is pressed. It has no clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct ButtonInverter {
    pub pressed: Signal<In, Bit>,
    pub released: Signal<Out, Bit>,
}

impl Logic for ButtonInverter {
    #[hdl_gen]
    fn update(&mut self) {
        self.released.next = !self.pressed.val();
    }
}

/// Low while the button is pressed, and always high on a board that has none.
pub(crate) fn button_released(circuit: &mut Circuit) -> Net<Bit> {
    let Some(pressed) = circuit.try_input(Pin::Rst) else {
        return circuit.try_input(Pin::RstN).unwrap_or_else(|| circuit.high("rst_n"));
    };
    let inputs = Inputs::<ButtonInverter> { pressed };
    circuit.add("button_inverter", ButtonInverter::default(), inputs).released
}
