//! An asynchronous SRAM of 16 bits, on the board or wired to its header pins.

pub(crate) mod gateware;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod plan;

use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::Pin;
use crate::refusal::Result;
use crate::units::Hz;
use crate::video::word_memory::{Access, Answer, Cycle, WORD_BITS, WordMemory};
use limits::NAME;
use model::SramChip;
use plan::Sram;

impl WordMemory for Sram {
    fn title(&self) -> &'static str {
        "the SRAM"
    }

    fn capacity(&self) -> u32 {
        self.words
    }

    fn cycle(&self, clock: Hz) -> Result<Cycle> {
        self.shortest_cycle(clock)
    }

    fn signals(&self, signals: &mut Signals) {
        let role = |both_ways: bool| Role::Memory { both_ways, on_board: self.on_board };
        let lines =
            |name: &'static str, count: u32| (0..count).map(move |bit| format!("{name}{bit}"));
        signals
            .group(NAME)
            .bus(Pin::SramA, role(false), lines("A", self.words.ilog2()))
            .bus(Pin::SramD, role(true), lines("I/O", WORD_BITS))
            .pin(Pin::SramCsN, role(false), "CS#, which stays low. Tie UB# and LB# low too")
            .pin(Pin::SramOeN, role(false), "OE#")
            .pin(Pin::SramWeN, role(false), "WE#");
    }

    fn model(&self, probe: &mut Probe) -> Option<Box<dyn Model>> {
        Some(Box::new(SramChip::new(probe, &self.limits, self.words)))
    }

    fn margins(&self, clock: Hz, cycle: Cycle) -> Vec<Margin> {
        self.margins_at(clock, cycle, None)
    }

    fn routed_margins(
        &self,
        clock: Hz,
        cycle: Cycle,
        delays: &Delays,
    ) -> anyhow::Result<Vec<Margin>> {
        self.margins_as_routed(clock, cycle, delays)
    }

    fn build(&self, circuit: &mut Circuit, _: u32, cycle: Cycle, access: Access) -> Answer {
        let word = gateware::build(circuit, self.words, cycle.access, access);
        Answer::always(circuit, word.any())
    }
}
