//! The sequencer, and what it knows of the scan.

use super::plan::PowerPlan;
use super::sequencer::{PowerSequencer, PowerWaits};
use crate::fpga::leds::button_released;
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::prelude::*;
use crate::probe::pin::Pin;
use crate::video::scan::Scan;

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
    let (mask, carry) = (constant((1 << plan.tick_bits) - 1), constant(1 << plan.tick_bits));
    let prescaler = Prescaler { mask, carry, ..Prescaler::blank() };
    let slow_tick = circuit.add("prescaler", prescaler, Inputs::<Prescaler> { clock }).slow_tick;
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
        rst_n: button_released(circuit),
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

/// Decides whether the panel's clock can be trusted.
///
/// A PLL can stop with LOCK still high, so at each `slow_tick` this flips `ping` and expects the
/// panel's domain to have returned it on `echo` by the next. `clock_good` falls three clocks after
/// `pll_locked`, and within two ticks of a silent stop.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct ClockWatch {
    pub clock: Signal<In, Clock>,
    pub slow_tick: Signal<In, Bit>,
    pub pll_locked: Signal<In, Bit>,
    pub echo: Crossing<Bit>,
    pub ping: Signal<Out, Bit>,
    pub clock_good: Signal<Out, Bit>,
    lock: Synchronizer,
    reply: Synchronizer,
    /// Inverted, so that the first ping is outstanding from power-on.
    ping_n: DFF<Bit>,
    good: DFF<Bit>,
}

impl Logic for ClockWatch {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lock, reply);
        dff_setup!(self, clock, ping_n, good);
        self.lock.raw.next = self.pll_locked.val();
        self.reply.raw.next = self.echo.val();
        self.ping.next = !self.ping_n.q.val();
        self.clock_good.next = self.good.q.val();

        if self.slow_tick.val() {
            self.good.d.next = self.reply.synced.val() == self.ping.val();
            self.ping_n.d.next = self.reply.synced.val();
        }
        if !self.lock.synced.val() {
            self.good.d.next = false;
        }
    }
}

/// Raises `slow_tick` for one clock in every `carry`, which is a power of two.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Prescaler {
    pub clock: Signal<In, Clock>,
    pub slow_tick: Signal<Out, Bit>,
    count: DFF<Bits<24>>,
    mask: Constant<Bits<24>>,
    carry: Constant<Bits<24>>,
}

impl Logic for Prescaler {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count);
        self.count.d.next = (self.count.q.val() & self.mask.val()) + 1;
        self.slow_tick.next = (self.count.q.val() & self.carry.val()).any();
    }
}
