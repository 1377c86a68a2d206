use crate::hdl::prelude::*;
use crate::hdl::span::Span;

/// High for a span of each line, one clock behind `position`.
///
/// ```text
/// position  1 2 3 4 5 6 7     rise = 2, fall = 5
/// level     ____/‾‾‾‾‾\___
/// ```
///
/// `enable` only lets it rise, so a pulse is never cut short. A span whose `fall` comes before its
/// `rise` ends in the next line.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Window {
    pub clock: Signal<In, Clock>,
    pub position: Signal<In, Count>,
    pub enable: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    open: DFF<Bit>,
    rise: Constant<Count>,
    fall: Constant<Count>,
}

impl Window {
    pub fn new(span: Span) -> Self {
        Self { rise: constant(span.rise), fall: constant(span.fall), ..Self::blank() }
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, open);
        self.level.next = self.open.q.val();
        if self.position.val() == self.rise.val() {
            self.open.d.next = self.enable.val();
        } else if self.position.val() == self.fall.val() {
            self.open.d.next = false;
        }
    }
}
