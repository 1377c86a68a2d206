//! What a link can carry. It is apart from the link's gateware, so that models may read it.

use crate::units::Hz;

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkLimits {
    /// Of each colour: the bits that it sends by default, and the most that it can.
    pub bits: [u32; 2],
    /// The periods of the panel's clock that one pixel takes.
    pub words: u32,
    /// If it is on differential pairs, the bits that each sends for one pixel.
    pub serial_bits: Option<u32>,
    /// The slowest and the fastest pixel clock.
    pub clocks: [Hz; 2],
}

impl LinkLimits {
    /// Those of a wire for each bit.
    pub const WIRES: Self =
        Self { bits: [6, 8], words: 1, serial_bits: None, clocks: [Hz(0.0), Hz(f64::INFINITY)] };
}
