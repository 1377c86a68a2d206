use crate::hdl::prelude::*;
use crate::hdl::step::{RegisterVisitor, Word};

/// A register that `clear` empties at once, with no clock. rust-hdl has none, so its Verilog is
/// written here, as that of rust-hdl's own `DFF` is.
#[derive(LogicBlock, Default)]
pub(crate) struct Clearable<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
}

impl<T: Synth> Logic for Clearable<T> {
    fn update(&mut self) {
        if self.clear.val() {
            self.q.next = T::default();
        } else if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        let zero = format!("{}'d0", T::BITS);
        Verilog::Custom(format!(
            "initial q = {zero};\nalways @(posedge clock or posedge clear)\n    if (clear) q <= {zero};\n    else q <= d;"
        ))
    }
}

impl<T: Word> Clearable<T> {
    fn store(&mut self, value: T) -> bool {
        self.q.next = value;
        self.q.output_moved()
    }
}

impl<T: Word> Field for Clearable<T> {
    fn blank() -> Self {
        Self::default()
    }

    fn follow(&mut self) -> bool {
        self.clear.next && self.store(T::default())
    }

    fn tick(&mut self) -> bool {
        !self.clear.next && self.store(self.d.next)
    }

    fn visit_registers(&self, path: &[&str], visit: &mut RegisterVisitor) {
        visit(path, T::BITS, self.q.val().to_word());
    }
}
