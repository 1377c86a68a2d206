//! The order of 16 dots on a colour STN bus.

use crate::hdl::circuit::{Wire, slice, zeros};

/// The two bytes of the net `dots`, whose first dot is its highest bit. The first byte is the higher.
pub(crate) fn bytes_of(dots: &str, interleaved: bool) -> Vec<Wire> {
    match interleaved {
        true => (0..16).map(|line| slice(dots, 2 * (line % 8) + line / 8, 1)).collect(),
        false => vec![slice(dots, 0, 16)],
    }
}

/// The reverse: the `count` dots in the low bits of `bytes`, as 16 bits with the first dot highest.
pub(crate) fn dots_of(bytes: &str, count: u32, interleaved: bool) -> Vec<Wire> {
    match interleaved {
        true => (0..16).map(|dot| slice(bytes, dot / 2 + 8 * (dot % 2), 1)).collect(),
        false => vec![zeros(16 - count), slice(bytes, 0, count)],
    }
}
