//! Circuits of rust-hdl blocks: joining them, stepping them, and printing them as Verilog.
//!
//! Nothing here knows of displays.

pub(crate) mod blocks;
pub(crate) mod circuit;
pub(crate) mod count;
pub(crate) mod deltas;
pub(crate) mod numbered;
pub(crate) mod part;
pub(crate) mod prelude;
pub(crate) mod primitives;
pub(crate) mod shifts;
pub(crate) mod span;
pub(crate) mod step;
pub(crate) mod stepper;
pub(crate) mod verilog;
