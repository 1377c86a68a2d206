//! Where the picture goes.

use super::keys::{Fit, FitMode};
use crate::error::refuse;
use crate::timing::Timing;
use anyhow::Result;

/// Where the source's picture lies on the panel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Picture {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
    pub mirror: bool,
}

impl Picture {
    pub fn new(fit: &Fit, panel: (u32, u32), source: Option<&Timing>) -> Result<Self> {
        let source = source.map_or(panel, Timing::size);
        for (name, size, room) in [("hactive", source.0, panel.0), ("vactive", source.1, panel.1)] {
            if size > room {
                refuse!(
                    format!("source.timing.{name}"),
                    size,
                    "the panel has {room}, and a picture is never scaled down"
                );
            }
        }
        let (width, height) = if fit.mode == FitMode::Centre { source } else { panel };
        let (left, top) = ((panel.0 - width) / 2, (panel.1 - height) / 2);
        Ok(Self { left, top, width, height, mirror: fit.mirror })
    }
}
