//! The receiver of a link on differential pairs. It sees only pins and time.
//!
//! As a real one's PLL does, it divides the clock pair's last period into bits, and samples every
//! pair in the middle of each. It is stricter than a DVI sink, since it takes no skew between pairs.

use super::checks::{Bound, Check, CheckId, Unit};
use super::edges::Probe;
use super::limit::Limit;
use super::pin::Pin;
use crate::units::{Hz, Ps};

/// Assumed: how far an edge may be from its place, in hundredths of a bit.
const JITTER: i64 = 15;
/// A clock that pauses for more periods than this was switched off, which is no fault.
const SWITCHED_OFF: Ps = 1000;
/// The lowest bit of each of a word's slots. A slot has four bits, one for each pair.
const SLOTS: u64 = 0x1111_1111_1111_1111;

/// What a receiver gives its panel for one pixel clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct Received {
    pub de: bool,
    pub hsync: bool,
    pub vsync: bool,
    pub colour: [u8; 3],
}

impl Received {
    /// The pins that it stands for.
    pub const PINS: [Pin; 6] = [Pin::De, Pin::Hsync, Pin::Vsync, Pin::R, Pin::G, Pin::B];

    pub fn levels(self) -> [u64; 6] {
        let [red, green, blue] = self.colour.map(u64::from);
        [self.de.into(), self.hsync.into(), self.vsync.into(), red, green, blue]
    }
}

/// What the bits on a link's data pairs mean.
pub(crate) trait Decoder {
    /// Each pair's bits since the clock last rose, the first lowest. None until it has found its place.
    fn decode(&mut self, lanes: [u32; 4], probe: &mut Probe) -> Option<Received>;

    /// The next word does not follow the last.
    fn forget(&mut self);
}

/// What a link's standard says of its pairs.
pub(crate) struct Pairs {
    pub name: &'static str,
    /// The clock's positive and negative leg, and then the data's.
    pub pins: [Pin; 4],
    pub lanes: u32,
    /// In one pixel.
    pub bits: u32,
    /// The fewest and the most of them for which the clock is high.
    pub clock_high: [u32; 2],
    /// The slowest and the fastest pixel clock.
    pub clocks: [Hz; 2],
}

pub(crate) struct Receiver {
    pairs: Pairs,
    decoder: Box<dyn Decoder>,
    /// Each pin's value in each slot of this period, if it changes no more.
    slots: [u64; 4],
    /// The clock's last rise, and the period before that.
    rose: Option<Ps>,
    period: Option<Ps>,
    bits_per_ps: f64,
    /// The first rise may be no more than the driver coming on.
    rises: u32,
    /// In bits, in this period.
    worst_edge: f64,
    received: Option<Received>,
    period_checks: [CheckId; 2],
    high_checks: [CheckId; 2],
    jitter: CheckId,
    legs: CheckId,
}

impl Receiver {
    pub fn new(probe: &mut Probe, pairs: Pairs, decoder: impl Decoder + 'static) -> Self {
        let Pairs { name, clock_high: [least, most], clocks: [slowest, fastest], .. } = pairs;
        let period = |ps: f64| Limit::new("clock", "the clock's period", ps as Ps);
        let high = "the number of bits for which the clock is high";
        let jitter = "an edge's distance from its place, as a share of a bit";
        let jitter = Check::new(name, "jitter", jitter, Bound::Max, JITTER, Unit::Percent);
        // An analyser that cannot see each bit can decide nothing.
        probe.checks.shortest_pulse = Some(fastest.period_ps() as Ps / Ps::from(pairs.bits));
        Self {
            period_checks: [
                probe.at_least(name, period(fastest.period_ps())),
                probe.at_most(name, period(slowest.period_ps().ceil())),
            ],
            high_checks: [(Bound::Min, least), (Bound::Max, most)]
                .map(|(bound, bits)| probe.count(name, "duty", high, bound, bits)),
            jitter: probe.checks.add(jitter),
            legs: probe.never(name, "legs", "the number of bits with both legs at one level"),
            decoder: Box::new(decoder),
            slots: [0; 4],
            rose: None,
            period: None,
            bits_per_ps: 0.0,
            rises: 0,
            worst_edge: 0.0,
            received: None,
            pairs,
        }
    }

    pub fn pins(&self) -> [Pin; 4] {
        self.pairs.pins
    }

    /// The last whole pixel, for as long as it is locked.
    pub fn received(&self) -> Option<Received> {
        self.received
    }

    /// One of its pins has just changed.
    #[inline]
    pub fn event(&mut self, pin: Pin, probe: &mut Probe) {
        let leg = self.pairs.pins.iter().position(|&own| own == pin).unwrap_or(0);
        if leg == 0 && probe.high(pin) {
            return self.clock_rises(probe);
        }
        let place = probe.since(self.rose).unwrap_or(0) as f64 * self.bits_per_ps;
        let slot = ((place + 0.5) as u32).min(15);
        self.worst_edge = self.worst_edge.max((place - f64::from(slot)).abs());
        let later = u64::MAX << (4 * slot);
        self.slots[leg] = self.slots[leg] & !later | ((probe.value(pin) & 15) * SLOTS) & later;
    }

    fn clock_rises(&mut self, probe: &mut Probe) {
        let (period, bits) = (probe.since(self.rose.replace(probe.now)), self.pairs.bits);
        self.rises = self.rises.saturating_add(1);
        match self.period.zip(period) {
            Some((last, period)) if period > SWITCHED_OFF * last => {
                (self.rises, self.received) = (1, None);
                self.decoder.forget();
            }
            Some((_, period)) => {
                let drift = period as f64 * self.bits_per_ps - f64::from(bits);
                probe.measure(self.jitter, Some((100.0 * self.worst_edge.max(drift.abs())) as i64));
                self.period_checks.iter().for_each(|&check| probe.measure(check, Some(period)));
                self.take_word(probe);
            }
            None => {}
        }
        self.period = period.filter(|_| self.rises > 2);
        self.bits_per_ps = self.period.map_or(0.0, |period| f64::from(bits) / period as f64);
        self.slots = self.pairs.pins.map(|pin| (probe.value(pin) & 15) * SLOTS);
        self.worst_edge = 0.0;
    }

    fn take_word(&mut self, probe: &mut Probe) {
        let Pairs { pins, lanes, bits, .. } = self.pairs;
        let ([clock, clock_n, data, data_n], used) = (self.slots, SLOTS >> (64 - 4 * bits));
        let high = (clock & used).count_ones();
        self.high_checks.iter().for_each(|&check| probe.measure(check, Some(high)));
        if probe.has(pins[1]) && probe.has(pins[3]) {
            let alike = [!(clock ^ clock_n) & used, !(data ^ data_n) & (used * ((1 << lanes) - 1))];
            probe.measure(self.legs, Some(alike[0].count_ones() + alike[1].count_ones()));
        }
        let lanes = [0, 1, 2, 3].map(|lane| gather(data >> lane & used));
        self.received = self.decoder.decode(lanes, probe);
    }
}

/// Every fourth bit, side by side.
#[inline]
fn gather(slots: u64) -> u32 {
    let twos = (slots | slots >> 3) & 0x0303_0303_0303_0303;
    let fours = (twos | twos >> 6) & 0x000f_000f_000f_000f;
    let eights = (fours | fours >> 12) & 0x0000_00ff_0000_00ff;
    (eights | eights >> 24) as u32 & 0xffff
}
