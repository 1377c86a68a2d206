//! The kinds of memory between a source and a panel. Each folder has all that is known of one.

pub(crate) mod frame_store;
pub(crate) mod keys;
pub(crate) mod line_buffer;
pub(crate) mod sdram;
pub(crate) mod sram;

use crate::error::refuse;
use crate::fpga::board::Board;
use crate::refusal::Result;
use crate::video::format::{Depth, MOST_GREY_FRAMES, SourceFormat, Tempo, Tones};
use crate::video::memory::MemoryKind;
use crate::video::word_memory::WordMemory;
use frame_store::FrameStore;
use frame_store::words::WordStore;
use frame_store::words::layout::Frames;
use frame_store::words::on_chip::OnChip;
use keys::{Choice, Memory};
use line_buffer::LineBuffer;
use sdram::plan::Sdram;
use std::sync::Arc;

/// What a memory is wanted for.
pub(crate) struct Task<'a> {
    pub board: &'a Board,
    pub source: &'a SourceFormat,
    /// Whether the picture is turned in any of the source's modes, and whether it loses rows in any.
    pub turns: bool,
    pub drops_rows: bool,
    /// The panel's.
    pub halves: u32,
    pub tones: Tones,
    /// The panel's setting that needs a frame store, if it has one.
    pub wants_store: Option<&'static str>,
    /// Whether the source has several modes.
    pub has_modes: bool,
}

/// Memories that are as good as each other, so that the smallest is taken.
pub(crate) struct Tier {
    pub memories: Vec<Arc<dyn MemoryKind>>,
    /// What they keep of a pixel.
    pub depth: Depth,
}

impl Task<'_> {
    /// What only a store of words can do.
    fn needs_words(&self) -> Option<&'static str> {
        (self.source.halves > 1)
            .then_some("source.dual-scan")
            .or(self.source.greys.then_some("source.greys"))
            .or(self.turns.then_some("fit.rotate"))
    }
}

impl Memory {
    /// The memories to try, best first.
    pub fn candidates(&self, task: &Task) -> Result<Vec<Tier>> {
        let source = task.source;
        self.check_against(source)?;
        let needs_store = (source.tempo == Tempo::Irregular)
            .then_some("this source's lines come at no steady pace, so it")
            .or(self.buffers.map(|_| "memory.buffers"))
            .or(self.bits.map(|_| "memory.bits"))
            .or(task.wants_store)
            .or((task.halves > 1).then_some("panel.dual-scan"))
            .or(task.needs_words());
        let tier = |memories| Tier { memories, depth: source.depth };
        let first_choice = if task.has_modes { LineBuffer::Either } else { LineBuffer::Shallow };
        let [shallow, deep] =
            [first_choice, LineBuffer::Deep].map(|kind| Arc::new(kind) as Arc<dyn MemoryKind>);
        let plain = self.plain_store(task).filter(|_| task.halves == 1 && self.bits.is_none());
        let (stores, plain) = (self.stores(task)?, Vec::from_iter(plain));
        let (first, last) = match (self.kind, needs_store, source.tempo) {
            (Choice::LineBuffer, Some(what), _) => {
                refuse!("memory.kind", self.kind, "{what} needs a frame store")
            }
            (Choice::LineBuffer, _, Tempo::Unknown) => (vec![vec![deep]], None),
            (Choice::LineBuffer, ..) => (vec![vec![shallow], vec![deep]], None),
            // Only a frame store follows a rate that is not known.
            (Choice::Auto, None, Tempo::Unknown) if self.chip(task.board)?.is_some() => {
                (vec![plain], Some(vec![deep]))
            }
            (Choice::Auto, None, Tempo::Unknown) => (vec![plain, vec![deep]], None),
            (Choice::Auto, None, _) => (vec![vec![shallow], [vec![deep], plain].concat()], None),
            _ => (vec![plain], None),
        };
        let first = first.into_iter().filter(|memories| !memories.is_empty()).map(tier);
        Ok(first.chain(stores).chain(last.map(tier)).collect())
    }

    /// The store that reads and writes block RAM directly, if it can do the task.
    fn plain_store(&self, task: &Task) -> Option<Arc<dyn MemoryKind>> {
        let suits = matches!(self.kind, Choice::Auto | Choice::BlockRam)
            && task.needs_words().is_none()
            && !task.drops_rows
            && (task.halves == 1 || self.buffers != Some(2));
        let buffers = if task.halves > 1 { Some(1) } else { self.buffers };
        suits.then(|| Arc::new(FrameStore { buffers }) as _)
    }

    /// The memory outside the FPGA that the design may use: an SRAM, or else an SDRAM.
    pub fn chip(&self, board: &Board) -> Result<Option<Arc<dyn WordMemory>>> {
        Ok(match self.sram(board).filter(|_| self.kind != Choice::Sdram) {
            Some(sram) => Some(Arc::new(sram)),
            None => Sdram::of(board)?.map(|sdram| Arc::new(sdram) as _),
        })
    }

    /// From the smallest to the largest.
    fn word_memories(&self, board: &Board) -> Result<Vec<Arc<dyn WordMemory>>> {
        let sprams = board.device.single_port_rams;
        if self.kind == Choice::Spram && sprams == 0 {
            refuse!("memory.kind", self.kind, "the FPGA of the {} has no SPRAM", board.title());
        }
        if self.kind == Choice::Sdram && board.sdram.is_none() {
            refuse!("memory.kind", self.kind, "the {} has no SDRAM", board.title());
        }
        let outside = if self.kind == Choice::Sdram { Choice::Sdram } else { Choice::Sram };
        let all: [(Choice, Option<Arc<dyn WordMemory>>); 3] = [
            (Choice::BlockRam, Some(Arc::new(OnChip::BlockRam(board.device)))),
            (Choice::Spram, (sprams > 0).then(|| Arc::new(OnChip::Spram(sprams)) as _)),
            (outside, self.chip(board)?),
        ];
        let wanted = all.into_iter().filter(|(kind, _)| [Choice::Auto, *kind].contains(&self.kind));
        Ok(wanted.filter_map(|(_, memory)| memory).collect())
    }

    /// Every frame store but the plain one with whole pixels.
    fn stores(&self, task: &Task) -> Result<Vec<Tier>> {
        let (memories, source) = (self.word_memories(task.board)?, task.source);
        let range = |typed: Option<u32>, least: u32, most: u32| {
            typed.map_or(least..=most, |count| count..=count).rev()
        };
        let frames: Vec<Frames> = match source.greys {
            true => range(self.bits, 2, MOST_GREY_FRAMES).map(Frames::Greys).collect(),
            false => range(self.buffers, 1, 2).map(Frames::Buffers).collect(),
        };
        let mut tiers = Vec::new();
        let depths = match source.greys || source.halves > 1 {
            true => vec![source.depth],
            false => source.depth.worth_keeping(task.tones, self.bits),
        };
        for depth in depths {
            let tier = |memory| Tier { memories: vec![memory], depth };
            for &frames in &frames {
                for memory in &memories {
                    tiers.push(tier(Arc::new(WordStore { memory: memory.clone(), frames })));
                }
            }
            tiers.extend(self.plain_store(task).map(tier));
        }
        Ok(tiers)
    }
}
