//! A source's pins, sampled in their I/O cells.

use crate::hdl::blocks::debouncer::Debouncer;
use crate::hdl::blocks::retimer::Retimer;
use crate::hdl::ddr_pads::DdrInputPad;
use crate::hdl::net::{Edge, Shape, Wire};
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
    let retimed = retime(circuit, domain.clock.rising(), pin, held.whole());
    circuit.join(&name, [retimed])
}

fn retime(circuit: &mut Circuit, clock: Domain, pin: Pin, held: Wire) -> Wire {
    let sampled = circuit.join(&format!("{pin}_widened"), [held]);
    let inputs = Inputs::<Retimer> { clock, sampled };
    let retimed = circuit.add(&format!("{pin}_retimer"), Retimer::default(), inputs).retimed;
    retimed.bits(0, held.width())
}

/// What `pin` was half a clock before the last rising edge, and what it was at that edge.
pub(crate) fn sample_twice(circuit: &mut Circuit, clock: Domain, pin: Pin) -> [Wire; 2] {
    let samples = DdrInputPad::add(circuit, clock, pin.into());
    let width = samples.width() / 2;
    [retime(circuit, clock, pin, samples.bits(width, width)), samples.bits(0, width)]
}

/// `pin` without its spikes of up to so many `samples` of `clock`.
pub(crate) fn filtered<T: Shape>(
    circuit: &mut Circuit,
    clock: Domain,
    pin: Pin,
    samples: u32,
) -> Net<T> {
    let sampled: Net = sample(circuit, clock, pin);
    despiked(circuit, clock, pin.into(), &[sampled.whole()], samples)
}

/// The same for `wires` that have been sampled.
pub(crate) fn despiked<T: Shape>(
    circuit: &mut Circuit,
    clock: Domain,
    name: &str,
    wires: &[Wire],
    samples: u32,
) -> Net<T> {
    let width = wires.iter().map(|wire| wire.width()).sum();
    let raw = circuit.join(&format!("{name}_widened"), wires.iter().copied());
    let (filter, inputs) = (Debouncer::new(width, samples), Inputs::<Debouncer> { clock, raw });
    let level = circuit.add(&format!("{name}_filter"), filter, inputs).level;
    circuit.join(&format!("{name}_filtered"), [level.bits(0, width)])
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
