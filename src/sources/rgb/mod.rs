pub(crate) mod cautions;
pub(crate) mod gateware;
pub(crate) mod model;
