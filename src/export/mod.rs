//! What leaves tcon for other tools: Verilog, pin constraints and the wiring table.

mod cautions;
mod chip;
mod verilog;
mod wiring;

pub use chip::{chip_verilog, core_verilog, pcf, top_module};
pub use verilog::verilog;
pub use wiring::wiring;
