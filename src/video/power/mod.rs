//! Power sequencing, on the board's oscillator.

pub(crate) mod clock_watch;
pub(crate) mod keys;
pub(crate) mod model;
pub(crate) mod plan;
pub(crate) mod prescaler;
pub(crate) mod sequencer;

use crate::fpga::signals::{OSCILLATOR, PANEL_CLOCK};
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::circuit::Circuit;
use clock_watch::ClockWatch;
use plan::PowerPlan;
use prescaler::Prescaler;
use sequencer::{PowerSequencer, PowerWaits};

pub(crate) fn add(circuit: &mut Circuit, plan: &PowerPlan) {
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
