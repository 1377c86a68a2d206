use crate::error::check_range;
use crate::units::{MS, SECOND, Time, US};
use anyhow::Result;
use serde::Deserialize;

/// The waits between the steps of power-up, and of power-down in reverse. The defaults are assumed.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Power {
    pub vdda_to_vddd: Time,
    pub vddd_to_signals: Time,
    /// By default a frame, so that the scan has cleared the row driver first.
    pub signals_to_bias: Option<Time>,
    pub bias_to_backlight: Time,
    pub off_time: Time,
}

impl Default for Power {
    fn default() -> Self {
        Self {
            vdda_to_vddd: Time(2 * MS),
            vddd_to_signals: Time(2 * MS),
            signals_to_bias: None,
            bias_to_backlight: Time(20 * MS),
            off_time: Time(20 * MS),
        }
    }
}

/// The least that a step takes with the shortest waits, rounded down.
const SHORTEST_STEP: Time = Time(50 * US);

impl Power {
    /// For a panel with no supplies.
    pub const NO_WAITS: Self = Self {
        vdda_to_vddd: Time(0),
        vddd_to_signals: Time(0),
        signals_to_bias: None,
        bias_to_backlight: Time(0),
        off_time: Time(0),
    };

    /// What a sequencer with shortened waits still keeps to.
    pub fn shortened(&self) -> Self {
        let short = |wait: Time| Time(wait.0.min(SHORTEST_STEP.0));
        Self {
            vdda_to_vddd: short(self.vdda_to_vddd),
            vddd_to_signals: short(self.vddd_to_signals),
            signals_to_bias: Some(self.signals_to_bias.map_or(SHORTEST_STEP, short)),
            bias_to_backlight: short(self.bias_to_backlight),
            off_time: short(self.off_time),
        }
    }

    pub fn validate(&self) -> Result<()> {
        for (name, wait) in [
            ("vdda-to-vddd", self.vdda_to_vddd),
            ("vddd-to-signals", self.vddd_to_signals),
            ("signals-to-bias", self.signals_to_bias.unwrap_or_default()),
            ("bias-to-backlight", self.bias_to_backlight),
            ("off-time", self.off_time),
        ] {
            check_range(&format!("power.{name}"), wait, Time(0), Time(5 * SECOND))?;
        }
        Ok(())
    }
}
