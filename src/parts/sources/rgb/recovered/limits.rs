//! What tcon asks of a machine with no clock.

use crate::units::{NS, Time, US};

/// The dot clock may be this share from the nominal one.
pub(crate) const TOLERANCE: f64 = 0.015;
/// Of every edge, either way. Assumed.
pub(crate) const USUAL_JITTER: Time = Time(4 * NS);
/// Dots that the gateware needs on each side of the start of its line. Where the front porch is
/// shorter, HSYNC is delayed.
pub(crate) const LEAST_PORCH: u32 = 4;
/// The fastest scan counts a line of this length, and its tolerance, in 16 bits.
pub(crate) const LONGEST_LINE: Time = Time(400 * US);
/// A sync that is shorter than this share of its period is taken at either level.
pub(crate) const NARROW_SYNC: f64 = 0.45;
/// VSYNC is read this far into a line. That is after an interlaced field's late start, and within
/// the second broad pulse of broadcast sync.
pub(crate) const VSYNC_READ_AT: f64 = 0.72;
/// Lines whose times differ by less than this share are not told apart.
pub(crate) const SAME_LINE: f64 = 0.005;
