//! How fast the dots must be sampled, and what margin that leaves.

use super::keys::{Recovered, sync_delay};
use super::limits::{HUNTING, TOLERANCE, room};
use crate::fpga::device::Device;
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::probe::limit::Limit;
use crate::units::{Hz, Ps, decimal};
use crate::video::spike_filter::USUAL_SPIKE;

/// The gateware needs three clocks in every dot, even while it searches for the rate.
const LEAST_CLOCKS: f64 = 3.2;
/// With this many, the data has a spike filter and the margin has room.
const WANTED_CLOCKS: f64 = 5.0;
/// As shares of the device's likely scan: the most that is asked for only to gain room, and the
/// most at which one sample a clock is preferred.
const ROOMY_REACH: f64 = 0.6;
const SINGLE_REACH: f64 = 0.75;

/// The pins' sampling, at one clock.
#[derive(Clone, Copy)]
pub(super) struct Sampling {
    pub clock: Hz,
    /// The pads sample at both edges.
    pub is_double: bool,
    /// The longest spikes that are rejected, in clocks.
    pub data_spike: u32,
    pub sync_spike: u32,
    /// In clocks, beyond its filter.
    pub sync_delay: u32,
}

/// The longest time between two samples, in clocks. A PLL's output is high for less than half.
fn gap(device: &Device, is_double: bool) -> f64 {
    if is_double { 1.0 - device.pll.high_percent[0] as f64 / 100.0 } else { 1.0 }
}

impl Recovered {
    /// That of the fastest mode, which decides for all.
    fn fastest_dots(&self) -> Hz {
        let rates = self.modes.iter().map(|mode| mode.clock_frequency.0);
        Hz(rates.fold(self.raster.timing.clock_frequency.0, f64::max))
    }

    /// The slowest clock that leaves a margin: a comfortable one, unless both edges are used already.
    fn needed(&self, device: &Device, is_double: bool) -> f64 {
        let (dots, gap) = (self.fastest_dots(), gap(device, is_double));
        let left =
            room(dots.duration(1)) - self.jitter.0 - if is_double { 10 } else { COMFORTABLE };
        // The margin has the larger of these two sums.
        let periods =
            [(left - self.jitter.0).max(1) as f64 / gap, left.max(1) as f64 / (gap + 0.5)];
        (1e12 / periods[0].min(periods[1])).max(LEAST_CLOCKS * dots.0)
    }

    pub(super) fn least_clock(&self, device: &Device) -> Hz {
        let (reach, single) = (device.speeds.likely_scan.0, self.needed(device, false));
        let needed =
            if single <= SINGLE_REACH * reach { single } else { self.needed(device, true) };
        let for_filter = self.filter.least_clock(device.speeds.filter).unwrap_or_default();
        Hz(needed.max(for_filter.0))
    }

    pub(super) fn roomy_clock(&self, device: &Device) -> Hz {
        let reach = ROOMY_REACH * device.speeds.likely_scan.0;
        Hz((WANTED_CLOCKS * self.fastest_dots().0).min(reach).max(self.least_clock(device).0))
    }

    pub(super) fn sampling(&self, device: &Device, clock: Hz) -> Sampling {
        let is_double = clock.0 < self.needed(device, false);
        let data_spike = if is_double { 0 } else { self.filter.samples(clock) };
        // The syncs' extra delay comes out of the back porch, so it is kept within a dot.
        let timing = &self.raster.timing;
        let dot = (clock.0 / timing.clock_frequency.0) as u32;
        let spike = self.filter.typed().map_or(USUAL_SPIKE, |typed| typed.0);
        let sync_spike = clock.cycles(spike).min(dot).max(data_spike);
        let sync_delay =
            clock.cycles(timing.clock_frequency.duration(sync_delay(timing, self.raster.spill)).0);
        Sampling { clock, is_double, data_spike, sync_spike, sync_delay }
    }

    /// From the sample to the nearer border of its dot, at the worst.
    pub(super) fn margin(&self, device: &Device, clock: Hz) -> Margin {
        let gap = gap(device, self.sampling(device, clock).is_double);
        let dot = self.fastest_dots().duration(1.0 / (1.0 + TOLERANCE)).0;
        // Jitter dithers the measure of a line, which otherwise is rounded to a clock.
        let of_line =
            [("HSYNC's jitter", self.jitter.0), ("a line's rounding", clock.duration(0.5).0)];
        let (what, time) = of_line[usize::from(of_line[1].1 > of_line[0].1)];
        let terms = [
            ("half a dot, 1.5 % fast", dot / 2),
            ("source.jitter", -self.jitter.0),
            (what, -time),
            ("one sample", -clock.duration(gap).0),
        ];
        let hunting = (dot as f64 * HUNTING) as Ps;
        Margin::new(Limit::new("hunting", "the sample's place in its dot", hunting), &terms)
    }
}

impl Sampling {
    pub fn describe(&self, dots: Hz) -> String {
        let (rate, pads) = if self.is_double { (2.0, ", on both edges") } else { (1.0, "") };
        let samples = decimal((rate * self.clock.0 / dots.0 * 10.0).round() / 10.0);
        format!("{samples} samples a dot, at {}{pads}", self.clock)
    }

    pub fn describe_filter(&self) -> String {
        let [syncs, data] = [self.sync_spike, self.data_spike].map(|clocks| match clocks {
            0 => "none".to_owned(),
            _ => format!("spikes of up to {}", self.clock.duration(clocks)),
        });
        format!("rejects {syncs} on the syncs, and {data} on the data")
    }
}
