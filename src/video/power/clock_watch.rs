use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::prelude::*;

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
    pub echo: Signal<In, Bit>,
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
