//! The pixel clocks that a TFT module can be given, and what each asks of its limits.

use super::keys::TftPanel;
use super::limits::LEEWAY;
use crate::fpga::device::Device;
use crate::refusal::{Amount, Blamed, Cause, Change, Refusal, Result};
use crate::units::{Hz, Ps, Time};
use crate::video::divided::{self, Division, Scans};
use crate::video::glass::Glass;
use crate::video::needs::Demand;
use crate::video::panel::ClockRange;
use std::ops::RangeInclusive;

impl TftPanel {
    pub fn clocks_in_a_frame(&self, glass: &Glass) -> f64 {
        self.totals(glass).map(f64::from).iter().product()
    }

    /// In hertz: the most that is used where no clock is typed.
    pub fn fastest_usual_clock(&self, glass: &Glass) -> f64 {
        self.limits.max_clock.0.min(divided::FASTEST.0).min(0.5e12 / self.safe_half(glass) as f64)
    }

    /// The typed pixel clock or, behind a frame store, the one that gives the frame rate.
    pub fn wanted_clock(&self, glass: &Glass, demand: Demand) -> Option<Hz> {
        let fastest = self.fastest_usual_clock(glass);
        let for_rate = |rate: Hz| (rate.0 * self.clocks_in_a_frame(glass)).min(fastest);
        self.pixel_clock.or(demand.own_rate.map(|rate| Hz(for_rate(rate).max(divided::SLOWEST.0))))
    }

    pub fn safe_half(&self, glass: &Glass) -> Ps {
        divided::safe_half(&self.limits.times().map(|limit| limit.1.0), glass)
    }

    /// In hertz: those that both its limits and its link allow.
    fn clocks(&self) -> RangeInclusive<f64> {
        let ((least, most), [slowest, fastest]) =
            (self.limits.clocks(self.pixel_clock).into_inner(), self.link.clocks);
        least.max(slowest.0)..=most.min(fastest.0)
    }

    /// Each of the four times that a clock is too fast for, with what it would have to be. They do
    /// not apply to pairs.
    fn times_missed(
        &self,
        glass: &Glass,
        device: &Device,
        clock: Hz,
        ticks: u32,
    ) -> impl Iterator<Item = (&'static str, Time, Time)> {
        let [before, after] = if ticks == 1 {
            divided::halves_of_a_tick(clock, device)
        } else {
            [clock.duration(ticks / 2).0; 2]
        };
        let skew = device.pads.skew_in_bank + glass.level_shifter_skew.0 + glass.buffer_skew.0;
        let [high, low] =
            if self.timing.pixelclk_active { [before, after] } else { [after, before] };
        let limits = self.limits.times().into_iter().zip([high, low, before - skew, after - skew]);
        let is_wired = self.link.serial_bits.is_none();
        limits
            .filter(move |((_, limit), given)| is_wired && limit.0 > *given)
            .map(|((name, limit), given)| (name, limit, Time(given)))
    }

