//! LCD timing controllers in rust-hdl, with the chip models to judge them.
//!
//! A [`Design`] says what is wanted and a [`Plan`] how it will be built. From a plan, [`export`]
//! gives Verilog, and [`sim`] runs the hardware against the [`models`].
//!
//! ```
//! let plan = tcon::Plan::new(&tcon::Design::load("xga-wfp6540b")?)?;
//! let verilog = tcon::export::core_verilog(&plan)?;
//! assert!(verilog.contains("module xga_wfp6540b_core"));
//! # anyhow::Ok(())
//! ```

#![warn(missing_docs)]

mod cache;
pub mod capture;
mod design;
mod error;
mod fpga;
mod hdl;
pub mod hw;
pub mod identify;
mod output;
mod parts;
mod probe;
mod progress;
mod refusal;
pub mod sim;
mod table;
mod text;
mod timing;
pub mod units;
mod video;

pub use design::file::presets::Preset;
pub use design::file::{DEFAULT_PRESET, Design};
pub use design::import::Imported;
pub use design::models;
pub use design::plan::Plan;
pub use error::BadInput;
pub use fpga::board::Board;
pub use output::embed::Core;
pub use output::report::{ClockSpeed, Outcome, Report};
pub use output::{export, flow};
pub use parts::buses::wd90c2x::limits::Mode as Wd90c55Mode;
pub use parts::panels::modules::Module;
pub use parts::sources::machines::Machine;
pub use timing::Timing;
