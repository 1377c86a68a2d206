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

mod board;
pub mod capture;
mod chips;
mod design;
mod embed;
mod error;
pub mod export;
pub mod flow;
pub mod hw;
mod import;
pub mod models;
mod pin;
mod plan;
mod report;
pub mod sim;
mod table;
mod text;
pub mod units;

pub use board::Board;
pub use chips::wd90c55::Mode as Wd90c55Mode;
pub use design::{DEFAULT_PRESET, Design, Preset, Timing};
pub use embed::Core;
pub use error::BadInput;
pub use import::Imported;
pub use plan::Plan;
pub use report::{ClockSpeed, Report};
