//! All the models that a design's pins are wired to, as one.

use crate::design::file::Design;
use crate::design::file::left_out::{as_wired, ties};
use crate::design::file::product::Product;
use crate::design::file::video::Video;
use crate::fpga::signals::Signals;
use crate::hdl::part::FLOATING;
use crate::parts::chips::w33d0160::model::drawing::draw;
use crate::parts::chips::w33d0160::model::driver::W33d0160;
use crate::parts::chips::w33d0160::model::pins::DrivenGlass;
use crate::parts::chips::wd90c55::model::wd90c55_panel;
use crate::probe::checks::{Bound, Check, Violation};
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::{Pin, PinEvent, PinSet};
use crate::probe::receiver::{Received, Receiver};
use crate::probe::scan_pins::{FRAMES_STILL, ScanPins};
use crate::probe::scope::{Moments, Scope, Triggers};
use crate::units::Ps;
use crate::video::panel::{PanelModels, Tie};
use crate::video::power::keys::Power;
use crate::video::power::model::{Supplies, has_bias, switches};
use crate::video::power::waits::{KeyedFrame, Waits};
use crate::video::word_memory::WordMemory;
use image::RgbImage;
use std::sync::Arc;

/// A design's panel: its chips, its glass and its supplies.
///
/// A pin's first event, and any at time zero, gives its level and is not an edge. Checks that need a
/// pin which never gets one stay [`super::Verdict::NotChecked`]. A pin that `[pins]` leaves out is
/// tied as `wiring.md` says, and takes no events.
pub struct PanelModel {
    probe: Probe,
    models: Vec<Box<dyn Model>>,
    unchecked: Vec<&'static str>,
    /// The memory chip that the design may have, and its pins.
    memory: Option<Arc<dyn WordMemory>>,
    memory_pins: PinSet,
    /// It is made, and its limits are listed, once those pins are seen.
    memory_model: Option<Box<dyn Model>>,
    /// What turns the pins of a link on pairs into those that the models read.
    receiver: Option<Receiver>,
    link_pins: PinSet,
    /// Pins that are left out, each with the pin that it is wired to in place of its own signal.
    followers: Vec<(Pin, Pin)>,
    /// Both pins of each of those, and all that are left out.
    rewired: PinSet,
    triggers: Triggers,
    scope: Option<Box<Scope>>,
}

impl PanelModel {
    /// The panel that `design` drives. Its power waits are held to 50 us at most, which
    /// [`crate::Plan::with_short_waits`] keeps.
    pub fn new(design: &Design) -> Self {
        Self::with_waits(design, false)
    }

    /// The same, held to the whole of each wait in the design's `[power]`.
    pub fn with_real_waits(design: &Design) -> Self {
        Self::with_waits(design, true)
    }

    pub(crate) fn with_waits(design: &Design, real: bool) -> Self {
        let mut model = Self {
            probe: Probe::new(),
            models: Vec::new(),
            unchecked: Vec::new(),
            memory: None,
            memory_pins: PinSet::default(),
            memory_model: None,
            receiver: None,
            link_pins: PinSet::default(),
            followers: Vec::new(),
            rewired: PinSet::default(),
            triggers: Triggers { clock: Pin::Wclk, line: None, frame: Pin::Ms },
            scope: None,
        };
        model.probe.has_short_waits = !real;
        match &design.product {
            Product::Video(video) => {
                let power = if real { video.power } else { video.power.shortened() };
                model.add_memory(video.memory.chip(&design.board).unwrap_or_default());
                let video = &as_wired(&design.board, &design.pins, video);
                model.tie(&ties(&design.board, video));
                model.add_video(video, power)
            }
            Product::SegmentHost(link, _) => {
                model.models.push(Box::new(W33d0160::new(&mut model.probe, link.ms_active, true)))
            }
            Product::SegmentChip(chip) => {
                model.models.push(Box::new(DrivenGlass::new(&mut model.probe, chip.frame_rate)))
            }
            Product::Wd90c55(chip) => {
                model.triggers =
                    Triggers { clock: Pin::Xuclk, line: Some(Pin::Xlp), frame: Pin::Xfp };
                model.models = wd90c55_panel(&mut model.probe, chip)
            }
        }
        model
    }

