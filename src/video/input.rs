//! A source's pins, sampled in their I/O cells.

use crate::hdl::blocks::debouncer::Debouncer;
use crate::hdl::blocks::retimer::Retimer;
use crate::hdl::net::{Edge, Shape};
use crate::hdl::pads::RegisterPad;
use crate::hdl::prelude::*;
use crate::probe::pin::Pin;

/// What `pin` was at the last edge of `domain`, ready for the clock's rising edge.
pub(crate) fn sample<T: Shape>(circuit: &mut Circuit, domain: Domain, pin: Pin) -> Net<T> {
    let name = pin.to_string().replacen("in_", "source_", 1);
    if domain.edge == Edge::Rising {
        return RegisterPad::input(circuit, domain, pin.into(), &name);
    }
    let held: Net = RegisterPad::input(circuit, domain, pin.into(), &format!("{pin}_sampled"));
    let sampled = circuit.join(&format!("{pin}_widened"), [held.whole()]);
    let inputs = Inputs::<Retimer> { clock: domain.clock.rising(), sampled };
    let retimed = circuit.add(&format!("{pin}_retimer"), Retimer::default(), inputs).retimed;
    circuit.join(&name, [retimed.bits(0, held.width())])
}

/// `pin` without its spikes of up to so many `samples` of `clock`.
pub(crate) fn filtered<T: Shape>(
    circuit: &mut Circuit,
    clock: Domain,
    pin: Pin,
    samples: u32,
) -> Net<T> {
    let sampled: Net = sample(circuit, clock, pin);
    let raw = circuit.join(&format!("{pin}_widened"), [sampled.whole()]);
    let filter = Debouncer::new(sampled.width(), samples);
    let level =
        circuit.add(&format!("{pin}_filter"), filter, Inputs::<Debouncer> { clock, raw }).level;
    circuit.join(&format!("{pin}_filtered"), [level.bits(0, sampled.width())])
}

/// High while a pin is at a level, once it is [`filtered`].
pub(crate) fn is_at(
    circuit: &mut Circuit,
    clock: Domain,
    (pin, level): (Pin, bool),
    samples: u32,
) -> Net<Bit> {
    let line = filtered(circuit, clock, pin, samples);
    if level {
        return line;
    }
    circuit
        .add(&format!("{pin}_inverter"), Inverter::default(), Inputs::<Inverter> { line })
        .inverted
}

/// Turns a line that is active low into one that is active high. It has no clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct Inverter {
    pub line: Signal<In, Bit>,
    pub inverted: Signal<Out, Bit>,
}

impl Logic for Inverter {
    #[hdl_gen]
    fn update(&mut self) {
        self.inverted.next = !self.line.val();
    }
}
