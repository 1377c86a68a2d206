//! A whole controller: source, line buffer, scan, panel interface, pads and power.

use super::plan::VideoPlan;
use crate::cores::wd90c55::model::panel;
use crate::design::source::Source;
use crate::fpga::signals::{BUTTON, Role};
use crate::hdl::circuit::{Circuit, tied};
use crate::hdl::primitives::OutputPad;
use crate::plan::Plan;

pub(crate) fn add(circuit: &mut Circuit, plan: &Plan, video: &VideoPlan) {
    match (&video.video.source, &video.lock) {
        (Source::Live { bus, timing }, Some(lock)) => {
            crate::hw::source::add(circuit, *bus, timing, lock);
            crate::video::scan::add_follower(circuit, video, *bus, timing, lock);
            if let Some(link) = &video.status {
                crate::cores::w33d0160::gateware::add_status(
                    circuit,
                    link,
                    *bus,
                    timing,
                    plan.design.board.oscillator.frequency,
                );
            }
        }
        _ => crate::video::scan::add_no_source(circuit),
    }
    crate::video::scan::add(circuit, video);
    crate::hw::panel::add(circuit, video);
    crate::video::power::add(circuit, &video.power);

    for signal in &plan.signals {
        if let Role::Registered { clock, .. } = signal.role {
            let name = signal.name;
            circuit
                .clocked(clock, &format!("{name}_pad"), OutputPad::new(signal.width()))
                .with("value", &format!("to_{name}"))
                .with("enable", "pads_on")
                .with("pin", name);
        }
    }
    crate::fpga::leds::add(circuit, plan, "status", 0);
    if plan.signal(BUTTON).is_none() {
        circuit.join(BUTTON, [tied(1, 1)]);
    }
}
