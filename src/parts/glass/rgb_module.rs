//! An RGB TFT module, which places its pixels by DE, by its syncs or by both.

use crate::probe::checks::{Bound, CheckId};
use crate::probe::edges::{ClockShape, Probe, Sampler};
use crate::probe::limit::Window;
use crate::probe::model::Model;
use crate::probe::pin::Pin;
use image::RgbImage;

type ColourOnPins = dyn Fn(&Probe) -> [u8; 3];

pub(crate) const NAME: &str = "TFT module";

pub(crate) struct TftWiring {
    /// What its limits are listed under.
    pub name: &'static str,
    /// Each with the level that it is active at; the clock's is that after its sampling edge.
    pub clock: (Pin, bool),
    pub de: (Pin, bool),
    pub hsync: (Pin, bool),
    pub vsync: (Pin, bool),
    pub data: &'static [Pin],
    pub colour: Box<ColourOnPins>,
    /// The clocks of one pixel: one, or one for each colour.
    pub words: u32,
    pub placement: Placement,
}

/// How a module finds its picture.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Placement {
    DeAndSyncs,
    /// A frame ends when DE has rested for more than this many clocks.
    De {
        longest_rest: u32,
    },
    /// The picture begins so many clocks and lines after the start of each sync.
    Syncs {
        first: [u32; 2],
    },
}

/// The sync pulse and the two porches, each with its check.
pub(crate) struct Blanking {
    pub sync: CheckId,
    /// None where the module counts the back porch out itself.
    pub back: Option<[CheckId; 2]>,
    pub front: CheckId,
}

/// Counts clocks along a line, or lines down a frame.
#[derive(Default)]
struct Axis {
    since_sync: Option<u32>,
    sync_length: u32,
    in_sync: bool,
    /// Since the last sync. None if none has been seen.
    active: Option<u32>,
    since_active: u32,
    size: Vec<CheckId>,
    blanking: Option<Blanking>,
}

impl Axis {
    fn new(size: Vec<CheckId>, blanking: Option<Blanking>) -> Self {
        Self { in_sync: true, size, blanking, ..Self::default() }
    }

    /// One clock, or one line. Gives its place in the picture, if it is active.
    fn step(&mut self, sync: bool, active: bool, probe: &mut Probe) -> Option<u32> {
        if sync && !self.in_sync {
            if let Some(count @ 1..) = self.active {
                self.size.iter().for_each(|&check| probe.measure(check, Some(count)));
                let front = self.blanking.as_ref().map(|blanking| blanking.front);
                probe.measure(front, Some(self.since_active));
            }
            (self.since_sync, self.sync_length, self.active) = (Some(0), 0, Some(0));
        }
        self.in_sync = sync;
        self.sync_length = self.sync_length.saturating_add(sync.into());
        if let (true, Some(0), Some(since_sync), Some(blanking)) =
            (active, self.active, self.since_sync, &self.blanking)
        {
            probe.measure(blanking.sync, Some(self.sync_length));
            blanking.back.into_iter().flatten().for_each(|check| {
                probe.measure(check, Some(since_sync.saturating_sub(self.sync_length)))
            });
        }
        self.since_sync = self.since_sync.map(|count| count.saturating_add(1));
        self.since_active = if active { 0 } else { self.since_active.saturating_add(1) };
        let count = self.active.as_mut().filter(|_| active)?;
        Some(std::mem::replace(count, count.saturating_add(1)))
    }

    /// Whether the clock or line that comes next is one of `size` from `first`.
    fn is_within(&self, sync: bool, first: u32, size: u32) -> bool {
        let place = if sync && !self.in_sync { Some(0) } else { self.since_sync };
        place.is_some_and(|place| (first..first + size).contains(&place))
    }

    fn forget(&mut self) {
        (self.active, self.since_sync, self.in_sync) = (None, None, false);
    }
}

pub(crate) struct TftModule {
    wiring: TftWiring,
    shape: Option<ClockShape>,
    samplers: Vec<Sampler>,
    across: Axis,
    down: Axis,
    /// The line that is coming in, if DE has been active in it.
    line: Vec<[u8; 3]>,
    /// The clocks for which DE has been active in it.
    words: u32,
    /// Its receiver takes a while to lock, so it may miss the start of the first frame.
    joins_late: bool,
    was_hsync: bool,
    /// Clocks since DE was active.
    rest: u32,
    /// Where the porches are not known, this is what shows a sync of the wrong polarity.
    sync_in_line: Option<CheckId>,
    /// None before a capture's first clock.
    vsync_in_line: Option<bool>,
    /// Until a capture shows VSYNC, its lines are drawn from the top.
    loose_row: u32,
    picture: RgbImage,
}

