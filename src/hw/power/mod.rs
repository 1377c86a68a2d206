//! Power sequencing, on the board's oscillator.

mod clock_watch;
mod prescaler;
mod sequencer;

pub use sequencer::{PowerSequencer, PowerWaits};

use super::Synchronizer;
use super::circuit::Circuit;
use crate::plan::{OSCILLATOR, PANEL_CLOCK, PowerPlan};
use clock_watch::ClockWatch;
use prescaler::Prescaler;

pub(super) fn add(circuit: &mut Circuit, plan: &PowerPlan) {
    let [vddd, signals, bias, backlight, restart] = plan.waits;
    let waits = PowerWaits { vddd, signals, bias, backlight, restart };
    circuit.clocked(OSCILLATOR, "prescaler", Prescaler::new(plan.tick_bits));
    circuit.clocked(OSCILLATOR, "clock_watch", ClockWatch::default());
    circuit.clocked(OSCILLATOR, "sequencer", PowerSequencer::new(waits));
    // The second is only a delay, until the pad registers have followed `running`.
    for (name, raw, synced) in [("answer", "ping", "echo"), ("pad_delay", "running", "driving")] {
        circuit
            .clocked(PANEL_CLOCK, name, Synchronizer::default())
            .with("raw", raw)
            .with("synced", synced);
    }
}
