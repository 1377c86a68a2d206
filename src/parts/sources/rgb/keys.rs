//! The keys of an `rgb` or an `indexed` source.

use crate::error::{bad_input, check_range, refuse};
use crate::probe::habits::Habits;
use crate::probe::pin::Pin;
use crate::table::Table;
use crate::timing::{MIN_PIXELS, Timing};
use crate::units::{Hz, NS, Time, US};
use crate::video::spike_filter::SpikeFilter;
use anyhow::Result;
use serde::Deserialize;

/// Assumed.
const USUAL_SKEW: Time = Time(NS);
pub(crate) const MOST_COLOUR_CLOCKS: u32 = 8;

/// What the source's pixel clock does.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PixelClock {
    #[default]
    Free,
    Gated,
    None,
}

impl PixelClock {
    /// Also refuses the keys that are for another.
    pub fn take(table: &mut Table) -> Result<Self> {
        let clock = table.take("clock")?.unwrap_or_default();
        let takers: [(&[&str], &[Self], &str); 4] = [
            (
                &["colour-order", "colour-clocks"],
                &[Self::Free, Self::Gated],
                r#""free" or "gated""#,
            ),
            (&["skip-clocks"], &[Self::Gated], r#""gated""#),
            (&[SpikeFilter::KEY], &[Self::Gated, Self::None], r#""gated" or "none""#),
            (&["sync", "lag", "jitter", "follow-edges"], &[Self::None], r#""none""#),
        ];
        for (keys, _, names) in takers.into_iter().filter(|taker| !taker.1.contains(&clock)) {
            if let Some((key, value)) = keys.iter().find_map(|&key| Some((key, table.get(key)?))) {
                refuse!(table.key(key), value, "it needs source.clock = {names}");
            }
        }
        Ok(clock)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RgbSource {
    /// Of each colour, or of the index.
    pub bits: u32,
    /// A pixel is one number, which a palette colours.
    pub is_indexed: bool,
    pub serial: Option<Serial>,
    /// All that it may be in, if there are several.
    pub modes: Vec<Timing>,
    pub mode: Mode,
    /// In clocks, however many a pixel takes.
    pub timing: Timing,
    /// How far its data may change from the clock edge that does not sample.
    pub skew: Time,
}

/// What shows where the picture is.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Mode {
    De,
    SyncOnly,
    /// The rests of a gated clock.
    ClockOnly,
}

/// Colours that come one after another on the same lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Serial {
    /// The colours as they come. Red is 0, green 1 and blue 2.
    pub order: [usize; 3],
    /// For which each is held.
    pub clocks: u32,
}

impl Serial {
    fn take(table: &mut Table, is_indexed: bool) -> Result<Option<Self>> {
        let (typed, clocks) = (table.take::<String>("colour-order")?, table.take("colour-clocks")?);
        let Some(typed) = typed else {
            let Some(clocks) = clocks else { return Ok(None) };
            refuse!(
                "source.colour-clocks",
                clocks,
                "it is for colours that come one after another, so give source.colour-order too"
            );
        };
        let (key, value) = ("source.colour-order", format!("{typed:?}"));
        if is_indexed {
            refuse!(
                key,
                value,
                "an index has no colours to put in order; set source.kind = \"rgb\""
            );
        }
        let letters = typed.to_lowercase();
        if letters.len() != 3 || !"rgb".chars().all(|letter| letters.contains(letter)) {
            refuse!(key, value, "expected r, g and b once each, such as \"rgb\" or \"bgr\"");
        }
        let mut order = [0, 1, 2];
        order.sort_by_key(|&colour| letters.find(['r', 'g', 'b'][colour]));
        let clocks = clocks.unwrap_or(1);
        check_range("source.colour-clocks", clocks, 1, MOST_COLOUR_CLOCKS)?;
        Ok(Some(Self { order, clocks }))
    }

    /// Such as "blue, green, red".
    pub fn names(self) -> String {
        self.order.map(|colour| ["red", "green", "blue"][colour]).join(", ")
    }
}

impl RgbSource {
    pub const KEYS: &[&str] = &[
        "timing",
        "mode",
        "bits",
        "skew",
        "clock",
        "colour-order",
        "colour-clocks",
        "skip-clocks",
        SpikeFilter::KEY,
        "sync",
        "lag",
        "jitter",
        "follow-edges",
        "host",
    ];

    /// Takes the keys that do not depend on what the clock does.
    pub fn take(table: &mut Table, is_indexed: bool) -> Result<Self> {
        let source = Self {
            is_indexed,
            modes: Vec::new(),
            timing: table
                .take("timing")?
                .ok_or_else(|| bad_input("the table [source.timing] is missing"))?,
            bits: table.take("bits")?.unwrap_or(if is_indexed { 4 } else { 6 }),
            skew: table.take("skew")?.unwrap_or(USUAL_SKEW),
            mode: table.take("mode")?.unwrap_or(Mode::De),
            serial: Serial::take(table, is_indexed)?,
        };
        source.validate().map(|()| source)
    }

    /// Reads a source whose clock runs free.
    pub fn read(mut table: Table, is_indexed: bool) -> Result<Self> {
        let source = Self::take(&mut table, is_indexed)?;
        if source.mode == Mode::ClockOnly {
            refuse!("source.mode", "\"clock-only\"", "it needs source.clock = \"gated\"");
        }
        table.take_table("host")?.map_or(Ok(()), |host| host.allow_only(Habits::KEYS))?;
        Ok(source)
    }

    pub fn sync_only(&self) -> bool {
        self.mode == Mode::SyncOnly
    }

    /// The buses that carry the picture.
    pub fn data_pins(&self) -> &'static [Pin] {
        match self.is_indexed || self.serial.is_some() {
            true => &[Pin::InD],
            false => &[Pin::InR, Pin::InG, Pin::InB],
        }
    }

    pub fn clocks_per_pixel(&self) -> u32 {
        self.serial.map_or(1, |serial| 3 * serial.clocks)
    }

    /// The same lines and frames at one clock a pixel.
    pub fn pixel_timing(&self) -> Timing {
        let (timing, clocks) = (self.timing, self.clocks_per_pixel());
        if clocks == 1 {
            return timing;
        }
        let (total, start) = (timing.htotal().div_ceil(clocks), timing.hstart() / clocks);
        let (hactive, hsync_len) = (timing.hactive / clocks, timing.hsync_len / clocks);
        Timing {
            clock_frequency: Hz(timing.line_rate().0 * f64::from(total)),
            hactive,
            hfront_porch: total - start - hactive,
            hsync_len,
            hback_porch: start - hsync_len,
            ..timing
        }
    }

    fn validate(&self) -> Result<()> {
        self.timing.validate("source.timing")?;
        check_range("source.bits", self.bits, 1, 8)?;
        check_range("source.skew", self.skew, Time(0), Time(US))?;
        let (width, clocks) = (self.timing.hactive, self.clocks_per_pixel());
        if !width.is_multiple_of(clocks) || width < MIN_PIXELS * clocks {
            refuse!(
                "source.timing.hactive",
                width,
                "it counts clocks, and a pixel takes {clocks}, so it must be a multiple of {clocks} from {} up; {width} pixels take {}",
                MIN_PIXELS * clocks,
                width * clocks
            );
        }
        if self.sync_only() {
            check_countable(&self.timing)?;
        }
        self.timing.check_blank_line()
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
