//! The port of a memory that has words of 16 bits. These rules hold for every such memory.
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

use super::kind::Kind;
use crate::fpga::margin::Margin;
use crate::fpga::sdf::Delays;
use crate::fpga::signals::Signals;
use crate::hdl::prelude::*;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::refusal::Result;
use crate::units::Hz;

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
    /// The most that stalls add to one burst. The plan keeps this much time free.
    pub stall: u32,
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

pub(crate) struct Answer {
    pub word: Net<Word>,
    /// Allows an access two clocks later.
    pub ready: Net<Bit>,
}

pub(crate) trait WordMemory: Kind {
    /// Its name in prose.
    fn title(&self) -> &'static str;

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
