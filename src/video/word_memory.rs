//! What a frame store asks of a memory that has one port and words of 16 bits.

use super::kind::Kind;
use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::units::Hz;
use anyhow::Result;
use rust_hdl::prelude::{Bit, Bits};

pub(crate) const WORD_BITS: u32 = 16;
pub(crate) type Word = Bits<16>;
/// The place of a pixel or a word.
pub(crate) type Address = Bits<24>;

/// A memory's timing, in clocks of the scan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    /// From one access to the next. At least two.
    pub access: u32,
    /// From `read` to its word.
    pub latency: u32,
    /// What a change between reading and writing adds.
    pub turn: u32,
}

/// `read` and `write` last a clock. `address` and `data` come with them, and stay until the next.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub clock: Domain,
    pub read: Net<Bit>,
    pub write: Net<Bit>,
    pub address: Net<Address>,
    pub data: Net<Word>,
}

pub(crate) trait WordMemory: Kind {
    /// Its name in prose.
    fn title(&self) -> &'static str;

    /// Its value of `memory.kind`.
    fn key(&self) -> &'static str;

    /// The words that it has.
    fn capacity(&self) -> u32;

    /// The block RAMs that so many `words` of it take.
    fn block_rams(&self, _words: u32) -> u32 {
        0
    }

    fn cycle(&self, clock: Hz) -> Result<Cycle>;

    fn signals(&self, _signals: &mut Signals) {}

    /// Of its pins: as planned, or with the `routed` design's delays.
    fn margins(&self, _clock: Hz, _routed: Option<&Delays>) -> Result<Vec<Margin>> {
        Ok(Vec::new())
    }

    /// Gives the word that was read.
    fn build(&self, circuit: &mut Circuit, words: u32, cycle: Cycle, access: Access) -> Net<Word>;
}
