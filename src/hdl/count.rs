//! Counts and constants whose width is known only when the design is.

use rust_hdl::prelude::{Bits, Constant, bits};

/// A count of pixels, lines or clocks.
///
/// rust-hdl fixes widths at compile time, so counters are this wide and masked to what the design
/// needs. Synthesis removes the bits outside the mask.
pub(crate) type Count = Bits<16>;

/// `value` in two's complement. The plan has already checked that it fits.
pub(crate) fn constant<const N: usize>(value: impl Into<i64>) -> Constant<Bits<N>> {
    let value: i64 = value.into();
    assert!((-(1 << N)..1 << N).contains(&value), "{value} in {N} bits");
    Constant::new(bits(value.rem_euclid(1 << N) as u64))
}

/// Ones in every bit that a count up to `largest` uses.
pub(crate) fn mask_for<const N: usize>(largest: u32) -> Constant<Bits<N>> {
    constant((u64::from(largest) + 1).next_power_of_two() as i64 - 1)
}
