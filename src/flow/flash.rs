use super::out_dir::OutDir;
use super::outputs::{bitstream_name, has_current_bitstream, write_bitstream};
use super::tools::{ICEPROG, OPENFPGALOADER};
use crate::plan::Plan;
use anyhow::{Context, Result, ensure};
use std::process::Command;

/// Programs the board with iceprog or openFPGALoader. Builds first, unless `out` holds a bitstream
/// of this very plan.
pub fn flash(plan: &Plan, out: &mut OutDir) -> Result<()> {
    let mut command = match (ICEPROG.find(), OPENFPGALOADER.find()) {
        (Ok(iceprog), _) => Command::new(iceprog),
        (_, Ok(loader)) => {
            let mut command = Command::new(loader);
            command.args([
                "-b",
                plan.design.board.openfpgaloader_board.as_deref().unwrap_or("ice40_generic"),
            ]);
            command
        }
        (Err(first), Err(second)) => anyhow::bail!("no programmer: {first}. Or: {second}"),
    };
    if !has_current_bitstream(plan, out)? {
        write_bitstream(plan, out)?;
    }
    // An absolute path cannot be taken for an option.
    command.arg(std::path::absolute(out.path().join(bitstream_name(plan)))?);
    let program = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {program}"))?;
    ensure!(status.success(), "{program} failed ({status}); is the board plugged in?");
    Ok(())
}
