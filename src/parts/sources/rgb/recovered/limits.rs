//! What tcon asks of a machine with no clock.

use crate::fpga::margin::COMFORTABLE;
use crate::units::{NS, Ps, Time, US};

/// The dot clock may be this share from the nominal one.
pub(crate) const TOLERANCE: f64 = 0.015;
/// Of every edge, either way. Assumed.
pub(crate) const USUAL_JITTER: Time = Time(4 * NS);
/// Dots that the gateware needs on each side of the start of its line. Where the front porch is
/// shorter, HSYNC is delayed.
pub(crate) const LEAST_PORCH: u32 = 4;
/// The dots by which a picture may run past HSYNC's leading edge. The delay that allows for them is
/// timed at the nominal rate, and so may be a quarter of a dot out.
pub(crate) const MOST_SPILL: u32 = 12;
/// The fastest scan counts a line of this length, and its tolerance, in 16 bits.
pub(crate) const LONGEST_LINE: Time = Time(400 * US);
/// A sync that is shorter than this share of its period is taken at either level.
pub(crate) const NARROW_SYNC: f64 = 0.45;
/// VSYNC is read this far into a line. That is after an interlaced field's late start, and within
/// the second broad pulse of broadcast sync.
pub(crate) const VSYNC_READ_AT: f64 = 0.72;
/// Lines whose times differ by less than this share are not told apart.
pub(crate) const SAME_LINE: f64 = 0.005;
/// The share of a dot that is allowed for the two loops' own hunting. The benchmark `jitter` checks it.
pub(super) const HUNTING: f64 = 1.0 / 16.0;

/// What is left of half the shortest dot for jitter and sampling.
pub(super) fn room(dot: Time) -> Ps {
    (dot.0 as f64 / (1.0 + TOLERANCE) * (0.5 - HUNTING)) as Ps
}

/// With more than this, no clock samples dots of this length.
pub(super) fn most_jitter(dot: Time) -> Time {
    Time((room(dot) / 2 - COMFORTABLE).max(0) / 100 * 100)
}
