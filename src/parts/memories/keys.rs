//! The table `[memory]`.

use super::sram::limits::SramLimits;
use super::sram::plan::Sram;
use crate::error::{check_range, refuse};
use crate::fpga::board::{Board, SRAM_ADDRESS_BITS};
use crate::refusal;
use crate::units::{NS, Time};
use crate::video::format::{MOST_GREY_FRAMES, SourceFormat};
use anyhow::Result;
use serde::Deserialize;

/// Of an SRAM on header pins: 256K, as on the Olimex board.
const USUAL_WORDS: u32 = 1 << 18;
/// Assumed: about 7 cm on a board, and 15 cm to header pins.
const USUAL_WIRE_DELAYS: [Time; 2] = [Time(NS / 2), Time(NS)];

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Memory {
    pub kind: Choice,
    /// Of a frame store.
    pub buffers: Option<u32>,
    /// That a frame store keeps of each dot.
    pub bits: Option<u32>,
    /// Of an SRAM on header pins.
    words: Option<u32>,
    wire_delay: Option<Time>,
    limits: Option<SramLimits>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Choice {
    #[default]
    Auto,
    LineBuffer,
    BlockRam,
    Spram,
    Sram,
    Sdram,
}

impl Memory {
    /// Checks the keys whose range depends on the source.
    pub fn check_against(&self, source: &SourceFormat) -> refusal::Result<()> {
        if let Some(buffers) = self.buffers.filter(|buffers| !(1..=2).contains(buffers)) {
            refuse!("memory.buffers", buffers, "must be from 1 to 2");
        }
        let (least, most) = if source.greys { (2, MOST_GREY_FRAMES) } else { (1, 8) };
        if let Some(bits) = self.bits.filter(|bits| !(least..=most).contains(bits)) {
            refuse!("memory.bits", bits, "must be from {least} to {most}");
        }
        if let Some(buffers @ 2) = self.buffers.filter(|_| source.greys) {
            refuse!("memory.buffers", buffers, "source.greys blends its frames, so it must be 1");
        }
        Ok(())
    }

    /// Checks the keys of an SRAM.
    pub fn validate(&self) -> Result<()> {
        let [least, most] = SRAM_ADDRESS_BITS.map(|bits| 1 << bits);
        if let Some(words) =
            self.words.filter(|n| !n.is_power_of_two() || !(least..=most).contains(n))
        {
            refuse!("memory.words", words, "must be a power of two from {least} to {most}");
        }
        let delay = self.wire_delay.unwrap_or_default();
        check_range("memory.wire-delay", delay, Time(0), Time(10 * NS))?;
        self.limits.iter().try_for_each(SramLimits::validate)?;
        let of_sram = [
            ("words", self.words.is_some()),
            ("wire-delay", self.wire_delay.is_some()),
            ("limits", self.limits.is_some()),
        ];
        match of_sram.into_iter().find(|key| key.1 && self.kind != Choice::Sram) {
            Some((key, _)) => refuse!("memory.kind", self.kind, "memory.{key} needs \"sram\""),
            None => Ok(()),
        }
    }

    /// The SRAM that the design may use: the board's, unless one on header pins is asked for.
    pub fn sram(&self, board: &Board) -> Option<Sram> {
        let on_board = board.sram.as_ref().filter(|_| self.words.is_none());
        let usual_delay = USUAL_WIRE_DELAYS[usize::from(on_board.is_none())];
        (on_board.is_some() || self.kind == Choice::Sram).then(|| Sram {
            words: on_board
                .map_or(self.words.unwrap_or(USUAL_WORDS), |sram| 1 << sram.address.len()),
            on_board: on_board.is_some(),
            limits: self.limits.unwrap_or_default(),
            wire_delay: self.wire_delay.unwrap_or(usual_delay).0,
            device: board.device,
        })
    }
}

impl std::fmt::Display for Choice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = ["auto", "line-buffer", "block-ram", "spram", "sram", "sdram"][*self as usize];
        write!(f, "{name:?}")
    }
}
