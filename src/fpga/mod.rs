//! FPGAs and their boards: clocks, pins, margins and tools.
//!
//! Each family has a folder, and only that folder names its primitives, its PLL's fields and its
//! speeds. The rest of tcon reads a `Device`'s figures, or asks a `Family`.

pub(crate) mod board;
pub(crate) mod connectors;
pub(crate) mod device;
pub(crate) mod devices;
mod ecp5;
pub(crate) mod family;
mod gowin;
mod ice40;
pub(crate) mod input_clock;
pub(crate) mod layout;
pub(crate) mod leds;
pub(crate) mod margin;
pub(crate) mod package;
pub(crate) mod pins;
pub(crate) mod pll;
pub(crate) mod sdf;
pub(crate) mod signals;
pub(crate) mod tools;

use device::{Device, FamilyName};
use family::Family;

/// What the names of primitives begin with, and the name of a design's module must not.
pub(crate) const RESERVED_PREFIXES: &[&str] = &[
    "SB_", "DFF", "LUT", "ALU", "IBUF", "OBUF", "TBUF", "IOBUF", "TLVDS_", "ELVDS_", "ODDR",
    "OSER", "OVIDEO", "rPLL", "CLKDIV", "TRELLIS_", "EHXPLLL", "IDDR", "OBZ", "BB",
];

impl Device {
    pub fn family(&self) -> &'static dyn Family {
        match self.family {
            FamilyName::Ice40 => &ice40::Ice40,
            FamilyName::Gowin => &gowin::Gowin,
            FamilyName::Ecp5 => &ecp5::Ecp5,
        }
    }
}
