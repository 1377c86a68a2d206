use super::limits::{CONTROL_WORDS, PINS};
use crate::hdl::blocks::divider::Divider;
use crate::hdl::net::zeros;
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

/// The first half of TMDS coding, which takes transitions out of a byte. It takes three clocks.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct TransitionCoder {
    pub clock: Signal<In, Clock>,
    pub level: Signal<In, Bits<8>>,
    /// The standard's q0 to q7 and its q8, and the ones in the first.
    pub coded: Signal<Out, Bits<8>>,
    pub is_xor: Signal<Out, Bit>,
    pub ones: Signal<Out, Bits<4>>,
    level_ones: Ones,
    chain_ones: Ones,
    by_twos: Signal<Local, Bits<8>>,
    by_fours: Signal<Local, Bits<8>>,
    /// Each bit is the exclusive or of `level` up to it.
    parities: DFF<Bits<8>>,
    needs_xnor: DFF<Bit>,
    chain: DFF<Bits<8>>,
    chain_is_xor: DFF<Bit>,
    counted: DFF<Bits<8>>,
    counted_is_xor: DFF<Bit>,
    count: DFF<Bits<4>>,
}

impl Logic for TransitionCoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            parities,
            needs_xnor,
            chain,
            chain_is_xor,
            counted,
            counted_is_xor,
            count
        );
        // Over four ones, or four with bit 0 clear, is four or more in the other seven bits.
        self.level_ones.byte.next = self.level.val() & 0xfe;
        self.needs_xnor.d.next = self.level_ones.count.val().get_bit(2);
        self.by_twos.next = self.level.val() ^ (self.level.val() << bits_by(1));
        self.by_fours.next = self.by_twos.val() ^ (self.by_twos.val() << bits_by(2));
        self.parities.d.next = self.by_fours.val() ^ (self.by_fours.val() << bits_by(4));

        // A chain of XNORs is that of XORs with every second bit inverted.
        self.chain.d.next = self.parities.q.val();
        if self.needs_xnor.q.val() {
            self.chain.d.next = self.parities.q.val() ^ 0xaa;
        }
        self.chain_is_xor.d.next = !self.needs_xnor.q.val();

        self.chain_ones.byte.next = self.chain.q.val();
        self.count.d.next = self.chain_ones.count.val();
        self.counted.d.next = self.chain.q.val();
        self.counted_is_xor.d.next = self.chain_is_xor.q.val();
        self.coded.next = self.counted.q.val();
        self.is_xor.next = self.counted_is_xor.q.val();
        self.ones.next = self.count.q.val();
    }
}

/// The second half, which inverts words to send as many ones as zeros, or sends a control word.
///
/// It takes a word at each `advance`, two clocks after its inputs. Balances are kept halved.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct Balancer {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub coded: Signal<In, Bits<8>>,
    pub is_xor: Signal<In, Bit>,
    pub ones: Signal<In, Bits<4>>,
    /// These two come a clock after the others.
    pub de: Signal<In, Bit>,
    pub control: Signal<In, Bits<2>>,
    pub tmds_word: Signal<Out, Bits<10>>,
    plain: DFF<Bits<10>>,
    /// What the word adds to the balance: as it is, and inverted.
    if_plain: DFF<Bits<4>>,
    if_inverted: DFF<Bits<4>>,
    is_even: DFF<Bit>,
    is_low: DFF<Bit>,
    inverts: Signal<Local, Bit>,
    balance: DFF<Bits<4>>,
    word: DFF<Bits<10>>,
    control_00: Constant<Bits<10>>,
    control_01: Constant<Bits<10>>,
    control_10: Constant<Bits<10>>,
    control_11: Constant<Bits<10>>,
}

impl Balancer {
    fn new() -> Self {
        let [control_00, control_01, control_10, control_11] = CONTROL_WORDS.map(constant);
        Self { control_00, control_01, control_10, control_11, ..Self::blank() }
    }
}

