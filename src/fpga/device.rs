//! The figures of one FPGA, which plans and margins are worked out from.

use crate::probe::limit::Limit;
use crate::units::{Hz, Ps};
use std::ops::RangeInclusive;

/// No device's scan is planned to be faster.
pub(crate) const FASTEST_SCAN: Hz = Hz(135e6);
/// Assumed for every device, since no maker gives a figure.
pub(crate) const SKEW_ACROSS_BANKS: Ps = 1_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FamilyName {
    Ice40,
    Gowin,
    Ecp5,
}

#[derive(Debug)]
pub(crate) struct Device {
    /// The value of `device` in a board file.
    pub name: &'static str,
    pub family: FamilyName,
    pub logic_cells: u32,
    pub block_rams: u32,
    pub block_ram_bits: u32,
    pub single_port_rams: u32,
    /// The longest from power-up until the design runs.
    pub configuration: Ps,
    pub speeds: Speeds,
    pub pads: PadTiming,
    pub pairs: Pairs,
    pub pll: PllTiming,
    pub packages: &'static [Package],
}

/// The clocks that tcon's logic reaches after place and route.
#[derive(Debug)]
pub(crate) struct Speeds {
    /// A plan that needs a faster scan is refused.
    pub fastest_scan: Hz,
    /// What most designs reach. A plan stays below it if it can.
    pub likely_scan: Hz,
    /// With one pixel in each clock of the scan.
    pub pixel_clock: Hz,
    /// The fastest scan with a store of words.
    pub word_store: Hz,
    /// The scan is made up to this fast, if a typed input filter needs it.
    pub filter: Hz,
    /// A RAM of more than this many words needs a multiplexer, and then likely reaches this clock.
    pub deep_ram: (u32, Hz),
}

#[derive(Debug)]
pub(crate) struct PadTiming {
    /// Between outputs.
    pub skew_in_bank: Ps,
    /// What an I/O cell's register needs, with its clock on a global pad.
    pub input_hold: Limit,
    /// The least and the most from the clock of a pad's register to its pin.
    pub clock_to_pin: [Ps; 2],
    /// The setup of a pin to the clock of its pad's register.
    pub pin_to_register: Ps,
}

/// How it sends on differential pairs.
#[derive(Debug)]
pub(crate) struct Pairs {
    /// The most bits a second on one pair. Assumed, for every device.
    pub bit_rate: Hz,
    /// What a timing table allows, where one is known and allows less.
    pub rated: Option<Hz>,
    /// The name of the primitives that take a whole word, if it has them. Otherwise logic gives its
    /// pads two bits at a time.
    pub serializer: Option<&'static str>,
}

#[derive(Debug)]
pub(crate) struct PllTiming {
    pub slowest: Hz,
    /// The least and the most of a period for which its output is high.
    pub high_percent: [Ps; 2],
    /// The taps by which its first output can lag its second.
    pub taps: RangeInclusive<u32>,
    /// If a tap is a step of phase, the steps in a period.
    pub taps_in_period: Option<u32>,
    /// The least and the most that one tap lasts, beyond any such step.
    pub tap: [Ps; 2],
}

impl PllTiming {
    /// The least and the most that one tap lasts, with its outputs at `frequency`.
    pub fn tap_at(&self, frequency: Hz) -> [Ps; 2] {
        let step =
            self.taps_in_period.map_or(0, |taps| frequency.period_ps() as Ps / Ps::from(taps));
        self.tap.map(|tap| step + tap)
    }
}

/// The balls that have a second job.
#[derive(Debug)]
pub(crate) struct Package {
    pub names: &'static [&'static str],
    /// Each PLL's pads, for its two outputs. An output that is in use takes its pad's input path.
    pub plls: &'static [[&'static str; 2]],
    /// The other pads that can drive a global net.
    pub globals: &'static [&'static str],
    /// Those of an LED driver. Boards leave the resistors out there, since it sets the current.
    pub led_driver: &'static [&'static str],
}

impl Device {
    pub fn package(&self, name: &str) -> Option<&'static Package> {
        self.packages.iter().find(|package| package.names.contains(&name))
    }
}
