//! Slices and shifts that simulate at the machine's speed. rust-hdl's own go through a `BigUint`,
//! which made them a third of a simulation's time. The Verilog is the same.

use rust_hdl::prelude::{Bits, ToBits};
use std::ops::{Shl, Shr};

fn low_bits<const N: usize>(value: u64) -> Bits<N> {
    (value & (u64::MAX >> (64 - N))).to_bits()
}

/// Takes `self` by value, so it is found before rust-hdl's method of the same name.
pub(crate) trait Slice {
    fn get_bits<const M: usize>(self, lsb: usize) -> Bits<M>;
}

impl<const N: usize> Slice for Bits<N> {
    #[inline]
    fn get_bits<const M: usize>(self, lsb: usize) -> Bits<M> {
        low_bits(self.to_u64() >> lsb)
    }
}

/// The distance of a shift.
pub(crate) struct Distance(u32);

/// `x << bits_by(3)`. `hdl_gen` lets a call through only if its name starts with `bits`.
pub(crate) fn bits_by(distance: u32) -> Distance {
    Distance(distance)
}

impl Distance {
    /// `hdl_gen` asks for the width of such a call.
    pub fn bits(&self) -> usize {
        u32::BITS as usize
    }
}

impl<const N: usize> Shl<Distance> for Bits<N> {
    type Output = Self;

    #[inline]
    fn shl(self, distance: Distance) -> Self {
        low_bits(self.to_u64() << distance.0)
    }
}

impl<const N: usize> Shr<Distance> for Bits<N> {
    type Output = Self;

    #[inline]
    fn shr(self, distance: Distance) -> Self {
        low_bits(self.to_u64() >> distance.0)
    }
}
