//! Lists the clocks at which a feed is tried, best first.

use super::requirements::{Feed, Requirements};
use crate::error::refuse;
use crate::fpga::device::FASTEST_SCAN;
use crate::parts::panels::Panel;
use crate::refusal::{Amount, Blamed, Cause, Change, Refusal, Result};
use crate::units::Hz;
use crate::video::divided::{self, Division, Scans};
use crate::video::panel::{ClockWish, Wanted};
use crate::video::source::Clocking;

/// A clock may fall this far short of the one that is wanted.
const NEAR: f64 = 0.9;
/// The scan is aimed this far above its least, so that the PLL has a setting below the aim.
const ABOVE_LEAST: f64 = 1.05;

/// How well a clock suits the panel. Only a panel with a range of clocks has the last two.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Typical,
    InRange,
    /// Such a clock is never a plan's. It shows which of the panel's limits is in the way.
    BeyondLimits,
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub scan: Hz,
    pub choice: Choice,
}

/// How the panel's clock comes from the scan's.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    /// The panel takes the fastest that it can.
    Free,
    /// In so many ticks, the nearest to the wanted one from below.
    Near(Wanted, u32),
    /// In so many ticks, one of the panel's range.
    Divided(u32),
}

impl Requirements<'_> {
    pub fn clocks_of(&self, feed: &Feed, standing: Standing) -> Result<Vec<Clock>> {
        let Panel { glass, kind, .. } = &self.video.panel;
        if feed.slowest > feed.fastest {
            let mut sources = self.modes.iter().flat_map(|mode| mode.source);
            let to_sample =
                sources.any(|source| source.clocking(self.board) == Clocking::Pll(feed.slowest));
            let why = if to_sample { "to sample the source, " } else { "" };
            return Err(feed.out_of_reach(why, feed.slowest));
        }
        let reach = self.fastest_pixel_clock(feed)?;
        let slowest = kind.clock_range().map(|range| range.slowest(glass, feed.demand));
        if let Some(slowest) =
            slowest.filter(|&clock| clock > reach && standing == Standing::InRange)
        {
            let needs = ("the panel needs a pixel clock of at least", Amount::Rate(slowest));
            let cause = Cause::short(needs, ("its FPGA reaches", Amount::Rate(reach)));
            return Err(Refusal::new(Blamed::Board, cause));
        }
        if standing != Standing::Typical {
            let clocks = self.divisions(feed, self.reachable(feed), standing);
            // On pairs, the scan has only two multiples of the pixel clock to choose from.
            return match slowest.filter(|_| clocks.is_empty() && kind.serial_bits().is_some()) {
                Some(pixel) if pixel < feed.slowest && pixel <= reach => {
                    let needs = ("sampling the source needs a scan of", Amount::Rate(feed.slowest));
                    let has =
                        ("with this link and panel it can be only about", Amount::Rate(pixel));
                    Err(Refusal::new(Blamed::Board, Cause::short(needs, has)))
                }
                _ => Ok(clocks),
            };
        }
        match kind.clock_wish(glass, feed.demand) {
            ClockWish::OfItsRange => Ok(Vec::new()),
            ClockWish::Near(wanted) => self.multiples(feed, wanted),
            ClockWish::UpTo(most) if feed.slowest > most => {
                let needs = ("sampling the source needs a scan of", Amount::Rate(feed.slowest));
                let cause = Cause::short(needs, ("the panel takes one of", Amount::Rate(most)));
                Err(Refusal::new(Blamed::Board, cause))
            }
            ClockWish::UpTo(most) => {
                let scans = self.reachable(feed).iter().filter(|scan| scan.0 <= most.0 + 0.5);
                Ok(scans.map(|&scan| Clock { scan, choice: Choice::Free }).collect())
            }
        }
    }

    /// The scan's clocks that the source, the memory and the FPGA allow.
    pub fn reachable(&self, feed: &Feed) -> &[Hz] {
        feed.reaches(&self.clocks)
    }

    fn fastest_pixel_clock(&self, feed: &Feed) -> Result<Hz> {
        let speeds = &self.board.device.speeds;
        let Some(bits) = self.video.panel.kind.serial_bits() else { return Ok(speeds.pixel_clock) };
        let divided = bits.is_multiple_of(2).then(|| feed.fastest.0 / f64::from(bits / 2));
        let fastest = self
            .with_serial
            .last()
            .map(|clock| clock.0.min(feed.fastest.0))
            .into_iter()
            .chain(divided);
        fastest.reduce(f64::max).map(Hz).ok_or_else(|| {
            let rule = format!(
                "panel.link needs a second clock at {} times the pixel clock, which its PLL cannot make",
                f64::from(bits) / 2.0
            );
            Refusal::new(Blamed::Board, Cause::Rule(rule))
        })
    }

    /// The clocks of the panel's range that `scans` can make.
    pub fn divisions(&self, feed: &Feed, scans: &[Hz], standing: Standing) -> Vec<Clock> {
        let Panel { glass, kind, .. } = &self.video.panel;
        let Some(range) = kind.clock_range() else { return Vec::new() };
        let scans = Scans { plain: scans, with_serial: feed.reaches(&self.with_serial) };
        let all = range.divisions(glass, scans, feed.demand, standing == Standing::BeyondLimits);
        let clock = |Division { scan, ticks }| Clock { scan, choice: Choice::Divided(ticks) };
        all.into_iter().map(clock).collect()
    }

    /// The slowest scan that makes `wanted`, and the faster ones if they help the memory.
    fn multiples(&self, feed: &Feed, wanted: Wanted) -> Result<Vec<Clock>> {
        let mut clocks = vec![self.multiple(feed, wanted, feed.slowest)?];
        while feed.gains_from_speed
            && let Ok(faster) =
                self.multiple(feed, wanted, Hz(clocks[clocks.len() - 1].scan.0 + 1.0))
        {
            clocks.push(faster);
        }
        Ok(clocks)
    }

    /// The first scan from `least` up that makes `wanted`.
    fn multiple(&self, feed: &Feed, wanted: Wanted, least: Hz) -> Result<Clock> {
        let Wanted { key, clock, ticks: fixed, .. } = wanted;
        if fixed.is_none() && !(divided::SLOWEST..=divided::FASTEST).contains(&clock) {
            refuse!(key, clock, "must be from {} to {}", divided::SLOWEST, divided::FASTEST);
        }
        let aim = ABOVE_LEAST * least.0.max(self.board.device.pll.slowest.0);
        let ticks = fixed.unwrap_or(((aim / clock.0).ceil() as u32).next_multiple_of(2));
        let (multiple, exact) = (f64::from(ticks), f64::from(ticks) * clock.0);
        let below = self.clocks.iter().copied().rfind(|scan| scan.0 <= exact + 0.5);
        let Some(scan) = below.filter(|scan| scan.0 >= NEAR * exact) else {
            let [least, most] = [self.clocks.first(), self.clocks.last()]
                .map(|scan| Hz(scan.map_or(0.0, |scan| scan.0) / multiple));
            let reference = self.board.oscillator.frequency;
            refuse!(
                key,
                clock,
                "the PLL cannot come near it; from {reference} it makes {least} to {most}"
            );
        };
        if scan > feed.fastest || exact > FASTEST_SCAN.0 {
            let mut refusal =
                feed.out_of_reach("", if scan > feed.fastest { scan } else { Hz(exact) });
            // A clock with a range is the datasheet's, and not the user's to lower.
            if self.video.panel.kind.clock_range().is_none() {
                let lower = Hz((feed.fastest.0 / multiple / 1e5).floor() * 1e5);
                refusal = refusal.cured_by(Change::set(key, lower.to_string()));
            }
            return Err(refusal);
        }
        if scan < least {
            let needs = ("sampling the source needs a scan of", Amount::Rate(least));
            let cause = Cause::short(needs, ("this clock gives one of", Amount::Rate(scan)));
            return Err(Refusal::new(Blamed::key(key, clock), cause));
        }
        Ok(Clock { scan, choice: Choice::Near(wanted, ticks) })
    }
}

impl Feed {
    fn reaches<'a>(&self, scans: &'a [Hz]) -> &'a [Hz] {
        let reached = &scans[..scans.partition_point(|&scan| scan <= self.fastest)];
        &reached[reached.partition_point(|&scan| scan < self.slowest)..]
    }

    fn out_of_reach(&self, why: &str, scan: Hz) -> Refusal {
        let reaches = match self.gains_from_speed {
            true => "with this frame store its FPGA reaches",
            false => "its FPGA reaches",
        };
        let needs = (format!("{why}the scan's clock must be"), Amount::Rate(scan));
        Refusal::new(Blamed::Board, Cause::short(needs, (reaches, Amount::Rate(self.fastest))))
    }
}
