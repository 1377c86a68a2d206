use crate::hdl::prelude::*;

/// Raises `slow_tick` for one clock in every `2^bits`.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Prescaler {
    pub clock: Signal<In, Clock>,
    pub slow_tick: Signal<Out, Bit>,
    count: DFF<Bits<24>>,
    mask: Constant<Bits<24>>,
    carry: Constant<Bits<24>>,
}

impl Prescaler {
    pub fn new(bits: u32) -> Self {
        Self { mask: constant((1 << bits) - 1), carry: constant(1 << bits), ..Self::blank() }
    }
}

impl Logic for Prescaler {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, count);
        self.count.d.next = (self.count.q.val() & self.mask.val()) + 1;
        self.slow_tick.next = (self.count.q.val() & self.carry.val()).any();
    }
}
