use crate::hdl::prelude::*;

/// One bit, a clock later.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct Delay {
    pub clock: Signal<In, Clock>,
    pub early: Signal<In, Bit>,
    pub delayed: Signal<Out, Bit>,
    held: DFF<Bit>,
}

impl Logic for Delay {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held);
        self.held.d.next = self.early.val();
        self.delayed.next = self.held.q.val();
    }
}
