use crate::error::{check_range, refuse};
use crate::table::Table;
use crate::units::{NS, Time, US};
use anyhow::Result;
use serde::Deserialize;

/// A gate driver's limits. There is no datasheet; the defaults are assumed from common practice.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Gate {
    pub stv_setup: Time,
    pub stv_hold: Time,
    pub cpv_high: Time,
    pub cpv_low: Time,
    pub oe_min: Time,
    pub oe_max: Time,
}

impl Default for Gate {
    fn default() -> Self {
        Self {
            stv_setup: Time(700 * NS),
            stv_hold: Time(700 * NS),
            cpv_high: Time(2_500 * NS),
            cpv_low: Time(2_500 * NS),
            oe_min: Time(1_500 * NS),
            oe_max: Time(4 * US),
        }
    }
}

impl Gate {
    pub fn take(panel: &mut Table) -> Result<Self> {
        let gate: Self = panel.take("gate")?.unwrap_or_default();
        for (name, time) in [
            ("stv-setup", gate.stv_setup),
            ("stv-hold", gate.stv_hold),
            ("cpv-high", gate.cpv_high),
            ("cpv-low", gate.cpv_low),
            ("oe-min", gate.oe_min),
            ("oe-max", gate.oe_max),
        ] {
            check_range(&format!("panel.gate.{name}"), time, Time(0), Time(200 * US))?;
        }
        if gate.oe_max < gate.oe_min {
            refuse!("panel.gate.oe-max", gate.oe_max, "must be at least oe-min, {}", gate.oe_min);
        }
        Ok(gate)
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Direction {
    #[default]
    Forward,
    Reverse,
}
