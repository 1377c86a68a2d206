//! Which frame is written, and which is shown. Both are decided in the scan's domain.

use crate::hdl::blocks::ratio::Ratio;
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::prelude::*;
use crate::parts::memories::frame_store::words::layout::Frames;
use crate::parts::memories::frame_store::words::plan::WordPlan;
use crate::video::word_memory::Address;

/// Has each good row copied to its place, once it has ended. Frames take the store's sides, or its
/// planes, in turn.
///
/// The rest of a frame is left out after a row that is out of turn, or that ends before the last
/// has been copied. That empties the store if the source is not valid, or is too fast in two frames
/// in a row. A frame that begins while the panel shows its side is left out too. The store is
/// empty while its memory is not awake.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowPlacer {
    pub clock: Signal<In, Clock>,
    // From the source's domain.
    pub write_slot: Crossing<Count>,
    pub filling: Crossing<Bit>,
    pub whole: Crossing<Bit>,
    pub source_valid: Signal<In, Bit>,
    pub awake: Signal<In, Bit>,
    pub copying: Signal<In, Bit>,
    pub showing: Signal<In, Bit>,
    pub shown_side: Signal<In, Bit>,
    pub copy_start: Signal<Out, Bit>,
    pub copied_slot: Signal<Out, Bit>,
    /// Where the row goes, with `copy_start`; and that of a dual scan's lower half, from then on.
    pub upper_row: Signal<Out, Address>,
    pub lower_row: Signal<Out, Address>,
    /// A bit for each turn that holds a whole frame.
    pub filled: Signal<Out, Bits<16>>,
    /// The side with the last whole frame.
    pub newest: Signal<Out, Bit>,
    toggle: Synchronizer,
    in_frame: Synchronizer,
    complete: Synchronizer,
    slot: DFF<Bit>,
    arrived: DFF<Bit>,
    // What the row was, a clock later.
    came: DFF<Bit>,
    broke: DFF<Bit>,
    emptied: DFF<Bit>,
    /// A row came too soon, and no frame has been stored since.
    was_hurried: DFF<Bit>,
    is_top: DFF<Bit>,
    was_filling: DFF<Bit>,
    is_last: DFF<Bit>,
    // What becomes of it.
    rows: Ratio,
    placing: DFF<Bit>,
    deciding: DFF<Bit>,
    starting: DFF<Bit>,
    closing: DFF<Bit>,
    closed: DFF<Bit>,
    turn: DFF<Bits<4>>,
    at_last_turn: DFF<Bit>,
    turns_filled: DFF<Bits<16>>,
    top: DFF<Address>,
    upper: DFF<Address>,
    lower: DFF<Address>,
    in_turn: Signal<Local, Bit>,
    is_good: Signal<Local, Bit>,
    double: Constant<Bit>,
    last_turn: Constant<Bits<4>>,
    turn_mask: Constant<Bits<4>>,
    planes: Constant<Bits<16>>,
    turn_words: Constant<Address>,
    half_words: Constant<Address>,
    stride: Constant<Address>,
    mask: Constant<Address>,
}

impl RowPlacer {
    pub fn new(plan: &WordPlan) -> Self {
        let (layout, halves) = (&plan.layout, plan.source.halves);
        let (turns, turn_words) = match layout.frames {
            Frames::Buffers(sides) => (sides, layout.side_words()),
            Frames::Greys(planes) => (planes, layout.plane_words()),
        };
        Self {
            rows: Ratio::thinning(plan.source.timing.vactive, layout.rows / halves),
            double: Constant::new(layout.sides() == 2),
            last_turn: constant(turns - 1),
            turn_mask: mask_for(turns - 1),
            planes: constant((1 << layout.planes()) - 1),
            turn_words: constant(if turns > 1 { turn_words } else { 0 }),
            half_words: constant(layout.side_words() / halves),
            stride: constant(layout.stride()),
            mask: mask_for(layout.words() - 1),
            ..Self::blank()
        }
    }
}

