//! The port of a memory that has words of 16 or 32 bits. These rules hold for every such memory.
//!
//! ```text
//! ready  ‾‾‾‾‾\_____/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾     a stall
//! read   _____/‾\_______/‾\_/‾\_________     two clocks after a high `ready`
//! word   =========X0X=======X1X=X2X=====     `latency` clocks after its `read`
//! ```
//!
//! - Everything is in the scan's domain.
//! - Accesses come in bursts, each of reads alone or of writes alone. Each of the panel's lines
//!   has one of reads, and then one of writes.
//! - A memory may stall a burst before any access, but not once it has allowed that access.
//! - It is not promised that a burst's addresses are neighbours, or that a word stays for longer
//!   than its one clock.
//! - If a memory has pages, accesses that come at its full pace are all in one page. Any longer gap
//!   is longer by at least its `turn`.

use super::kind::Kind;
use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::Signals;
use crate::hdl::prelude::*;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::refusal::Result;
use crate::units::{Hz, Time};

/// Of most memories.
pub(crate) const WORD_BITS: u32 = 16;
/// Zeros fill it above a memory's own bits, so those cost no logic.
pub(crate) type Word = Bits<32>;
/// The place of a pixel or a word.
pub(crate) type Address = Bits<24>;
pub(crate) const ADDRESSES: u32 = 1 << 24;

/// A memory's timing, in clocks of the scan.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cycle {
    /// From one access to the next.
    pub access: u32,
    /// From `read` to its word.
    pub latency: u32,
    /// What a change between reading and writing adds, or a change of page.
    pub turn: u32,
    /// The words in a page, a power of two.
    pub page: Option<u32>,
    pub stall: Option<Stall>,
}

/// A memory that stalls does so for `length` clocks in each `period`. It may also allow accesses
/// only at the multiples of its `access`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stall {
    pub period: u32,
    pub length: u32,
}

impl Cycle {
    /// The longest that a burst of so many `runs` takes, wherever they lie and whenever it starts.
    /// The `words` of a run are neighbours unless they are `scattered`.
    pub fn burst(&self, runs: u32, words: u32, scattered: bool) -> u32 {
        let pages = |page: u32| if scattered { words } else { 1 + (words - 1).div_ceil(page) };
        let turns = self.page.map_or(0, |page| runs * pages(page) - 1);
        let busy = runs * words * self.access + turns * self.turn;
        let stalls = |Stall { period, length }| busy.div_ceil(period - length) * length;
        busy + self.stall.map_or(0, |stall| stalls(stall) + self.access - 1)
    }

    /// The most that stalls add to a burst for each time that it is broken off and taken up again.
    pub fn resumption(&self) -> u32 {
        self.stall.map_or(0, |stall| stall.length + self.access - 1)
    }
}

/// `read` and `write` last a clock. `address` and `data` come with them, and stay until the next.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    pub clock: Domain,
    pub rate: Hz,
    pub read: Net<Bit>,
    pub write: Net<Bit>,
    pub address: Net<Address>,
    pub data: Net<Word>,
}

pub(crate) struct Answer {
    pub word: Net<Word>,
    /// Allows an access two clocks later.
    pub ready: Net<Bit>,
    /// While it is low, accesses do nothing, and what was stored may be lost.
    pub awake: Net<Bit>,
}

impl Answer {
    /// Of a memory that never stalls or forgets.
    pub fn always(circuit: &mut Circuit, word: Net) -> Self {
        let (word, ready) =
            (circuit.join("word_read", [word.bits(0, WORD_BITS)]), circuit.high("ready"));
        Self { word, ready, awake: ready }
    }
}

pub(crate) trait WordMemory: Kind {
    /// Its name in prose.
    fn title(&self) -> &'static str;

    fn word_bits(&self) -> u32 {
        WORD_BITS
    }

    /// The longest from the PLL's lock until it is awake.
    fn start_up(&self) -> Time {
        Time(0)
    }

    /// The words that it has.
    fn capacity(&self) -> u32;

    /// The block RAMs that so many `words` of it take.
    fn block_rams(&self, _words: u32) -> u32 {
        0
    }

    fn cycle(&self, clock: Hz) -> Result<Cycle>;

    fn signals(&self, _signals: &mut Signals) {}

    /// Of the chip at the far end of those.
    fn model(&self, _probe: &mut Probe) -> Option<Box<dyn Model>> {
        None
    }

    /// Of its pins.
    fn margins(&self, _clock: Hz, _cycle: Cycle) -> Vec<Margin> {
        Vec::new()
    }

    /// The same with the routed design's delays.
    fn routed_margins(
        &self,
        _clock: Hz,
        _cycle: Cycle,
        _delays: &Delays,
    ) -> anyhow::Result<Vec<Margin>> {
        Ok(Vec::new())
    }

    fn build(&self, circuit: &mut Circuit, words: u32, cycle: Cycle, access: Access) -> Answer;
}
