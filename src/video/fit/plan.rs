//! Where the picture goes.

use super::keys::{Fit, FitMode};
use crate::error::bad_input;
use crate::video::format::SourceFormat;
use anyhow::Result;

/// Where the source's picture lies on the panel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Picture {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
    pub mirror: bool,
    pub mode: FitMode,
}

impl Picture {
    /// Without a source, the test card fills the panel.
    pub fn new(fit: &Fit, panel: (u32, u32), source: Option<&SourceFormat>) -> Result<Self> {
        let size = source.map_or(panel, |source| source.timing.size());
        for (theirs, ours, size, room) in
            [("hactive", "width", size.0, panel.0), ("vactive", "height", size.1, panel.1)]
        {
            if let Some(source) = source.filter(|_| size > room) {
                let subject = source.blame(theirs, size, &format!("panel.{ours} = {room}"));
                return Err(bad_input(format!(
                    "{subject}: the source has {size} and the panel has {room}, and a picture is never scaled down"
                )));
            }
        }
        let multiple =
            |size: u32, room: u32| size * (room / size).min(fit.max_scale.unwrap_or(u32::MAX));
        let (width, height) = match fit.mode {
            FitMode::Scale => panel,
            FitMode::Centre => size,
            FitMode::Integer => (multiple(size.0, panel.0), multiple(size.1, panel.1)),
            FitMode::Aspect => {
                (panel.0.min(size.0 * panel.1 / size.1), panel.1.min(size.1 * panel.0 / size.0))
            }
        };
        let (left, top) = ((panel.0 - width) / 2, (panel.1 - height) / 2);
        Ok(Self { left, top, width, height, mirror: fit.mirror, mode: fit.mode })
    }
}
