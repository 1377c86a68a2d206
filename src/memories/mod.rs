//! The kinds of memory between a source and a panel. Each folder has all that is known of one.

pub(crate) mod frame_store;
pub(crate) mod line_buffer;

use crate::error::{check_range, refuse};
use crate::units::Hz;
use crate::video::format::{SourceFormat, Tempo};
use crate::video::memory::MemoryKind;
use anyhow::Result;
use frame_store::FrameStore;
use frame_store::block_ram::BlockRam;
use line_buffer::LineBuffer;
use serde::Deserialize;
use std::sync::Arc;

/// The table `[memory]`.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Memory {
    kind: Choice,
    /// Of a frame store.
    buffers: Option<u32>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Choice {
    #[default]
    Auto,
    LineBuffer,
    BlockRam,
}

/// Memories that are as good as each other, so that the smallest is taken.
pub(crate) type Tier = Vec<Arc<dyn MemoryKind>>;

impl Memory {
    /// The memories to try, best first. `panel_rate` is the panel's own, if it was typed.
    pub fn candidates(&self, source: &SourceFormat, panel_rate: Option<Hz>) -> Result<Vec<Tier>> {
        check_range("memory.buffers", self.buffers.unwrap_or(1), 1, 2)?;
        let store: Arc<dyn MemoryKind> =
            Arc::new(FrameStore { backing: Arc::new(BlockRam), buffers: self.buffers });
        let [shallow, deep] = [LineBuffer::Shallow, LineBuffer::Deep]
            .map(|kind| Arc::new(kind) as Arc<dyn MemoryKind>);
        let needs_store = [
            (source.tempo == Tempo::Irregular, "this source's lines come at no steady pace, so it"),
            (self.buffers.is_some(), "memory.buffers"),
            (panel_rate.is_some(), "panel.frame-rate"),
        ]
        .into_iter()
        .find_map(|(needs, what)| needs.then_some(what));
        Ok(match (self.kind, needs_store, source.tempo) {
            (Choice::LineBuffer, Some(what), _) => refuse!(
                "memory.kind",
                "\"line-buffer\"",
                "{what} needs a frame store, which is \"block-ram\""
            ),
            (Choice::BlockRam, ..) | (_, Some(_), _) => vec![vec![store]],
            (Choice::LineBuffer, _, Tempo::Unknown) => vec![vec![deep]],
            (Choice::LineBuffer, ..) => vec![vec![shallow], vec![deep]],
            // Only a frame store follows a rate that is not known.
            (Choice::Auto, _, Tempo::Unknown) => vec![vec![store], vec![deep]],
            (Choice::Auto, ..) => vec![vec![shallow], vec![deep, store]],
        })
    }
}
