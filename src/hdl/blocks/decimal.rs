use crate::hdl::prelude::*;

#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct DecimalDigit {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub start_at_one: Signal<In, Bit>,
    pub value: Signal<Out, Bits<20>>,
    pub carry: Signal<Out, Bit>,
    digit: DFF<Bits<4>>,
}

impl Logic for DecimalDigit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, digit);
        self.value.next = bit_cast::<20, 4>(self.digit.q.val());
        self.carry.next = self.advance.val() && self.digit.q.val() & 9 == 9;
        if self.clear.val() {
            self.digit.d.next = bits::<4>(0).replace_bit(0, self.start_at_one.val());
        } else if self.carry.val() {
            self.digit.d.next = 0.into();
        } else if self.advance.val() {
            self.digit.d.next = self.digit.q.val() + 1;
        }
    }
}

/// Counts in five BCD digits. `clear` and `advance` together give 1, so no event is lost.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct Decimal {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub advance: Signal<In, Bit>,
    pub count: Signal<Out, Bits<20>>,
    digits: [DecimalDigit; 5],
}

impl Logic for Decimal {
    #[hdl_gen]
    fn update(&mut self) {
        self.digits[0].advance.next = self.advance.val();
        self.digits[0].start_at_one.next = self.advance.val();
        for i in 1..5 {
            self.digits[i].advance.next = self.digits[i - 1].carry.val();
            self.digits[i].start_at_one.next = false;
        }
        for i in 0..5 {
            self.digits[i].clock.next = self.clock.val();
            self.digits[i].clear.next = self.clear.val();
        }
        self.count.next = self.digits[0].value.val()
            | (self.digits[1].value.val() << bits_by(4))
            | (self.digits[2].value.val() << bits_by(8))
            | (self.digits[3].value.val() << bits_by(12))
            | (self.digits[4].value.val() << bits_by(16));
    }
}
