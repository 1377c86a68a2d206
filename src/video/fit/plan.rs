//! Where the picture goes.

use super::keys::{Fit, FitMode};
use crate::refusal::{Blamed, Cause, Change, Refusal, Result};
use crate::video::format::SourceFormat;

/// Each half of a dual scan gives at least a row.
const SMALLEST: u32 = 2;

/// A picture such as 640x200 was made to fill a tube, on which its dots are twice as tall as wide.
fn has_tall_dots((width, height): (u32, u32)) -> bool {
    height >= 192 && 5 * width >= 12 * height
}

/// Where the source's picture lies on the panel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Picture {
    pub left: u32,
    pub top: u32,
    pub width: u32,
    pub height: u32,
    /// The panel's rows show the source's columns.
    pub transposed: bool,
    /// Along a row of the panel, the source's pixels come last first.
    pub mirror: bool,
    /// The same from row to row.
    pub upwards: bool,
    pub mode: FitMode,
}

impl Picture {
    /// Without a source, the test card fills the panel.
    pub fn new(fit: &Fit, panel: (u32, u32), source: Option<&SourceFormat>) -> Result<Self> {
        let transposed = fit.rotate % 180 == 90;
        let size = match source.map(SourceFormat::size) {
            Some((width, height)) if transposed => (height, width),
            size => size.unwrap_or(panel),
        };
        let multiple = |size: u32, room: u32| match size <= room {
            true => size * (room / size).min(fit.max_scale.unwrap_or(u32::MAX)),
            false => size / size.div_ceil(room),
        };
        let (width, height) = match fit.mode {
            FitMode::Scale => panel,
            FitMode::Centre if size.0 > panel.0 || size.1 > panel.1 => {
                let ((width, height), (columns, rows)) = (size, panel);
                let rule =
                    format!("the picture is {width}x{height} and the panel {columns}x{rows}");
                let refusal =
                    Refusal::new(Blamed::key("fit.mode", "\"centre\""), Cause::Rule(rule));
                return Err(refusal.cured_by(Change::set("fit.mode", "aspect")));
            }
            FitMode::Centre => size,
            FitMode::Integer => (multiple(size.0, panel.0), multiple(size.1, panel.1)),
            FitMode::Whole if size.0 > panel.0 || size.1 > panel.1 => {
                let divisor = size.0.div_ceil(panel.0).max(size.1.div_ceil(panel.1));
                (size.0 / divisor, size.1 / divisor)
            }
            FitMode::Whole => {
                let most = (multiple(size.0, panel.0) / size.0, multiple(size.1, panel.1) / size.1);
                let (scale, tallest) =
                    (most.0.min(most.1), if has_tall_dots(size) { 2 } else { 1 });
                (size.0 * scale, size.1 * most.1.min(tallest * scale))
            }
            FitMode::Aspect => {
                (panel.0.min(size.0 * panel.1 / size.1), panel.1.min(size.1 * panel.0 / size.0))
            }
        };
        let (width, height) = (width.max(SMALLEST), height.max(SMALLEST));
        Ok(Self {
            left: (panel.0 - width) / 2,
            top: (panel.1 - height) / 2,
            mirror: fit.mirror != matches!(fit.rotate, 90 | 180),
            upwards: fit.rotate >= 180,
            mode: fit.mode,
            width,
            height,
            transposed,
        })
    }

    /// Swaps a width and a height if the picture is on its side.
    pub fn turned(&self, (width, height): (u32, u32)) -> (u32, u32) {
        if self.transposed { (height, width) } else { (width, height) }
    }

    /// `source` without the columns and rows that the picture has no room for.
    pub fn kept_of(&self, source: &SourceFormat) -> SourceFormat {
        let (width, height) = self.turned((self.width, self.height));
        let columns = source.columns.min(width);
        SourceFormat {
            columns,
            rows: source.rows.min(height / source.halves * source.halves),
            stored_width: (source.stored_width * columns).div_ceil(source.columns),
            ..*source
        }
    }
}
