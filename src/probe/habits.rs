//! What real machines and jumper wires do to any bus, for a model of a source to do too.

use super::jitter::Jitter;
use super::pin::{Pin, PinEvent};
use crate::error::check_range;
use crate::table::Table;
use crate::units::{NS, Ps, SECOND, Time, US, counted, decimal};
use anyhow::Result;
use std::ops::Range;
use strum::EnumCount;

const USUAL_SPIKE: Time = Time(25 * NS);
const USUAL_FRAMES_BETWEEN_PAUSES: u32 = 8;
const MOST_IN_A_FRAME: f64 = 100_000.0;
const MOST_DRIFT: f64 = 10_000.0;
/// The times that a ringing edge crosses the threshold again.
const BOUNCES: Ps = 4;

/// The keys of `[source.host]` that every source has. Faults are counted as a mean for each frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Habits {
    spikes: f64,
    spike_width: Time,
    /// How long every edge rings.
    ringing: Time,
    /// How far each edge may be from its place, either way.
    jitter: Time,
    /// How fast the clock speeds up, in ppm a second.
    drift: f64,
    missing_clocks: f64,
    extra_clocks: f64,
    pub pause: Time,
    pub frames_between_pauses: u32,
}

impl Habits {
    pub const KEYS: &[&str] = &[
        "spikes",
        "spike-width",
        "ringing",
        "jitter",
        "drift",
        "missing-clocks",
        "extra-clocks",
        "pause",
        "frames-between-pauses",
    ];

    pub fn take(host: &mut Table) -> Result<Self> {
        let mut rate = |name: &str| {
            let rate = host.take(name)?.unwrap_or(0.0);
            check_range(&host.key(name), rate, 0.0, MOST_IN_A_FRAME).map(|()| rate)
        };
        let (spikes, missing_clocks, extra_clocks) =
            (rate("spikes")?, rate("missing-clocks")?, rate("extra-clocks")?);
        let mut time = |name: &str, usual: Time, most: Ps| {
            let time = host.take(name)?.unwrap_or(usual);
            check_range(&host.key(name), time, Time(0), Time(most)).map(|()| time)
        };
        let spike_width = time("spike-width", USUAL_SPIKE, 10 * US)?;
        let (ringing, pause) =
            (time("ringing", Time(0), US)?, time("pause", Time(0), 10 * SECOND)?);
        let jitter = time("jitter", Time(0), US)?;
        let drift = host.take("drift")?.unwrap_or(0.0);
        check_range(&host.key("drift"), drift, -MOST_DRIFT, MOST_DRIFT)?;
        let key = "frames-between-pauses";
        let frames_between_pauses = host.take(key)?.unwrap_or(USUAL_FRAMES_BETWEEN_PAUSES);
        check_range(&host.key(key), frames_between_pauses, 1, 10_000)?;
        Ok(Self {
            spikes,
            spike_width,
            ringing,
            jitter,
            drift,
            missing_clocks,
            extra_clocks,
            pause,
            frames_between_pauses,
        })
    }

    /// Each habit in words. A polite host has none.
    pub fn list(&self) -> Vec<String> {
        let each_frame = |rate: f64, what: &str| {
            (rate > 0.0).then(|| format!("{what} ({} a frame)", decimal(rate)))
        };
        let Self { ringing, jitter, drift, pause, frames_between_pauses: frames, .. } = *self;
        let habits = [
            each_frame(self.spikes, &format!("spikes of {}", self.spike_width)),
            (ringing.0 > 0).then(|| format!("ringing for {ringing}")),
            (jitter.0 > 0).then(|| format!("jitter of ±{jitter}")),
            (drift != 0.0).then(|| format!("a drift of {} ppm a second", decimal(drift))),
            each_frame(self.missing_clocks, "missing clocks"),
            each_frame(self.extra_clocks, "extra clocks"),
            (pause.0 > 0).then(|| format!("a pause of {pause} every {}", counted(frames, "frame"))),
        ];
        habits.into_iter().flatten().collect()
    }
}

/// Spoils a clean bus line by line, in the same way on every run.
#[derive(Clone)]
pub(crate) struct Spoiler {
    habits: Habits,
    /// Each wire as its pin and its bit. The first is the clock.
    wires: Vec<(Pin, u64)>,
    random: fastrand::Rng,
    /// Each turns over the bits in its value. They may fall in a later line.
    flips: Vec<PinEvent>,
    clean: [Option<u64>; Pin::COUNT],
    flipped: [u64; Pin::COUNT],
    jitter: Jitter,
}

