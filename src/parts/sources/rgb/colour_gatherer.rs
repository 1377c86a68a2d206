use super::keys::{MOST_COLOUR_CLOCKS, RgbSource, Serial};
use crate::hdl::prelude::*;
use crate::video::stream::Lines;

/// A bit for each of a pixel's clocks.
type Places = Bits<{ 3 * MOST_COLOUR_CLOCKS as usize }>;

/// Makes pixels of colours that come one after another. Adds no delay.
///
/// ```text
/// word         R R G G B B R R G G B B      two clocks a colour
/// taken          ^   ^   ^   ^   ^   ^
/// pixel_valid  __________/\__________/\_
/// ```
///
/// Each line starts with the first colour, so a slipped clock spoils only its own line.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct ColourGatherer {
    pub clock: Signal<In, Clock>,
    pub word_valid: Signal<In, Bit>,
    pub word: Signal<In, Bits<8>>,
    pub line_end: Signal<In, Bit>,
    pub line_drop: Signal<In, Bit>,
    /// The third colour is on `word`.
    pub pixel_gathered: Signal<Out, Bit>,
    pub first_colour: Signal<Out, Bits<8>>,
    pub second_colour: Signal<Out, Bits<8>>,
    /// `place` with its lowest bit inverted, so that zero is a pixel's first clock.
    turn: DFF<Places>,
    first: DFF<Bits<8>>,
    second: DFF<Bits<8>>,
    place: Signal<Local, Places>,
    takes: [Constant<Places>; 3],
    last: Constant<Places>,
    used: Constant<Places>,
    lowest: Constant<Places>,
}

impl Logic for ColourGatherer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, first, second);
        self.first_colour.next = self.first.q.val();
        self.second_colour.next = self.second.q.val();
        self.place.next = self.turn.q.val() ^ self.lowest.val();
        self.pixel_gathered.next =
            self.word_valid.val() && (self.place.val() & self.takes[2].val()).any();
        if (self.place.val() & self.takes[0].val()).any() {
            self.first.d.next = self.word.val();
        }
        if (self.place.val() & self.takes[1].val()).any() {
            self.second.d.next = self.word.val();
        }
        if self.line_end.val() || self.line_drop.val() {
            self.turn.d.next = 0.into();
        } else if self.word_valid.val() {
            self.turn.d.next = ((self.place.val() << bits_by(1)) & self.used.val())
                .replace_bit(0, !(self.place.val() & self.last.val()).any());
        }
    }
}

/// The lines of pixels in lines that have one of the `words` for each clock.
pub(crate) fn gather_colours(source: &RgbSource, circuit: &mut Circuit, words: Lines) -> Lines {
    let Some(Serial { order, clocks }) = source.serial else { return words };
    let gatherer = ColourGatherer {
        // The middle of a colour is the farthest from its neighbours.
        takes: [0, 1, 2].map(|colour| constant(1 << (colour * clocks + clocks / 2))),
        last: constant(1 << (3 * clocks - 1)),
        used: mask_for(1 << (3 * clocks - 1)),
        lowest: constant(1),
        ..ColourGatherer::blank()
    };
    let inputs = Inputs::<ColourGatherer> {
        clock: words.clock,
        word_valid: words.pixel_valid,
        word: circuit.join("colour_word", [words.pixel.whole()]),
        line_end: words.line_end,
        line_drop: words.marks.line_drop,
    };
    let gathered = circuit.add("colour_gatherer", gatherer, inputs);
    let in_turn = [gathered.first_colour.any(), gathered.second_colour.any(), words.pixel];
    let mut turns = [0, 1, 2];
    turns.sort_by_key(|&turn| order[turn]);
    let pixel = circuit.join("source_pixel", turns.map(|turn| in_turn[turn].bits(0, source.bits)));
    Lines { pixel, pixel_valid: gathered.pixel_gathered, ..words }
}
