//! The LFE5U in its four sizes, at the slowest speed grade, 6.
//!
//! The speeds are measured with nextpnr. The delays of the pads and the balls are from Project
//! Trellis's database. The other times are assumed.

use crate::fpga::device::{Device, FamilyName, Package, PadTiming, Pairs, PllTiming, Speeds};
use crate::probe::limit::Limit;
use crate::units::{Hz, MS};

/// A tap is an eighth of the VCO's period, which `pll.rs` keeps within these figures.
pub(super) const PLL: PllTiming = PllTiming {
    slowest: Hz(16e6),
    high_percent: [45, 55],
    taps: 1..=16,
    taps_in_period: None,
    tap: [156, 200],
};

pub(crate) const LFE5U_25F: Device = Device {
    name: "lfe5u-25f",
    family: FamilyName::Ecp5,
    logic_cells: 24_288,
    block_rams: 56,
    // Without the ninth bit of each byte, which words of 16 bits cannot use.
    block_ram_bits: 16_384,
    single_port_rams: 0,
    configuration: 250 * MS,
    // A block RAM takes 5.8 ns to give its word, which limits every design that has one.
    speeds: Speeds {
        fastest_scan: Hz(135e6),
        likely_scan: Hz(105e6),
        pixel_clock: Hz(82e6),
        word_store: Hz(100e6),
        filter: Hz(100e6),
        deep_ram: (16_384, Hz(100e6)),
    },
    pads: PadTiming {
        skew_in_bank: 640,
        input_hold: Limit::new("assumed tH", "the source's hold from its clock", 3_300),
        clock_to_pin: [2_970, 3_880],
        pin_to_register: 1_580,
    },
    pairs: Pairs { bit_rate: Hz(500e6), rated: Some(Hz(400e6)), serializer: None },
    pll: PLL,
    packages: &[CABGA256, CABGA381, CSFBGA285],
};

/// The 25F's die, sold as half of it.
pub(crate) const LFE5U_12F: Device =
    Device { name: "lfe5u-12f", logic_cells: 12_096, block_rams: 32, ..LFE5U_25F };

pub(crate) const LFE5U_45F: Device = Device {
    name: "lfe5u-45f",
    logic_cells: 43_848,
    block_rams: 108,
    configuration: 400 * MS,
    packages: &[CABGA256, CABGA381, CABGA554, CSFBGA285],
    ..LFE5U_25F
};

pub(crate) const LFE5U_85F: Device = Device {
    name: "lfe5u-85f",
    logic_cells: 83_640,
    block_rams: 208,
    configuration: 700 * MS,
    packages: &[CABGA381, CABGA554, CABGA756, CSFBGA285],
    ..LFE5U_25F
};

/// A PLL takes no pad's input path here.
const fn package(names: &'static [&'static str], globals: &'static [&'static str]) -> Package {
    Package { names, plls: &[], globals, led_driver: &[] }
}

#[rustfmt::skip]
const CABGA256: Package = package(&["cabga256"], &["A7", "C7", "C8", "E8", "J1", "J16", "K1", "K16", "L1", "L16", "M1", "M16"]);
#[rustfmt::skip]
const CABGA381: Package = package(&["cabga381"], &["A10", "B11", "B12", "D11", "F2", "G2", "G3", "H2", "J19", "J20", "L19", "L20"]);
#[rustfmt::skip]
const CABGA554: Package = package(&["cabga554"], &["A12", "D13", "E11", "E13", "H2", "H3", "H24", "H25", "K4", "K23", "N6", "N21"]);
#[rustfmt::skip]
const CABGA756: Package = package(&["cabga756"], &["A17", "A18", "C17", "E17", "N6", "N27", "P5", "P6", "P27", "P28", "R7", "R26"]);
#[rustfmt::skip]
const CSFBGA285: Package = package(&["csfbga285"], &["A9", "A11", "A17", "B9", "B10", "B18", "C1", "D2", "D17", "D18", "F4", "H4"]);
