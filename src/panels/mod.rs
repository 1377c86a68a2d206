pub(crate) mod jbt6k47;
pub(crate) mod stn;
pub(crate) mod tft;
pub(crate) mod wfp;
