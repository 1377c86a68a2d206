use crate::error::{check_range, refuse};
use crate::units::{Hz, Time};
use anyhow::Result;
use serde::{Deserialize, Deserializer, de::Error};

/// The widest and tallest source or panel.
pub(crate) const MAX_PIXELS: u32 = 4096;
pub(crate) const MIN_PIXELS: u32 = 4;
/// The longest porch or sync pulse, in clocks or lines.
pub(crate) const MAX_PORCH: u32 = 8192;

/// That a source may have.
pub(crate) const MAX_MODES: usize = 8;

/// A video timing, under the property names of Linux's `panel-timing`.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Timing {
    pub(crate) clock_frequency: Hz,
    pub(crate) hactive: u32,
    pub(crate) hfront_porch: u32,
    pub(crate) hsync_len: u32,
    pub(crate) hback_porch: u32,
    pub(crate) vactive: u32,
    pub(crate) vfront_porch: u32,
    pub(crate) vsync_len: u32,
    pub(crate) vback_porch: u32,
    #[serde(default, deserialize_with = "level")]
    pub(crate) hsync_active: bool,
    #[serde(default, deserialize_with = "level")]
    pub(crate) vsync_active: bool,
    #[serde(default = "high", deserialize_with = "level")]
    pub(crate) de_active: bool,
    /// As in Linux: 1 drives data on the rising edge and samples it on the falling one.
    #[serde(default, deserialize_with = "level")]
    pub(crate) pixelclk_active: bool,
    /// The same for HSYNC and VSYNC, if it differs.
    #[serde(default, deserialize_with = "some_level")]
    pub(crate) syncclk_active: Option<bool>,
}

pub(crate) fn high() -> bool {
    true
}

pub(crate) fn level<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::Integer(0) | toml::Value::Boolean(false) => Ok(false),
        toml::Value::Integer(1) | toml::Value::Boolean(true) => Ok(true),
        _ => Err(D::Error::custom("expected 0 (low) or 1 (high)")),
    }
}

fn some_level<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<bool>, D::Error> {
    level(deserializer).map(Some)
}

impl Timing {
    pub(crate) const VGA: Self = Self {
        clock_frequency: Hz(25.175e6),
        hactive: 640,
        hfront_porch: 16,
        hsync_len: 96,
        hback_porch: 48,
        vactive: 480,
        vfront_porch: 10,
        vsync_len: 2,
        vback_porch: 33,
        hsync_active: false,
        vsync_active: false,
        de_active: true,
        pixelclk_active: false,
        syncclk_active: None,
    };

    /// Whether HSYNC and VSYNC are sampled on the clock's falling edge.
    pub(crate) fn syncs_on_falling(&self) -> bool {
        self.syncclk_active.unwrap_or(self.pixelclk_active)
    }

    /// Clocks in a line.
    pub fn htotal(&self) -> u32 {
        self.hstart() + self.hactive + self.hfront_porch
    }

    /// Lines in a frame.
    pub fn vtotal(&self) -> u32 {
        self.vstart() + self.vactive + self.vfront_porch
    }

    /// The picture's width and height.
    pub fn size(&self) -> (u32, u32) {
        (self.hactive, self.vactive)
    }

    /// Clocks from HSYNC's leading edge to the first pixel.
    pub(crate) fn hstart(&self) -> u32 {
        self.hsync_len + self.hback_porch
    }

    /// Lines from VSYNC's leading edge to the first row.
    pub(crate) fn vstart(&self) -> u32 {
        self.vsync_len + self.vback_porch
    }

    pub(crate) fn line_rate(&self) -> Hz {
        Hz(self.clock_frequency.0 / f64::from(self.htotal()))
    }

    pub(crate) fn line_time(&self) -> Time {
        self.line_rate().duration(1)
    }

    pub(crate) fn frame_rate(&self) -> Hz {
        Hz(self.line_rate().0 / f64::from(self.vtotal()))
    }

