//! A colour STN's pixel in 13 bits, with all of its 64 levels.
//!
//! A dot is lit for 0 to 16 frames in 16, and a fixed dither of 2 by 2 makes the levels between.
//! With the dither done first, a dot has 17 states. Four bits give all but the middle one, and the
//! thirteenth says that some dots are in that. Red's bits then list which, and red itself moves
//! to the place of the first of them.

use crate::hdl::blocks::timeout::Timeout;
use crate::hdl::prelude::*;
use crate::video::fit::plan::Picture;

/// Dithers one dot, in a clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct Duty {
    pub clock: Signal<In, Clock>,
    pub level: Signal<In, Bits<6>>,
    pub dither: Signal<In, Bits<2>>,
    pub state: Signal<Out, Bits<4>>,
    pub is_half: Signal<Out, Bit>,
    offset: Signal<Local, Bits<6>>,
    sum: DFF<Bits<6>>,
    bright: DFF<Bit>,
}

impl Logic for Duty {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, sum, bright);
        self.offset.next = bit_cast::<6, 2>(!self.dither.val());
        if self.level.val().get_bit(5) {
            self.offset.next = bits::<6>(0) - bit_cast::<6, 2>(self.dither.val());
        }
        self.sum.d.next = self.level.val() + self.offset.val();
        self.bright.d.next = self.level.val().get_bit(5);
        self.state.next = self.sum.q.val().get_bits::<4>(2);
        self.is_half.next = self.sum.q.val().get_bit(5) != self.bright.q.val();
    }
}

/// Takes two clocks.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct DutyEncoder {
    pub clock: Signal<In, Clock>,
    pub pixel_valid: Signal<In, Bit>,
    pub line_end: Signal<In, Bit>,
    pub pixel: Signal<In, Bits<24>>,
    pub code: Signal<Out, Bits<13>>,
    pause: Timeout,
    odd_column: DFF<Bit>,
    odd_row: DFF<Bit>,
    dots: [Duty; 3],
    halves: Signal<Local, Bits<4>>,
    places: [DFF<Bits<4>>; 3],
    has_halves: DFF<Bit>,
    /// On the panel.
    first_column_is_odd: Constant<Bit>,
    first_row_is_odd: Constant<Bit>,
}

impl DutyEncoder {
    /// A pause of `frame_gap` clocks ends a frame.
    pub fn new(frame_gap: u32, picture: &Picture) -> Self {
        let is_odd = |start: u32, length: u32, reversed: bool| {
            Constant::new((start + if reversed { length - 1 } else { 0 }) % 2 == 1)
        };
        Self {
            pause: Timeout::new(frame_gap),
            first_column_is_odd: is_odd(picture.left, picture.width, picture.mirror),
            first_row_is_odd: is_odd(picture.top, picture.height, picture.upwards),
            ..Self::blank()
        }
    }
}

impl Logic for DutyEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pause, odd_column, odd_row, has_halves);
        self.pause.restart.next = self.pixel_valid.val();
        self.odd_column.d.next = self.odd_column.q.val() != self.pixel_valid.val();
        self.odd_row.d.next = self.odd_row.q.val() != self.line_end.val();
        if self.line_end.val() {
            self.odd_column.d.next = self.first_column_is_odd.val();
        }
        if self.pause.expired.val() {
            self.odd_row.d.next = self.first_row_is_odd.val();
        }

        self.dots[0].level.next = self.pixel.val().get_bits::<6>(2);
        self.dots[1].level.next = self.pixel.val().get_bits::<6>(10);
        self.dots[2].level.next = self.pixel.val().get_bits::<6>(18);
        self.halves.next = bits::<4>(0)
            .replace_bit(0, self.dots[0].is_half.val())
            .replace_bit(1, self.dots[1].is_half.val())
            .replace_bit(2, self.dots[2].is_half.val());
        for i in 0..3 {
            self.dots[i].clock.next = self.clock.val();
            self.dots[i].dither.next = bits::<2>(0)
                .replace_bit(1, self.odd_column.q.val() != self.odd_row.q.val())
                .replace_bit(0, self.odd_row.q.val());

            self.places[i].clock.next = self.clock.val();
            self.places[i].d.next = self.dots[i].state.val();
            if self.dots[i].is_half.val() {
                self.places[i].d.next = self.dots[0].state.val();
            }
        }
        self.has_halves.d.next = self.halves.val().any();
        if self.halves.val().any() {
            self.places[0].d.next = self.halves.val();
        }
        self.code.next = (bit_cast::<13, 4>(self.places[0].q.val())
            | (bit_cast::<13, 4>(self.places[1].q.val()) << bits_by(4))
            | (bit_cast::<13, 4>(self.places[2].q.val()) << bits_by(8)))
        .replace_bit(12, self.has_halves.q.val());
    }
}

/// Gives each dot a level that the panel's own dither leaves at the same duty. Only `odd_row` is
/// clocked.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct DutyDecoder {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub row_first: Signal<In, Bit>,
    pub code: Signal<In, Bits<13>>,
    pub video_pixel: Signal<Out, Bits<24>>,
    odd_row: DFF<Bit>,
    /// In the top four bits.
    states: [Signal<Local, Bits<8>>; 3],
    levels: [Signal<Local, Bits<8>>; 3],
}

impl Logic for DutyDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, odd_row);
        if self.line_start.val() {
            self.odd_row.d.next = !self.row_first.val() && !self.odd_row.q.val();
        }
        self.states[0].next = self.code.val().get_bits::<8>(0) << bits_by(4);
        self.states[1].next = self.code.val().get_bits::<8>(0) & 0xf0;
        self.states[2].next = self.code.val().get_bits::<8>(4) & 0xf0;
        if self.code.val().get_bit(12) {
            self.states[0].next = self.states[2].val();
            if self.code.val().get_bit(1) {
                self.states[0].next = self.states[1].val();
            }
        }
        for i in 0..3 {
            self.levels[i].next = self.states[i].val();
            if self.states[i].val().get_bit(7) {
                self.levels[i].next = self.levels[i].val() | 0x0f;
            }
            // No level is half for all four dots of the dither, but one is for each row's two.
            if self.code.val().get_bit(12) && self.code.val().get_bit(i) {
                self.levels[i].next = 0x7f.into();
                if self.odd_row.q.val() {
                    self.levels[i].next = 0x80.into();
                }
            }
        }
        self.video_pixel.next = bit_cast::<24, 8>(self.levels[0].val())
            | (bit_cast::<24, 8>(self.levels[1].val()) << bits_by(8))
            | (bit_cast::<24, 8>(self.levels[2].val()) << bits_by(16));
    }
}
