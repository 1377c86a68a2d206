use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;

/// Finds the words and the latches of an STN bus by sampling it on the board's oscillator.
///
/// Such a bus has no clock between lines, and a line's end must still be noticed. A word is what
/// the last sample before the shift clock's fall saw, so its setup must be longer than a sample.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct BusSampler {
    pub clock: Signal<In, Clock>,
    /// From the pads' registers.
    pub source_cp: Signal<In, Bit>,
    pub source_cp2: Signal<In, Bit>,
    /// LP or WGTCLK, whose fall ends a line.
    pub source_end: Signal<In, Bit>,
    pub source_fp: Signal<In, Bit>,
    pub source_d: Signal<In, Bits<16>>,
    pub word_taken: Signal<Out, Bit>,
    /// With two clocks, the first one's byte is the higher.
    pub bus_word: Signal<Out, Bits<16>>,
    pub latched: Signal<Out, Bit>,
    pub latched_fp: Signal<Out, Bit>,
    controls: [DFF<Bits<4>>; 2],
    data: [DFF<Bits<16>>; 2],
    first_byte: DFF<Bits<16>>,
    fell: Signal<Local, Bits<4>>,
    two_clocks: Constant<Bit>,
    /// Words count only while `source_end` is high.
    gated: Constant<Bit>,
}

impl BusSampler {
    pub fn new(two_clocks: bool, gated: bool) -> Self {
        Self { two_clocks: Constant::new(two_clocks), gated: Constant::new(gated), ..Self::blank() }
    }
}

impl Logic for BusSampler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first_byte);
        for i in 0..2 {
            self.controls[i].clock.next = self.clock.val();
            self.data[i].clock.next = self.clock.val();
        }
        self.controls[0].d.next = bits::<4>(0)
            .replace_bit(0, self.source_cp.val())
            .replace_bit(1, self.source_cp2.val())
            .replace_bit(2, self.source_end.val())
            .replace_bit(3, self.source_fp.val());
        self.controls[1].d.next = self.controls[0].q.val();
        self.data[0].d.next = self.source_d.val();
        self.data[1].d.next = self.data[0].q.val();

        self.fell.next = self.controls[1].q.val() & !self.controls[0].q.val();
        self.latched.next = self.fell.val().get_bit(2);
        self.latched_fp.next = self.controls[1].q.val().get_bit(3);
        if self.fell.val().get_bit(0) {
            self.first_byte.d.next = self.data[1].q.val() << bits_by(8);
        }
        if self.two_clocks.val() {
            self.word_taken.next = self.fell.val().get_bit(1);
            self.bus_word.next = self.first_byte.q.val() | self.data[1].q.val();
        } else {
            self.word_taken.next = self.fell.val().get_bit(0)
                && (self.controls[1].q.val().get_bit(2) || !self.gated.val());
            self.bus_word.next = self.data[1].q.val();
        }
    }
}

/// Turns words into pixels at one dot a clock, and ends the line once the last is out.
///
/// A latch with no words before it is no line.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Unpacker {
    pub clock: Signal<In, Clock>,
    pub word_taken: Signal<In, Bit>,
    /// The first dot is the highest bit.
    pub word_dots: Signal<In, Bits<16>>,
    pub latched: Signal<In, Bit>,
    pub pixel_valid: Signal<Out, Bit>,
    /// The last three dots, the newest lowest.
    pub pixel_dots: Signal<Out, Bits<3>>,
    pub line_over: Signal<Out, Bit>,
    dots: DFF<Bits<16>>,
    /// A one beside each dot that is still to go.
    left: DFF<Bits<16>>,
    colour: DFF<Bits<2>>,
    recent: DFF<Bits<3>>,
    whole: DFF<Bit>,
    has_words: DFF<Bit>,
    ending: DFF<Bit>,
    over: DFF<Bit>,
    busy: Signal<Local, Bit>,
    full_word: Constant<Bits<16>>,
    last_colour: Constant<Bits<2>>,
}

