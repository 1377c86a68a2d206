//! Sends a link's words on differential pairs, two bits in each serial clock.
//!
//! ```text
//! word    ==X===========0===========X=====1==     in the scan's domain
//! clock   _/‾\_/‾\_/‾\_/‾\_/‾\_/‾\_/‾\_/‾\_/‾
//! load    _________/‾‾‾\_______________/‾‾‾\_     in the middle of a word
//! ```

use super::stream::PairWords;
use crate::hdl::blocks::synchronizer::Synchronizer;
use crate::hdl::net::tied;
use crate::hdl::pair_pads::{PairPad, Serializer};
use crate::hdl::prelude::*;
use crate::probe::pin::Pin;

/// Raises `load` once in so many clocks, half way between the moments at which the words change.
///
/// Both clocks come from one PLL. So `go` is synchronised only once, and the ring then keeps its place.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct LoadRing {
    pub clock: Signal<In, Clock>,
    /// It rises as the words change.
    pub go: Crossing<Bit>,
    pub load: Signal<Out, Bit>,
    going: Synchronizer,
    was_going: DFF<Bit>,
    ring: DFF<Bits<8>>,
    last: Constant<Bits<8>>,
    tap: Constant<Bits<8>>,
}

impl LoadRing {
    /// From `go` to the edge that would load with the ring's first bit, in whole clocks.
    const LATENCY: u32 = 3;

    fn new(clocks: u32) -> Self {
        let tap = (clocks + clocks / 2 - Self::LATENCY) % clocks;
        Self { last: constant(1 << (clocks - 1)), tap: constant(1 << tap), ..Self::blank() }
    }
}

impl Logic for LoadRing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, going, was_going, ring);
        self.going.raw.next = self.go.val();
        self.was_going.d.next = self.going.synced.val();
        self.ring.d.next = (self.ring.q.val() << bits_by(1)).replace_bit(
            0,
            self.going.synced.val()
                && (!self.was_going.q.val() || (self.ring.q.val() & self.last.val()).any()),
        );
        self.load.next = (self.ring.q.val() & self.tap.val()).any();
    }
}

/// Gives a word two bits at a time, from its lowest.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct Shifter {
    pub clock: Signal<In, Clock>,
    pub load: Signal<In, Bit>,
    /// It is steady around `load`.
    pub word: Crossing<Bits<14>>,
    pub two_bits: Signal<Out, Bits<2>>,
    waiting: DFF<Bits<14>>,
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, waiting);
        self.two_bits.next = self.waiting.q.val().get_bits::<2>(0);
        self.waiting.d.next = self.waiting.q.val() >> bits_by(2);
        if self.load.val() {
            self.waiting.d.next = self.word.val();
        }
    }
}

/// Joins each two words of seven bits, since one alone would end in the middle of a serial clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct WordJoiner {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub word: Signal<In, Bits<7>>,
    pub joined: Signal<Out, Bits<14>>,
    /// It rises with the first of `joined`.
    pub is_joining: Signal<Out, Bit>,
    older: DFF<Bits<7>>,
    is_second: DFF<Bit>,
    both: DFF<Bits<14>>,
    began: DFF<Bit>,
}

impl Logic for WordJoiner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, older, is_second, both, began);
        self.older.d.next = self.word.val();
        self.is_second.d.next = self.running.val() && !self.is_second.q.val();
        self.began.d.next = self.running.val() && (self.began.q.val() || self.is_second.q.val());
        if self.is_second.q.val() {
            self.both.d.next = bit_cast::<14, 7>(self.older.q.val())
                | (bit_cast::<14, 7>(self.word.val()) << bits_by(7));
        }
        self.joined.next = self.both.q.val();
        self.is_joining.next = self.began.q.val();
    }
}

/// Lets the pairs be driven. It has no clock, so `pads_on` works when the scan has none either.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct PairSwitch {
    pub running: Signal<In, Bit>,
    pub pads_on: Signal<In, Bit>,
    pub pairs_on: Signal<Out, Bit>,
}

impl Logic for PairSwitch {
    #[hdl_gen]
    fn update(&mut self) {
        self.pairs_on.next = self.running.val() && self.pads_on.val();
    }
}

/// With `has_serializer`, the family's own cell does the work of the blocks here.
pub(crate) fn build_pairs(
    circuit: &mut Circuit,
    words: PairWords,
    pads_on: Net<Bit>,
    has_serializer: bool,
) {
    let PairWords { pins, clock: clock_word, lanes, running } = words;
    let (scan, bits) = (circuit.input(Pin::PanelClk).rising(), lanes[0].width());
    let serial = circuit.try_input(Pin::SerialClk).map(Net::rising);
    let inputs = Inputs::<PairSwitch> { running, pads_on };
    let enable = circuit.add("pair_switch", PairSwitch::default(), inputs).pairs_on;
    let clock_lane = vec![circuit.join("clock_word", [tied(clock_word, bits)])];
    let groups = [([pins[0], pins[1]], clock_lane), ([pins[2], pins[3]], lanes)];
    let groups = groups.map(|(legs, lanes)| (legs.map(<&str>::from), lanes));
    if let Some(serial) = serial.filter(|_| has_serializer) {
        for (legs, lanes) in groups {
            let words = circuit.join(&format!("to_{}", legs[0]), lanes.into_iter().map(Net::whole));
            Serializer::add(circuit, [scan, serial], legs, (words, bits), [running, enable]);
        }
        return;
    }

    let (clock, is_odd) = (serial.unwrap_or(scan), bits % 2 == 1);
    let (ring, socket) =
        circuit.place("load_ring", LoadRing::new(if is_odd { bits } else { bits / 2 }));
    let mut go = running;
    for (legs, lanes) in groups {
        let mut shifted = Vec::new();
        for (lane, word) in lanes.into_iter().enumerate() {
            let name = format!("{}{lane}", legs[0].trim_end_matches("_p"));
            let word = if is_odd {
                let inputs = Inputs::<WordJoiner> { clock: scan, running, word: word.typed() };
                let joiner = circuit.add(&format!("{name}_joiner"), WordJoiner::default(), inputs);
                go = joiner.is_joining;
                joiner.joined
            } else {
                circuit.join(&format!("{name}_word"), [word.whole()])
            };
            let inputs = Inputs::<Shifter> { clock, load: ring.load, word };
            shifted
                .push(circuit.add(&format!("{name}_shifter"), Shifter::default(), inputs).two_bits);
        }
        let halves = [(0, "first"), (1, "second")].map(|(bit, half)| {
            circuit.join(&format!("{}_{half}", legs[0]), shifted.iter().map(|two| two.bits(bit, 1)))
        });
        PairPad::add(circuit, clock, legs, halves, enable);
    }
    circuit.connect(socket, Inputs::<LoadRing> { clock, go });
}
