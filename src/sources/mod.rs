pub(crate) mod rgb;
pub(crate) mod stn;