impl Spoiler {
    /// `pins` are the bus's, with their widths and the clock first. None for a polite host.
    pub fn new(habits: Habits, pins: &[(Pin, u32)]) -> Option<Self> {
        let wires =
            pins.iter().flat_map(|&(pin, width)| (0..width).map(move |bit| (pin, 1 << bit)));
        (!habits.list().is_empty()).then(|| Self {
            habits,
            wires: wires.collect(),
            random: fastrand::Rng::with_seed(0),
            flips: Vec::new(),
            clean: [None; Pin::COUNT],
            flipped: [0; Pin::COUNT],
            jitter: Jitter::new(habits.jitter.0),
        })
    }

    /// How long the host stands still after so many lines. A pause comes in the middle of a frame.
    pub fn pause_after(&self, lines_sent: u64, lines_in_frame: u32) -> Ps {
        let cycle = u64::from(self.habits.frames_between_pauses) * u64::from(lines_in_frame);
        let is_due = (lines_sent + u64::from(lines_in_frame) / 2).is_multiple_of(cycle);
        if is_due { self.habits.pause.0 } else { 0 }
    }

    /// The factor by which the host's clock speeds up in `time`.
    pub fn speed_up(&self, time: Ps) -> f64 {
        1.0 + self.habits.drift * 1e-6 * time as f64 / SECOND as f64
    }

    /// `events` are those of a line that lasts for `span`, in order.
    pub fn spoil(&mut self, events: &mut Vec<PinEvent>, span: Range<Ps>, lines_in_frame: u32) {
        let Habits { spikes, spike_width, missing_clocks, extra_clocks, .. } = self.habits;
        for _ in 0..self.draw(spikes, lines_in_frame) {
            let wire = self.wires[self.random.usize(..self.wires.len())];
            let start = self.random.i64(span.clone());
            self.pulse(wire, start, spike_width.0);
        }
        for _ in 0..self.draw(missing_clocks, lines_in_frame) {
            self.drop_clock(events);
        }
        for _ in 0..self.draw(extra_clocks, lines_in_frame) {
            self.add_clock(events, &span);
        }
        self.ring(events);

        self.flips.sort_by_key(|flip| flip.time);
        let due = self.flips.partition_point(|flip| flip.time < span.end);
        let flips = self.flips.drain(..due).map(|flip| (flip, true));
        let mut all: Vec<_> = events.drain(..).map(|event| (event, false)).chain(flips).collect();
        all.sort_by_key(|(event, _)| event.time);
        for (event, is_flip) in all {
            let pin = event.pin as usize;
            match is_flip {
                true => self.flipped[pin] ^= event.value,
                false => self.clean[pin] = Some(event.value),
            }
            let value = self.clean[pin].unwrap_or(0) ^ self.flipped[pin];
            events.push(PinEvent { value, ..event });
        }
        self.jitter.shake(events, span.end, &mut self.random);
    }

    /// How often a fault with this mean for a frame comes in this line.
    fn draw(&mut self, rate: f64, lines_in_frame: u32) -> u32 {
        (rate / f64::from(lines_in_frame) + self.random.f64()) as u32
    }

    fn pulse(&mut self, (pin, bits): (Pin, u64), start: Ps, width: Ps) {
        self.flips.extend([start, start + width].map(|time| PinEvent::new(time, pin, bits)));
    }

    fn drop_clock(&mut self, events: &mut Vec<PinEvent>) {
        let edges: Vec<usize> =
            (0..events.len()).filter(|&index| events[index].pin == self.wires[0].0).collect();
        if edges.len() > 2 {
            let first = self.random.usize(1..edges.len() - 1);
            events.remove(edges[first + 1]);
            events.remove(edges[first]);
        }
    }

    /// It goes in one of the clock's rests, or splits a pulse of a clock that has none.
    fn add_clock(&mut self, events: &[PinEvent], span: &Range<Ps>) {
        let edges = events.iter().filter(|event| event.pin == self.wires[0].0);
        let mut times: Vec<Ps> = edges.map(|event| event.time).collect();
        let halves = times.windows(2).map(|pair| pair[1] - pair[0]);
        let Some(half) = halves.filter(|&half| half > 0).min() else { return };
        times.insert(0, span.start);
        times.push(span.end);
        let gaps = |least: Ps| times.windows(2).filter(move |pair| pair[1] - pair[0] >= least);
        let width = if gaps(3 * half).next().is_some() { half } else { half / 3 };
        if let Some(gap) = self.random.choice(gaps(3 * width).collect::<Vec<_>>()) {
            let start = self.random.i64(gap[0] + width..=gap[1] - 2 * width);
            self.pulse(self.wires[0], start, width);
        }
    }

    fn ring(&mut self, events: &[PinEvent]) {
        let (mut levels, bounce) = (self.clean, self.habits.ringing.0 / BOUNCES);
        for &PinEvent { time, pin, value } in events.iter().filter(|_| bounce > 0) {
            let changed = levels[pin as usize].replace(value).unwrap_or(value) ^ value;
            let bounces = (1..=BOUNCES).map(|n| PinEvent::new(time + n * bounce, pin, changed));
            self.flips.extend(bounces);
        }
    }
}
