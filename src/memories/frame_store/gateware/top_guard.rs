use crate::hdl::prelude::*;

/// With one buffer, holds the copy of the top row that the panel is showing. The writer comes back
/// to that copy a frame after it left, with lines that may turn out to be blank.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct TopGuard {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub live: Signal<In, Bit>,
    pub top_is_next: Signal<In, Bit>,
    pub chosen: Signal<In, Bit>,
    pub held_sides: Signal<Out, Bits<2>>,
    shows_top: DFF<Bit>,
    held: DFF<Bits<2>>,
    holds: Signal<Local, Bit>,
}

impl Logic for TopGuard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shows_top, held);
        self.held_sides.next = self.held.q.val();
        if self.line_start.val() {
            self.shows_top.d.next = self.top_is_next.val();
        }
        self.holds.next = self.live.val() && (self.top_is_next.val() || self.shows_top.q.val());
        self.held.d.next = bits::<2>(0)
            .replace_bit(0, self.holds.val() && !self.chosen.val())
            .replace_bit(1, self.holds.val() && self.chosen.val());
    }
}
