use crate::hdl::blocks::ratio::Ratio;
use crate::hdl::prelude::*;

/// Scales a line down: kept pixel `n` is pixel `n × sent / kept`, rounded down.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct ColumnThinner {
    pub clock: Signal<In, Clock>,
    pub pixel_valid: Signal<In, Bit>,
    pub line_end: Signal<In, Bit>,
    pub line_drop: Signal<In, Bit>,
    pub pixel_kept: Signal<Out, Bit>,
    columns: Ratio,
}

impl ColumnThinner {
    pub fn new(sent: u32, kept: u32) -> Self {
        Self { columns: Ratio::thinning(sent, kept), ..Self::blank() }
    }
}

impl Logic for ColumnThinner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, columns);
        self.columns.restart.next = self.line_end.val() || self.line_drop.val();
        self.columns.advance.next = self.pixel_valid.val();
        self.pixel_kept.next = self.pixel_valid.val() && self.columns.moves.val();
    }
}
