//! Each chip's limits, written once under the datasheet's own symbols.
//!
//! The plan, the models and the reports all read these tables.

pub(crate) mod ice40;
pub(crate) mod jbt6k47;
pub(crate) mod stn;
pub(crate) mod w33d0160;
pub(crate) mod wd90c55;
pub(crate) mod wfp;

use crate::units::Ps;

/// One row of an AC table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub symbol: &'static str,
    pub what: &'static str,
    pub ps: Ps,
}

impl Limit {
    pub const fn new(symbol: &'static str, what: &'static str, ps: Ps) -> Self {
        Self { symbol, what, ps }
    }
}

/// A setup time and a hold time around one clock edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub setup: Limit,
    pub hold: Limit,
}
