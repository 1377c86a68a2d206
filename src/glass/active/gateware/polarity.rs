use crate::hdl::prelude::*;

/// The polarity of the row being shifted in: it flips every frame, and optionally every line.
///
/// Each frame starts opposite to the last, so a row alternates however many lines a frame has.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Polarity {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub row_first: Signal<In, Bit>,
    pub negative: Signal<Out, Bit>,
    frame: DFF<Bit>,
    row: DFF<Bit>,
    every_line: Constant<Bit>,
}

impl Polarity {
    pub fn new(every_line: bool) -> Self {
        Self { every_line: Constant::new(every_line), ..Self::blank() }
    }
}

impl Logic for Polarity {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frame, row);
        self.negative.next = self.row.q.val();
        if self.line_start.val() && self.row_first.val() {
            self.frame.d.next = !self.frame.q.val();
            self.row.d.next = self.frame.q.val();
        } else if self.line_start.val() && self.every_line.val() {
            self.row.d.next = !self.row.q.val();
        }
    }
}
