//! Buses that more than one kind of source, panel or core is on.

pub(crate) mod dcs;
pub(crate) mod latch_keeper;
pub(crate) mod line_mender;
pub(crate) mod rgb_wires;
pub(crate) mod sampler;
pub(crate) mod stn;
pub(crate) mod stn_order;
pub(crate) mod unpacker;
pub(crate) mod wd90c2x;
