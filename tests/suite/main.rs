//! The tests that use tcon from outside. They are one binary, so that it is linked once.
//!
//! Those that need an outside tool are ignored by plain `cargo test`; `scripts/test` runs them.

mod cli;
mod engines;
mod export;
mod flow;
mod full_size;
mod power;
mod refusals;
mod support;
mod video;
mod wfp_model;
