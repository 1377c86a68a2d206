//! The kinds of memory between a source and a panel. Each folder has all that is known of one.

pub(crate) mod line_buffer;
