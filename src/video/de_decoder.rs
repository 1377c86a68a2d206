use super::stream::Lines;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::Inputs;
use crate::hdl::prelude::*;

/// Marks pixels and the end of each line by a data-enable signal. Adds no delay.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct DeDecoder {
    pub clock: Signal<In, Clock>,
    pub source_de: Signal<In, Bit>,
    pub pixel_valid: Signal<Out, Bit>,
    pub line_end: Signal<Out, Bit>,
    was_valid: DFF<Bit>,
    de_active: Constant<Bit>,
}

impl DeDecoder {
    pub fn new(de_active: bool) -> Self {
        Self { de_active: Constant::new(de_active), ..Self::blank() }
    }
}

impl Logic for DeDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, was_valid);
        self.pixel_valid.next = self.source_de.val() == self.de_active.val();
        self.was_valid.d.next = self.pixel_valid.val();
        self.line_end.next = self.was_valid.q.val() && !self.pixel_valid.val();
    }
}

/// The lines of a bus that has a pixel at every clock with DE active.
pub(crate) fn lines_by_de(
    circuit: &mut Circuit,
    clock: Domain,
    source_de: Net<Bit>,
    de_active: bool,
    pixel: Net,
) -> Lines {
    let decoder = circuit.add(
        "de_decoder",
        DeDecoder::new(de_active),
        Inputs::<DeDecoder> { clock, source_de },
    );
    Lines::unmarked(circuit, clock, decoder.pixel_valid, pixel, decoder.line_end)
}
