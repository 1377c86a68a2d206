//! The sequencer, and what it knows of the scan.

use super::clock_watch::ClockWatch;
use super::plan::PowerPlan;
use super::prescaler::Prescaler;
use super::sequencer::{PowerSequencer, PowerWaits};
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Net;
use crate::hdl::ports::{Inputs, Outputs};
use crate::pin::Pin;
use crate::video::scan::Scan;
use rust_hdl::prelude::Bit;

pub(crate) struct Powered {
    pub supplies: Outputs<PowerSequencer>,
    pub clock_good: Net<Bit>,
    pub has_short_waits: bool,
}

/// Drives the four enables. `driving` is high while the panel has signals.
pub(crate) fn build_power(
    circuit: &mut Circuit,
    plan: &PowerPlan,
    scan: &Scan,
    driving: Net<Bit>,
) -> Powered {
    let clock = circuit.input(Pin::Clk).rising();
    let slow_tick = circuit
        .add("prescaler", Prescaler::new(plan.tick_bits), Inputs::<Prescaler> { clock })
        .slow_tick;
    let through_scan = |circuit: &mut Circuit, name: &str, raw, net: &str| {
        let inputs = Inputs::<Synchronizer> { clock: scan.clock, raw };
        let synced = circuit.add(name, Synchronizer::default(), inputs).synced;
        circuit.named(net, synced)
    };
    let (watch, watcher) = circuit.place("clock_watch", ClockWatch::default());
    let echo = through_scan(circuit, "answer", watch.ping, "echo");
    let pll_locked = circuit.input(Pin::PllLocked);
    circuit.connect(watcher, Inputs::<ClockWatch> { clock, slow_tick, pll_locked, echo });

    let [vddd, signals, bias, backlight, restart] = plan.waits;
    let sequencer = PowerSequencer::new(PowerWaits { vddd, signals, bias, backlight, restart });
    let inputs = Inputs::<PowerSequencer> {
        clock,
        slow_tick,
        rst_n: circuit.try_input(Pin::RstN).unwrap_or_else(|| circuit.high("rst_n")),
        pdown_n: circuit.try_input(Pin::PdownN).unwrap_or_else(|| circuit.high("pdown_n")),
        clock_good: watch.clock_good,
        // Only a delay, until the pad registers have followed `running`.
        driving: through_scan(circuit, "pad_delay", driving, "driving"),
    };
    let supplies = circuit.add("sequencer", sequencer, inputs);
    circuit.output(Pin::VddaEn, supplies.vdda_en);
    circuit.output(Pin::VdddEn, supplies.vddd_en);
    circuit.output(Pin::BiasEn, supplies.bias_en);
    circuit.output(Pin::BacklightEn, supplies.backlight_en);
    Powered { supplies, clock_good: watch.clock_good, has_short_waits: plan.shortened }
}
