//! What leaves tcon for other tools: Verilog, pin constraints and the wiring table.

pub(crate) mod cautions;
mod chip;
mod fine_pitch;
mod markdown;
mod sockets;
mod wiring;

pub use chip::{chip_verilog, constraints, core_verilog, pcf, top_module, verilog};
pub use wiring::wiring;
