//! A panel's clock, made by dividing the scan's.

use super::glass::Glass;
use super::needs::Skews;
use crate::fpga::device::{Device, FASTEST_SCAN, SKEW_ACROSS_BANKS};
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::probe::limit::{Limit, Window};
use crate::units::{Hz, Ps};
use std::ops::RangeInclusive;

pub(crate) const SLOWEST: Hz = Hz(50e3);
pub(crate) const FASTEST: Hz = Hz(FASTEST_SCAN.0 / 2.0);

/// Clocks that differ by less than this share are as good as each other, so the slower scan is taken.
const ALIKE: f64 = 0.004;
/// VESA and CTA allow a mode's pixel clock to be off by this share.
pub(crate) const STANDARD_TOLERANCE: f64 = 0.005;
const MOST_MULTIPLES: u32 = 64;

/// A panel's clock: one in so many of the scan's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Division {
    pub scan: Hz,
    /// One or an even number, or on pairs half of the bits in a pixel.
    pub ticks: u32,
}

/// The clocks that the scan may have, slowest first.
#[derive(Clone, Copy)]
pub(crate) struct Scans<'a> {
    pub plain: &'a [Hz],
    /// Those that the PLL can make together with the serial clock of the panel's link.
    pub with_serial: &'a [Hz],
}

impl Division {
    fn hertz(self) -> f64 {
        self.scan.0 / f64::from(self.ticks)
    }
}

/// The clocks in `range` that `scans` can make: the nearest to `typical` first, or else the
/// slowest. Each has the slowest scan that makes it. The nearest come with faster ones too, which a
/// memory may need.
pub(crate) fn divisions(
    scans: &[Hz],
    range: RangeInclusive<f64>,
    typical: Option<f64>,
    device: &Device,
) -> Vec<Division> {
    let (Some(slowest), Some(fastest)) = (scans.first(), scans.last()) else {
        return Vec::new();
    };
    let distance = |division: &Division| (division.hertz() / typical.unwrap_or(1.0)).ln().abs();
    let mut all = Vec::new();
    let even = (2..).step_by(2).take_while(|&ticks| fastest.0 / f64::from(ticks) >= *range.start());
    for ticks in [1].into_iter().chain(even) {
        let wanted = range.start() * f64::from(ticks) - 0.5..=range.end() * f64::from(ticks) + 0.5;
        let first = scans.partition_point(|scan| scan.0 < *wanted.start());
        let in_range = scans[first..].iter().take_while(|scan| wanted.contains(&scan.0));
        let in_range = in_range.map(|&scan| Division { scan, ticks });
        // Two ticks have the more even halves, so one is only for what two cannot comfortably reach.
        let single = device.speeds.pixel_clock.0 / 2.0 * 1.15..=device.speeds.pixel_clock.0;
        match ticks {
            1 => all.extend(in_range.filter(|division| single.contains(&division.hertz()))),
            _ => {
                let needs_ticks =
                    |division: &Division| division.hertz() * f64::from(ticks - 2) < slowest.0;
                all.extend(in_range.clone().take_while(needs_ticks));
                let faster = in_range.filter(|_| typical.is_some() && ticks <= MOST_MULTIPLES);
                all.extend(faster.min_by(|a, b| distance(a).total_cmp(&distance(b))));
            }
        }
    }
    all.sort_by_cached_key(|division| {
        let distance = distance(division);
        ((distance / ALIKE) as u32, division.ticks, (1e9 * distance) as u64)
    });
    all
}

/// The same for pairs that send `bits` in each pixel, two at a time. Either the scan is their
/// clock, or it is the pixel clock and the PLL makes theirs too. The second is easier on the logic.
pub(crate) fn divisions_for_pairs(
    scans: Scans,
    bits: u32,
    range: RangeInclusive<f64>,
    typical: Option<f64>,
) -> Vec<Division> {
    let slow = scans.with_serial.iter().map(|&scan| Division { scan, ticks: 1 });
    let fast = scans.plain.iter().map(|&scan| Division { scan, ticks: bits / 2 });
    let mut all: Vec<_> = slow.chain(fast.filter(|_| bits.is_multiple_of(2))).collect();
    all.retain(|division| (range.start() - 0.5..=range.end() + 0.5).contains(&division.hertz()));
    all.sort_by_cached_key(|division| {
        let distance = (division.hertz() / typical.unwrap_or(1.0) - 1.0).abs();
        (distance > STANDARD_TOLERANCE, division.ticks, (1e6 * distance) as u64)
    });
    all
}

/// The fewest ticks of `clock`, an even number, that make a period of at least `fastest`'s with
/// each half at least `half`.
pub(crate) fn ticks(clock: Hz, fastest: Hz, half: Ps) -> u32 {
    let for_period = (clock.0 / fastest.0 - 1e-9).ceil() as u32;
    for_period.next_multiple_of(2).max(2 * clock.cycles(half)).max(2)
}

/// With one tick a pixel: the least that the half before the sampling edge lasts, and the half after.
pub(crate) fn halves_of_a_tick(clock: Hz, device: &Device) -> [Ps; 2] {
    let [least, most] = device.pll.high_percent;
    [least, 100 - most].map(|percent| clock.duration(percent as f64 / 100.0).0)
}

/// The half period that meets all of `limits` whichever banks the pins are in.
pub(crate) fn safe_half(limits: &[Ps], glass: &Glass) -> Ps {
    limits.iter().max().unwrap_or(&0)
        + SKEW_ACROSS_BANKS
        + glass.level_shifter_skew.0
        + glass.buffer_skew.0
        + COMFORTABLE
}

/// For data that changes half a period from the edge that samples it.
pub(crate) fn margins(windows: &[Window], half: Ps, skews: Skews) -> Vec<Margin> {
    let limits = windows.iter().flat_map(|window| [window.setup, window.hold]);
    limits.map(|limit| margin(limit, ("half a word", half), skews)).collect()
}

/// For a `limit` that `time` must meet after the skews.
pub(crate) fn margin(limit: Limit, time: (&'static str, Ps), skews: Skews) -> Margin {
    let skews = skews.iter().filter(|skew| skew.1 > 0).map(|&(what, ps)| (what, -ps));
    Margin::new(limit, &[time].into_iter().chain(skews).collect::<Vec<_>>())
}
