//! What every raw source driver shares: its codes, the polarity and the gate driver.

pub(crate) mod gate;
pub(crate) mod polarity;

use super::analog::Inversion;
use super::keys::Gate;
use super::plan::GateLine;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Net, zeros};
use crate::hdl::ports::Inputs;
use crate::pin::Pin;
use crate::video::power::gateware::Powered;
use crate::video::scan::Scan;
use gate::GateDriver;
use polarity::Polarity;
use rust_hdl::prelude::{Bit, Bits};

/// Three 6-bit codes, from the top `bits` of each colour.
pub(crate) fn codes(circuit: &mut Circuit, pixel: Net<Bits<24>>, bits: u32) -> Net<Bits<18>> {
    let code = |above: u32| [zeros(6 - bits), pixel.bits(above - bits, bits)];
    circuit.join("codes", [8, 16, 24].into_iter().flat_map(code))
}

/// Gives the polarity of the row that is being shifted in, and the pins, with the source driver's
/// `latch` among them.
pub(crate) fn build_gate(
    circuit: &mut Circuit,
    line: &GateLine,
    inversion: Inversion,
    latch: Pin,
    scan: &Scan,
) -> (Net<Bit>, Vec<(Pin, Net)>) {
    let (clock, row_first) = (scan.clock, scan.frame.row_first);
    let inputs = Inputs::<Polarity> { clock, line_start: scan.line.line_start, row_first };
    let negative = circuit.add("polarity", Polarity::new(inversion.every_line()), inputs).negative;
    let inputs = Inputs::<GateDriver> {
        clock,
        position: scan.line.position,
        running: scan.frame.running,
        emit: scan.frame.emit,
        row_first,
        negative,
    };
    let gate = circuit.add("gate_driver", GateDriver::new(line), inputs);
    let pins = [
        (Pin::Stv, gate.to_stv),
        (Pin::Cpv, gate.to_cpv),
        (Pin::GateOeN, gate.to_gate_oe_n),
        (Pin::Pol, gate.to_pol),
        (latch, gate.to_latch),
    ];
    (negative, pins.map(|(pin, net)| (pin, net.any())).to_vec())
}

/// The optional pins, which follow the sequencer.
pub(crate) fn drive_options(circuit: &mut Circuit, gate: &Gate, power: &Powered) {
    if gate.supply_pins {
        circuit.output(Pin::VglEn, power.supplies.signals_on);
        circuit.output(Pin::VghEn, power.supplies.bias_en);
    }
    if gate.all_on_pin {
        circuit.output(Pin::AllOnN, power.supplies.bias_en);
    }
}
