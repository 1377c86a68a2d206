//! Video sources: a picture as the endless pin events of a bus.

use crate::design::file::Design;
use crate::design::file::product::Product;
use crate::error::bad_input;
use crate::parts::chips::wd90c55::model::wd90c55_host;
use crate::probe::habits::Spoiler;
use crate::probe::pin::{Pin, PinEvent};
use crate::probe::waveform::{Line, Waveform};
use crate::timing::Timing;
use crate::units::Ps;
use anyhow::Result;
use image::RgbImage;
use std::sync::Arc;
use strum::EnumCount;

/// The source that a design expects, sending one picture for ever. It begins in vertical blanking,
/// and has the habits in the design's `[source.host]`.
///
/// It is an iterator, so faults are adapters: `take_while` pulls the cable.
#[derive(Clone)]
pub struct VideoSource {
    waveform: Arc<dyn Waveform + Send + Sync>,
    timing: Timing,
    picture: Arc<RgbImage>,
    black: [u8; 3],
    grey_frames: u32,
    period_ps: f64,
    start_ps: Ps,
    lines_sent: u64,
    events: Vec<PinEvent>,
    taken: usize,
    levels: [Option<u64>; Pin::COUNT],
    spoiler: Option<Box<Spoiler>>,
}

impl VideoSource {
    /// A source with greys flashes its dots in a cycle of `grey_frames`.
    pub(crate) fn flashing(design: &Design, picture: &RgbImage, grey_frames: u32) -> Result<Self> {
        let no_input = || bad_input(format!("{} has no video input", design.origin));
        let (waveform, timing): (Arc<dyn Waveform + Send + Sync>, _) = match &design.product {
            Product::Video(video) => video.source.live().ok_or_else(no_input)?.model(),
            Product::SegmentHost(..) | Product::SegmentChip(_) => return Err(no_input()),
            Product::Wd90c55(chip) => (Arc::new(wd90c55_host(chip)), chip.bus_timing()),
        };
        let as_indices = |picture: &RgbImage| match &design.product {
            Product::Video(video) => (video.source.live())
                .filter(|source| source.model_knows_palette())
                .and_then(|source| video.fit.as_indices(picture, source.format().depth.bits())),
            _ => None,
        };
        Ok(Self {
            waveform,
            timing,
            picture: Arc::new(as_indices(picture).unwrap_or_else(|| picture.clone())),
            black: as_indices(&RgbImage::new(1, 1)).map_or([0; 3], |black| black[(0, 0)].0),
            grey_frames,
            period_ps: timing.clock_frequency.period_ps(),
            start_ps: 0,
            lines_sent: 0,
            events: Vec::new(),
            taken: 0,
            levels: [None; Pin::COUNT],
            spoiler: Spoiler::new(design.habits(), &design.product.source_pins(&design.board))
                .map(Box::new),
        })
    }

    /// The same source with its clock `factor` times as fast.
    pub fn speed(self, factor: f64) -> Self {
        Self { period_ps: self.period_ps / factor, ..self }
    }

    /// The same source without the spikes, pauses and such that `[source.host]` asks for.
    pub(crate) fn polite(self) -> Self {
        Self { spoiler: None, ..self }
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
        let lines = self.lines_sent + u64::from(timing.vstart() + timing.vactive);
        let [start_ps, end_ps] = [self.lines_sent, self.lines_sent + 1].map(|line| {
            self.start_ps as f64 + (line * u64::from(timing.htotal())) as f64 * self.period_ps
        });
        self.waveform.line(&mut Line {
            number: (lines % u64::from(timing.vtotal())) as u32,
            frame: lines / u64::from(timing.vtotal()),
            grey_frames: self.grey_frames,
            start_ps,
            period_ps: self.period_ps,
            picture: &self.picture,
            black: self.black,
            events: &mut self.events,
            levels: &mut self.levels,
            timing,
        });
        self.events.sort_by_key(|event| event.time);
        self.lines_sent += 1;
        if let Some(spoiler) = &mut self.spoiler {
            spoiler.spoil(&mut self.events, start_ps as Ps..end_ps as Ps, timing.vtotal());
            self.start_ps += spoiler.pause_after(self.lines_sent, timing.vtotal());
            // The lines that have been sent must keep their length.
            let period_ps = self.period_ps / spoiler.speed_up((end_ps - start_ps) as Ps);
            let clocks_sent = (self.lines_sent * u64::from(timing.htotal())) as f64;
            self.start_ps += (clocks_sent * (self.period_ps - period_ps)).round() as Ps;
            self.period_ps = period_ps;
        }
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
