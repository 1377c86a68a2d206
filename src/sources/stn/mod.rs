pub(crate) mod gateware;
pub(crate) mod model;