impl Unpacker {
    pub fn new(word_dots: u32, dots_per_pixel: u32) -> Self {
        Self {
            full_word: constant(-1i64 << (16 - word_dots)),
            last_colour: constant(dots_per_pixel - 1),
            ..Self::blank()
        }
    }
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, dots, left, colour, recent, whole, has_words, ending, over);
        self.pixel_valid.next = self.whole.q.val();
        self.pixel_dots.next = self.recent.q.val();
        self.line_over.next = self.over.q.val();
        self.busy.next = self.left.q.val().get_bit(15);

        self.whole.d.next = self.busy.val() && self.colour.q.val() == self.last_colour.val();
        self.dots.d.next = self.dots.q.val() << bits_by(1);
        self.left.d.next = self.left.q.val() << bits_by(1);
        if self.busy.val() {
            self.recent.d.next =
                (self.recent.q.val() << bits_by(1)).replace_bit(0, self.dots.q.val().get_bit(15));
            self.colour.d.next = self.colour.q.val() + 1;
            if self.colour.q.val() == self.last_colour.val() {
                self.colour.d.next = 0.into();
            }
        }
        self.over.d.next = self.ending.q.val() && !self.busy.val();
        if self.ending.q.val() && !self.busy.val() {
            self.ending.d.next = false;
            self.colour.d.next = 0.into();
        }
        if self.word_taken.val() {
            self.dots.d.next = self.word_dots.val();
            self.left.d.next = self.full_word.val();
            self.has_words.d.next = true;
        }
        if self.latched.val() && (self.has_words.q.val() || self.word_taken.val()) {
            self.ending.d.next = true;
            self.has_words.d.next = false;
        }
    }
}

/// Tells a panel bus's rows from the blank lines that some controllers shift out after them.
///
/// Only FP, at a line's end, says that the line was the top row. So every line is written, and
/// a blank one is then dropped. Lines beyond the planned total are kept, to show as a wrong mode.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowFilter {
    pub clock: Signal<In, Clock>,
    pub latched: Signal<In, Bit>,
    pub latched_fp: Signal<In, Bit>,
    pub line_over: Signal<In, Bit>,
    pub line_end: Signal<Out, Bit>,
    pub line_drop: Signal<Out, Bit>,
    /// With `line_over`; `line_first` has it from the clock after.
    pub line_marked: Signal<Out, Bit>,
    pub line_first: Signal<Out, Bit>,
    row: Counter,
    marked: DFF<Bit>,
    first: DFF<Bit>,
    blank: DFF<Bit>,
    at_last_row: DFF<Bit>,
    at_last_line: DFF<Bit>,
    last_row: Constant<Count>,
    last_line: Constant<Count>,
}

impl RowFilter {
    pub fn new(rows: u32, lines: u32) -> Self {
        // `row` is one behind: it is zero during the line after the top row.
        Self {
            row: Counter::up_to(lines),
            last_row: constant(rows - 2),
            last_line: constant(lines - 2),
            ..Self::blank()
        }
    }
}

impl Logic for RowFilter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, row, at_last_row, at_last_line);
        dff_setup!(self, clock, marked, first, blank);
        self.line_drop.next = self.line_over.val() && self.blank.q.val() && !self.marked.q.val();
        self.line_end.next = self.line_over.val() && !self.line_drop.val();
        self.line_marked.next = self.marked.q.val();
        self.line_first.next = self.first.q.val();
        self.row.clear.next = self.line_over.val() && self.marked.q.val();
        self.row.advance.next = self.line_over.val();
        self.at_last_row.d.next = self.row.count.val() == self.last_row.val();
        self.at_last_line.d.next = self.row.count.val() == self.last_line.val();
        if self.latched.val() {
            self.marked.d.next = self.latched_fp.val();
        }
        if self.line_over.val() {
            self.first.d.next = self.marked.q.val();
            self.blank.d.next = (self.blank.q.val() || self.at_last_row.q.val())
                && !self.at_last_line.q.val()
                && !self.marked.q.val();
        }
    }
}
