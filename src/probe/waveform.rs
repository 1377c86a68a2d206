//! What every model of a source is: the pin events of one line.

use super::pin::{Pin, PinEvent};
use crate::timing::Timing;
use crate::units::Ps;
use image::RgbImage;
use strum::EnumCount;
/// What a bus does in one line of the raster.
pub(crate) trait Waveform {
    fn line(&self, line: &mut Line<'_>);
}

/// BT.601's, to the nearest level.
pub(crate) fn luma(pixel: [u8; 3]) -> u32 {
    let [r, g, b] = pixel.map(u32::from);
    (299 * r + 587 * g + 114 * b + 500) / 1000
}

/// What a mono source makes of a pixel: lit from half of the luma up.
pub(crate) fn is_lit(pixel: [u8; 3]) -> bool {
    luma(pixel) >= 128
}

/// Whether a dot of this `level` is lit at its `turn` in a cycle of `frames`. Its lit frames are
/// spread evenly. In a cycle of one frame, it is lit from half of full scale up.
pub(crate) fn is_flashed_on(level: u32, turn: u64, frames: u32) -> bool {
    let lit = u64::from((level * frames + 127) / 255);
    turn * lit % u64::from(frames) < lit
}

/// One line being drawn. Times are in pixel clocks from its start, which is HSYNC's leading edge.
pub(crate) struct Line<'a> {
    pub timing: &'a Timing,
    pub picture: &'a RgbImage,
    /// What stands for black, which under a palette need not be zero.
    pub black: [u8; 3],
    /// Lines since VSYNC's leading edge.
    pub number: u32,
    pub frame: u64,
    /// The frames that the design averages, in which a source may flash its greys.
    pub grey_frames: u32,
    pub start_ps: f64,
    pub period_ps: f64,
    pub events: &'a mut Vec<PinEvent>,
    pub levels: &'a mut [Option<u64>; Pin::COUNT],
}

impl Line<'_> {
    /// The row of the picture that this line carries.
    pub fn row(&self) -> Option<u32> {
        self.number.checked_sub(self.timing.vstart()).filter(|&row| row < self.timing.vactive)
    }

    /// Black outside the picture.
    #[inline]
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.picture.get_pixel_checked(x, y).map_or(self.black, |pixel| pixel.0)
    }

    /// Each pin must be set in the order of time.
    #[inline]
    pub fn set(&mut self, clocks: f64, pin: Pin, value: impl Into<u64>) {
        let value = value.into();
        if self.levels[pin as usize].replace(value) != Some(value) {
            let time = (self.start_ps + clocks * self.period_ps + 0.5) as Ps;
            self.events.push(PinEvent { time, pin, value });
        }
    }
}
