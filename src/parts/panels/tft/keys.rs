use super::limits::TftLimits;
use super::modes::Mode;
use crate::error::{check_range, refuse};
use crate::parts::buses::dcs::limits::PortLimits;
use crate::parts::buses::dcs::script::Script;
use crate::table::Table;
use crate::timing::{MAX_PORCH, level};
use crate::units::{Hz, NS, Time};
use crate::video::glass::Glass;
use crate::video::link_limits::LinkLimits;
use anyhow::Result;
use serde::Deserialize;

/// Assumed, of the port that takes a script, and slower than any that is known.
pub(crate) const SERIAL_PORT: PortLimits =
    PortLimits { max_clock: Hz(4e6), setup: Time(50 * NS), hold: Time(50 * NS) };

/// A TFT module.
#[derive(Clone, Debug)]
pub(crate) struct TftPanel {
    pub link: LinkLimits,
    /// Only a monitor has one.
    pub mode: Option<&'static Mode>,
    /// Of each colour.
    pub bits: u32,
    pub dither: bool,
    /// The typical one. By default the slowest that fits.
    pub pixel_clock: Option<Hz>,
    pub timing: TftTiming,
    pub limits: TftLimits,
    /// For a module that must be set up over 3-wire SPI.
    pub script: Option<Script>,
}

/// Across, these count clocks. Behind line buffers the front porches are minimums: they stretch to follow the source.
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

impl TftPanel {
    pub const KEYS: &[&str] =
        &["link", "mapping", "bits", "dither", "pixel-clock", "timing", "limits", "script"];

    pub fn read(glass: &Glass, mut table: Table, link: LinkLimits) -> Result<Self> {
        let pixel_clock = table.take("pixel-clock")?;
        pixel_clock
            .iter()
            .try_for_each(|&clock| check_range("panel.pixel-clock", clock, Hz(50e3), Hz(450e6)))?;
        let mut panel = Self {
            link,
            mode: None,
            bits: table.take("bits")?.unwrap_or(link.bits[0]),
            dither: table.take("dither")?.unwrap_or(false),
            timing: table.take("timing")?.unwrap_or_default(),
            limits: TftLimits::new(table.take("limits")?.unwrap_or_default(), pixel_clock)?,
            script: table.take::<String>("script")?.as_deref().map(Script::parse).transpose()?,
            pixel_clock,
        };
        // On pairs the receiver makes the pixel clock, so its edge is no choice of ours.
        panel.timing.pixelclk_active &= link.serial_bits.is_none();
        panel.validate(glass).map(|()| panel)
    }

    /// The clocks for which DE is active in a line.
    pub fn active_clocks(&self, glass: &Glass) -> u32 {
        self.link.words * glass.width
    }

    /// The clocks in a line and the lines in a frame, at their least.
    pub fn totals(&self, glass: &Glass) -> [u32; 2] {
        let (timing, typed) = (&self.timing, &self.limits.typed);
        let columns =
            self.active_clocks(glass) + timing.hfront_porch + timing.hsync_len + timing.hback_porch;
        let lines = glass.height + timing.vfront_porch + timing.vsync_len + timing.vback_porch;
        [columns.max(typed.min_htotal.unwrap_or(0)), lines.max(typed.min_vtotal.unwrap_or(0))]
    }

    /// Assumed: a module with no syncs starts a frame once DE has rested for half of its vertical blanking.
    pub fn longest_rest(&self, glass: &Glass) -> u32 {
        let [columns, lines] = self.totals(glass);
        (columns * (lines - glass.height + 1) - self.active_clocks(glass)) / 2
    }

    fn validate_pairs(&self, glass: &Glass) -> Result<()> {
        if !self.timing.de_active {
            refuse!("panel.timing.de-active", 0, "must be 1 on this link");
        }
        if glass.needs_level_shifter() {
            refuse!(
                "panel.vddd",
                glass.vddd,
                "pairs have their own levels, whatever the supply; leave the key out"
            );
        }
        let ([slowest, fastest], typed) = (self.link.clocks, &self.limits.typed);
        for (key, clock, least, most) in [
            ("panel.pixel-clock", self.pixel_clock, slowest, fastest),
            ("panel.limits.min-clock", typed.min_clock, Hz(1.0), fastest),
            ("panel.limits.max-clock", typed.max_clock, slowest, Hz(f64::INFINITY)),
        ] {
            if let Some(clock) = clock.filter(|clock| !(least..=most).contains(clock)) {
                refuse!(key, clock, "this link carries pixel clocks from {slowest} to {fastest}");
            }
        }
        Ok(())
    }

    fn validate(&self, glass: &Glass) -> Result<()> {
        let timing = &self.timing;
        check_range("panel.bits", self.bits, 3, self.link.bits[1])?;
        if self.link.serial_bits.is_some() {
            self.validate_pairs(glass)?;
        }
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
        for ((name, _, most), total) in self.limits.totals().into_iter().zip(self.totals(glass)) {
            if let Some(most) = most.filter(|&most| most < total) {
                refuse!(
                    format!("panel.limits.max-{name}"),
                    most,
                    "the size and [panel.timing] already add up to {total}"
                );
            }
        }
        Ok(())
    }
}
