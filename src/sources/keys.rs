use crate::buses::stn::{StnBus, take_bus};
use crate::buses::wd90c2x::limits::FASTEST_PCLK;
use crate::error::{bad_input, check_range, refuse};
use crate::table::Table;
use crate::timing::Timing;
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
    Rgb {
        bits: u32,
        sync_only: bool,
    },
    /// A WD90C2x's 9-bit TFT bus.
    WdTft,
    /// A WD90C2x's colour STN bus.
    WdStn,
    /// What a single-scan STN module is driven with.
    Stn(StnBus),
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
            Self::WdTft => 9,
            Self::WdStn => 3,
            Self::Stn(bus) => bus.dots_per_pixel(),
        }
    }

    /// Dots in a word, for a bus that carries several pixels at once.
    pub fn word_dots(self) -> Option<u32> {
        match self {
            Self::Rgb { .. } | Self::WdTft => None,
            Self::WdStn => Some(6),
            Self::Stn(bus) => Some(bus.word_dots()),
        }
    }

    /// The pixels that arrive of a line, with those that pad its last word.
    pub fn stored_width(self, width: u32) -> u32 {
        self.word_dots().map_or(width, |word| {
            (width * self.pixel_bits()).next_multiple_of(word) / self.pixel_bits()
        })
    }

    /// Whether the bus says which line is a frame's first. If not, a frame starts after a gap.
    pub fn marks_first_line(self) -> bool {
        matches!(self, Self::Stn(_))
    }

    /// Refuses a timing that this bus cannot carry.
    pub fn check(self, timing: &Timing) -> Result<()> {
        let table = "source.timing";
        match self {
            Self::Rgb { sync_only: true, .. } => check_countable(timing)?,
            Self::Rgb { .. } => {}
            Self::WdTft | Self::WdStn => {
                check_range(
                    "source.timing.clock-frequency",
                    timing.clock_frequency,
                    Hz(1e6),
                    FASTEST_PCLK,
                )?;
                timing.check_least(table, [4, 1, 2], [0; 3], "a WD90C2x")?;
            }
            Self::Stn(bus) => timing.check_least(
                table,
                [bus.word_dots().div_ceil(bus.dots_per_pixel()), 2, 2],
                [0; 3],
                "this bus",
            )?,
        }
        if !self.marks_first_line() && timing.vtotal() == timing.vactive {
            refuse!(
                "source.timing.vsync-len",
                timing.vsync_len,
                "with the porches it must give at least 1 blank line, which is how a frame is found"
            );
        }
        Ok(())
    }
}

impl Source {
    pub fn read(mut table: Table, usual_frame_rate: Hz) -> Result<Self> {
        let kind = *table
            .take_kind(&["rgb", "test-card", "wd90c2x-stn", "wd90c2x-tft", "stn"], |name| name)?;
        table.allow_only(match kind {
            "rgb" => &["timing", "mode", "bits"],
            "test-card" => &["timing", "frame-rate"],
            "stn" => &["timing", "bus", "order"],
            _ => &["timing"],
        })?;
        let timing = table.take::<Timing>("timing")?;
        timing.iter().try_for_each(|timing| timing.validate("source.timing"))?;
        let bus = match kind {
            "test-card" => {
                let frame_rate = table
                    .take("frame-rate")?
                    .or(timing.map(|t| t.frame_rate()))
                    .unwrap_or(usual_frame_rate);
                check_range("source.frame-rate", frame_rate, Hz(1.0), Hz(100e3))?;
                return Ok(Self::TestCard { frame_rate });
            }
            "wd90c2x-stn" => Bus::WdStn,
            "wd90c2x-tft" => Bus::WdTft,
            "stn" => Bus::Stn(take_bus(&mut table)?),
            _ => {
                let bits = table.take("bits")?.unwrap_or(6);
                check_range("source.bits", bits, 1, 8)?;
                Bus::Rgb { bits, sync_only: table.take("mode")? == Some(Mode::SyncOnly) }
            }
        };
        let usual = matches!(bus, Bus::WdStn | Bus::WdTft).then_some(Timing::VGA);
        let timing =
            timing.or(usual).ok_or_else(|| bad_input("the table [source.timing] is missing"))?;
        bus.check(&timing)?;
        Ok(Self::Live { bus, timing })
    }

    pub fn timing(&self) -> Option<&Timing> {
        match self {
            Self::TestCard { .. } => None,
            Self::Live { timing, .. } => Some(timing),
        }
    }

    /// A note, if the timing sets a level that only an RGB source has.
    pub fn unread_levels(&self) -> Option<String> {
        let Self::Live { bus, timing } = self else { return None };
        let usual = !timing.hsync_active
            && !timing.vsync_active
            && timing.de_active
            && !timing.pixelclk_active;
        (!usual && !matches!(bus, Bus::Rgb { .. })).then(|| {
            "source.timing: the -active keys were not used; this bus has fixed levels and edges"
                .to_owned()
        })
    }

    pub fn frame_rate(&self) -> Hz {
        match self {
            Self::TestCard { frame_rate } => *frame_rate,
            Self::Live { timing, .. } => timing.frame_rate(),
        }
    }
}

fn check_countable(timing: &Timing) -> Result<()> {
    timing.check_least("source.timing", [0, 1, 0], [0, 1, 0], "sync-only mode")?;
    if timing.hstart() < 2 {
        refuse!(
            "source.timing.hback-porch",
            timing.hback_porch,
            "sync-only mode needs at least 2 clocks from HSYNC's leading edge to the first pixel"
        );
    }
    Ok(())
}
