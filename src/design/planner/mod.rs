//! Works out how to build a design, or why it cannot be built.
//!
//! ```text
//! Design ─► requirements ─► candidates (memory × clock) ─► evaluate ─► rank ─► a plan
//!                                                             └─► the nearest miss ─► fixes
//! ```

mod candidates;
mod evaluate;
pub(crate) mod fixes;
mod monitor_mode;
mod moves;
pub(crate) mod product;
mod rank;
mod requirements;
pub(crate) mod standard_timing;
pub(crate) mod video;
mod wiring;
