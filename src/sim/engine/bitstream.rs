//! Turns a plan's bitstream back into Verilog.

use super::port::PinPort;
use super::verilator::Sources;
use crate::design::plan::Plan;
use crate::error::refuse;
use crate::fpga::pins::Assignment;
use crate::fpga::signals::LEDS;
use crate::output::flow::bitstream::Bitstream;
use crate::probe::pin::Pin;
use anyhow::{Context, Result, bail};

/// Takes the LEDs out of `ports` if they cannot be read back.
pub(super) fn sources(plan: &Plan, ports: &mut Vec<PinPort>) -> Result<Sources> {
    let board = &plan.design.board;
    let Some(read_back) = plan.family().toolchain().read_back else {
        let title = board.title();
        refuse!(
            "--engine",
            "bitstream",
            "no open tool turns the {title}'s bitstream back into Verilog; use --engine verilog"
        );
    };
    let verilog = read_back(board, &Bitstream::build(plan, &mut |_, _| Ok(()))?.bytes)?;
    let (header, body) =
        verilog.split_once(");").context("the bitstream was read back as no module")?;
    let declarations: Vec<&str> =
        header.split_once('(').unwrap_or_default().1.split(',').map(str::trim).collect();
    let balls: Vec<&str> = declarations.iter().filter_map(|port| port.rsplit(' ').next()).collect();

    // Joining the balls as `wiring.md` lists them tests the placement too.
    let (mut wired, mut absent): (Vec<_>, Vec<_>) =
        plan.layout.pins.iter().partition(|pin| balls.contains(&&*format!("pin_{}", pin.ball)));
    // A ball beside a PLL may be read back as the PLL's output. The iCEBreaker has an LED on one.
    let is_led = |pin: &&Assignment| pin.name.starts_with(LEDS);
    if absent.iter().any(is_led) {
        ports.retain(|port| port.pin != Pin::Led);
        wired.retain(|pin| !is_led(pin));
        absent.retain(|pin| !is_led(pin));
    }
    if let Some(pin) = absent.iter().find(|pin| pin.role.is_output()) {
        let Assignment { name, ball, .. } = pin;
        bail!("{name} on ball {ball} cannot be read back from the bitstream; move it in [pins]");
    }
    let connections: Vec<String> =
        wired.iter().map(|pin| format!(".pin_{}(pin_{})", pin.ball, pin.name)).collect();
    // Its ports are declared twice, which Verilator takes only in a Verilog-95 port list.
    let design =
        format!("module chip ({});\n{};\n{body}", balls.join(", "), declarations.join(";\n"));
    Ok(Sources { design, instance: format!("chip dut ({});", connections.join(", ")) })
}
