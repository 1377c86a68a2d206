pub(crate) mod column_picker;
pub(crate) mod pixel_mux;