    fn add_memory(&mut self, memory: Option<Arc<dyn WordMemory>>) {
        let mut signals = Signals::default();
        memory.iter().for_each(|memory| memory.signals(&mut signals));
        self.memory_pins = signals.list.iter().map(|signal| signal.pin).collect();
        self.memory = memory;
    }

    fn tie(&mut self, ties: &[(Pin, Tie)]) {
        for &(pin, tie) in ties {
            match tie {
                Tie::Nothing => {}
                Tie::Low | Tie::High => drop(self.probe.set(pin, (tie == Tie::High).into())),
                Tie::To(leader) => self.followers.push((pin, leader)),
            }
        }
        let left_out = ties.iter().map(|tie| tie.0);
        self.probe.left_out = left_out.clone().collect();
        self.rewired = left_out.chain(self.followers.iter().map(|pins| pins.1)).collect();
    }

    /// Says that time zero is when the FPGA has configured, which took `configuration`. Until
    /// then, the pull-downs in `wiring.md` have held every pin low, and only a supply that is not switched has been on.
    pub(crate) fn begin_at_power_up(&mut self, configuration: Ps) {
        if !self.probe.is_wired(Pin::VdddEn) {
            self.models.iter_mut().for_each(|model| model.supplied_since(-configuration));
        }
    }

    fn add_video(&mut self, video: &Video, power: Power) {
        let (probe, glass) = (&mut self.probe, &video.panel.glass);
        let PanelModels { models, pins, mut scan_pins, line_pin, frame_pin, unchecked } =
            video.panel.kind.model(probe, glass);
        (self.models, self.unchecked) = (models, unchecked);
        self.triggers = Triggers { clock: scan_pins[0].pin, line: line_pin, frame: frame_pin };
        probe.checks.has_panel_table = true;
        let mut pins: Vec<Pin> = pins.iter().copied().filter(|&pin| probe.is_wired(pin)).collect();
        self.receiver = video.panel.kind.receiver(probe);
        if let Some(receiver) = &self.receiver {
            self.link_pins = receiver.pins().into_iter().collect();
            pins.retain(|pin| *pin != Pin::Pclk && !Received::PINS.contains(pin));
            pins.extend(receiver.pins());
        }
        let supplies = Supplies::new(probe, glass, pins.clone(), (line_pin, frame_pin));
        let mut signals = Signals::default();
        video.panel.kind.signals(&mut signals);
        let has_vgl = signals.list.iter().any(|signal| signal.pin == Pin::VglEn);
        let frame = KeyedFrame {
            longest: video.longest_frame().0,
            rows: glass.height / video.panel.kind.halves(),
            line_pin: scan_pins.iter().copied().find(|scan_pin| Some(scan_pin.pin) == line_pin),
        };
        let waits = Waits::new(probe, power, frame, pins, has_vgl);
        scan_pins.retain(|scan_pin| probe.is_wired(scan_pin.pin) && has_bias(probe));
        let frame = frame.longest.min(glass.max_frame_time.0 / FRAMES_STILL);
        let scan_pins = ScanPins::new(probe, &scan_pins, switches(probe), frame);
        self.models.push(Box::new((supplies, (scan_pins, waits))));
        if let Some(link) = &video.status {
            self.models.push(Box::new(W33d0160::new(probe, link.ms_active, false)));
        }
    }

    /// Takes the next event, which is no earlier than the last. A floating pin reads as low, as
    /// the pull-downs in `wiring.md` make it.
    #[inline]
    pub fn event(&mut self, event: PinEvent) {
        if self.link_pins.has(event.pin) {
            self.receive(event)
        } else if self.rewired.has(event.pin) {
            self.reroute(event)
        } else {
            self.take(event)
        }
    }