    /// Refuses a clock and the longest `totals` for the first limit that they break. The cure is
    /// for all of them. A clock that `is_typical` is held only to a typed least and to the totals.
    pub fn check_limits(
        &self,
        glass: &Glass,
        device: &Device,
        (clock, ticks): (Hz, u32),
        totals: [u32; 2],
        is_typical: bool,
    ) -> Result<()> {
        let (pixel_clock, typed) = (Hz(clock.0 / f64::from(ticks)), &self.limits.typed);
        let (least, most) = self.limits.clocks(self.pixel_clock).into_inner();
        let (mut first, mut cure) = (None, Vec::new());
        let mut add = |blamed: Blamed, cause: Cause, name: &str, allowing: toml::Value| {
            first.get_or_insert(Refusal::new(blamed, cause));
            cure.push(Change::set(&format!("panel.limits.{name}"), allowing));
        };
        let limit = |name: &str, value: Amount| Blamed::key(format!("panel.limits.{name}"), value);
        let is_slow = pixel_clock.0 < least - 0.5 && !(is_typical && typed.min_clock.is_none());
        if is_slow || pixel_clock.0 > most + 0.5 && !is_typical {
            let kilohertz = pixel_clock.0 / 1e3;
            let (name, typed, bound, allowing) = match is_slow {
                true => ("min-clock", typed.min_clock, Hz(least), kilohertz.floor()),
                false => ("max-clock", typed.max_clock, Hz(most), kilohertz.ceil()),
            };
            let (blamed, allows) = match (typed, self.pixel_clock) {
                (None, Some(typical)) => (
                    Blamed::key("panel.pixel-clock", typical),
                    format!("{} % from the typical one is", 100.0 * LEEWAY),
                ),
                _ => (limit(name, Amount::Rate(bound)), "the limit is".to_owned()),
            };
            let needs = ("this design needs a pixel clock of", Amount::Rate(pixel_clock));
            let cause = Cause::short(needs, (&allows, Amount::Rate(bound)));
            add(blamed, cause, name, Hz(allowing * 1e3).to_string().into());
        }
        for (name, needed, given) in
            self.times_missed(glass, device, clock, ticks).filter(|_| !is_typical)
        {
            let (needed, gives) =
                (Amount::Time(needed), format!("a pixel clock of {pixel_clock} gives"));
            let cause = Cause::short(("the module needs", needed), (&gives, Amount::Time(given)));
            add(limit(name, needed), cause, name, given.to_string().into());
        }
        for (index, (name, _, most)) in self.limits.totals().into_iter().enumerate() {
            let (total, name) = (totals[index], format!("max-{name}"));
            if let Some(most) = most.filter(|&most| total > most).map(Amount::Number) {
                let has = format!("at {pixel_clock} a {} has up to", ["line", "frame"][index]);
                let total_of = Amount::Count(total, ["clock", "line"][index]);
                let cause = Cause::short((has, total_of), ("the limit is", most));
                add(limit(&name, most), cause, &name, total.into());
            }
        }
        first.map_or(Ok(()), |refusal| Err(Refusal { cure, ..refusal }))
    }

    /// The slowest that gives a frame rate.
    pub fn clock_for(&self, glass: &Glass, rate: Hz) -> Hz {
        Hz(rate.0 * self.clocks_in_a_frame(glass))
    }
}

impl ClockRange for TftPanel {
    fn slowest(&self, glass: &Glass, demand: Demand) -> Hz {
        let to_keep_up =
            if demand.own_rate.is_some() { 0.0 } else { self.clock_for(glass, demand.rate).0 };
        Hz(self.clocks().start().max(to_keep_up))
    }

    /// The nearest to the typical clock first, or else the slowest.
    fn divisions(
        &self,
        glass: &Glass,
        scans: Scans,
        demand: Demand,
        beyond_limits: bool,
    ) -> Vec<Division> {
        let (allowed, for_rate) = (self.clocks(), self.clock_for(glass, demand.rate).0);
        let typical = self
            .pixel_clock
            .map(|clock| clock.0)
            .or(demand.own_rate.map(|_| for_rate.max(*allowed.start()).min(*allowed.end())));
        // A monitor has no limits that the user could change, and nor has a link.
        let (least, most) = match beyond_limits && self.mode.is_none() {
            true => self.link.clocks.map(|clock| clock.0).into(),
            false => allowed.into_inner(),
        };
        // A panel that follows its source must keep up with it. One that runs free may be slower.
        let useful = if demand.own_rate.is_some() {
            for_rate.min(typical.unwrap_or(most)) * (1.0 - 2.0 * LEEWAY)
        } else {
            for_rate
        };
        let range = least.max(useful).max(divided::SLOWEST.0)..=most;
        let mut all = match self.link.serial_bits {
            Some(bits) => divided::divisions_for_pairs(scans, bits, range, typical),
            None => divided::divisions(scans.plain, range, typical, demand.device),
        };
        let cannot = |&Division { scan, ticks }: &Division| {
            self.times_missed(glass, demand.device, scan, ticks).map(|missed| missed.2.0).min()
        };
        all.retain(|division| cannot(division).is_none_or(|given| beyond_limits && given >= 0));
        // A time is harder to argue with than a clock.
        all.sort_by_cached_key(|division| cannot(division).is_some());
        all
    }
}
