//! Turns a plan's bitstream back into Verilog.

use super::verilator::{Sources, cached};
use crate::flow::tools::{ICEBOX_VLOG, ICEUNPACK, Workshop};
use crate::flow::{Bitstream, digest};
use crate::plan::Plan;
use anyhow::{Context, Result};

pub(super) fn sources(plan: &Plan) -> Result<Sources> {
    ICEUNPACK.find().and(ICEBOX_VLOG.find())?;
    let bytes = Bitstream::build(plan, &mut |_, _| Ok(()))?.bytes;
    let package = &plan.design.board.package;
    let unpacked = cached(&format!("{}.v", digest([&bytes[..], package.as_bytes()])), || {
        let workshop = Workshop::new()?;
        workshop.write("design.bin", &bytes)?;
        workshop.run(ICEUNPACK, ["design.bin", "design.asc"])?.succeeded()?;
        Ok(workshop
            .run(ICEBOX_VLOG, ["-s", "-l", "-d", package, "design.asc"])?
            .succeeded()?
            .stdout
            .into_bytes())
    })?;
    let verilog = std::fs::read_to_string(unpacked)?;
    let (header, body) = verilog.split_once(");").context("icebox_vlog wrote no module")?;
    let declarations: Vec<&str> =
        header.split_once('(').unwrap_or_default().1.split(',').map(str::trim).collect();
    let balls: Vec<&str> = declarations.iter().filter_map(|port| port.rsplit(' ').next()).collect();

    // Joining the balls as `wiring.md` lists them tests the placement too.
    let (wired, absent): (Vec<_>, Vec<_>) =
        plan.pins.iter().partition(|pin| balls.contains(&&*format!("pin_{}", pin.ball)));
    if let Some(pin) = absent.iter().find(|pin| pin.role.is_output()) {
        anyhow::bail!(
            "icestorm cannot read {} on ball {} back from the bitstream; move it in [pins]",
            pin.name,
            pin.ball
        );
    }
    let connections: Vec<String> =
        wired.iter().map(|pin| format!(".pin_{}(pin_{})", pin.ball, pin.name)).collect();
    Ok(Sources {
        // Its ports are declared twice, which Verilator takes only in a Verilog-95 port list.
        design: format!(
            "module chip ({});\n{};\n{body}",
            balls.join(", "),
            declarations.join(";\n")
        ),
        instance: format!("chip dut ({});", connections.join(", ")),
    })
}
