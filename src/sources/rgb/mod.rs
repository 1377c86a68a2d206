pub(crate) mod model;
pub(crate) mod sync_decoder;
