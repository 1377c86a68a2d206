//! The kinds of source. Each folder has all that is known of one.

pub(crate) mod keys;
pub(crate) mod plan;
pub(crate) mod rgb;
pub(crate) mod stn;
pub(crate) mod wd90c2x;
