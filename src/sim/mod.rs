//! Simulation: an engine runs the hardware, and the models watch its pins.
//!
//! [`simulate`] is `tcon sim`. A [`Bench`] is for experiments of your own.

mod bench;
mod clock;
mod engine;
mod picture;
mod run;
mod waves;

pub use bench::Bench;
pub use engine::Engine;
pub use picture::load_picture;
pub use run::{Options, simulate};
pub use waves::Span;