impl Logic for RowPlacer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, toggle, in_frame, complete, rows, slot, arrived, came, broke);
        clock!(self, clock, deciding, starting, closed, at_last_turn, emptied, was_hurried);
        dff_setup!(self, clock, is_top, was_filling, is_last, placing, closing);
        dff_setup!(self, clock, turn, turns_filled, top, upper, lower);
        self.copy_start.next = self.starting.q.val();
        self.copied_slot.next = !self.slot.q.val();
        self.upper_row.next = self.upper.q.val();
        self.lower_row.next = self.lower.q.val();
        self.filled.next = self.turns_filled.q.val();
        self.newest.next = self.double.val() && !self.turn.q.val().get_bit(0);

        self.toggle.raw.next = self.write_slot.val().get_bit(0);
        self.in_frame.raw.next = self.filling.val();
        self.complete.raw.next = self.whole.val();
        self.slot.d.next = self.toggle.synced.val();
        self.arrived.d.next = self.toggle.synced.val() != self.slot.q.val();
        self.in_turn.next = self.in_frame.synced.val() || self.complete.synced.val();
        self.is_good.next = self.in_turn.val() && !self.copying.val() && !self.closing.q.val();
        self.came.d.next = self.arrived.q.val() && self.is_good.val();
        self.broke.d.next = self.arrived.q.val() && !self.is_good.val();
        self.emptied.d.next = self.arrived.q.val()
            && !self.is_good.val()
            && (!self.source_valid.val() || (self.in_turn.val() && self.was_hurried.q.val()));
        if !self.awake.val() {
            self.broke.d.next = true;
            self.emptied.d.next = true;
        }
        self.was_hurried.d.next = (self.was_hurried.q.val() && !self.closed.q.val())
            || (self.broke.q.val() && self.in_turn.val());
        if self.arrived.q.val() {
            self.is_top.d.next = !self.was_filling.q.val();
            self.was_filling.d.next = self.in_frame.synced.val();
            self.is_last.d.next = self.complete.synced.val();
        }

        self.rows.restart.next = self.is_top.q.val();
        self.rows.advance.next = self.came.q.val();
        self.deciding.d.next = self.came.q.val();
        self.starting.d.next =
            self.deciding.q.val() && self.placing.q.val() && self.rows.moves.val();

        if self.came.q.val() && self.is_top.q.val() {
            self.upper.d.next = self.top.q.val();
            self.placing.d.next = !(self.double.val()
                && self.showing.val()
                && self.shown_side.val() != self.newest.val());
        } else if self.starting.q.val() {
            self.upper.d.next = (self.upper.q.val() + self.stride.val()) & self.mask.val();
        }

        if self.deciding.q.val() {
            self.lower.d.next = (self.upper.q.val() + self.half_words.val()) & self.mask.val();
            self.closing.d.next = self.placing.q.val() && self.is_last.q.val();
        }
        self.closed.d.next = self.closing.q.val()
            && !self.starting.q.val()
            && !self.copying.val()
            && !self.closed.q.val()
            && !self.broke.q.val();
        self.at_last_turn.d.next = self.turn.q.val() == self.last_turn.val();
        if self.closed.q.val() {
            self.closing.d.next = false;
            self.turn.d.next = (self.turn.q.val() + 1) & self.turn_mask.val();
            self.top.d.next = (self.top.q.val() + self.turn_words.val()) & self.mask.val();
            self.turns_filled.d.next =
                (self.turns_filled.q.val() << bits_by(1)).replace_bit(0, true) & self.planes.val();
        }
        if self.emptied.q.val() || (self.closed.q.val() && self.at_last_turn.q.val()) {
            self.turn.d.next = 0.into();
            self.top.d.next = 0.into();
        }
        if self.broke.q.val() {
            self.placing.d.next = false;
            self.closing.d.next = false;
        }
        if self.emptied.q.val() {
            self.turns_filled.d.next = 0.into();
        }
    }
}

/// Picks the frame to show, before its first row is read in the panel's last line.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct FrameChooser {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub next_line: Signal<In, Count>,
    pub running: Signal<In, Bit>,
    pub filled: Signal<In, Bits<16>>,
    pub newest: Signal<In, Bit>,
    pub source_valid: Signal<In, Bit>,
    /// All that is read was written by a good frame.
    pub showing: Signal<Out, Bit>,
    pub shown_side: Signal<Out, Bit>,
    /// `filled` as it was before this line's row was read.
    pub frames_read: Signal<Out, Bits<16>>,
    pub valid: Signal<Out, Bit>,
    before_next_read: DFF<Bits<16>>,
    before_last_read: DFF<Bits<16>>,
    just_started: DFF<Bit>,
    in_last_line: DFF<Bit>,
    chosen: DFF<Bit>,
    side: DFF<Bit>,
    good: DFF<Bit>,
}

impl Logic for FrameChooser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, just_started, in_last_line, good);
        dff_setup!(self, clock, chosen, side, before_next_read, before_last_read);
        self.frames_read.next = self.before_last_read.q.val();
        if self.line_start.val() {
            self.before_next_read.d.next = self.filled.val();
            self.before_last_read.d.next = self.before_next_read.q.val();
        }
        self.showing.next = self.chosen.q.val();
        self.shown_side.next = self.side.q.val();
        self.valid.next = self.good.q.val();
        self.just_started.d.next = self.line_start.val();
        self.in_last_line.d.next = !self.next_line.val().any();
        if self.just_started.q.val() && self.in_last_line.q.val() {
            self.chosen.d.next = true;
            self.side.d.next = self.newest.val();
        }
        if !self.filled.val().get_bit(0) || !self.running.val() {
            self.chosen.d.next = false;
        }
        self.good.d.next = self.chosen.q.val() && self.source_valid.val();
    }
}
