//! A panel's clock, made by dividing the scan's by an even number.

use super::glass::Glass;
use super::needs::{FASTEST_SCAN, Skews};
use crate::error::check_range;
use crate::fpga::ice40::{PLL_MIN, SKEW_ACROSS_BANKS};
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::fpga::pll::Pll;
use crate::limit::Window;
use crate::units::{Hz, Ps};
use anyhow::Result;

pub(crate) const SLOWEST: Hz = Hz(50e3);
pub(crate) const FASTEST: Hz = Hz(FASTEST_SCAN.0 / 2.0);

/// The PLL settings worth trying, slowest first. `wanted` is the value of `key`, if it was given.
pub(crate) fn clocks(
    reference: Hz,
    key: &str,
    wanted: Option<Hz>,
    least: Hz,
    notes: &mut Vec<String>,
) -> Result<Vec<Pll>> {
    let Some(wanted) = wanted else { return Ok(Pll::settings(reference, FASTEST_SCAN)) };
    check_range(key, wanted, SLOWEST, FASTEST)?;
    // Some way above the least, so that there is a setting below.
    let ticks = ((1.05 * PLL_MIN.0.max(least.0) / wanted.0).ceil() as u32).next_multiple_of(2);
    if f64::from(ticks) * wanted.0 > FASTEST_SCAN.0 {
        return Ok(Vec::new());
    }
    Ok(vec![Pll::nearest(reference, key, wanted, ticks, notes)?])
}

/// The fewest ticks of `clock`, an even number, that make a period of at least `fastest`'s with
/// each half at least `half`.
pub(crate) fn ticks(clock: Hz, fastest: Hz, half: Ps) -> u32 {
    ((clock.0 / fastest.0 - 1e-9).ceil() as u32)
        .next_multiple_of(2)
        .max(2 * clock.cycles(half))
        .max(2)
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
    let skews = skews.iter().filter(|skew| skew.1 > 0).map(|&(what, ps)| (what, -ps));
    let terms: Vec<_> = [("half a word", half)].into_iter().chain(skews).collect();
    windows
        .iter()
        .flat_map(|window| [window.setup, window.hold])
        .map(|limit| Margin::new(limit, &terms))
        .collect()
}
