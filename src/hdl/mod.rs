//! Circuits of rust-hdl blocks: joining them, stepping them, and printing them as Verilog.
//!
//! Nothing here knows of displays, or of any maker's FPGAs.

pub(crate) mod blocks;
pub(crate) mod circuit;
pub(crate) mod count;
pub(crate) mod ddr_pads;
pub(crate) mod deltas;
pub(crate) mod domains;
pub(crate) mod flat;
pub(crate) mod lookup;
pub(crate) mod memory_pads;
pub(crate) mod modes;
pub(crate) mod native;
pub(crate) mod net;
pub(crate) mod netlist;
pub(crate) mod pads;
pub(crate) mod pair_pads;
pub(crate) mod part;
pub(crate) mod ports;
pub(crate) mod prelude;
pub(crate) mod ram;
pub(crate) mod slow_wire;
pub(crate) mod span;
pub(crate) mod spram;
pub(crate) mod step;
pub(crate) mod stepper;
pub(crate) mod verilog;
pub(crate) mod wiring;
