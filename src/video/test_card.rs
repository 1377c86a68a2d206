use crate::hdl::prelude::*;

/// Which rows of a [`TestCard`] are what, as values of `next_line`.
#[derive(Clone, Copy)]
pub(crate) struct CardRows {
    pub top_edge: bool,
    pub starts_with_ramp: bool,
    pub ramp: Option<u32>,
    pub bottom_edge: Option<u32>,
}

/// Eight colour bars above a grey ramp, inside a white border one pixel wide.
///
/// The outputs hold the pixel that the next `take` will get, from two clocks after the last.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct TestCard {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub row_first: Signal<In, Bit>,
    pub next_line: Signal<In, Count>,
    pub card_r: Signal<Out, Bits<8>>,
    pub card_g: Signal<Out, Bits<8>>,
    pub card_b: Signal<Out, Bits<8>>,
    /// How far across the panel the pixel is, as a fraction of 2^24.
    across: DFF<Bits<24>>,
    edge_row: DFF<Bit>,
    ramp_row: DFF<Bit>,
    first_column: DFF<Bit>,
    white: DFF<Bit>,
    shade: DFF<Bits<8>>,
    start: Constant<Bits<24>>,
    stride: Constant<Bits<24>>,
    finish: Constant<Bits<24>>,
    telling_bits: Constant<Bits<24>>,
    top_edge: Constant<Bit>,
    starts_with_ramp: Constant<Bit>,
    ramp_line: Constant<Count>,
    bottom_line: Constant<Count>,
}

impl TestCard {
    pub fn new(width: u32, rows: CardRows, mirror: bool) -> Self {
        let stride = i64::from((1u32 << 24).div_ceil(width));
        let far = stride * i64::from(width - 1);
        let never = u32::from(u16::MAX);
        Self {
            start: constant(if mirror { far } else { 0 }),
            stride: constant(if mirror { -stride } else { stride }),
            finish: constant(if mirror { 0 } else { far }),
            // Each stride changes these bits, so they are enough to know the last column by.
            telling_bits: constant(-1i64 << stride.ilog2()),
            top_edge: Constant::new(rows.top_edge),
            starts_with_ramp: Constant::new(rows.starts_with_ramp),
            ramp_line: constant(rows.ramp.unwrap_or(never)),
            bottom_line: constant(rows.bottom_edge.unwrap_or(never)),
            ..Self::blank()
        }
    }
}

impl Logic for TestCard {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, across, edge_row, ramp_row, first_column, white, shade);
        if self.line_start.val() {
            self.across.d.next = self.start.val();
            self.first_column.d.next = true;
            self.edge_row.d.next = (self.row_first.val() && self.top_edge.val())
                || self.next_line.val() == self.bottom_line.val();
            if self.row_first.val() {
                self.ramp_row.d.next = self.starts_with_ramp.val();
            } else if self.next_line.val() == self.ramp_line.val() {
                self.ramp_row.d.next = true;
            }
        } else if self.take.val() {
            self.across.d.next = self.across.q.val() + self.stride.val();
            self.first_column.d.next = false;
        }
        self.white.d.next = self.edge_row.q.val()
            || self.first_column.q.val()
            || !((self.across.q.val() ^ self.finish.val()) & self.telling_bits.val()).any();
        self.shade.d.next = self.across.q.val().get_bits::<8>(16);

        self.card_r.next = 0xff.into();
        self.card_g.next = 0xff.into();
        self.card_b.next = 0xff.into();
        if !self.white.q.val() && self.ramp_row.q.val() {
            self.card_r.next = self.shade.q.val();
            self.card_g.next = self.shade.q.val();
            self.card_b.next = self.shade.q.val();
        } else if !self.white.q.val() {
            // White, yellow, cyan, green, magenta, red, blue, black.
            if self.shade.q.val().get_bit(6) {
                self.card_r.next = 0.into();
            }
            if self.shade.q.val().get_bit(7) {
                self.card_g.next = 0.into();
            }
            if self.shade.q.val().get_bit(5) {
                self.card_b.next = 0.into();
            }
        }
    }
}
