use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::timing::MAX_PIXELS;

/// Keeps the last words of each line, by skipping as many as the row before had too many.
///
/// A row with another surplus comes out too long or too short, and so shows as a wrong mode.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct WordSkipper {
    pub clock: Signal<In, Clock>,
    pub word_taken: Signal<In, Bit>,
    pub latched: Signal<In, Bit>,
    pub latched_fp: Signal<In, Bit>,
    pub in_blanking: Signal<In, Bit>,
    pub word_kept: Signal<Out, Bit>,
    words: Counter,
    /// The words beyond the picture's in this line, and in the last row.
    beyond: Counter,
    surplus: DFF<Count>,
    full: DFF<Bit>,
    passing: DFF<Bit>,
    last_word: Constant<Count>,
}

impl WordSkipper {
    pub fn new(words: u32) -> Self {
        Self {
            words: Counter::up_to(words + MAX_PIXELS),
            beyond: Counter::up_to(MAX_PIXELS),
            last_word: constant(words - 1),
            ..Self::blank()
        }
    }
}

impl Logic for WordSkipper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words, beyond);
        dff_setup!(self, clock, surplus, full, passing);
        self.word_kept.next = self.word_taken.val() && self.passing.q.val();

        self.words.clear.next = self.latched.val();
        self.words.advance.next = self.word_taken.val();
        self.beyond.clear.next = self.latched.val();
        self.beyond.advance.next = self.word_taken.val() && self.full.q.val();
        if self.words.count.val() == self.surplus.q.val() {
            self.passing.d.next = true;
        }
        if self.word_taken.val() && self.words.count.val() == self.last_word.val() {
            self.full.d.next = true;
        }
        if self.latched.val() {
            self.full.d.next = false;
            self.passing.d.next = false;
            if self.full.q.val() && (self.latched_fp.val() || !self.in_blanking.val()) {
                self.surplus.d.next = self.beyond.count.val();
            }
        }
    }
}
