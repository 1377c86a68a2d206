//! The keys that a gated clock adds.

use crate::error::{check_range, refuse};
use crate::fpga::device::FASTEST_SCAN;
use crate::parts::sources::rgb::keys::{Mode, RgbSource};
use crate::parts::sources::rgb::model::Gate;
use crate::probe::habits::Habits;
use crate::probe::meter::LINE_REST;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::{Hz, Time};
use crate::video::spike_filter::SpikeFilter;
use anyhow::Result;
use serde::Deserialize;

/// Samples in a cycle of the clock, so that a half as short as a third still gets one.
const SAMPLES_PER_CLOCK: f64 = 4.0;
/// Samples in the data's setup time. One is needed, and the rest is for a short half.
const SAMPLES_IN_SETUP: f64 = 1.5;

#[derive(Clone, Debug)]
pub(crate) struct GatedSource {
    /// Its timing is in periods of the clock, whether that runs or not.
    pub bus: RgbSource,
    /// The clocks at the start of each line that carry no pixel.
    pub skipped: u32,
    pub filter: SpikeFilter,
    /// Of the host that a simulation uses. The hardware does not depend on it.
    pub host: Gate,
    /// The syncs were said to have a clock edge of their own.
    pub had_sync_edge: bool,
}

/// Which blank lines have clocks.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum BlankClocks {
    #[default]
    None,
    All,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Host {
    blank_clocks: BlankClocks,
    surplus_clocks: u32,
    clock_rests_high: bool,
}

impl Host {
    const KEYS: &[&str] = &["blank-clocks", "surplus-clocks", "clock-rests-high"];

    fn read(table: Table) -> Result<Self> {
        table.allow_only(&[Self::KEYS, Habits::KEYS].concat())?;
        table.finish()
    }
}

impl GatedSource {
    pub fn read(mut table: Table, is_indexed: bool) -> Result<Self> {
        let mut bus = RgbSource::take(&mut table, is_indexed)?;
        let had_sync_edge = bus.timing.syncs_on_falling() != bus.timing.pixelclk_active;
        bus.timing.syncclk_active = None;
        let (timing, skipped) = (bus.timing, table.take("skip-clocks")?.unwrap_or(0));
        let filter = SpikeFilter::take(&mut table)?(timing.clock_frequency.duration(0.5).0)?;
        let host = table.take_table("host")?.map(Host::read).transpose()?.unwrap_or_default();
        check_range("source.host.surplus-clocks", host.surplus_clocks, 0, timing.hfront_porch)?;
        let host = Gate {
            leading: skipped,
            trailing: host.surplus_clocks,
            runs_in_blank_lines: host.blank_clocks == BlankClocks::All,
            rests_high: host.clock_rests_high,
        };
        let source = Self { bus, skipped, filter, host, had_sync_edge };
        source.check_line()?;
        source.check_speed().map(|()| source)
    }

    /// The slowest clock that can sample it.
    pub fn least_sampling(&self) -> Hz {
        let clock = self.bus.timing.clock_frequency;
        let setup = (clock.duration(0.5).0 - self.bus.skew.0).max(1);
        Hz((SAMPLES_PER_CLOCK * clock.0).max(SAMPLES_IN_SETUP * 1e12 / setup as f64))
    }

    fn check_line(&self) -> Result<()> {
        let (timing, skipped) = (&self.bus.timing, self.skipped);
        if skipped > timing.hstart() {
            refuse!(
                "source.skip-clocks",
                skipped,
                "they come before the pixels, in hsync-len and hback-porch, so the most is {}",
                timing.hstart()
            );
        }
        let (least, what) = match self.bus.mode {
            Mode::De => (2, "DE must be off"),
            Mode::ClockOnly => (LINE_REST + 1, "in clock-only mode the clock must stop"),
            Mode::SyncOnly => return Ok(()),
        };
        let Timing { hactive, hfront_porch, .. } = *timing;
        let rest = timing.htotal() - hactive - skipped;
        if rest < least {
            refuse!(
                "source.timing.hfront-porch",
                hfront_porch,
                "{what} for at least {least} periods between lines, and the blanking less source.skip-clocks leaves {rest}"
            );
        }
        Ok(())
    }

    /// What no FPGA can sample is refused here, and what only some can by the planner.
    fn check_speed(&self) -> Result<()> {
        let (clock, most) =
            (self.bus.timing.clock_frequency, Hz(FASTEST_SCAN.0 / SAMPLES_PER_CLOCK));
        if clock > most {
            refuse!(
                "source.timing.clock-frequency",
                clock,
                "a gated clock is sampled {SAMPLES_PER_CLOCK} times a cycle at up to {FASTEST_SCAN}, so the most is {most}; if it never stops, remove source.clock"
            );
        }
        if self.least_sampling() > FASTEST_SCAN {
            let most = Time(clock.duration(0.5).0 - FASTEST_SCAN.duration(SAMPLES_IN_SETUP).0 - 1);
            refuse!(
                "source.skew",
                self.bus.skew,
                "the data must be steady for {SAMPLES_IN_SETUP} samples before the clock's edge, so at {clock} the most is {most}"
            );
        }
        Ok(())
    }
}
