use crate::hdl::prelude::*;
use crate::video::dither::Bayer;

/// The threshold, from 0 to 63, that a dot's level must beat to be lit in this frame.
///
/// - Its top four bits take every value in 16 frames, which gives 17 levels in time alone. They
///   step by 7, so that lit frames are spread out.
/// - Its low two bits are a fixed dither of 2 by 2, for the levels in between.
/// - Every 8 by 8 patch holds each threshold once in every frame, so a flat grey does not flicker.
/// - The second 16 frames play the first backwards. A dot then meets each threshold once in an even
///   frame and once in an odd one, which is once in each polarity of M.
///
/// `threshold` is two clocks behind the tile position.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct GreyPattern {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub row_first: Signal<In, Bit>,
    pub tile_x: Signal<In, Bits<3>>,
    pub tile_y: Signal<In, Bits<3>>,
    pub threshold: Signal<Out, Bits<6>>,
    pub odd_frame: Signal<Out, Bit>,
    frame: DFF<Bits<5>>,
    folded: Signal<Local, Bits<4>>,
    frame_phase: DFF<Bits<4>>,
    cell_order: Bayer,
    dot_order: Bayer,
    place_phase: DFF<Bits<4>>,
    dither: DFF<Bits<2>>,
    sum: DFF<Bits<6>>,
}

impl Logic for GreyPattern {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame_phase, place_phase, dither, sum);
        dff_setup!(self, clock, frame);
        self.threshold.next = self.sum.q.val();
        self.odd_frame.next = self.frame.q.val().get_bit(0);
        if self.line_start.val() && self.row_first.val() {
            self.frame.d.next = self.frame.q.val() + 1;
        }
        self.folded.next = self.frame.q.val().get_bits::<4>(0);
        if self.frame.q.val().get_bit(4) {
            self.folded.next = !self.frame.q.val().get_bits::<4>(0);
        }
        self.frame_phase.d.next = (self.folded.val() << bits_by(3)) - self.folded.val();

        self.cell_order.x.next = self.tile_x.val().get_bits::<2>(1);
        self.cell_order.y.next = self.tile_y.val().get_bits::<2>(1);
        self.dot_order.x.next = bit_cast::<2, 3>(self.tile_x.val() & 1);
        self.dot_order.y.next = bit_cast::<2, 3>(self.tile_y.val() & 1);
        self.place_phase.d.next = self.cell_order.threshold.val() ^ self.dot_order.threshold.val();
        self.dither.d.next = self.dot_order.threshold.val().get_bits::<2>(2);
        self.sum.d.next = (bit_cast::<6, 4>(self.place_phase.q.val() + self.frame_phase.q.val())
            << bits_by(2))
            | bit_cast::<6, 2>(self.dither.q.val());
    }
}
