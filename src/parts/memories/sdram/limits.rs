//! The limits of a single-data-rate SDRAM, at a CAS latency of 2.
//!
//! Boards are fitted with whatever chip is to be had, and the maker of the Tang Nano 20K's die is
//! not known. So one table serves all, and it is assumed to hold for them. Each figure is the
//! stricter of two: that of Micron's own model of its MT48LC16M16A2-75, and that of the slowest
//! grade of Etron's EM638325, at second hand.

use crate::probe::limit::{Limit, Window};
use crate::units::{MS, NS, Ps, US};

pub(crate) const NAME: &str = "SDRAM";
pub(super) const BANKS: u32 = 4;

/// How a chip's cells are laid out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chip {
    /// The value of `sdram.part` in a board file.
    pub name: &'static str,
    pub row_bits: u32,
    pub column_bits: u32,
    pub data_bits: u32,
    /// The AUTO REFRESH commands that reach every row.
    pub refreshes: u32,
}

pub(super) const CHIPS: [Chip; 2] = [
    Chip { name: "mt48lc16m16a2", row_bits: 13, column_bits: 9, data_bits: 16, refreshes: 8192 },
    Chip { name: "m12l64322a", row_bits: 11, column_bits: 8, data_bits: 32, refreshes: 4096 },
];

impl Chip {
    pub fn refresh_interval(&self) -> Limit {
        let ps = RETENTION.ps / Ps::from(self.refreshes);
        Limit::new("tREFI", "the mean time from one AUTO REFRESH to the next", ps)
    }
}

pub(super) const CLOCK_PERIOD: Limit = Limit::new("tCK", "the SDRAM's clock period", 10 * NS);
pub(super) const CLOCK_HIGH: Limit = Limit::new("tCH", "the SDRAM's clock high", 2_500);
pub(super) const CLOCK_LOW: Limit = Limit::new("tCL", "the SDRAM's clock low", 2_500);
pub(super) const INPUTS: Window = Window {
    setup: Limit::new("tIS", "setup to the SDRAM's clock", 1_500),
    hold: Limit::new("tIH", "hold from the SDRAM's clock", NS),
};

/// From a READ's edge to the one for which its word is on the bus.
pub(super) const CAS_LATENCY: u32 = 2;
pub(super) const ACCESS: Limit =
    Limit::new("tAC", "the time that a read allows from its clock", 6 * NS);
pub(super) const OUTPUT_HOLD: Limit = Limit::new("tOH", "the hold of what the SDRAM gives", 2_500);
pub(super) const TO_FLOAT: Limit =
    Limit::new("tHZ", "a read's end to the FPGA driving the bus", 6 * NS);

pub(super) const ACTIVE_TO_ACCESS: Limit = Limit::new("tRCD", "ACTIVE to READ or WRITE", 21 * NS);
pub(super) const PRECHARGE: Limit =
    Limit::new("tRP", "PRECHARGE to the bank's next command", 21 * NS);
pub(super) const LEAST_OPEN: Limit = Limit::new("tRAS", "ACTIVE to PRECHARGE", 44 * NS);
/// Assumed.
pub(super) const MOST_OPEN: Limit = Limit::new("tRAS max", "the time that a row is open", 100 * US);
pub(super) const ROW_CYCLE: Limit = Limit::new("tRC", "ACTIVE to ACTIVE in one bank", 66 * NS);
pub(super) const REFRESH_CYCLE: Limit =
    Limit::new("tRFC", "AUTO REFRESH to the next command", 66 * NS);
pub(super) const WRITE_RECOVERY: Limit = Limit::new("tWR", "WRITE to PRECHARGE", 15 * NS);
/// In clocks: tWR again, tRRD and tMRD.
pub(super) const WRITE_RECOVERY_CLOCKS: u32 = 2;
pub(super) const BANK_TO_BANK_CLOCKS: u32 = 2;
pub(super) const MODE_CLOCKS: u32 = 2;

pub(super) const RETENTION: Limit =
    Limit::new("tREF", "the time that a row goes unrefreshed", 64 * MS);
pub(super) const POWER_UP: Limit =
    Limit::new("power-up", "the clock's start to the first command", 200 * US);
/// Before the first ACTIVE. Micron asks for two, and eight are assumed to do for any chip.
pub(super) const FIRST_REFRESHES: u32 = 8;
