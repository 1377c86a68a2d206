pub(crate) mod rgb;
pub(crate) mod stn;
pub(crate) mod wd90c2x;
