pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod plan;
