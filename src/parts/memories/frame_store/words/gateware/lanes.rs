//! Between pixels and the words of a lane.

use crate::hdl::prelude::*;
use crate::video::word_memory::Word;

/// Says where the words of the [`LanePacker`]s go, a clock behind their pixels.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct PackedPlace {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub column: Signal<In, Count>,
    pub packed: Signal<Out, Bit>,
    pub packed_column: Signal<Out, Count>,
    due: DFF<Bit>,
    held: DFF<Count>,
}

impl Logic for PackedPlace {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, due, held);
        self.due.d.next = self.enable.val();
        self.held.d.next = self.column.val();
        self.packed.next = self.due.q.val();
        self.packed_column.next = self.held.q.val();
    }
}

/// Puts each pixel's bits in their place in a word. The word is stored after every pixel, so a row
/// may end anywhere in one.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct LanePacker {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub lsb: Signal<In, Bits<5>>,
    /// The pixel's bits, in every place.
    pub repeated: Signal<In, Word>,
    pub word: Signal<Out, Word>,
    held: DFF<Word>,
    place: Signal<Local, Word>,
    ones: Constant<Word>,
}

impl LanePacker {
    pub fn new(width: u32) -> Self {
        Self { ones: constant((1i64 << width) - 1), ..Self::blank() }
    }
}

impl Logic for LanePacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.word.next = self.held.q.val();
        self.place.next = self.ones.val() << self.lsb.val();
        if self.enable.val() {
            self.held.d.next =
                (self.held.q.val() & !self.place.val()) | (self.repeated.val() & self.place.val());
        }
    }
}

/// Adds one lane's word, while it is selected, to those of the others. It has no clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct LaneGate {
    pub selected: Signal<In, Bit>,
    pub word: Signal<In, Word>,
    pub others: Signal<In, Word>,
    pub merged: Signal<Out, Word>,
}

impl Logic for LaneGate {
    #[hdl_gen]
    fn update(&mut self) {
        self.merged.next = self.others.val();
        if self.selected.val() {
            self.merged.next = self.others.val() | self.word.val();
        }
    }
}

/// Takes one pixel's bits out of a word, at each `advance`.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct LanePicker {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub lsb: Signal<In, Bits<5>>,
    pub word: Signal<In, Word>,
    pub field: Signal<Out, Word>,
    held: DFF<Word>,
    ones: Constant<Word>,
}

impl LanePicker {
    pub fn new(width: u32) -> Self {
        Self { ones: constant((1i64 << width) - 1), ..Self::blank() }
    }
}

impl Logic for LanePicker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.field.next = self.held.q.val();
        if self.advance.val() {
            self.held.d.next = (self.word.val() >> self.lsb.val()) & self.ones.val();
        }
    }
}
