//! What `tcon synth` writes.

use super::bitstream::Bitstream;
use super::findings::{PAGE, REPORT, write_page};
use super::out_dir::OutDir;
use crate::cache::digest;
use crate::design::plan::Plan;
use crate::fpga::devices::DEVICES;
use crate::fpga::family::Toolchain;
use crate::output::export;
use crate::output::page::Page;
use crate::output::report::Report;
use anyhow::Result;

/// Says which sources a bitstream came from, so that `flash` never takes a stale or a foreign one.
const STAMP: &str = ".tcon-bitstream";

/// Writes `NAME.v`, `NAME_core.v`, the constraints (such as `NAME.pcf`), `wiring.md` and
/// `report.html`. Needs no outside tool.
pub fn write_sources(plan: &Plan, out: &mut OutDir) -> Result<Report> {
    let name = plan.name();
    let mut files = vec![
        (format!("{name}.v"), export::chip_verilog(plan)?),
        (format!("{name}_core.v"), export::core_verilog(plan)?),
    ];
    let constraints = export::constraints(plan).into_iter();
    files.extend(constraints.map(|(ending, text)| (format!("{name}.{ending}"), text)));
    files.push(("wiring.md".to_owned(), export::wiring(plan)));
    out.reserve(files.iter().map(|file| &file.0))?;
    // A bitstream must not lie beside a wiring table that is not its own.
    if !has_current_bitstream(plan, out)? {
        out.remove(&bitstream_name(plan))?;
    }
    // Nor must what was made for a board of another family.
    let endings = |tools: &Toolchain| [tools.constraints, &[tools.bitstream]].concat();
    let own = endings(plan.family().toolchain());
    for ending in DEVICES.iter().flat_map(|device| endings(device.family().toolchain())) {
        if !own.contains(&ending) {
            out.remove(&format!("{name}.{ending}"))?;
        }
    }
    for (name, text) in files {
        out.write(&name, text)?;
    }
    let mut report = Report::new(plan);
    write_page(&page(plan), &mut report, out)?;
    Ok(report)
}

fn page(plan: &Plan) -> Page<'_> {
    Page { command: "synth", plan: Some(plan), ..Page::default() }
}

/// Writes the sources, then the bitstream (such as `NAME.bin`) and `report.json`.
///
/// # Errors
///
/// If a tool is missing or fails, or no seed closes timing. No bitstream is left then.
pub fn write_bitstream(plan: &Plan, out: &mut OutDir) -> Result<Report> {
    let bin = bitstream_name(plan);
    let results = [bin.as_str(), STAMP, REPORT, "yosys.log", "nextpnr.log"];
    out.reserve(results)?;
    results.iter().try_for_each(|name| out.remove(name))?;
    write_sources(plan, out)?;
    // It would call a design sound that then fails to close timing.
    out.remove(PAGE)?;
    let mut bitstream = Bitstream::build(plan, &mut |name, log| out.write(name, log))?;
    write_page(&page(plan), &mut bitstream.report, out)?;
    out.write(REPORT, bitstream.report.json()?)?;
    out.write(STAMP, stamp(plan, &bitstream.bytes)?)?;
    out.write(&bin, &bitstream.bytes)?;
    Ok(bitstream.report)
}

pub(super) fn bitstream_name(plan: &Plan) -> String {
    format!("{}.{}", plan.name(), plan.family().toolchain().bitstream)
}

pub(super) fn has_current_bitstream(plan: &Plan, out: &OutDir) -> Result<bool> {
    Ok(match (out.read(&bitstream_name(plan)), out.read(STAMP)) {
        (Some(bytes), Some(written)) => stamp(plan, &bytes)?.as_bytes() == written,
        _ => false,
    })
}

fn stamp(plan: &Plan, bitstream: &[u8]) -> Result<String> {
    let verilog = export::chip_verilog(plan)?;
    let constraints: String = export::constraints(plan).into_iter().map(|file| file.1).collect();
    let (device, package) = (plan.design.board.device.name, &plan.design.board.package);
    Ok(digest([
        verilog.as_bytes(),
        constraints.as_bytes(),
        device.as_bytes(),
        package.as_bytes(),
        bitstream,
    ]))
}
