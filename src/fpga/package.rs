//! Keeps signals off the balls whose second job is in the way.

use super::board::Board;
use super::device::Package;
use super::pins::Assignment;
use super::signals::OSCILLATOR;
use crate::error::refuse;
use crate::refusal::Result;

fn package(board: &Board) -> Option<&'static Package> {
    board.device.package(&board.package)
}

/// Whether `ball` can drive a global net that no PLL may want.
pub(crate) fn has_free_global(board: &Board, ball: &str) -> bool {
    package(board).is_some_and(|package| package.globals.contains(&ball))
}

/// A warning, if a board of the user's own has a plain output on a ball of an LED driver.
pub(crate) fn unlimited_leds(board: &Board, pins: &[Assignment]) -> Option<String> {
    let driven = pins.iter().filter(|pin| pin.role.is_output()).map(|pin| pin.ball.as_str());
    let of_driver = package(board)?.led_driver;
    let balls: Vec<&str> = driven.filter(|ball| of_driver.contains(ball)).collect();
    (!balls.is_empty()).then(|| {
        format!(
            "nothing limits the current of the outputs on balls {}; if the board has an LED there with no resistor, as the UPduino does, they can burn it out, so take them out of the board's file",
            balls.join(", ")
        )
    })
}

/// The balls whose header inputs must move before a PLL can be placed. Empty if one is free.
pub(crate) fn inputs_on_the_pll(
    board: &Board,
    pins: &[Assignment],
    both_ports: bool,
) -> Result<Vec<String>> {
    let package = package(board).filter(|package| !package.plls.is_empty());
    let Some(package) = package else { return Ok(Vec::new()) };
    let on_pad = board.oscillator.pll_pad;
    let in_the_way = |pads: &[&str; 2]| -> Vec<&Assignment> {
        let taken = &pads[..if both_ports || on_pad { 2 } else { 1 }];
        let feeds_it = |pin: &Assignment| on_pad && pin.name == OSCILLATOR;
        let inputs = pins.iter().filter(|pin| pin.role.is_input() && !feeds_it(pin));
        inputs.filter(|pin| taken.contains(&pin.ball.as_str())).collect()
    };
    let usable = package.plls.iter().filter(|pads| !on_pad || pads[0] == board.oscillator.ball);
    let is_fixed = |pin: &&Assignment| pin.header.is_none();
    let best =
        usable.map(in_the_way).min_by_key(|inputs| (inputs.iter().any(is_fixed), inputs.len()));
    let Some(inputs) = best else {
        let pads: Vec<&str> = package.plls.iter().map(|pads| pads[0]).collect();
        refuse!(
            "oscillator.pll-pad",
            true,
            "ball {} is not a PLL's pad, which are: {}",
            board.oscillator.ball,
            pads.join(", ")
        );
    };
    if let Some(pin) = inputs.iter().find(|pin| is_fixed(pin)) {
        let advice =
            if pin.name == OSCILLATOR { "set oscillator.pll-pad = true" } else { "leave it out" };
        refuse!(
            "board",
            format!("{:?}", board.name),
            "{} is on ball {}, whose input path the PLL uses; {advice} in the board's file",
            pin.name,
            pin.ball
        );
    }
    Ok(inputs.into_iter().map(|pin| pin.ball.clone()).collect())
}
