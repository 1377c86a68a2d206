//! Lays the source's picture, its border and the test card on the panel.

pub(crate) mod column_picker;
pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod palette;
pub(crate) mod pixel_mux;
pub(crate) mod plan;
pub(crate) mod ramp;
