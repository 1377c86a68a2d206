use crate::hdl::prelude::*;

/// Turns a line that is active low into one that is active high. It has no clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct Inverter {
    pub line: Signal<In, Bit>,
    pub inverted: Signal<Out, Bit>,
}

impl Logic for Inverter {
    #[hdl_gen]
    fn update(&mut self) {
        self.inverted.next = !self.line.val();
    }
}
