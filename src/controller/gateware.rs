//! A whole controller: source, memory, fit, panel interface, pads and power.

use super::keys::Video;
use super::plan::VideoPlan;
use crate::cores::w33d0160::gateware::build_meter;
use crate::fpga::board::Board;
use crate::fpga::leds::show_on_leds;
use crate::fpga::signals::{Role, Signal};
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Net;
use crate::hdl::pads::OutputPad;
use crate::pin::Pin;
use crate::video::fit::gateware::{Shown, build_fit};
use crate::video::keep::build_keep;
use crate::video::power::gateware::build_power;
use crate::video::scan::{Pacing, Scan};
use crate::video::status::build_status;
use crate::video::stream::PanelPins;
use rust_hdl::prelude::Bit;

pub(crate) fn build_controller(
    circuit: &mut Circuit,
    plan: &VideoPlan,
    board: &Board,
    signals: &[Signal],
) {
    let Video { source, fit, panel, .. } = &plan.video;
    let (scan, sockets) = Scan::place(circuit, circuit.input(Pin::PanelClk).rising(), &plan.frame);
    let power = build_power(circuit, &plan.power, &scan);
    let oscillator = board.oscillator.frequency;
    let live = source.live().zip(plan.memory.as_ref()).zip(plan.kept);
    let shown = live.map(|((source, memory), kept)| {
        let (format, clocking) = (source.format(), source.clocking(oscillator));
        let clock = circuit.input(clocking.pin()).rising();
        let lines =
            source.build(circuit, clock, clocking.frequency(&format, oscillator, plan.clock));
        if let Some(link) = &plan.status {
            build_meter(circuit, link, &lines, oscillator);
        }
        let picture = &plan.frame.picture;
        let lines = build_keep(circuit, lines, [&format, &kept], picture);
        Shown {
            stored: memory.build(circuit, &lines, &scan),
            width: picture.turned((kept.columns, kept.rows)).0,
            depth: kept.depth,
            grey_frames: memory.grey_frames(),
        }
    });
    let pacing = match &shown {
        Some(shown) => shown.stored.pacing,
        None => {
            let no_source = circuit.zero("no_source");
            Pacing::free_running(circuit, no_source, no_source)
        }
    };
    let pixels = build_fit(circuit, fit, &panel.glass, &plan.frame, shown, &scan);
    let driven = plan.panel.build(circuit, pixels, &scan, &power);
    let in_step = driven.in_step.unwrap_or_else(|| circuit.high("in_step"));
    scan.connect(circuit, sockets, pacing, power.supplies.signals_on, in_step);
    build_pads(circuit, driven, signals, power.supplies.pads_on);
    let status = build_status(circuit, &scan, pacing, &power);
    show_on_leds(circuit, board, status);
}

/// Takes each of the panel's pins out as its signal's role says.
fn build_pads(circuit: &mut Circuit, driven: PanelPins, signals: &[Signal], pads_on: Net<Bit>) {
    for (pin, net) in driven.pins {
        match signals.iter().find(|signal| signal.pin == pin).map(|signal| signal.role) {
            Some(Role::Registered { clock, .. }) => {
                OutputPad::add(circuit, circuit.input(clock).rising(), pin.into(), net, pads_on);
            }
            _ => circuit.output(pin, net),
        }
    }
}
