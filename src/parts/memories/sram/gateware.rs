use crate::hdl::memory_pads::BusPad;
use crate::hdl::pads::{OutputPad, RegisterPad};
use crate::hdl::prelude::*;
use crate::probe::pin::Pin;
use crate::video::word_memory::{Access, WORD_BITS};

type Word = Bits<16>;

/// Beyond an access's own clocks: the pad's register going out, and the one here coming back.
pub(super) const LATENCY: u32 = 2;

/// Stretches each access to its clocks. At the pins, with two clocks to an access:
///
/// ```text
/// clock      /‾\_/‾\_/‾\_/‾\_/‾\_/‾\_
/// sram_a     X=write=X===X=read==X===
/// sram_we_n  ‾‾\___/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾     its edges are the clock's falling ones
/// sram_oe_n  ‾‾‾‾‾‾‾‾‾‾‾‾\_______/‾‾‾
/// sram_d     <=FPGA==>--------<chip>-
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct SramPort {
    pub clock: Signal<In, Clock>,
    pub read: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub sampled: Signal<In, Word>,
    pub to_oe_n: Signal<Out, Bit>,
    pub to_we_n: Signal<Out, Bit>,
    pub drive: Signal<Out, Bit>,
    pub last_word: Signal<Out, Word>,
    /// WE#'s pad starts low. This keeps even its first edge on a falling clock.
    started: DFF<Bit>,
    reading: DFF<Bit>,
    writing: DFF<Bit>,
    /// A one for each further clock of the access.
    left: DFF<Bits<32>>,
    word: DFF<Word>,
    after_second: Constant<Bits<32>>,
}

impl Logic for SramPort {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, started, reading, writing, left, word);
        self.to_oe_n.next = !self.read.val() && !self.reading.q.val();
        self.to_we_n.next = self.started.q.val() && !self.writing.q.val();
        self.drive.next = self.write.val() || self.writing.q.val();
        self.last_word.next = self.word.q.val();

        self.started.d.next = true;
        self.word.d.next = self.sampled.val();
        self.reading.d.next =
            self.read.val() || (self.reading.q.val() && self.left.q.val().get_bit(0));
        self.writing.d.next =
            self.write.val() || (self.writing.q.val() && self.left.q.val().get_bit(0));
        self.left.d.next = (self.left.q.val() >> bits_by(1)) & self.after_second.val();
        if self.read.val() || self.write.val() {
            self.left.d.next = self.after_second.val();
        }
    }
}

pub(super) fn build(circuit: &mut Circuit, words: u32, clocks: u32, access: Access) -> Net<Word> {
    let Access { clock, read, write, address, data, .. } = access;
    let port = SramPort { after_second: constant((1i64 << (clocks - 2)) - 1), ..SramPort::blank() };
    let (port, socket) = circuit.place("sram_port", port);
    let (always, selected) = (circuit.high("sram_pads_on"), circuit.zero::<Bit>("to_cs_n"));
    let address = circuit.join("to_sram_a", [address.bits(0, words.ilog2())]);
    for (pin, value) in
        [(Pin::SramA, address), (Pin::SramCsN, selected.any()), (Pin::SramOeN, port.to_oe_n.any())]
    {
        OutputPad::add(circuit, clock, pin.into(), value, always);
    }
    RegisterPad::late_output(circuit, clock, Pin::SramWeN.into(), port.to_we_n);
    let pins = [Pin::SramD, Pin::SramQ].map(Into::into);
    let data = circuit.join("to_sram_d", [data.bits(0, WORD_BITS)]);
    let sampled = BusPad::add(circuit, clock, pins, data, port.drive).typed();
    circuit.connect(socket, Inputs::<SramPort> { clock, read, write, sampled });
    port.last_word
}
