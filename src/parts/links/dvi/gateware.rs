use super::limits::{CONTROL_WORDS, PINS};
use crate::hdl::net::{Wire, zeros};
use crate::hdl::prelude::*;
use crate::video::link::{RgbFormat, TimedRgb};
use crate::video::stream::{PairWords, PanelPins};

/// High for the first half of a word.
const CLOCK_WORD: u64 = 0b0000011111;

/// The ones in a byte. It has no clock.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct Ones {
    pub byte: Signal<In, Bits<8>>,
    pub count: Signal<Out, Bits<4>>,
    /// Of each two neighbouring bits: whether one is set, and whether both are.
    one: Signal<Local, Bits<8>>,
    two: Signal<Local, Bits<8>>,
    /// The count of each nibble, in its place. These are gates, since adders would be slower.
    nibbles: Signal<Local, Bits<8>>,
}

impl Logic for Ones {
    #[hdl_gen]
    fn update(&mut self) {
        self.one.next = self.byte.val() ^ (self.byte.val() >> bits_by(1));
        self.two.next = self.byte.val() & (self.byte.val() >> bits_by(1));
        self.nibbles.next = ((self.one.val() ^ (self.one.val() >> bits_by(2))) & 0x11)
            | (((self.two.val()
                ^ (self.two.val() >> bits_by(2))
                ^ (self.one.val() & (self.one.val() >> bits_by(2))))
                & 0x11)
                << bits_by(1))
            | ((self.two.val() & (self.two.val() >> bits_by(2)) & 0x11) << bits_by(2));
        self.count.next = self.nibbles.val().get_bits::<4>(0) + self.nibbles.val().get_bits::<4>(4);
    }
}

/// The first half of TMDS coding, which takes transitions out of a byte.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct TransitionCoder {
    pub clock: Signal<In, Clock>,
    pub level: Signal<In, Bits<8>>,
    /// The standard's q0 to q8, two clocks later.
    pub coded: Signal<Out, Bits<9>>,
    /// The ones in q0 to q7, less five. It takes three clocks.
    pub surplus: Signal<Out, Bits<4>>,
    level_ones: Ones,
    chain_ones: Ones,
    by_twos: Signal<Local, Bits<8>>,
    by_fours: Signal<Local, Bits<8>>,
    /// Each bit is the exclusive or of `level` up to it.
    parities: DFF<Bits<8>>,
    needs_xnor: DFF<Bit>,
    chain: DFF<Bits<9>>,
    counted: DFF<Bits<4>>,
}

impl Logic for TransitionCoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, parities, needs_xnor, chain, counted);
        // Over four ones, or four with bit 0 clear, is four or more in the other seven bits.
        self.level_ones.byte.next = self.level.val() & 0xfe;
        self.needs_xnor.d.next = self.level_ones.count.val().get_bit(2);
        self.by_twos.next = self.level.val() ^ (self.level.val() << bits_by(1));
        self.by_fours.next = self.by_twos.val() ^ (self.by_twos.val() << bits_by(2));
        self.parities.d.next = self.by_fours.val() ^ (self.by_fours.val() << bits_by(4));

        // A chain of XNORs is that of XORs with every second bit inverted.
        self.chain.d.next = bit_cast::<9, 8>(self.parities.q.val()) | 0x100;
        if self.needs_xnor.q.val() {
            self.chain.d.next = bit_cast::<9, 8>(self.parities.q.val()) ^ 0xaa;
        }
        self.coded.next = self.chain.q.val();

        self.chain_ones.byte.next = self.chain.q.val().get_bits::<8>(0);
        self.counted.d.next = self.chain_ones.count.val() - 5;
        self.surplus.next = self.counted.q.val();
    }
}

/// The second half, which inverts words to send as many ones as zeros, or sends a control word.
///
/// It keeps half of the balance. A word adds `surplus` + q8 to that, or if it is inverted, the
/// complement of `surplus` + q8.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct Balancer {
    pub clock: Signal<In, Clock>,
    /// Once in each pixel, when all of the inputs below are that pixel's.
    pub advance: Signal<In, Bit>,
    pub coded: Signal<In, Bits<9>>,
    pub surplus: Signal<In, Bits<4>>,
    pub de: Signal<In, Bit>,
    pub control: Signal<In, Bits<2>>,
    pub tmds_word: Signal<Out, Bits<10>>,
    needs_inverting: Signal<Local, Bit>,
    decided: DFF<Bit>,
    inverts: Signal<Local, Bit>,
    change: Signal<Local, Bits<4>>,
    data_word: Signal<Local, Bits<10>>,
    control_word: Signal<Local, Bits<10>>,
    balance: DFF<Bits<4>>,
    word: DFF<Bits<10>>,
    /// The inputs are there a clock before `advance`, so the choice can have a register.
    has_spare_clock: Constant<Bit>,
    /// For C0 and C1 low. C0 inverts all of it, and C1 its top bit.
    resting_word: Constant<Bits<10>>,
}

