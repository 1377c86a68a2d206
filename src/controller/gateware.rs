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
use crate::sources::keys::{Bus, Source};
use crate::sources::wd90c2x::gateware::{build_stn, build_tft};
use crate::video::fit::gateware::{Shown, build_fit};
use crate::video::format::{Depth, SourceFormat};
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
    let shown = match (source, &plan.lock) {
        (&Source::Live { bus, timing }, Some(lock)) => {
            let clock = circuit.input(Pin::Clk).rising();
            let lines = match bus {
                Bus::Rgb { sync_only, .. } => {
                    crate::sources::rgb::gateware::build(&timing, sync_only, circuit)
                }
                Bus::WdTft => build_tft(circuit),
                Bus::WdStn => build_stn(circuit, clock),
                Bus::Stn(bus) => crate::sources::stn::gateware::build(bus, &timing, circuit, clock),
            };
            if let Some(link) = &plan.status {
                build_meter(circuit, link, &lines, board.oscillator.frequency);
            }
            let depth = match bus.pixel_bits() {
                1 => Depth::Grey(1),
                bits => Depth::Rgb(bits / 3),
            };
            let format = SourceFormat {
                timing,
                depth,
                stored_width: bus.stored_width(timing.hactive),
                marks_first_line: bus.marks_first_line(),
            };
            let stored = crate::memories::line_buffer::gateware::build(
                lock,
                &format,
                &plan.frame,
                circuit,
                &lines,
                &scan,
            );
            Some(Shown { stored, width: timing.hactive, depth })
        }
        _ => None,
    };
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
