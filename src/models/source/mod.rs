//! Video sources: a picture as the endless pin events of a bus.

mod rgb;
mod stn;
mod wd90c2x;

use super::{Pin, PinEvent, RgbImage};
use crate::chips::wd90c55::Mode;
use crate::design::{Bus, Design, Product, Source, Timing, Wd90c55};
use crate::error::bad_input;
use crate::units::Ps;
use anyhow::Result;
use std::sync::Arc;
use strum::EnumCount;

/// What a bus does in one line of the raster.
trait Waveform {
    fn line(&self, line: &mut Line<'_>);
}

fn waveform(bus: Bus) -> Arc<dyn Waveform + Send + Sync> {
    let wd90c2x = |mode| {
        let mut settings = Wd90c55::default();
        settings.fixed_mode = Some(mode);
        Arc::new(wd90c2x::Wd90c2x { settings, pins: wd90c2x::TO_CONTROLLER })
    };
    match bus {
        Bus::Rgb { bits, .. } => Arc::new(rgb::Rgb { bits }),
        Bus::WdTft => wd90c2x(Mode::TftWd90c20),
        Bus::WdStn => wd90c2x(Mode::Stn8),
        Bus::Stn(bus) => Arc::new(stn::PanelBus(bus)),
    }
}

/// What a mono source makes of a pixel: lit from half of BT.601's luma up.
fn is_lit([r, g, b]: [u8; 3]) -> bool {
    299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b) >= 127_500
}

/// One line being drawn. Times are in pixel clocks from its start, which is HSYNC's leading edge.
struct Line<'a> {
    timing: &'a Timing,
    picture: &'a RgbImage,
    /// Lines since VSYNC's leading edge.
    number: u32,
    start_ps: f64,
    period_ps: f64,
    events: &'a mut Vec<PinEvent>,
    levels: &'a mut [Option<u64>; Pin::COUNT],
}

impl Line<'_> {
    /// The row of the picture that this line carries.
    fn row(&self) -> Option<u32> {
        self.number.checked_sub(self.timing.vstart()).filter(|&row| row < self.timing.vactive)
    }

    /// Black outside the picture.
    #[inline]
    fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.picture.get_pixel_checked(x, y).map_or([0; 3], |pixel| pixel.0)
    }

    /// Each pin must be set in the order of time.
    #[inline]
    fn set(&mut self, clocks: f64, pin: Pin, value: impl Into<u64>) {
        let value = value.into();
        if self.levels[pin as usize].replace(value) != Some(value) {
            let time = (self.start_ps + clocks * self.period_ps + 0.5) as Ps;
            self.events.push(PinEvent { time, pin, value });
        }
    }
}

/// The source that a design expects, sending one picture for ever. It begins in vertical blanking.
///
/// It is an iterator, so faults are adapters: `take_while` pulls the cable.
#[derive(Clone)]
pub struct VideoSource {
    waveform: Arc<dyn Waveform + Send + Sync>,
    timing: Timing,
    picture: Arc<RgbImage>,
    period_ps: f64,
    start_ps: Ps,
    lines_sent: u64,
    events: Vec<PinEvent>,
    taken: usize,
    levels: [Option<u64>; Pin::COUNT],
}

impl VideoSource {
    /// Sends `picture` from its top left corner, cropped or padded with black.
    ///
    /// # Errors
    ///
    /// If the design has no video input.
    pub fn new(design: &Design, picture: &RgbImage) -> Result<Self> {
        let no_input = || bad_input(format!("{} has no video input", design.origin));
        let (waveform, timing): (Arc<dyn Waveform + Send + Sync>, _) = match &design.product {
            Product::Video(video) => match video.source {
                Source::Live { bus, timing } => (waveform(bus), timing),
                Source::TestCard { .. } => return Err(no_input()),
            },
            Product::SegmentHost(..) | Product::SegmentChip(_) => return Err(no_input()),
            Product::Wd90c55(chip) => (
                Arc::new(wd90c2x::Wd90c2x { settings: *chip.clone(), pins: wd90c2x::TO_WD90C55 }),
                chip.bus_timing(),
            ),
        };
        Ok(Self {
            waveform,
            timing,
            picture: Arc::new(picture.clone()),
            period_ps: timing.clock_frequency.period_ps(),
            start_ps: 0,
            lines_sent: 0,
            events: Vec::new(),
            taken: 0,
            levels: [None; Pin::COUNT],
        })
    }

    /// The same source with its clock `factor` times as fast.
    pub fn speed(self, factor: f64) -> Self {
        Self { period_ps: self.period_ps / factor, ..self }
    }

    /// The same bus in another mode.
    pub fn timing(self, timing: Timing) -> Self {
        Self { period_ps: timing.clock_frequency.period_ps(), timing, ..self }
    }

    /// The same source, first heard of at `time`.
    pub fn starting_at(self, time: Ps) -> Self {
        Self { start_ps: time, ..self }
    }

    /// How long one frame lasts.
    pub fn frame_time(&self) -> Ps {
        (self.period_ps * f64::from(self.timing.htotal()) * f64::from(self.timing.vtotal())) as Ps
    }

    fn draw_line(&mut self) {
        let timing = &self.timing;
        self.events.clear();
        self.taken = 0;
        self.waveform.line(&mut Line {
            number: ((self.lines_sent + u64::from(timing.vstart() + timing.vactive))
                % u64::from(timing.vtotal())) as u32,
            start_ps: self.start_ps as f64
                + (self.lines_sent * u64::from(timing.htotal())) as f64 * self.period_ps,
            period_ps: self.period_ps,
            picture: &self.picture,
            events: &mut self.events,
            levels: &mut self.levels,
            timing,
        });
        self.events.sort_by_key(|event| event.time);
        self.lines_sent += 1;
    }
}

impl Iterator for VideoSource {
    type Item = PinEvent;

    #[inline]
    fn next(&mut self) -> Option<PinEvent> {
        while self.taken == self.events.len() {
            self.draw_line();
        }
        self.taken += 1;
        Some(self.events[self.taken - 1])
    }
}
