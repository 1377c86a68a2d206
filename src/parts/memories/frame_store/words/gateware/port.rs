//! The memory's one port, and who has it when.

use super::sweep::{Route, Sweep};
use crate::hdl::blocks::window::Window;
use crate::hdl::prelude::*;
use crate::hdl::span::Span;
use crate::video::word_memory::{Address, Word};

/// Starts the reads by the panel's line alone, and keeps the writes out of their way.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Timetable {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Count>,
    /// From the memory.
    pub ready: Signal<In, Bit>,
    pub may_write: Signal<Out, Bit>,
    pub may_read: Signal<Out, Bit>,
    pub read_start: Signal<Out, Bit>,
    /// The last two, as much later as a word takes to come back.
    pub may_land: Signal<Out, Bit>,
    pub landing_start: Signal<Out, Bit>,
    reading: Window,
    starts: DFF<Bit>,
    lands: DFF<Bit>,
    stalls: DFF<Bits<32>>,
    before_start: Constant<Count>,
    before_landing: Constant<Count>,
    stall_of_landing: Constant<Bits<32>>,
}

impl Timetable {
    /// No write is allowed while `reading`. A memory that stalls has a `latency` below 32.
    pub fn new(reading: Span, read_start: u32, latency: u32) -> Self {
        Self {
            reading: Window::new(reading),
            before_start: constant(read_start - 1),
            // The port's registers add a clock.
            before_landing: constant(read_start + latency),
            stall_of_landing: constant(1u32.unbounded_shl(latency)),
            ..Self::blank()
        }
    }
}

impl Logic for Timetable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reading, starts, lands, stalls);
        self.reading.position.next = self.position.val();
        self.reading.enable.next = true;
        self.starts.d.next = self.position.val() == self.before_start.val();
        self.lands.d.next = self.position.val() == self.before_landing.val();
        self.stalls.d.next = (self.stalls.q.val() << bits_by(1)).replace_bit(0, !self.ready.val());
        self.may_write.next = self.ready.val() && !self.reading.level.val();
        self.may_read.next = self.ready.val();
        self.may_land.next = !(self.stalls.q.val() & self.stall_of_landing.val()).any();
        self.read_start.next = self.starts.q.val();
        self.landing_start.next = self.lands.q.val();
    }
}

/// The sweep that asks for a line's words, and the same again in step with the words themselves.
pub(super) fn add_reads(
    circuit: &mut Circuit,
    clock: Domain,
    times: Outputs<Timetable>,
    route: &Route,
    [first_run, second_run]: [Net<Address>; 2],
) -> [Outputs<Sweep>; 2] {
    let mut add = |name: &str, start, may_go| {
        let inputs = Inputs::<Sweep> { clock, start, may_go, first_run, second_run };
        circuit.add(name, Sweep::new(route), inputs)
    };
    [
        add("read_sweep", times.read_start, times.may_read),
        add("landing_sweep", times.landing_start, times.may_land),
    ]
}

/// Holds one access for the memory, from the clock after it was asked for.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct WordPort {
    pub clock: Signal<In, Clock>,
    pub fetch: Signal<In, Bit>,
    pub fetch_address: Signal<In, Address>,
    pub store: Signal<In, Bit>,
    pub store_address: Signal<In, Address>,
    pub store_word: Signal<In, Word>,
    pub memory_read: Signal<Out, Bit>,
    pub memory_write: Signal<Out, Bit>,
    pub memory_address: Signal<Out, Address>,
    pub memory_data: Signal<Out, Word>,
    reads: DFF<Bit>,
    writes: DFF<Bit>,
    address: DFF<Address>,
    data: DFF<Word>,
}

impl Logic for WordPort {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, reads, writes);
        dff_setup!(self, clock, address, data);
        self.memory_read.next = self.reads.q.val();
        self.memory_write.next = self.writes.q.val();
        self.memory_address.next = self.address.q.val();
        self.memory_data.next = self.data.q.val();
        self.reads.d.next = self.fetch.val();
        self.writes.d.next = self.store.val();
        if self.store.val() {
            self.address.d.next = self.store_address.val();
            self.data.d.next = self.store_word.val();
        }
        if self.fetch.val() {
            self.address.d.next = self.fetch_address.val();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::part::PortKind::{Input, Output};
    use crate::hdl::stepper::Stepper;
    use crate::video::word_memory::Cycle;

    #[test]
    fn words_land_a_latency_after_their_reads_however_the_memory_stalls() {
        const LATENCY: u64 = 5;
        for seed in 0..20 {
            let mut circuit = Circuit::default();
            let ports = [(Input, "clock", 1), (Input, "position", 16), (Input, "ready", 1)];
            for (kind, name, width) in
                ports.into_iter().chain([(Output, "asks", 1), (Output, "lands", 1)])
            {
                circuit.declare(kind, name, width);
            }
            let (clock, position) = (circuit.input("clock").rising(), circuit.input("position"));
            let inputs = Inputs::<Timetable> { clock, position, ready: circuit.input("ready") };
            let times =
                circuit.add("times", Timetable::new(Span::new(1, 9), 4, LATENCY as u32), inputs);
            let (access, page) = (1 + seed as u32 % 2, (seed % 4 > 1).then_some(4));
            let cycle = Cycle { access, turn: 3, page, ..Cycle::default() };
            let route =
                Route { lanes: vec![7, 3], planes: 1, runs: 1, step: 1, jump: 1, end: 16, cycle };
            let row = circuit.zero("row");
            let [asks, lands] = add_reads(&mut circuit, clock, times, &route, [row; 2]);
            circuit.output("asks", asks.access);
            circuit.output("lands", lands.access);

            let (mut stepper, mut rng) =
                (Stepper::new(circuit.finish().unwrap()), fastrand::Rng::with_seed(seed));
            let (mut asked, mut landed) = (Vec::new(), Vec::new());
            for position in 0..200 {
                let ready = rng.bool();
                for (port, value) in [(1, position), (2, ready.into()), (0, 1), (0, 0)] {
                    stepper.drive(port, value);
                }
                assert!(ready || stepper.port(3) == 0, "a stalled memory was asked");
                // The port's register comes before the memory.
                asked.extend((stepper.port(3) == 1).then_some(position + 1 + LATENCY));
                landed.extend((stepper.port(4) == 1).then_some(position));
            }
            assert_eq!((asked.len(), &asked), (10, &landed));
        }
    }
}