    /// The receiver's outputs change as the link's clock falls, and are sampled as it rises.
    #[inline]
    fn receive(&mut self, PinEvent { time, pin, value }: PinEvent) {
        let (Some(receiver), probe) = (&mut self.receiver, &mut self.probe) else { return };
        let (is_clock, value) =
            (pin == receiver.pins()[0], if value == FLOATING { 0 } else { value });
        probe.now = time;
        if !(probe.set(pin, value) && time > 0) {
            if !probe.has(Pin::Pclk) {
                self.pass_on(Received::default(), 0);
            }
            return;
        }
        receiver.event(pin, probe);
        let received = receiver.received();
        // Only the supplies' models read the pairs, and they have no need to while all is well.
        if received.is_none() || !probe.powered(Pin::VdddEn) {
            self.announce(pin);
        }
        if let Some(received) = received.filter(|_| is_clock) {
            self.pass_on(received, value);
        }
    }

    fn pass_on(&mut self, received: Received, clock: u64) {
        let time = self.probe.now;
        self.take(PinEvent::new(time, Pin::Pclk, clock));
        for (pin, level) in Received::PINS.into_iter().zip(received.levels()) {
            if clock == 0 && (self.probe.value(pin) != level || !self.probe.has(pin)) {
                self.take(PinEvent::new(time, pin, level));
            }
        }
    }

    fn reroute(&mut self, event: PinEvent) {
        if !self.probe.is_wired(event.pin) {
            return;
        }
        let followers = self.followers.iter().filter(|pins| pins.1 == event.pin);
        let mut pins: Vec<Pin> = followers.map(|pins| pins.0).collect();
        // They are one wire, so a follower is never seen high without its leader.
        pins.insert(if event.value == 1 { 0 } else { pins.len() }, event.pin);
        pins.into_iter().for_each(|pin| self.take(PinEvent { pin, ..event }));
    }

    #[inline]
    fn take(&mut self, event: PinEvent) {
        self.probe.now = event.time;
        let value = if event.value == FLOATING { 0 } else { event.value };
        self.record(PinEvent { value, ..event });
        if self.memory_pins.has(event.pin) {
            return self.memory_event(event);
        }
        if self.probe.set(event.pin, value) && event.time > 0 {
            self.announce(event.pin);
        }
    }

    /// Shows an event to the scope alone. Call before the probe takes it.
    #[inline]
    pub(crate) fn record(&mut self, event: PinEvent) {
        let Self { scope: Some(scope), probe, .. } = self else { return };
        let is_news = !probe.has(event.pin) || probe.value(event.pin) != event.value;
        if is_news && !event.pin.is_internal() {
            scope.take(event, &probe.word, &probe.checks.violations);
        }
    }

    /// Keeps, from now on, what a report draws.
    pub(crate) fn attach_scope(&mut self) {
        let mut scope = Scope::new(self.triggers);
        let is_drawn = |pin: Pin| !pin.is_internal() && !self.link_pins.has(pin);
        for event in self.probe.levels().filter(|event| is_drawn(event.pin)) {
            scope.take(event, &None, &[]);
        }
        self.scope = Some(Box::new(scope));
    }

    /// What the scope has kept. Call after [`Self::finish`].
    pub(crate) fn take_moments(&mut self) -> Moments {
        let Some(scope) = self.scope.take() else { return Moments::default() };
        scope.finish(self.probe.now, self.probe.word, &self.probe.checks.violations)
    }

    fn memory_event(&mut self, PinEvent { time, pin, value }: PinEvent) {
        self.probe.checks.wires[1] = Some(pin);
        if let Some(memory) = self.memory.take() {
            self.memory_model = memory.model(&mut self.probe);
        }
        let (Some(chip), probe) = (&mut self.memory_model, &mut self.probe) else { return };
        if probe.set(pin, value) && time > 0 {
            chip.event(pin, probe);
            probe.stamp(pin);
        }
    }

    #[inline]
    fn announce(&mut self, pin: Pin) {
        self.probe.checks.wires[1] = Some(pin);
        for model in &mut self.models {
            model.event(pin, &mut self.probe);
        }
        self.probe.stamp(pin);
    }

    /// Ends the waveform at `time`, and makes the checks that need all of it.
    pub fn finish(&mut self, time: Ps) {
        (self.probe.now, self.probe.checks.wires) = (time, [None; 2]);
        for model in self.models.iter_mut().chain(&mut self.memory_model) {
            model.finish(&mut self.probe);
        }
    }

