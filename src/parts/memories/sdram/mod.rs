//! A single-data-rate SDRAM of 16 or 32 bits, on the board or in the FPGA's package.

mod gateware;
mod limits;
mod model;
pub(crate) mod plan;

use crate::fpga::margin::Margin;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::Pin;
use crate::refusal::Result;
use crate::units::{Hz, Ps, Time};
use crate::video::word_memory::{Access, Answer, Cycle, WordMemory};
use limits::{BANKS, FIRST_REFRESHES, NAME, POWER_UP};
use model::SdramChip;
use plan::{Sdram, Waits};

impl WordMemory for Sdram {
    fn title(&self) -> &'static str {
        "the SDRAM"
    }

    fn word_bits(&self) -> u32 {
        self.chip.data_bits
    }

    fn start_up(&self) -> Time {
        // Each command takes a period of the refresh, and the wait is rounded up to those.
        Time(POWER_UP.ps + Ps::from(FIRST_REFRESHES + 4) * self.chip.refresh_interval().ps)
    }

    fn capacity(&self) -> u32 {
        BANKS << (self.chip.row_bits + self.chip.column_bits)
    }

    fn cycle(&self, clock: Hz) -> Result<Cycle> {
        self.fastest_cycle(clock)
    }

    fn signals(&self, signals: &mut Signals) {
        let [out, both] = [false, true].map(|both_ways| Role::Memory { both_ways, on_board: true });
        let lines =
            |name: &'static str, count: u32| (0..count).map(move |bit| format!("{name}{bit}"));
        signals
            .group(NAME)
            .pin(Pin::SdramClk, out, "CLK")
            .pin(Pin::SdramCke, out, "CKE")
            .pin(Pin::SdramCsN, out, "CS#, which stays low")
            .pin(Pin::SdramRasN, out, "RAS#")
            .pin(Pin::SdramCasN, out, "CAS#")
            .pin(Pin::SdramWeN, out, "WE#")
            .bus(Pin::SdramA, out, lines("A", self.chip.row_bits))
            .bus(Pin::SdramBa, out, lines("BA", BANKS.ilog2()))
            .bus(Pin::SdramDqm, out, lines("DQM", self.chip.data_bits / 8))
            .bus(Pin::SdramD, both, lines("DQ", self.chip.data_bits));
    }

    fn model(&self, probe: &mut Probe) -> Option<Box<dyn Model>> {
        Some(Box::new(SdramChip::new(probe, self.chip)))
    }

    fn margins(&self, clock: Hz, cycle: Cycle) -> Vec<Margin> {
        self.margins_at(clock, cycle.access)
    }

    fn build(&self, circuit: &mut Circuit, _: u32, cycle: Cycle, access: Access) -> Answer {
        let waits = Waits::new(&self.chip, access.rate, cycle.access);
        gateware::build(circuit, &self.chip, waits, access)
    }
}
