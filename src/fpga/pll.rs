//! The clock that a design asks of a PLL. Each family finds its own dividers for it.

use crate::units::Hz;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pll {
    pub reference: Hz,
    /// One of those that the family can make from `reference`.
    pub frequency: Hz,
    /// With a second output, the taps by which the first lags it.
    pub taps: Option<u32>,
    /// With a serial clock, the bits that a lane sends in one period of `frequency`: 7 or 10.
    pub serial_bits: Option<u32>,
}

impl Pll {
    /// One with a single output.
    pub fn new(reference: Hz, frequency: Hz) -> Self {
        Self { reference, frequency, taps: None, serial_bits: None }
    }

    /// It has a bit on each edge. Its phase to the scan's clock is steady, and otherwise unknown.
    pub fn serial_clock(&self) -> Option<Hz> {
        self.serial_bits.map(|bits| Hz(self.frequency.0 * f64::from(bits) / 2.0))
    }
}
