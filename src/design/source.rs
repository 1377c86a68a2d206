use super::Timing;
use crate::error::{bad_input, check_range, refuse};
use crate::table::Table;
use crate::units::Hz;
use anyhow::Result;
use serde::Deserialize;

#[derive(Clone, Debug)]
pub(crate) enum Source {
    TestCard { frame_rate: Hz },
    Live { bus: Bus, timing: Timing },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bus {
    Rgb { bits: u32, sync_only: bool },
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Mode {
    #[default]
    De,
    SyncOnly,
}

impl Bus {
    /// Bits of one pixel as the line buffer holds it.
    pub fn pixel_bits(self) -> u32 {
        match self {
            Self::Rgb { bits, .. } => 3 * bits,
        }
    }

    /// Whether the bus says which line is a frame's first. If not, a frame starts after a gap.
    pub fn marks_first_line(self) -> bool {
        false
    }
}

impl Source {
    pub fn read(mut table: Table) -> Result<Self> {
        let kind = table.take_kind(&["rgb", "test-card"])?;
        let timing = table.take::<Timing>("timing")?;
        if let Some(timing) = &timing {
            timing.validate("source.timing")?;
        }
        if kind == "test-card" {
            table.allow_only(&["frame-rate", "timing"])?;
            let frame_rate = table.take("frame-rate")?.or(timing.map(|t| t.frame_rate()));
            let frame_rate = frame_rate.unwrap_or(Hz(60.0));
            check_range("source.frame-rate", frame_rate, Hz(1.0), Hz(100e3))?;
            return Ok(Self::TestCard { frame_rate });
        }
        table.allow_only(&["mode", "bits", "timing"])?;
        let timing = timing.ok_or_else(|| bad_input("the table [source.timing] is missing"))?;
        let sync_only = table.take("mode")? == Some(Mode::SyncOnly);
        let bits = table.take("bits")?.unwrap_or(6);
        check_range("source.bits", bits, 1, 8)?;
        let bus = Bus::Rgb { bits, sync_only };
        if sync_only {
            check_countable(&timing)?;
        }
        if !bus.marks_first_line() && timing.vtotal() == timing.vactive {
            refuse!(
                "source.timing.vsync-len",
                timing.vsync_len,
                "with the porches it must give at least 1 blank line, which is how a frame is found"
            );
        }
        Ok(Self::Live { bus, timing })
    }

    pub fn timing(&self) -> Option<&Timing> {
        match self {
            Self::TestCard { .. } => None,
            Self::Live { timing, .. } => Some(timing),
        }
    }

    pub fn frame_rate(&self) -> Hz {
        match self {
            Self::TestCard { frame_rate } => *frame_rate,
            Self::Live { timing, .. } => timing.frame_rate(),
        }
    }
}

fn check_countable(timing: &Timing) -> Result<()> {
    for (name, length) in [("hsync-len", timing.hsync_len), ("vsync-len", timing.vsync_len)] {
        if length == 0 {
            refuse!(format!("source.timing.{name}"), 0, "sync-only mode needs at least 1");
        }
    }
    if timing.hstart() < 2 {
        refuse!(
            "source.timing.hback-porch",
            timing.hback_porch,
            "sync-only mode needs at least 2 clocks from HSYNC's leading edge to the first pixel"
        );
    }
    Ok(())
}
