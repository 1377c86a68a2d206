use crate::hdl::prelude::*;

/// `expired` is high from `length` clocks after `restart` until the next. It starts high.
///
/// ```text
/// restart  _/‾\_____________
/// expired  ‾‾‾\_____/‾‾‾‾‾‾‾     a length of 4
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Timeout {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    pub expired: Signal<Out, Bit>,
    elapsed: DFF<Bits<32>>,
    running: DFF<Bit>,
    last: Constant<Bits<32>>,
    mask: Constant<Bits<32>>,
}

impl Timeout {
    pub fn new(length: u32) -> Self {
        let last = length.saturating_sub(2);
        Self { last: constant(last), mask: mask_for(last), ..Self::blank() }
    }
}

impl Logic for Timeout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, elapsed, running);
        self.expired.next = !self.running.q.val();
        self.elapsed.d.next = (self.elapsed.q.val() + 1) & self.mask.val();
        // A count that rises from zero first has all of a number's ones when it equals that number.
        if (self.elapsed.q.val() & self.last.val()) == self.last.val() {
            self.running.d.next = false;
        }
        if self.restart.val() {
            self.elapsed.d.next = 0.into();
            self.running.d.next = true;
        }
    }
}