    /// Promises that the picture will not change from the next frame on. DC is then judged on
    /// every pixel, not only on rows that look the same in both polarities.
    pub fn expect_still_picture(&mut self) {
        self.probe.frames.still_promised = true;
    }

    /// How many frames the glass has been given, down to their last row.
    pub fn frames(&self) -> u32 {
        self.probe.frames.finished
    }

    /// How many of them came after [`Self::expect_still_picture`].
    pub fn still_frames(&self) -> u32 {
        self.probe.frames.finished_still
    }

    /// What the glass shows.
    pub fn picture(&self) -> RgbImage {
        self.pixels().or_else(|| self.segments().map(draw)).unwrap_or_default()
    }

    /// What a video design's status display shows.
    pub fn status_picture(&self) -> Option<RgbImage> {
        self.pixels().and(self.segments()).map(draw)
    }

    /// The lit segments of a W33D0160's twenty digits, from the left, with A lowest.
    pub fn segments(&self) -> Option<[u8; 20]> {
        self.models.iter().find_map(|model| model.segments())
    }

    fn pixels(&self) -> Option<RgbImage> {
        self.models.iter().find_map(|model| model.picture())
    }

    /// The first ten violations of each check, in the order that they happened.
    pub fn violations(&self) -> &[Violation] {
        &self.probe.checks.violations
    }

    /// Every limit, with its worst measured value.
    pub fn checks(&self) -> &[Check] {
        &self.probe.checks.list
    }

    /// Results that have no limit, by name.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        self.models.iter().flat_map(|model| model.figures()).collect()
    }

    /// The datasheet's rows that pin events cannot show.
    pub(crate) fn unchecked(&self) -> &[&'static str] {
        &self.unchecked
    }

    pub(crate) fn still_since(&self) -> Option<Ps> {
        self.probe.frames.still_since
    }

    /// The next change on a pin that the panel drives.
    #[inline]
    pub(crate) fn take_reply(&mut self) -> Option<PinEvent> {
        self.probe.reply.take()
    }

    pub(crate) fn period_to_decide(&self) -> Option<Ps> {
        self.probe.checks.period_to_decide()
    }

    /// Says that event times are samples, `period` apart.
    pub(crate) fn sampled_every(&mut self, period: Ps) {
        self.probe.checks.resolution = period;
    }

    /// Says whether the next events share a sample, so that their order is not known.
    pub(crate) fn changes_coincide(&mut self, coincide: bool) {
        self.probe.checks.order_unknown = coincide && self.probe.checks.resolution > 0;
    }

    /// A bus changes to or from an unknown value that reads as its last.
    pub(crate) fn disturb(&mut self, time: Ps, bus: Pin) {
        self.probe.now = time;
        if let Self { scope: Some(scope), probe, .. } = self {
            let event = PinEvent::new(time, bus, probe.value(bus));
            scope.take(event, &probe.word, &probe.checks.violations);
        }
        self.announce(bus);
    }

    pub(crate) fn frames_begun(&self) -> u32 {
        self.probe.frames.begun
    }

    /// The last frame alone, where the picture is a mean.
    pub(crate) fn last_frame(&self) -> RgbImage {
        self.models.iter().find_map(|model| model.last_frame()).unwrap_or_else(|| self.picture())
    }

    /// Keeps the frames so far out of the picture's mean.
    pub(crate) fn change_scene(&mut self) {
        self.probe.frames.scene += 1;
    }

    /// Adds the check that a replayed capture got at least one frame onto the glass.
    pub(crate) fn judge_video_frames(&mut self, frames: u32) {
        let what = "the number of the capture's frames shown whole";
        self.probe.checks.wires = [None; 2];
        let check = self.probe.count("source", "accepted", what, Bound::Min, 1);
        self.probe.measure(check, Some(frames));
    }

    pub(crate) fn still_frames_begun(&self) -> u32 {
        self.probe.frames.begun_still
    }

    /// The pin's level has become unknown.
    pub(crate) fn forget(&mut self, pin: Pin) {
        if self.probe.is_wired(pin) {
            self.probe.forget(pin);
        }
    }
}