    /// As xrandr and xorg.conf write it.
    pub fn modeline(&self) -> String {
        let edges = |active: u32, front: u32, sync: u32, total: u32| {
            format!("{active} {} {} {total}", active + front, active + front + sync)
        };
        let sign = |high: bool| if high { '+' } else { '-' };
        format!(
            "Modeline \"{}x{}\" {} {} {} {}hsync {}vsync",
            self.hactive,
            self.vactive,
            self.clock_frequency.0.round() / 1e6,
            edges(self.hactive, self.hfront_porch, self.hsync_len, self.htotal()),
            edges(self.vactive, self.vfront_porch, self.vsync_len, self.vtotal()),
            sign(self.hsync_active),
            sign(self.vsync_active)
        )
    }

    /// Every property of `panel-timing`, by name.
    pub(crate) fn properties(&self) -> Vec<(&'static str, u64)> {
        let [hfront, hsync, hback, vfront, vsync, vback] = self.blanking();
        let counts = [
            ("hactive", self.hactive),
            hfront,
            hsync,
            hback,
            ("vactive", self.vactive),
            vfront,
            vsync,
            vback,
        ];
        let levels = [
            ("hsync-active", self.hsync_active),
            ("vsync-active", self.vsync_active),
            ("de-active", self.de_active),
            ("pixelclk-active", self.pixelclk_active),
        ];
        let clock = [("clock-frequency", self.clock_frequency.0.round() as u64)];
        clock
            .into_iter()
            .chain(counts.map(|(name, count)| (name, count.into())))
            .chain(levels.map(|(name, level)| (name, level.into())))
            .chain(self.syncclk_active.map(|level| ("syncclk-active", level.into())))
            .collect()
    }

    /// Front porch, sync and back porch under their keys: horizontal, then vertical.
    pub(crate) fn blanking(&self) -> [(&'static str, u32); 6] {
        [
            ("hfront-porch", self.hfront_porch),
            ("hsync-len", self.hsync_len),
            ("hback-porch", self.hback_porch),
            ("vfront-porch", self.vfront_porch),
            ("vsync-len", self.vsync_len),
            ("vback-porch", self.vback_porch),
        ]
    }

    /// Refuses blanking shorter than `who` needs, in the order of [`Self::blanking`].
    pub(crate) fn check_least(
        &self,
        table: &str,
        across: [u32; 3],
        down: [u32; 3],
        who: &str,
    ) -> Result<()> {
        for ((name, length), least) in self.blanking().into_iter().zip([across, down].concat()) {
            if length < least {
                refuse!(format!("{table}.{name}"), length, "{who} needs at least {least}");
            }
        }
        Ok(())
    }

    /// For a bus that shows a frame's start by a gap alone.
    pub(crate) fn check_blank_line(&self) -> Result<()> {
        if self.vtotal() == self.vactive {
            refuse!(
                "source.timing.vsync-len",
                self.vsync_len,
                "with the porches it must give at least 1 blank line, which is how a frame is found"
            );
        }
        Ok(())
    }

    /// A note, if the timing sets a level that only an RGB source has.
    pub(crate) fn unread_levels(&self) -> Vec<String> {
        let unusual = self.hsync_active
            || self.vsync_active
            || !self.de_active
            || self.pixelclk_active
            || self.syncs_on_falling();
        let note =
            "source.timing: the -active keys were not used; this bus has fixed levels and edges";
        unusual.then(|| note.to_owned()).into_iter().collect()
    }

    pub(crate) fn check_ranges(&self, table: &str) -> Result<()> {
        let key = |name: &str| format!("{table}.{name}");
        check_range(&key("clock-frequency"), self.clock_frequency, Hz(10e3), Hz(135e6))?;
        check_range(&key("hactive"), self.hactive, MIN_PIXELS, MAX_PIXELS)?;
        check_range(&key("vactive"), self.vactive, MIN_PIXELS, MAX_PIXELS)?;
        for (name, length) in self.blanking() {
            check_range(&key(name), length, 0, MAX_PORCH)?;
        }
        Ok(())
    }

    pub(crate) fn validate(&self, table: &str) -> Result<()> {
        self.check_ranges(table)?;
        if self.htotal() < self.hactive + 2 {
            refuse!(
                format!("{table}.hsync-len"),
                self.hsync_len,
                "with the porches it must give at least 2 clocks between lines"
            );
        }
        Ok(())
    }
}
