//! What single-channel LVDS fixes, as Linux's `lvds-data-mapping.yaml` has it.

use crate::probe::pin::Pin;
use crate::units::Hz;

pub(super) const PINS: [Pin; 4] = [Pin::LvdsClkP, Pin::LvdsClkN, Pin::LvdsDP, Pin::LvdsDN];
pub(super) const BITS: u32 = 7;
/// Assumed, from the receivers that are common in laptop panels.
pub(super) const CLOCKS: [Hz; 2] = [Hz(20e6), Hz(85e6)];

/// A value of `panel.mapping`.
#[derive(Debug)]
pub(super) struct Mapping {
    pub name: &'static str,
    /// Of each colour.
    pub bits: u32,
    /// Whether the first three pairs carry each colour's low six bits, and not its top six.
    pub low_bits_first: bool,
}

pub(super) const MAPPINGS: &[Mapping] = &[
    Mapping { name: "jeida-18", bits: 6, low_bits_first: false },
    Mapping { name: "vesa-24", bits: 8, low_bits_first: true },
    Mapping { name: "jeida-24", bits: 8, low_bits_first: false },
];

impl Mapping {
    pub fn lanes(&self) -> u32 {
        self.bits / 2
    }
}