impl TftModule {
    /// `blanking` is horizontal, then vertical. Behind a receiver there is no `window` to judge.
    pub fn new(
        probe: &mut Probe,
        wiring: TftWiring,
        (width, height): (u32, u32),
        window: Option<Window>,
        blanking: [Option<Blanking>; 2],
    ) -> Self {
        let pins = wiring.data.iter().copied().chain([wiring.de.0, wiring.hsync.0, wiring.vsync.0]);
        let pins: Vec<Pin> = pins.filter(|&pin| probe.is_wired(pin)).collect();
        let bounds: &[Bound] = match wiring.placement {
            Placement::Syncs { .. } => &[Bound::Min],
            _ => &[Bound::Min, Bound::Max],
        };
        let ([across, down], name) = (blanking, wiring.name);
        let what = "the number of syncs that are active at a line's last pixel";
        let sync_in_line = (across.is_none() && wiring.placement == Placement::DeAndSyncs)
            .then(|| probe.never(name, "sync-in-de", what));
        let sampler = |pin| Some(Sampler::new(probe, name, pin, window?));
        let samplers = pins.into_iter().filter_map(sampler).collect();
        let along = match wiring.words {
            1 => "the number of pixels in a line",
            _ => "the number of colours in a line, three to a pixel",
        };
        let mut size = |symbol, what, size| {
            bounds.iter().map(|&bound| probe.count(name, symbol, what, bound, size)).collect()
        };
        Self {
            samplers,
            across: Axis::new(size("width", along, wiring.words * width), across),
            down: Axis::new(size("height", "the number of rows in a frame", height), down),
            shape: None,
            sync_in_line,
            line: Vec::new(),
            words: 0,
            joins_late: window.is_none(),
            was_hsync: false,
            rest: 0,
            vsync_in_line: None,
            loose_row: 0,
            picture: RgbImage::new(width, height),
            wiring,
        }
    }

    /// Judges the pixel clock too.
    pub fn with_clock(self, shape: Option<ClockShape>) -> Self {
        Self { shape, ..self }
    }

    fn sample(&mut self, probe: &mut Probe) {
        for sampler in &mut self.samplers {
            sampler.sample(probe, None);
        }
        let [mut de, mut hsync, mut vsync] = [self.wiring.de, self.wiring.hsync, self.wiring.vsync]
            .map(|(pin, active)| probe.level(pin) == Some(active));
        let mut has_hsync = probe.has(self.wiring.hsync.0);
        if let Placement::De { longest_rest } = self.wiring.placement {
            // The module makes its own syncs from DE's rests.
            self.rest = if de { 0 } else { self.rest.saturating_add(1) };
            vsync = self.rest == longest_rest + 1;
            (hsync, has_hsync) = (self.rest == 1 || vsync, true);
        }
        let new_line = match has_hsync {
            true => hsync && !self.was_hsync,
            false => !de && !self.line.is_empty(),
        };
        self.was_hsync = hsync;
        self.vsync_in_line.get_or_insert(vsync);
        if new_line {
            self.end_line(probe);
            self.vsync_in_line = Some(vsync);
        }
        let (width, height) = (self.wiring.words * self.picture.width(), self.picture.height());
        if let Placement::Syncs { first: [left, top] } = self.wiring.placement {
            de = self.across.is_within(hsync, left, width)
                && self.down.is_within(self.vsync_in_line == Some(true), top, height);
        }
        self.across.step(hsync, de, probe);
        if de && self.words < width {
            let (colour, is_whole) = ((self.wiring.colour)(probe), self.wiring.words == 1);
            match if is_whole { 0 } else { self.words as usize % colour.len() } {
                0 => self.line.push(colour),
                part => self.line[self.words as usize / colour.len()][part] = colour[part],
            }
            self.words += 1;
            if self.words == width {
                probe.measure(self.sync_in_line, Some(u32::from(hsync) + u32::from(vsync)));
            }
        }
    }

    fn end_line(&mut self, probe: &mut Probe) {
        let place = self.down.step(self.vsync_in_line == Some(true), !self.line.is_empty(), probe);
        let row = place.unwrap_or(self.loose_row);
        if !self.line.is_empty() && row < self.picture.height() {
            self.loose_row += u32::from(place.is_none());
            for (x, pixel) in (0..).zip(&self.line) {
                self.picture.put_pixel(x, row, (*pixel).into());
            }
        }
        self.line.clear();
        self.words = 0;
        if place == Some(0) {
            probe.frame_begins();
        } else if place == Some(self.picture.height() - 1) {
            probe.frame_ends();
        }
    }
}

impl Model for TftModule {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        if pin == self.wiring.clock.0 {
            self.shape.iter().for_each(|shape| shape.edge(pin, probe));
            if probe.high(pin) == self.wiring.clock.1 {
                self.sample(probe);
            }
        } else if pin == Pin::VdddEn {
            self.across.forget();
            self.down.forget();
            self.line.clear();
            (self.words, self.was_hsync, self.vsync_in_line) = (0, false, Some(false));
            if self.joins_late {
                (self.across.in_sync, self.down.in_sync, self.vsync_in_line) = (true, true, None);
            }
            if let Placement::De { longest_rest } = self.wiring.placement {
                self.rest = longest_rest;
            }
        } else {
            self.samplers.iter_mut().for_each(|sampler| sampler.watch(pin, probe));
        }
    }

    fn picture(&self) -> Option<RgbImage> {
        Some(self.picture.clone())
    }
}
