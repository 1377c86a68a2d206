//! Pads that drive differential pairs.

use super::circuit::Circuit;
use super::flat::draft::Draft;
use super::flat::graph::{Node, Operator};
use super::net::{Domain, Feed, Net};
use super::part::{Cell, Definition, Part, Port};
use crate::hdl::part::PortKind::*;
use rust_hdl::prelude::Bit;

/// The pins of some lanes: their positive legs, and their negative ones.
pub(crate) type Legs = [&'static str; 2];

fn add_pairs(circuit: &mut Circuit, legs: Legs, pad: impl Part + 'static, feeds: Vec<Feed>) {
    let outputs = circuit.insert(&format!("{}_pad", legs[0]), Box::new(pad), Some(feeds));
    legs.into_iter().zip(outputs).for_each(|(pin, net)| circuit.output(pin, net));
}

/// Pairs that send two bits in each clock. Both legs are low, or let go, while `enable` is low.
///
/// ```text
/// clock  _/‾‾‾\___/‾‾‾\___/‾‾‾
/// pin_p  ======X=f=X=s=X======     `first` and `second`, as they were at the first rising edge
/// ```
///
/// A family's cell may take longer, if it is the same for every lane.
#[derive(Default)]
pub(crate) struct PairPad {
    lanes: u32,
    /// Of `first` and `second`: each for the positive legs, and above that for the negative ones.
    levels: [u64; 2],
    taken: [u64; 2],
    /// What each edge left. The pins are their exclusive or, so that no clock passes through logic.
    held: [u64; 2],
    enable: bool,
}

impl PairPad {
    pub fn add(
        circuit: &mut Circuit,
        domain: Domain,
        legs: Legs,
        bits: [Net; 2],
        enable: Net<Bit>,
    ) {
        let ([first, second], falling) = (bits.map(Feed::from), domain.clock.falling());
        let feeds = vec![domain.into(), falling.into(), first, second, Feed::new(enable, true)];
        add_pairs(circuit, legs, Self { lanes: bits[0].width(), ..Self::default() }, feeds);
    }

    fn mask(&self) -> u64 {
        (1 << self.lanes) - 1
    }
}

impl Part for PairPad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Clock, "same_clock", 1),
            Port::new(Input, "first", self.lanes),
            Port::new(Input, "second", self.lanes),
            Port::new(Input, "enable", 1),
            Port::new(Output, "pin_p", self.lanes),
            Port::new(Output, "pin_n", self.lanes),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        let (width, top) = (2 * self.lanes, 2 * self.lanes - 1);
        Definition::Primitive {
            portable: format!(
                "reg [{top}:0] early = {width}'d0, late = {width}'d0, rose = {width}'d0, fell = {width}'d0;\n\
                 always @(posedge clock) {{early, late}} <= {{~first, first, ~second, second}};\n\
                 always @(negedge same_clock) fell <= early ^ rose;\n\
                 always @(posedge clock) rose <= late ^ fell;\n\
                 assign {{pin_n, pin_p}} = enable ? rose ^ fell : {width}'d0;\n"
            ),
            cell: Some(Cell::PairPad { lanes: self.lanes }),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[rising, falling, first, second, enable, pin_p, pin_n] = ports else { return };
        let (held, width) = ([draft.forward(), draft.forward()], 2 * self.lanes);
        for (half, clock, bits) in [(0, rising, second), (1, falling, first)] {
            let inverted = draft.graph.with(bits, Operator::Xor, self.mask());
            let both = draft.graph.join(bits, self.lanes, inverted);
            let taken = draft.register(rising, both, width, 0);
            let next = draft.graph.binary(Operator::Xor, taken, held[1 - half]);
            let register = draft.register(clock, next, width, 0);
            draft.define(held[half], register);
        }
        let (levels, low) =
            (draft.graph.binary(Operator::Xor, held[0], held[1]), draft.graph.constant(0));
        let levels = draft.graph.select(enable, levels, low);
        for (pin, lsb) in [(pin_p, 0), (pin_n, self.lanes)] {
            let legs = draft.graph.field(levels, lsb, self.lanes);
            draft.define(pin, legs);
        }
    }

    fn load(&mut self, inputs: &[u64]) {
        self.levels = [inputs[0], inputs[1]].map(|bits| bits | (bits ^ self.mask()) << self.lanes);
        self.enable = inputs[2] != 0;
    }

    fn tick(&mut self, half: usize) -> bool {
        let before = (self.held, self.taken);
        self.held[half] = self.taken[1 - half] ^ self.held[1 - half];
        if half == 0 {
            self.taken = self.levels;
        }
        before != (self.held, self.taken)
    }

    fn store(&self, outputs: &mut [u64]) {
        let levels = if self.enable { self.held[0] ^ self.held[1] } else { 0 };
        (outputs[0], outputs[1]) = (levels & self.mask(), levels >> self.lanes);
    }
}

/// A family's own pads that take a whole word for each lane at every `clock`, and send it from its
/// lowest bit on both edges of `serial_clock`. Both legs are low, or let go, while `enable` is low.
///
/// `running` is in the domain of `clock`. It rises once both clocks are steady, and all lanes then
/// start together. Only a chip has this part. A core does the same in logic, with a [`PairPad`].
pub(crate) struct Serializer {
    lanes: u32,
    bits: u32,
}

impl Serializer {
    /// `words` has the first lane's lowest.
    pub fn add(
        circuit: &mut Circuit,
        [clock, serial_clock]: [Domain; 2],
        legs: Legs,
        (words, bits): (Net, u32),
        [running, enable]: [Net<Bit>; 2],
    ) {
        let (pad, enable) = (Self { lanes: words.width() / bits, bits }, Feed::new(enable, true));
        let feeds = vec![clock.into(), words.into(), running.into(), serial_clock.into(), enable];
        add_pairs(circuit, legs, pad, feeds);
    }
}

impl Part for Serializer {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Input, "words", self.lanes * self.bits),
            Port::new(Input, "running", 1),
            Port::new(Clock, "serial_clock", 1),
            Port::new(Input, "enable", 1),
            Port::new(Output, "pin_p", self.lanes),
            Port::new(Output, "pin_n", self.lanes),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        let &Self { lanes, bits } = self;
        Definition::Primitive {
            portable: String::new(),
            cell: Some(Cell::Serializer { lanes, bits }),
        }
    }

    fn load(&mut self, _: &[u64]) {
        unreachable!("the engines in Rust run the core");
    }

    fn store(&self, _: &mut [u64]) {}
}
