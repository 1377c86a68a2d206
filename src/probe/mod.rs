//! What models are made of. They see only pins and time.

pub(crate) mod checks;
pub(crate) mod despiker;
pub(crate) mod edges;
pub(crate) mod habits;
pub(crate) mod jitter;
pub(crate) mod limit;
pub(crate) mod meter;
pub(crate) mod model;
pub(crate) mod pin;
pub(crate) mod receiver;
pub(crate) mod scan_pins;
pub(crate) mod scope;
pub(crate) mod stray_rows;
mod sync_meter;
pub(crate) mod trace;
pub(crate) mod waveform;
