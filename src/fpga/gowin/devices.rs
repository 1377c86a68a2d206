//! The GW1NR-9C and the GW2AR-18C, in the speed grades of Sipeed's boards.
//!
//! The speeds are measured with nextpnr. It has no delays of pads, so every time here is assumed.

use crate::fpga::device::{Device, FamilyName, Package, PadTiming, Pairs, PllTiming, Speeds};
use crate::probe::limit::Limit;
use crate::units::{Hz, MS};

const HOLD: &str = "the source's hold from its clock";

const PLL: PllTiming = PllTiming {
    slowest: Hz(3.2e6),
    high_percent: [45, 55],
    taps: 1..=7,
    taps_in_period: Some(16),
    tap: [-50, 50],
};

pub(crate) const GW1NR_9: Device = Device {
    name: "gw1nr-9",
    family: FamilyName::Gowin,
    logic_cells: 8640,
    block_rams: 26,
    block_ram_bits: 18_432,
    single_port_rams: 0,
    configuration: 200 * MS,
    speeds: Speeds {
        fastest_scan: Hz(135e6),
        likely_scan: Hz(110e6),
        pixel_clock: Hz(82e6),
        word_store: Hz(100e6),
        filter: Hz(100e6),
        deep_ram: (16_384, Hz(100e6)),
    },
    pads: PadTiming {
        skew_in_bank: 1_500,
        input_hold: Limit::new("assumed tH", HOLD, 4_000),
        clock_to_pin: [4_000, 7_000],
        pin_to_register: 3_500,
    },
    pairs: Pairs { bit_rate: Hz(750e6), rated: None, serializer: Some("OSER10, OVIDEO") },
    pll: PLL,
    packages: &[Package {
        names: &["qn88"],
        plls: &[],
        globals: &["10", "35", "52"],
        led_driver: &[],
    }],
};

pub(crate) const GW2AR_18: Device = Device {
    name: "gw2ar-18",
    logic_cells: 20_736,
    block_rams: 46,
    configuration: 3_000 * MS,
    speeds: Speeds {
        fastest_scan: Hz(135e6),
        likely_scan: Hz(135e6),
        pixel_clock: Hz(135e6),
        word_store: Hz(135e6),
        filter: Hz(100e6),
        deep_ram: (16_384, Hz(135e6)),
    },
    pads: PadTiming {
        skew_in_bank: 1_000,
        input_hold: Limit::new("assumed tH", HOLD, 3_000),
        clock_to_pin: [3_000, 5_000],
        pin_to_register: 2_500,
    },
    pll: PllTiming { slowest: Hz(4e6), ..PLL },
    packages: &[Package {
        names: &["qn88"],
        plls: &[],
        globals: &["10", "35", "63", "77", "80"],
        led_driver: &[],
    }],
    ..GW1NR_9
};
