use crate::hdl::blocks::ratio::Ratio;
use crate::hdl::prelude::*;
use crate::parts::memories::frame_store::plan::RowMap;
use crate::video::scan::Scan;
use crate::video::scan::plan::Frame;
use crate::video::word_memory::Address;

/// Works out, a line ahead, the address of the row that each line of one half of the panel shows.
///
/// `next_row` is right from the third clock after `line_start`. All through the line before the
/// picture it follows `side`, and then it keeps to that side.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowWalker {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub next_line: Signal<In, Count>,
    pub side: Signal<In, Bit>,
    pub next_row: Signal<Out, Address>,
    /// The low bits of this line's address.
    pub place: Signal<Out, Bits<5>>,
    /// This line is in the picture, from the clock after `line_start`.
    pub row_picture: Signal<Out, Bit>,
    /// The next line is the picture's first.
    pub choosing: Signal<Out, Bit>,
    pub chosen: Signal<Out, Bit>,
    pub top_is_next: Signal<Out, Bit>,
    /// With `line_start`: the line that starts shows another row than the last one did.
    pub row_moves: Signal<Out, Bit>,
    rows: Ratio,
    taken_side: DFF<Bit>,
    at_top: DFF<Bit>,
    moved: DFF<Bit>,
    just_started: DFF<Bit>,
    before_picture: DFF<Bit>,
    past_picture: DFF<Bit>,
    next_inside: DFF<Bit>,
    inside: DFF<Bit>,
    address: DFF<Address>,
    low_bits: DFF<Bits<5>>,
    has_rows: Constant<Bit>,
    has_only_top_twice: Constant<Bit>,
    first_line: Constant<Count>,
    line_after: Constant<Count>,
    tops: [Constant<Address>; 2],
    stride: Constant<Address>,
    mask: Constant<Address>,
}

impl RowWalker {
    /// `half` is 1 for the lower half of a dual scan, and else 0.
    pub fn add(
        circuit: &mut Circuit,
        scan: &Scan,
        frame: &Frame,
        half: u32,
        map: RowMap,
        side: Net<Bit>,
    ) -> Outputs<Self> {
        let (clock, line_start, next_line) =
            (scan.clock, scan.line.line_start, scan.frame.next_line);
        let inputs = Inputs::<Self> { clock, line_start, next_line, side };
        circuit.add(&format!("row_walker_{half}"), Self::new(frame, half, map), inputs)
    }

    fn new(frame: &Frame, half: u32, map: RowMap) -> Self {
        let (picture, shown) = (&frame.picture, frame.picture_rows(half));
        let first_line = frame.lead + (picture.top + shown.start) - half * frame.rows;
        let row = (shown.start * map.rows / picture.height).min(map.rows - 1);
        let top = if picture.upwards { map.rows - 1 - row } else { row } * map.stride;
        Self {
            rows: Ratio::starting_at(shown.start, map.rows, picture.height),
            has_rows: Constant::new(!shown.is_empty()),
            has_only_top_twice: Constant::new(map.has_only_top_twice),
            first_line: constant(first_line),
            line_after: constant((first_line + shown.len() as u32) % frame.lines()),
            tops: [top, top + map.side].map(constant),
            stride: constant(i64::from(map.stride) * if picture.upwards { -1 } else { 1 }),
            mask: constant(map.mask()),
            ..Self::blank()
        }
    }
}

impl Logic for RowWalker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rows, just_started, before_picture, past_picture);
        dff_setup!(self, clock, next_inside, inside, address, low_bits, taken_side, at_top, moved);
        self.next_row.next = self.address.q.val();
        self.place.next = self.low_bits.q.val();
        self.row_picture.next = self.inside.q.val();
        self.choosing.next = self.before_picture.q.val();
        self.chosen.next = self.taken_side.q.val();
        self.top_is_next.next = self.at_top.q.val();
        self.row_moves.next = self.moved.q.val();

        self.just_started.d.next = self.line_start.val();
        self.before_picture.d.next = self.next_line.val() == self.first_line.val();
        self.past_picture.d.next = self.next_line.val() == self.line_after.val();
        self.rows.restart.next = self.before_picture.q.val();
        self.rows.advance.next = self.just_started.q.val();
        if self.line_start.val() {
            self.inside.d.next = self.next_inside.q.val();
            self.low_bits.d.next = self.address.q.val().get_bits::<5>(0);
        }
        if self.before_picture.q.val() && !self.line_start.val() {
            self.next_inside.d.next = self.has_rows.val();
            self.taken_side.d.next = self.side.val();
            self.at_top.d.next = true;
            self.address.d.next = self.tops[0].val();
            if self.side.val() {
                self.address.d.next = self.tops[1].val();
            }
        } else if self.just_started.q.val() {
            self.next_inside.d.next = self.next_inside.q.val() && !self.past_picture.q.val();
            self.moved.d.next = self.rows.moves.val();
            if self.rows.moves.val() {
                self.at_top.d.next = false;
                self.address.d.next = (self.address.q.val() + self.stride.val()) & self.mask.val();
                if self.at_top.q.val() && self.has_only_top_twice.val() {
                    self.address.d.next = self.stride.val();
                }
            }
        }
    }
}
