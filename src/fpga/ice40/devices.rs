//! The HX8K and the UP5K.
//!
//! Skews and holds are from Lattice's FPGA-DS-02029 and the UltraPlus data sheet. Pad delays are
//! assumed, from icestorm's timing tables, and the balls are from its chip database.

use crate::fpga::device::{Device, FamilyName, Package, PadTiming, Pairs, PllTiming, Speeds};
use crate::probe::limit::Limit;
use crate::units::{Hz, MS};

const HOLD: &str = "the source's hold from its clock";

pub(super) const PLL: PllTiming = PllTiming {
    slowest: Hz(16e6),
    high_percent: [40, 50],
    taps: 1..=16,
    taps_in_period: None,
    tap: [147, 195],
};

pub(crate) const HX8K: Device = Device {
    name: "hx8k",
    family: FamilyName::Ice40,
    logic_cells: 7680,
    block_rams: 32,
    block_ram_bits: 4096,
    single_port_rams: 0,
    configuration: 230 * MS,
    speeds: Speeds {
        fastest_scan: Hz(135e6),
        likely_scan: Hz(135e6),
        pixel_clock: Hz(82e6),
        word_store: Hz(135e6),
        filter: Hz(100e6),
        deep_ram: (4096, Hz(125e6)),
    },
    pads: PadTiming {
        skew_in_bank: 290,
        input_hold: Limit::new("tH", HOLD, 2_380),
        clock_to_pin: [2_380, 2_500],
        pin_to_register: 2_490,
    },
    pairs: Pairs { bit_rate: Hz(470e6), rated: None, serializer: None },
    pll: PLL,
    packages: &HX8K_PACKAGES,
};

pub(crate) const UP5K: Device = Device {
    name: "up5k",
    logic_cells: 5280,
    block_rams: 30,
    single_port_rams: 4,
    speeds: Speeds {
        fastest_scan: Hz(70e6),
        likely_scan: Hz(62e6),
        pixel_clock: Hz(52e6),
        word_store: Hz(56e6),
        filter: Hz(0.0),
        deep_ram: (4096, Hz(62e6)),
    },
    pads: PadTiming {
        skew_in_bank: 510,
        input_hold: Limit::new("assumed tH", HOLD, 5_550),
        clock_to_pin: [2_380, 3_890],
        pin_to_register: 4_780,
    },
    pairs: Pairs { bit_rate: Hz(200e6), rated: None, serializer: None },
    packages: &UP5K_PACKAGES,
    ..HX8K
};

#[rustfmt::skip]
const HX8K_PACKAGES: [Package; 6] = [
    Package { names: &["cb132", "cb132:4k"], plls: &[["A6", "A7"], ["P7", "P8"]], globals: &["F14", "G1", "G14", "H1"], led_driver: &[] },
    Package { names: &["ct256"], plls: &[["R9", "K9"], ["F7", "C8"]], globals: &["G1", "H11", "H16", "J3"], led_driver: &[] },
    Package { names: &["tq144:4k"], plls: &[["49", "52"], ["129", "128"]], globals: &["20", "21", "93", "94"], led_driver: &[] },
    Package { names: &["cm81", "cm81:4k"], plls: &[["G4", "H4"], ["C4", "C5"]], globals: &["D3", "D8", "E3", "E8"], led_driver: &[] },
    Package { names: &["cm121", "bg121", "cm121:4k", "bg121:4k"], plls: &[["L5", "K6"], ["B6", "B7"]], globals: &["E10", "F3", "F11", "G1"], led_driver: &[] },
    Package { names: &["cm225", "cm225:4k"], plls: &[["N7", "L9"], ["D8", "C9"]], globals: &["G4", "G13", "H5", "H12"], led_driver: &[] },
];

#[rustfmt::skip]
const UP5K_PACKAGES: [Package; 2] = [
    Package { names: &["sg48"], plls: &[["35", "37"]], globals: &["20", "23", "41", "44"], led_driver: &["39", "40", "41"] },
    Package { names: &["uwg30"], plls: &[["B3", "D3"]], globals: &["A2", "C5", "F2", "F4", "F5"], led_driver: &[] },
];
