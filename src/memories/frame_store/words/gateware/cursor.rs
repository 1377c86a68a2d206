use crate::hdl::prelude::*;

/// Moves pixels from the row buffers through a pipeline, which it fills as a line starts.
///
/// ```text
/// line_start  _/‾\_______________
/// step        _______/‾\_/‾\_____
/// advance     ___/‾‾‾\_/‾\_/‾\___     with two stages
/// column      ===X0X1X=2=X=3=X=4=
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowCursor {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub advance: Signal<Out, Bit>,
    pub column: Signal<Out, Count>,
    /// The low bits of the column whose words the buffers give.
    pub place: Signal<Out, Bits<4>>,
    /// The buffers' slot that is being shown, and the one that is being filled.
    pub shown_slot: Signal<Out, Bit>,
    pub filled_slot: Signal<Out, Bit>,
    moves: DFF<Bit>,
    filling: DFF<Bits<4>>,
    ahead: DFF<Count>,
    low_bits: DFF<Bits<4>>,
    slot: DFF<Bit>,
    later_stages: Constant<Bits<4>>,
    first_column: Constant<Count>,
    direction: Constant<Count>,
    mask: Constant<Count>,
}

impl RowCursor {
    pub fn new(columns: u32, leftwards: bool, stages: u32) -> Self {
        Self {
            later_stages: constant((1 << (stages - 1)) - 1),
            first_column: constant(if leftwards { columns - 1 } else { 0 }),
            direction: constant(if leftwards { -1 } else { 1 }),
            mask: mask_for(columns - 1),
            ..Self::blank()
        }
    }
}

impl Logic for RowCursor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, moves, filling);
        dff_setup!(self, clock, ahead, low_bits, slot);
        self.advance.next = self.moves.q.val();
        self.column.next = self.ahead.q.val();
        self.place.next = self.low_bits.q.val();
        self.shown_slot.next = self.slot.q.val();
        self.filled_slot.next = !self.slot.q.val();

        self.moves.d.next =
            self.line_start.val() || self.filling.q.val().get_bit(0) || self.step.val();
        self.filling.d.next = self.filling.q.val() >> bits_by(1);
        if self.moves.q.val() {
            self.ahead.d.next = (self.ahead.q.val() + self.direction.val()) & self.mask.val();
            self.low_bits.d.next = self.ahead.q.val().get_bits::<4>(0);
        }
        if self.line_start.val() {
            self.filling.d.next = self.later_stages.val();
            self.ahead.d.next = self.first_column.val();
            self.slot.d.next = !self.slot.q.val();
        }
    }
}
