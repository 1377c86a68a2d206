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

mod buses;
pub mod capture;
mod controller;
mod cores;
mod design;
mod embed;
mod error;
pub mod export;
pub mod flow;
mod fpga;
mod glass;
mod hdl;
pub mod hw;
pub mod identify;
mod import;
mod instruments;
mod limit;
mod memories;
pub mod models;
mod page;
mod panels;
mod pin;
mod plan;
mod progress;
mod report;
pub mod sim;
mod sources;
mod table;
mod text;
mod timing;
pub mod units;
mod video;

pub use buses::wd90c2x::limits::Mode as Wd90c55Mode;
pub use design::presets::Preset;
pub use design::{DEFAULT_PRESET, Design};
pub use embed::Core;
pub use error::BadInput;
pub use fpga::board::Board;
pub use import::Imported;
pub use panels::modules::Module;
pub use plan::Plan;
pub use report::{ClockSpeed, Outcome, Report};
pub use timing::Timing;
