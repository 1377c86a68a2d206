//! A frame store's rows in the FPGA's block RAM.

pub(crate) mod gateware;
pub(crate) mod halves;
pub(crate) mod ports;

use crate::fpga::device::Device;
use crate::hdl::prelude::*;
use crate::hdl::ram::{Ram, ReadPort, WritePort};
use crate::video::word_memory::Address;
use gateware::{BANK_NUMBER_BITS, BankOutput, BankSelect, ReadCursor, WordWriter};
use halves::share_port;
use ports::{Reads, Writes};

/// Words in a bank. Each bank's output is registered, so no path runs through a multiplexer as
/// wide as the chip.
const BANK_BITS: u32 = 13;

/// What is to be held.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows {
    pub count: u32,
    /// The pixels that are written of each.
    pub width: u32,
    pub pixel_bits: u32,
}

impl Rows {
    /// A block RAM is at least two bits wide, so pixels of an odd size go in pairs.
    fn pixels_per_word(self) -> u32 {
        1 + self.pixel_bits % 2
    }

    /// The words in each bank.
    fn banks(self) -> impl Iterator<Item = u32> {
        let words = self.count * self.stride() / self.pixels_per_word();
        (0..words).step_by(1 << BANK_BITS).map(move |first| (words - first).min(1 << BANK_BITS))
    }

    /// From one row's address to the next one's.
    pub fn stride(self) -> u32 {
        self.width.next_multiple_of(self.pixels_per_word())
    }

    pub fn block_rams(self, device: &Device) -> u32 {
        let bits = self.pixel_bits * self.pixels_per_word();
        self.banks().map(|words| device.family().block_rams(words, bits)).sum()
    }

    /// Gives the pixel that is read for each half.
    pub fn build(self, circuit: &mut Circuit, writes: Writes, reads: Reads) -> Vec<Net> {
        let (bits, lane_bits) = (self.pixel_bits, self.pixels_per_word() - 1);
        let pixels = self.count * self.stride();
        let Writes { clock, row, column, enable, pixel } = writes;
        let pixel = circuit.join("pixel_in", [pixel.whole()]);
        let inputs = Inputs::<WordWriter> { clock, row, column, enable, pixel };
        let writer =
            circuit.add("word_writer", WordWriter::new(self.width, lane_bits == 1, pixels), inputs);
        let lanes = [writer.left_pixel.bits(0, bits * lane_bits), writer.right_pixel.bits(0, bits)];
        let data = circuit.join("write_word", lanes);
        let Reads { clock, next_row, line_start, step, .. } = reads;
        let inputs = Inputs::<ReadCursor> { clock, next_row, line_start, step };
        let upper = circuit.add("read_cursor", ReadCursor::new(&reads, pixels), inputs);
        let (pixel, from_banks) = circuit.forward();
        let (cursor, halves): (Outputs<ReadCursor>, _) = match reads.lower_row {
            Some(row) => {
                share_port(circuit, &reads, ReadCursor::new(&reads, pixels), row, upper, pixel)
            }
            None => (upper, vec![pixel]),
        };

        let bank_of =
            |address: Net<Address>| [address.bits(lane_bits + BANK_BITS, BANK_NUMBER_BITS)];
        let write_bank = circuit.join("write_bank", bank_of(writer.write_address));
        let read_bank = circuit.join("read_bank", bank_of(cursor.address_read));
        let right_lane = circuit.join("right_lane", [cursor.address_read.bits(0, lane_bits)]);
        let mut others = circuit.zero("no_bank");
        for (words, index) in self.banks().zip(0..) {
            let name = |part: &str| format!("bank_{index}{part}");
            let within = |address: Net<Address>| {
                [address.bits(lane_bits, words.next_power_of_two().ilog2().max(1))]
            };
            let inputs = Inputs::<BankSelect> { write: writer.write, write_bank };
            let enable = circuit.add(&name("_select"), BankSelect::new(index), inputs).writes_here;
            let address = circuit.join(&name("_write_address"), within(writer.write_address));
            let write = WritePort { clock: writes.clock, enable, address, data };
            let address = circuit.join(&name("_read_address"), within(cursor.read_address));
            let read = ReadPort { clock, enable: cursor.read, address };
            let word = Ram::add(circuit, &name(""), words, write, read);
            let left_pixel = circuit.join(&name("_left"), [word.bits(0, bits)]);
            let right_pixel = circuit.join(&name("_right"), [word.bits(bits * lane_bits, bits)]);
            let inputs = Inputs::<BankOutput> {
                clock,
                read_bank,
                right_lane,
                left_pixel,
                right_pixel,
                others,
            };
            others = circuit.add(&name("_output"), BankOutput::new(index), inputs).pixel;
        }
        circuit.drive(from_banks, others);
        halves.into_iter().map(|half| circuit.join("stored_pixel", [half.bits(0, bits)])).collect()
    }
}