impl Logic for Balancer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, decided, balance, word);
        self.needs_inverting.next =
            self.balance.q.val().get_bit(3) == self.surplus.val().get_bit(3);
        if self.surplus.val().all() || !self.balance.q.val().any() {
            self.needs_inverting.next = !self.coded.val().get_bit(8);
        }
        self.decided.d.next = self.needs_inverting.val();
        self.inverts.next = self.needs_inverting.val();
        if self.has_spare_clock.val() {
            self.inverts.next = self.decided.q.val();
        }

        self.change.next = self.surplus.val();
        self.data_word.next = bit_cast::<10, 9>(self.coded.val());
        if self.inverts.val() {
            self.change.next = !self.surplus.val();
            self.data_word.next = bit_cast::<10, 9>(self.coded.val()) ^ 0x2ff;
        }
        self.control_word.next = self.resting_word.val();
        if self.control.val().get_bit(0) {
            self.control_word.next = !self.resting_word.val();
        }

        self.tmds_word.next = self.word.q.val();
        if self.advance.val() && self.de.val() {
            self.word.d.next = self.data_word.val();
            self.balance.d.next = self.balance.q.val()
                + self.change.val()
                + bit_cast::<4, 9>(self.coded.val() >> bits_by(8));
        } else if self.advance.val() {
            self.word.d.next = self.control_word.val()
                ^ ((bit_cast::<10, 2>(self.control.val()) & 2) << bits_by(8));
            self.balance.d.next = 0.into();
        }
    }
}

/// Some bits, a clock later.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct Stage {
    pub clock: Signal<In, Clock>,
    pub early: Signal<In, Bits<9>>,
    pub late: Signal<Out, Bits<9>>,
    held: DFF<Bits<9>>,
}

impl Logic for Stage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, held);
        self.held.d.next = self.early.val();
        self.late.next = self.held.q.val();
    }
}

pub(super) fn build(circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
    let TimedRgb { clock, ticks, running, nearly_over, de, hsync, vsync, .. } = stream;
    let delayed = |circuit: &mut Circuit, name: &str, wires: &[Wire], clocks: u32| {
        (1..=clocks).fold(circuit.join(name, wires.to_vec()), |early, stage| {
            circuit
                .add(&format!("{name}_{stage}"), Stage::default(), Inputs::<Stage> { clock, early })
                .late
        })
    };
    // A pixel of five clocks is still there when it has been coded, so nothing need wait in a register.
    let is_pipelined = ticks == 1;
    let wait = |clocks: u32| if is_pipelined { clocks } else { 0 };
    let last_clock = delayed(circuit, "word_end", &[nearly_over.whole()], 2 - wait(2));
    let advance = circuit.join("advance", [last_clock.bits(0, 1)]);
    let controls = delayed(circuit, "controls", &[hsync, vsync, de].map(Net::whole), wait(3));
    let de = circuit.join("tmds_de", [controls.bits(2, 1)]);
    let pixel = stream.cut_to(circuit, format.bits);
    let lanes = [("blue", 16, controls.bits(0, 2)), ("green", 8, zeros(2)), ("red", 0, zeros(2))];
    let lanes = lanes.map(|(name, lsb, control)| {
        let level = circuit.join(&format!("{name}_level"), [pixel.bits(lsb, 8)]);
        let inputs = Inputs::<TransitionCoder> { clock, level };
        let Outputs::<TransitionCoder> { coded, surplus } =
            circuit.add(&format!("{name}_coder"), TransitionCoder::default(), inputs);
        let coded = delayed(circuit, &format!("{name}_coded"), &[coded.whole()], wait(1));
        let control = circuit.join(&format!("{name}_control"), [control]);
        let balancer = Balancer {
            has_spare_clock: Constant::new(!is_pipelined),
            resting_word: constant(CONTROL_WORDS[0]),
            ..Balancer::blank()
        };
        let inputs = Inputs::<Balancer> { clock, advance, coded, surplus, de, control };
        circuit.add(&format!("{name}_balancer"), balancer, inputs).tmds_word.any()
    });
    let pairs = PairWords { pins: PINS, clock: CLOCK_WORD, lanes: lanes.into(), running };
    PanelPins { pairs: Some(pairs), ..PanelPins::new(Vec::new()) }
}
