//! The SDRAM's clock, its waits in periods of that, and the margins at its pins.
//!
//! A word that is read is taken at a rising edge of the scan's clock. If the SDRAM has the same
//! clock, inverted, that leaves it half a period to answer. A faster scan gives it half of its
//! clock, and so a whole period of that.

use super::limits::*;
use crate::error::refuse;
use crate::fpga::board::Board;
use crate::fpga::device::{Device, SKEW_ACROSS_BANKS};
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::probe::limit::Limit;
use crate::refusal::{Amount, Blamed, Cause, Refusal, Result};
use crate::units::{Hz, NS, Ps};
use crate::video::word_memory::{Cycle, Stall};

/// Assumed, each way: about 7 cm.
const WIRE_DELAY: Ps = NS / 2;
/// Refreshes come this much sooner than they must, which covers any oscillator's error.
const REFRESH_EARLY: f64 = 0.99;
/// The port's command register, its pad's, and the one that takes the word from the pad.
const REGISTERS: u32 = 3;

/// A board's SDRAM.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sdram {
    pub(super) chip: Chip,
    device: &'static Device,
}

/// In ticks, which are periods of the SDRAM's clock.
#[derive(Clone, Copy)]
pub(super) struct Waits {
    /// The scan's clocks in a tick: one or two.
    pub division: u32,
    /// From ACTIVE to its first READ or WRITE. A tick is never so short that it takes three.
    pub opening: u32,
    /// From a page's last READ or WRITE to PRECHARGE.
    pub closing: u32,
    /// From a page's last access to the next page's first.
    pub reopening: u32,
    /// For how long accesses stop at each refresh.
    pub stall: u32,
    pub refresh_period: u32,
    /// In periods of the refresh.
    pub power_up: u32,
}

impl Waits {
    pub fn new(chip: &Chip, scan: Hz, division: u32) -> Self {
        let clock = Hz(scan.0 / f64::from(division));
        let ticks = |limit: Limit| clock.cycles(limit.ps + COMFORTABLE);
        let opening = ticks(ACTIVE_TO_ACCESS);
        let recovery = ticks(WRITE_RECOVERY).max(WRITE_RECOVERY_CLOCKS);
        let closing = recovery.max(ticks(LEAST_OPEN) - opening);
        let reopening = (opening + closing + ticks(PRECHARGE)).max(ticks(ROW_CYCLE));
        let stall = reopening + ticks(REFRESH_CYCLE).max(MODE_CLOCKS) - 1;
        let interval = REFRESH_EARLY * chip.refresh_interval().ps as f64;
        let refresh_period = ((interval / clock.period_ps()) as u32).max(1);
        // The lock may come at any time in a period.
        let power_up = ticks(POWER_UP).div_ceil(refresh_period) + 1;
        Self { division, opening, closing, reopening, stall, refresh_period, power_up }
    }

    fn cycle(self, chip: &Chip) -> Cycle {
        let clocks = |ticks: u32| ticks * self.division;
        // The SDRAM's edge is in the middle of a tick.
        let answer = clocks(CAS_LATENCY) + self.division / 2;
        Cycle {
            access: self.division,
            latency: clocks(self.opening) + answer + REGISTERS,
            turn: clocks(self.reopening - 1),
            page: Some(1 << chip.column_bits),
            stall: Some(Stall { period: clocks(self.refresh_period), length: clocks(self.stall) }),
        }
    }
}

impl Sdram {
    pub fn of(board: &Board) -> Result<Option<Self>> {
        let Some(wired) = &board.sdram else { return Ok(None) };
        let Some(chip) = CHIPS.into_iter().find(|chip| chip.name == wired.part) else {
            let known = CHIPS.map(|chip| format!("{:?}", chip.name)).join(" or ");
            refuse!("the board's sdram.part", format!("{:?}", wired.part), "must be {known}");
        };
        let buses = [
            ("address", &wired.address, chip.row_bits),
            ("bank", &wired.bank, BANKS.ilog2()),
            ("dqm", &wired.dqm, chip.data_bits / 8),
            ("data", &wired.data, chip.data_bits),
        ];
        for (key, balls, lines) in buses {
            if balls.len() != lines as usize {
                let key = format!("the length of the board's sdram.{key}");
                refuse!(key, balls.len(), "must be {lines} for a {:?}", chip.name);
            }
        }
        Ok(Some(Self { chip, device: board.device }))
    }

    /// At the scan's own clock if that leaves a comfortable margin, and else at half of it.
    pub(super) fn fastest_cycle(&self, scan: Hz) -> Result<Cycle> {
        let short_of = |least: Ps, division: u32| {
            let margins = self.margins_at(scan, division);
            Margin::worst(&margins).filter(|worst| worst.margin_ps < least).map(Margin::to_string)
        };
        let division = if short_of(COMFORTABLE, 1).is_none() { 1 } else { 2 };
        if let Some(worst) = short_of(0, division) {
            let rule = format!(
                "its SDRAM has no margin at a scan of {scan}, and at least 0 ns is needed. {worst}"
            );
            return Err(Refusal::new(Blamed::Board, Cause::Rule(rule)));
        }
        let waits = Waits::new(&self.chip, scan, division);
        let least = 2 * waits.stall;
        if waits.refresh_period < least {
            let time = |ticks: u32| Amount::Time(scan.duration(ticks * division));
            let needs =
                (format!("at a scan of {scan}, the SDRAM needs refreshes apart by"), time(least));
            let cause = Cause::short(needs, ("they must come every", time(waits.refresh_period)));
            return Err(Refusal::new(Blamed::Memory, cause));
        }
        Ok(waits.cycle(&self.chip))
    }

    /// The limits between commands are not among them: each of the [`Waits`] is comfortable.
    pub(super) fn margins_at(&self, scan: Hz, division: u32) -> Vec<Margin> {
        let period = scan.period_ps() as Ps;
        let [least_high, most_high] =
            self.device.pll.high_percent.map(|percent| period * percent / 100);
        let [low, high] =
            if division == 1 { [least_high, period - most_high] } else { [period; 2] };
        let (low, high) =
            (("its clock's shortest low half", low), ("its clock's shortest high half", high));
        let tick = ("its clock's period", period * Ps::from(division));
        let skew = ("assumed skew between pins", -SKEW_ACROSS_BANKS);
        let wires = ("the wires, both ways", -2 * WIRE_DELAY);
        let [least_to_pin, to_pin] = self.device.pads.clock_to_pin;
        let pads = [
            ("assumed clock to pin", -to_pin),
            ("assumed pin to register", -self.device.pads.pin_to_register),
        ];
        let idle = Waits::new(&self.chip, scan, division).reopening - CAS_LATENCY - 1;
        let hold = Limit { symbol: "tH", ps: 0, ..OUTPUT_HOLD };
        let held = [
            (OUTPUT_HOLD.symbol, OUTPUT_HOLD.ps),
            ("assumed clock to pin, at least", least_to_pin),
        ];
        let sums: [(Limit, &[(&str, Ps)]); 8] = [
            (CLOCK_PERIOD, &[tick]),
            (CLOCK_HIGH, &[high]),
            (CLOCK_LOW, &[low]),
            (INPUTS.setup, &[low, skew]),
            (INPUTS.hold, &[high, skew]),
            (ACCESS, &[if division == 1 { high } else { tick }, pads[0], wires, pads[1]]),
            (hold, &held),
            (TO_FLOAT, &[("the idle periods", tick.1 * Ps::from(idle)), high, skew, wires]),
        ];
        sums.into_iter().map(|(limit, terms)| Margin::new(limit, terms)).collect()
    }
}
