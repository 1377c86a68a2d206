//! The table `[panel.limits]` of a TFT module.

use crate::error::{check_range, refuse};
use crate::probe::limit::{Limit, Window};
use crate::timing::{MAX_PIXELS, MAX_PORCH};
use crate::units::{Hz, NS, Time, US};
use anyhow::Result;
use serde::Deserialize;
use std::ops::RangeInclusive;

/// How far the clock may be from the typical one, on a side that has no limit.
pub(crate) const LEEWAY: f64 = 0.1;
/// Assumed: the same for a monitor, though the standards promise only 0.5 %.
const MONITOR_LEEWAY: f64 = 0.02;
/// Assumed, as are the times.
const USUAL_MAX_CLOCK: Hz = Hz(65e6);
const USUAL_TIME: Time = Time(5 * NS);
/// For a module that is said to be faster than this, whose period has no room for the usual ones.
const FAST_MODULE: (Hz, Time) = (Hz(67.5e6), Time(4 * NS));

/// As typed.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct TypedLimits {
    pub min_clock: Option<Hz>,
    pub max_clock: Option<Hz>,
    clock_high: Option<Time>,
    clock_low: Option<Time>,
    data_setup: Option<Time>,
    data_hold: Option<Time>,
    pub min_htotal: Option<u32>,
    pub max_htotal: Option<u32>,
    pub min_vtotal: Option<u32>,
    pub max_vtotal: Option<u32>,
}

/// With the defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TftLimits {
    pub typed: TypedLimits,
    pub max_clock: Hz,
    pub clock_high: Time,
    pub clock_low: Time,
    pub data_setup: Time,
    pub data_hold: Time,
}

impl TftLimits {
    /// `typical` is `panel.pixel-clock`.
    pub fn new(typed: TypedLimits, typical: Option<Hz>) -> Result<Self> {
        let with_leeway = Hz(typical.map_or(0.0, |clock| clock.0 * (1.0 + LEEWAY)));
        let floor = typed.min_clock.map_or(0.0, |clock| clock.0 * (1.0 + LEEWAY));
        let max_clock =
            typed.max_clock.unwrap_or(Hz(USUAL_MAX_CLOCK.0.max(with_leeway.0).max(floor)));
        let time = |typed: Option<Time>| {
            typed.unwrap_or(if max_clock > FAST_MODULE.0 { FAST_MODULE.1 } else { USUAL_TIME })
        };
        let limits = Self {
            clock_high: time(typed.clock_high),
            clock_low: time(typed.clock_low),
            data_setup: time(typed.data_setup),
            data_hold: time(typed.data_hold),
            max_clock,
            typed,
        };
        limits.validate(typical).map(|()| limits)
    }

    /// A monitor's: the totals of its mode and no others, at a clock near that mode's.
    pub fn of_a_mode(clock: Hz, [columns, lines]: [u32; 2]) -> Self {
        let [min_clock, max_clock] =
            [-MONITOR_LEEWAY, MONITOR_LEEWAY].map(|off| Some(Hz(clock.0 * (1.0 + off))));
        let ([min_htotal, max_htotal], [min_vtotal, max_vtotal]) =
            ([Some(columns); 2], [Some(lines); 2]);
        let totals =
            TypedLimits { min_htotal, max_htotal, min_vtotal, max_vtotal, ..Default::default() };
        Self::new(TypedLimits { min_clock, max_clock, ..totals }, Some(clock))
            .expect("a mode is valid")
    }

    pub fn times(&self) -> [(&'static str, Time); 4] {
        [
            ("clock-high", self.clock_high),
            ("clock-low", self.clock_low),
            ("data-setup", self.data_setup),
            ("data-hold", self.data_hold),
        ]
    }

    /// Of a line and of a frame: the end of the keys, the least and the most.
    pub fn totals(&self) -> [(&'static str, Option<u32>, Option<u32>); 2] {
        let typed = &self.typed;
        [
            ("htotal", typed.min_htotal, typed.max_htotal),
            ("vtotal", typed.min_vtotal, typed.max_vtotal),
        ]
    }

    /// The clocks that may be used, in hertz.
    pub fn clocks(&self, typical: Option<Hz>) -> RangeInclusive<f64> {
        let near = |factor: f64| typical.map(|clock| Hz(clock.0 * factor));
        let least = self.typed.min_clock.or(near(1.0 - LEEWAY)).unwrap_or_default();
        least.0..=self.typed.max_clock.or(near(1.0 + LEEWAY)).unwrap_or(self.max_clock).0
    }

    /// Whether only `typical` says that the module takes so fast a clock.
    pub fn is_raised_for(&self, typical: Option<Hz>) -> bool {
        self.typed.max_clock.is_none() && typical > Some(USUAL_MAX_CLOCK)
    }

    pub fn data(&self) -> Window {
        Window {
            setup: Limit::new("data-setup", "setup to the pixel clock", self.data_setup.0),
            hold: Limit::new("data-hold", "hold from the pixel clock", self.data_hold.0),
        }
    }

    fn validate(&self, typical: Option<Hz>) -> Result<()> {
        for (name, time) in self.times() {
            check_range(&format!("panel.limits.{name}"), time, Time(0), Time(US))?;
        }
        self.typed.max_clock.iter().try_for_each(|&clock| {
            check_range("panel.limits.max-clock", clock, Hz(100e3), Hz(500e6))
        })?;
        let least = self.typed.min_clock.unwrap_or(Hz(1.0));
        check_range("panel.limits.min-clock", least, Hz(1.0), self.max_clock)?;
        match typical {
            Some(clock) if clock > self.max_clock => {
                refuse!("panel.pixel-clock", clock, "panel.limits.max-clock is {}", self.max_clock)
            }
            Some(clock) if self.typed.min_clock > typical => {
                refuse!("panel.pixel-clock", clock, "panel.limits.min-clock is {least}")
            }
            _ => {}
        }
        for (name, least, most) in self.totals() {
            let longest = MAX_PIXELS + 3 * MAX_PORCH;
            let most = most.unwrap_or(longest);
            check_range(&format!("panel.limits.max-{name}"), most, 1, longest)?;
            check_range(&format!("panel.limits.min-{name}"), least.unwrap_or(1), 1, most)?;
        }
        Ok(())
    }
}
