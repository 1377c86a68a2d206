pub(crate) mod interface;
pub(crate) mod toggle_reducer;
