//! Pads that work on both edges of a clock.

use super::circuit::Circuit;
use super::flat::draft::Draft;
use super::flat::graph::{Node, Operator};
use super::net::{Domain, Feed, Net};
use super::pads::add_output;
use super::part::{Cell, Definition, Part, Port};
use crate::hdl::part::PortKind::*;
use rust_hdl::prelude::{Bit, Bits};

/// An output with a level for each half of the clock, and low while `enable` is.
///
/// ```text
/// clock  _/‾‾‾\___/‾‾‾\___
/// pin    =X=0=X=1=X=0=X=1=     the bits of `levels`, each as it was at the edge that shows it
/// ```
///
/// In an FPGA it is the I/O cell's DDR register. The portable form is a register for each edge,
/// and their exclusive or, so that no clock passes through logic.
#[derive(Default)]
pub(crate) struct DdrPad {
    levels: u64,
    enable: bool,
    held: [u64; 2],
}

impl DdrPad {
    pub fn add(
        circuit: &mut Circuit,
        domain: Domain,
        pin: &'static str,
        levels: Net<Bits<2>>,
        enable: Net<Bit>,
    ) {
        let falling = domain.clock.falling();
        let feeds = vec![domain.into(), falling.into(), levels.into(), Feed::new(enable, true)];
        add_output(circuit, pin, Self::default(), feeds);
    }
}

impl Part for DdrPad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Clock, "same_clock", 1),
            Port::new(Input, "levels", 2),
            Port::new(Input, "enable", 1),
            Port::new(Output, "pin", 1),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        Definition::Primitive {
            portable: "reg rose = 1'd0, fell = 1'd0;\n\
                 always @(posedge clock) rose <= levels[0] ^ fell;\n\
                 always @(negedge same_clock) fell <= levels[1] ^ rose;\n\
                 assign pin = enable && rose != fell;\n"
                .to_owned(),
            cell: Some(Cell::DdrPad),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[rising, falling, levels, enable, pin] = ports else { return };
        let held = [draft.forward(), draft.forward()];
        for (half, clock) in [rising, falling].into_iter().enumerate() {
            let level = draft.graph.field(levels, half as u32, 1);
            let next = draft.graph.binary(Operator::Xor, level, held[1 - half]);
            let register = draft.register(clock, next, 1, 0);
            draft.define(held[half], register);
        }
        let level = draft.graph.binary(Operator::Xor, held[0], held[1]);
        let level = draft.graph.binary(Operator::And, level, enable);
        draft.define(pin, level);
    }

    fn load(&mut self, inputs: &[u64]) {
        (self.levels, self.enable) = (inputs[0], inputs[1] != 0);
    }

    fn tick(&mut self, half: usize) -> bool {
        let next = (self.levels >> half & 1) ^ self.held[1 - half];
        std::mem::replace(&mut self.held[half], next) != next
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = u64::from(self.enable) & (self.held[0] ^ self.held[1]);
    }
}

/// An input that is sampled at both edges. The rising edge's sample is in the low bits.
pub(crate) struct DdrInputPad {
    width: u32,
    pin: u64,
    held: [u64; 2],
}

impl DdrInputPad {
    pub fn add(circuit: &mut Circuit, domain: Domain, pin: &'static str) -> Net {
        let input: Net = circuit.input(pin);
        let pad = Self { width: input.width(), pin: 0, held: [0; 2] };
        let feeds = vec![domain.into(), domain.clock.falling().into(), input.into()];
        circuit.primitive(&format!("{pin}_pad"), pad, feeds, &format!("{pin}_samples"))
    }
}

impl Part for DdrInputPad {
    fn ports(&self) -> Vec<Port> {
        vec![
            Port::new(Clock, "clock", 1),
            Port::new(Clock, "same_clock", 1),
            Port::new(Input, "pin", self.width),
            Port::new(Output, "samples", 2 * self.width),
        ]
    }

    fn definition(&self) -> Definition<'_> {
        let (width, top) = (self.width, self.width - 1);
        Definition::Primitive {
            portable: format!(
                "reg [{top}:0] rose = {width}'d0, fell = {width}'d0;\n\
                 always @(posedge clock) rose <= pin;\n\
                 always @(negedge same_clock) fell <= pin;\n\
                 assign samples = {{fell, rose}};\n"
            ),
            cell: Some(Cell::DdrInputPad { width }),
        }
    }

    fn flatten(&self, draft: &mut Draft, ports: &[Node]) {
        let &[rising, falling, pin, samples] = ports else { return };
        let [rose, fell] = [rising, falling].map(|edge| draft.register(edge, pin, self.width, 0));
        let high = draft.graph.with(fell, Operator::Shl, self.width.into());
        let both = draft.graph.binary(Operator::Or, rose, high);
        draft.define(samples, both);
    }

    fn load(&mut self, inputs: &[u64]) {
        self.pin = inputs[0];
    }

    fn tick(&mut self, half: usize) -> bool {
        std::mem::replace(&mut self.held[half], self.pin) != self.pin
    }

    fn store(&self, outputs: &mut [u64]) {
        outputs[0] = self.held[0] | self.held[1] << self.width;
    }
}
