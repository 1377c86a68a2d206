//! Words in the FPGA itself: in block RAM, or in SPRAM.

use crate::fpga::device::Device;
use crate::hdl::prelude::*;
use crate::hdl::ram::{Ram, ReadPort, WritePort};
use crate::hdl::spram::Spram;
use crate::parts::memories::frame_store::block_ram::gateware::{
    BANK_NUMBER_BITS, BankOutput, BankSelect,
};
use crate::refusal::Result;
use crate::units::Hz;
use crate::video::word_memory::{Access, Answer, Cycle, WORD_BITS, WordMemory};

/// Block RAMs side by side, which need no multiplexer.
const BLOCK_BANK_WORDS: u32 = 2048;

#[derive(Clone, Copy, Debug)]
pub(crate) enum OnChip {
    BlockRam(&'static Device),
    /// So many of them.
    Spram(u32),
}

impl OnChip {
    fn bank_words(self) -> u32 {
        if matches!(self, Self::Spram(_)) { Spram::WORDS } else { BLOCK_BANK_WORDS }
    }

    /// The words that each bank must hold, as powers of two.
    fn banks(self, words: u32) -> impl Iterator<Item = u32> {
        let size = self.bank_words();
        let firsts = (0..words).step_by(size as usize);
        firsts.map(move |first| (words - first).clamp(2, size).next_power_of_two())
    }
}

impl WordMemory for OnChip {
    fn title(&self) -> &'static str {
        if matches!(self, Self::Spram(_)) { "SPRAM" } else { "block RAM" }
    }

    fn capacity(&self) -> u32 {
        match self {
            Self::BlockRam(device) => device.block_rams * device.block_ram_bits / WORD_BITS,
            Self::Spram(count) => count * Spram::WORDS,
        }
    }

    fn block_rams(&self, words: u32) -> u32 {
        match self {
            Self::BlockRam(device) => {
                self.banks(words).map(|bank| device.family().block_rams(bank, WORD_BITS)).sum()
            }
            Self::Spram(_) => 0,
        }
    }

    fn cycle(&self, _clock: Hz) -> Result<Cycle> {
        Ok(Cycle { access: 2, latency: 2, ..Cycle::default() })
    }

    fn build(&self, circuit: &mut Circuit, words: u32, _: Cycle, access: Access) -> Answer {
        let Access { clock, read, write, address, data, .. } = access;
        let data: Net<Bits<16>> = circuit.join("word_written", [data.bits(0, WORD_BITS)]);
        let bank =
            circuit.join("bank", [address.bits(self.bank_words().ilog2(), BANK_NUMBER_BITS)]);
        let (mut others, right_lane) = (circuit.zero("no_bank"), circuit.zero("no_lane"));
        for (depth, index) in self.banks(words).zip(0..) {
            let name = |part: &str| format!("bank_{index}{part}");
            let inputs = Inputs::<BankSelect> { write, write_bank: bank };
            let enable = circuit.add(&name("_select"), BankSelect::new(index), inputs).writes_here;
            let within = [address.bits(0, depth.ilog2())];
            let word: Net = match self {
                Self::Spram(_) => {
                    let address = circuit.join(&name("_address"), within);
                    Spram::add(circuit, &name(""), clock, enable, address, data).any()
                }
                Self::BlockRam(_) => {
                    let address = circuit.join(&name("_address"), within);
                    let write = WritePort { clock, enable, address, data: data.any() };
                    let read = ReadPort { clock, enable: read, address };
                    Ram::add(circuit, &name(""), depth, write, read)
                }
            };
            let left_pixel = circuit.join(&name("_word"), [word.whole()]);
            let inputs = Inputs::<BankOutput> {
                clock,
                read_bank: bank,
                right_lane,
                left_pixel,
                right_pixel: left_pixel,
                others,
            };
            others = circuit.add(&name("_output"), BankOutput::new(index), inputs).pixel;
        }
        Answer::always(circuit, others.any())
    }
}
