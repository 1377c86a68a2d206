use crate::error::{check_range, refuse};
use crate::limit::{Limit, Window};
use crate::table::Table;
use crate::timing::{MAX_PORCH, level};
use crate::units::{Hz, NS, Time, US};
use anyhow::Result;
use serde::Deserialize;

/// A TFT module with a parallel RGB input.
#[derive(Clone, Debug)]
pub(crate) struct TftPanel {
    /// Of each colour.
    pub bits: u32,
    pub dither: bool,
    /// By default the slowest that fits.
    pub pixel_clock: Option<Hz>,
    pub timing: TftTiming,
    pub limits: TftLimits,
}

/// Behind line buffers the front porches are minimums: they stretch to follow the source.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct TftTiming {
    pub hfront_porch: u32,
    pub hsync_len: u32,
    pub hback_porch: u32,
    pub vfront_porch: u32,
    pub vsync_len: u32,
    pub vback_porch: u32,
    #[serde(deserialize_with = "level")]
    pub hsync_active: bool,
    #[serde(deserialize_with = "level")]
    pub vsync_active: bool,
    #[serde(deserialize_with = "level")]
    pub de_active: bool,
    #[serde(deserialize_with = "level")]
    pub pixelclk_active: bool,
}

/// The defaults are assumed.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct TftLimits {
    pub min_clock: Option<Hz>,
    pub max_htotal: Option<u32>,
    pub max_vtotal: Option<u32>,
    pub max_clock: Hz,
    pub clock_high: Time,
    pub clock_low: Time,
    pub data_setup: Time,
    pub data_hold: Time,
}

impl Default for TftTiming {
    fn default() -> Self {
        Self {
            hfront_porch: 4,
            hsync_len: 4,
            hback_porch: 4,
            vfront_porch: 1,
            vsync_len: 1,
            vback_porch: 1,
            hsync_active: false,
            vsync_active: false,
            de_active: true,
            pixelclk_active: false,
        }
    }
}

impl Default for TftLimits {
    fn default() -> Self {
        let time = Time(5 * NS);
        Self {
            max_clock: Hz(65e6),
            min_clock: None,
            max_htotal: None,
            max_vtotal: None,
            clock_high: time,
            clock_low: time,
            data_setup: time,
            data_hold: time,
        }
    }
}

impl TftLimits {
    pub fn data(&self) -> Window {
        Window {
            setup: Limit::new("data-setup", "setup to the pixel clock", self.data_setup.0),
            hold: Limit::new("data-hold", "hold from the pixel clock", self.data_hold.0),
        }
    }
}

impl TftPanel {
    pub const KEYS: &[&str] = &["bits", "dither", "pixel-clock", "timing", "limits"];

    pub fn read(mut table: Table) -> Result<Self> {
        let panel = Self {
            bits: table.take("bits")?.unwrap_or(6),
            dither: table.take("dither")?.unwrap_or(false),
            pixel_clock: table.take("pixel-clock")?,
            timing: table.take("timing")?.unwrap_or_default(),
            limits: table.take("limits")?.unwrap_or_default(),
        };
        let (timing, limits) = (&panel.timing, &panel.limits);
        check_range("panel.bits", panel.bits, 3, 8)?;
        for (name, length, least) in [
            ("hfront-porch", timing.hfront_porch, 0),
            ("hsync-len", timing.hsync_len, 1),
            ("hback-porch", timing.hback_porch, 0),
            ("vfront-porch", timing.vfront_porch, 0),
            ("vsync-len", timing.vsync_len, 1),
            ("vback-porch", timing.vback_porch, 0),
        ] {
            check_range(&format!("panel.timing.{name}"), length, least, MAX_PORCH)?;
        }
        for (name, time) in [
            ("clock-high", limits.clock_high),
            ("clock-low", limits.clock_low),
            ("data-setup", limits.data_setup),
            ("data-hold", limits.data_hold),
        ] {
            check_range(&format!("panel.limits.{name}"), time, Time(0), Time(US))?;
        }
        check_range("panel.limits.max-clock", limits.max_clock, Hz(100e3), Hz(500e6))?;
        if let Some(clock) = panel.pixel_clock.filter(|&clock| clock > limits.max_clock) {
            refuse!("panel.pixel-clock", clock, "panel.limits.max-clock is {}", limits.max_clock);
        }
        Ok(panel)
    }
}