impl Logic for Balancer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, plain, if_plain, if_inverted, is_even, is_low);
        dff_setup!(self, clock, balance, word);
        self.plain.d.next = bit_cast::<10, 8>(self.coded.val()).replace_bit(8, self.is_xor.val());
        self.if_plain.d.next = self.ones.val() - 5;
        self.if_inverted.d.next = bits::<4>(4) - self.ones.val();
        if self.is_xor.val() {
            self.if_plain.d.next = self.ones.val() - 4;
            self.if_inverted.d.next = bits::<4>(5) - self.ones.val();
        }
        self.is_even.d.next = self.ones.val() == 4;
        self.is_low.d.next = !(self.ones.val() & 12).any();

        self.inverts.next = self.balance.q.val().get_bit(3) == self.is_low.q.val();
        if self.is_even.q.val() || !self.balance.q.val().any() {
            self.inverts.next = !self.plain.q.val().get_bit(8);
        }
        self.tmds_word.next = self.word.q.val();
        if self.advance.val() {
            if !self.de.val() {
                self.balance.d.next = 0.into();
                self.word.d.next = self.control_00.val();
                if self.control.val() == 1 {
                    self.word.d.next = self.control_01.val();
                } else if self.control.val() == 2 {
                    self.word.d.next = self.control_10.val();
                } else if self.control.val() == 3 {
                    self.word.d.next = self.control_11.val();
                }
            } else if self.inverts.val() {
                self.balance.d.next = self.balance.q.val() + self.if_inverted.q.val();
                self.word.d.next = self.plain.q.val() ^ 0x2ff;
            } else {
                self.balance.d.next = self.balance.q.val() + self.if_plain.q.val();
                self.word.d.next = self.plain.q.val();
            }
        }
    }
}

/// DE and the syncs, four clocks later, as a [`Balancer`] wants them.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
struct ControlDelay {
    pub clock: Signal<In, Clock>,
    pub early: Signal<In, Bits<3>>,
    pub late_controls: Signal<Out, Bits<3>>,
    line: DFF<Bits<12>>,
}

impl Logic for ControlDelay {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, line);
        self.line.d.next = (self.line.q.val() << bits_by(3)) | bit_cast::<12, 3>(self.early.val());
        self.late_controls.next = self.line.q.val().get_bits::<3>(9);
    }
}

pub(super) fn build(circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
    let TimedRgb { clock, ticks, running, de, hsync, vsync, .. } = stream;
    let pixel = stream.cut_to(circuit, format.bits);
    // Every stage moves at each clock, so any one clock of a pixel will do for the last.
    let inputs = Inputs::<Divider> { clock, run: running };
    let advance = circuit.add("tmds_pace", Divider::new(ticks), inputs).last;
    let early = circuit.join("controls", [hsync, vsync, de].map(Net::whole));
    let inputs = Inputs::<ControlDelay> { clock, early };
    let late = circuit.add("control_delay", ControlDelay::default(), inputs).late_controls;
    let de = circuit.join("late_de", [late.bits(2, 1)]);
    let lanes = [("blue", 16, late.bits(0, 2)), ("green", 8, zeros(2)), ("red", 0, zeros(2))];
    let lanes = lanes.map(|(name, lsb, control)| {
        let level = circuit.join(name, [pixel.bits(lsb, 8)]);
        let inputs = Inputs::<TransitionCoder> { clock, level };
        let coder = circuit.add(&format!("{name}_coder"), TransitionCoder::default(), inputs);
        let Outputs::<TransitionCoder> { coded, is_xor, ones } = coder;
        let control = circuit.join(&format!("{name}_control"), [control]);
        let inputs = Inputs::<Balancer> { clock, advance, coded, is_xor, ones, de, control };
        circuit.add(&format!("{name}_balancer"), Balancer::new(), inputs).tmds_word.any()
    });
    let pairs = PairWords { pins: PINS, clock: CLOCK_WORD, lanes: lanes.into(), running };
    PanelPins { pairs: Some(pairs), ..PanelPins::new(Vec::new()) }
}
