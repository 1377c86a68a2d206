use crate::hdl::prelude::*;

/// Counts round a period while `run` is high, and rests at zero while it is low.
///
/// ```text
/// run          __/‾‾‾‾‾‾‾‾‾‾‾‾‾‾
/// count        0 0 1 2 3 0 1 2 3     a period of 4
/// second_half  _____/‾‾‾\___/‾‾‾     for an even period
/// last         _______/‾\_____/‾
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Divider {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, Bit>,
    pub count: Signal<Out, Count>,
    pub second_half: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    value: DFF<Count>,
    late: DFF<Bit>,
    mask: Constant<Count>,
    end_of_half: Constant<Count>,
    end: Constant<Count>,
}

impl Divider {
    pub fn new(period: u32) -> Self {
        Self {
            mask: mask_for(period - 1),
            end_of_half: constant(period.div_ceil(2) - 1),
            end: constant(period - 1),
            ..Self::blank()
        }
    }
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, value, late);
        self.count.next = self.value.q.val();
        self.second_half.next = self.late.q.val();
        self.last.next = self.value.q.val() == self.end.val();
        self.value.d.next = (self.value.q.val() + 1) & self.mask.val();
        self.late.d.next = self.late.q.val() || self.value.q.val() == self.end_of_half.val();
        if self.last.val() || !self.run.val() {
            self.value.d.next = 0.into();
            self.late.d.next = false;
        }
    }
}
