//! A whole controller: source, line buffer, scan, panel interface, pads and power.

use super::circuit::{Circuit, tied};
use super::primitives::OutputPad;
use super::{leds, panel, power, scan, source, w33d0160};
use crate::design::Source;
use crate::plan::{BUTTON, Plan, Role, VideoPlan};

pub(super) fn add(circuit: &mut Circuit, plan: &Plan, video: &VideoPlan) {
    match (&video.video.source, &video.lock) {
        (Source::Live { bus, timing }, Some(lock)) => {
            source::add(circuit, *bus, timing, lock);
            scan::add_follower(circuit, video, *bus, timing, lock);
            if let Some(link) = &video.status {
                w33d0160::add_status(
                    circuit,
                    link,
                    *bus,
                    timing,
                    plan.design.board.oscillator.frequency,
                );
            }
        }
        _ => scan::add_no_source(circuit),
    }
    scan::add(circuit, video);
    panel::add(circuit, video);
    power::add(circuit, &video.power);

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
    leds::add(circuit, plan, "status", 0);
    if plan.signal(BUTTON).is_none() {
        circuit.join(BUTTON, [tied(1, 1)]);
    }
}
