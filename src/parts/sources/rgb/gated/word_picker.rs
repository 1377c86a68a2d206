use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;

/// Picks the picture's words out of each burst of the clock.
///
/// ```text
/// word_taken   __||||||||______||||||||___     one is skipped, and there are six
/// word_kept    ___||||||________||||||____
/// latched      _____________|_____________|
/// ```
///
/// `latched` comes a clock behind `word_taken`, as from a keeper. A word that the bus gave in the
/// same sample as a latch belongs to the line that ends.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct WordPicker {
    pub clock: Signal<In, Clock>,
    pub word_taken: Signal<In, Bit>,
    pub bus_word: Signal<In, Bits<24>>,
    pub latched: Signal<In, Bit>,
    /// With `latched`.
    pub ends_row: Signal<In, Bit>,
    /// Low in a line that is known to be blank.
    pub in_row: Signal<In, Bit>,
    /// To the mender, in step with each other.
    pub word_kept: Signal<Out, Bit>,
    pub burst_over: Signal<Out, Bit>,
    pub burst_was_row: Signal<Out, Bit>,
    /// From the mender.
    pub line_latched: Signal<In, Bit>,
    pub word_valid: Signal<Out, Bit>,
    pub picked_word: Signal<Out, Bits<24>>,
    pub line_over: Signal<Out, Bit>,
    words: Counter,
    came: DFF<Bit>,
    held: DFF<Bits<24>>,
    begun: DFF<Bit>,
    done: DFF<Bit>,
    kept: DFF<Bit>,
    ended: DFF<Bit>,
    was_row: DFF<Bit>,
    valid: DFF<Bit>,
    /// A line's end waits a clock for its last word.
    owed: DFF<Bit>,
    over: DFF<Bit>,
    skips: Constant<Bit>,
    trims: Constant<Bit>,
    last_skipped: Constant<Count>,
    last_word: Constant<Count>,
}

impl WordPicker {
    /// If it `trims`, what follows so many `words` is dropped, and otherwise the line is too long.
    pub fn new(skipped: u32, words: u32, trims: bool) -> Self {
        Self {
            words: Counter::up_to(skipped + if trims { words } else { 0 }),
            skips: Constant::new(skipped > 0),
            trims: Constant::new(trims),
            last_skipped: constant(skipped.saturating_sub(1)),
            last_word: constant(skipped + words - 1),
            ..Self::blank()
        }
    }
}

impl Logic for WordPicker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, words, came, kept, ended, was_row, valid, owed, over);
        dff_setup!(self, clock, held, begun, done);
        self.word_kept.next = self.kept.q.val();
        self.burst_over.next = self.ended.q.val();
        self.burst_was_row.next = self.was_row.q.val();
        self.word_valid.next = self.valid.q.val();
        self.picked_word.next = self.held.q.val();
        self.line_over.next = self.over.q.val();

        // Words are at least three samples apart, so this lasts until `word_valid`.
        self.came.d.next = self.word_taken.val();
        if self.word_taken.val() {
            self.held.d.next = self.bus_word.val();
        }

        self.words.clear.next = self.latched.val();
        self.words.advance.next = self.came.q.val();
        if self.came.q.val() && self.words.count.val() == self.last_skipped.val() {
            self.begun.d.next = true;
        }
        if self.came.q.val() && self.words.count.val() == self.last_word.val() {
            self.done.d.next = self.trims.val();
        }
        if self.latched.val() {
            self.begun.d.next = false;
            self.done.d.next = false;
        }
        self.kept.d.next = self.came.q.val()
            && self.in_row.val()
            && (self.begun.q.val() || !self.skips.val())
            && !self.done.q.val();
        self.ended.d.next = self.latched.val();
        self.was_row.d.next = self.ends_row.val();

        self.valid.d.next = self.kept.q.val();
        self.owed.d.next = self.line_latched.val() && self.kept.q.val();
        self.over.d.next = self.owed.q.val() || (self.line_latched.val() && !self.kept.q.val());
    }
}
