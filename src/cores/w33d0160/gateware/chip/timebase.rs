use crate::hdl::blocks::clearable::Clearable;
use crate::hdl::prelude::*;

/// Divides the crystal, and makes both resets (section 2).
///
/// RST# does not stop the divider, so WFG, the calendar and the glass's drive go on through it.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct Timebase {
    pub clock: Signal<In, Clock>,
    pub rst_n: Signal<In, Bit>,
    pub crystal_count: Signal<Out, Bits<15>>,
    /// One clock in 128, which is 256 Hz.
    pub tick: Signal<Out, Bit>,
    pub wfg: Signal<Out, Bit>,
    /// For the first clock only.
    pub power_on: Signal<Out, Bit>,
    /// Either reset, with no delay.
    pub resetting: Signal<Out, Bit>,
    /// For two seconds after a reset.
    pub flashing: Signal<Out, Bit>,
    /// The lit half of a flash at 2 Hz, from the reset on.
    pub flash_lit: Signal<Out, Bit>,
    count: DFF<Bits<15>>,
    started: DFF<Bit>,
    since_reset: Clearable<Bits<10>>,
}

impl Logic for Timebase {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count, started, since_reset);
        self.count.d.next = self.count.q.val() + 1;
        self.started.d.next = true;
        self.crystal_count.next = self.count.q.val();
        self.tick.next = self.count.q.val().get_bits::<7>(0).all();
        self.wfg.next = self.count.q.val().get_bit(14);
        self.power_on.next = !self.started.q.val();
        self.resetting.next = self.power_on.val() || !self.rst_n.val();

        self.flashing.next = !self.since_reset.q.val().get_bit(9);
        self.flash_lit.next = !self.since_reset.q.val().get_bit(6);
        self.since_reset.clear.next = self.resetting.val();
        self.since_reset.d.next = self.since_reset.q.val();
        if self.tick.val() && self.flashing.val() {
            self.since_reset.d.next = self.since_reset.q.val() + 1;
        }
    }
}
