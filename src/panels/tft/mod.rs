pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod plan;
