use crate::hdl::prelude::*;

/// Counts up from zero. `clear` wins over `advance`, and both act at the next clock.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Counter {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub count: Signal<Out, Count>,
    value: DFF<Count>,
    mask: Constant<Count>,
}

impl Counter {
    /// Wraps at the first power of two above `largest`.
    pub fn up_to(largest: u32) -> Self {
        Self { mask: mask_for(largest), ..Self::blank() }
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, value);
        self.count.next = self.value.q.val();
        if self.clear.val() {
            self.value.d.next = 0.into();
        } else if self.advance.val() {
            self.value.d.next = (self.value.q.val() + 1) & self.mask.val();
        }
    }
}
