//! The keys of a source with `clock = "none"`.

use super::limits::{
    LEAST_PORCH, LONGEST_LINE, MOST_SPILL, NARROW_SYNC, SAME_LINE, USUAL_JITTER, most_jitter,
};
use crate::error::{bad_input, check_range, refuse};
use crate::probe::habits::Habits;
use crate::table::Table;
use crate::timing::{MAX_PORCH, Timing};
use crate::units::Time;
use crate::video::spike_filter::SpikeFilter;
use anyhow::Result;
use serde::Deserialize;

#[derive(Clone, Debug)]
pub(crate) struct Recovered {
    /// Of each colour, or of the index.
    pub bits: u32,
    pub is_indexed: bool,
    pub is_composite: bool,
    pub raster: Raster,
    /// All that it may be in, if there are several.
    pub modes: Vec<Timing>,
    /// How much later than the porches say the dots are expected.
    pub lag: Time,
    pub jitter: Time,
    pub follows_edges: bool,
    pub filter: SpikeFilter,
    pub host: Host,
}

/// A timing whose syncs may overlap the picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    /// Its syncs are cut short where the picture begins.
    pub timing: Timing,
    /// The whole syncs, in dots and in lines.
    pub sync_lengths: [u32; 2],
    /// The dots by which the picture runs into the next line. It begins that much later than `timing` says.
    pub spill: u32,
    /// Every second field has one more line, and its VSYNC begins in the middle of a line.
    pub is_interlaced: bool,
}

/// How the two syncs share a wire.
#[derive(Clone, Copy, Debug, Default, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Form {
    /// Line pulses vanish during VSYNC.
    #[default]
    And,
    /// Line pulses are inverted during VSYNC.
    Xor,
    Broadcast,
}

/// The keys of `[source.host]` that only this source has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Host {
    pub form: Form,
    /// Beyond what the design knows of.
    pub lag: Time,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Syncs {
    Separate,
    Composite,
}

impl Raster {
    pub fn plain(timing: Timing) -> Self {
        Self {
            timing,
            sync_lengths: [timing.hsync_len, timing.vsync_len],
            spill: 0,
            is_interlaced: false,
        }
    }

    fn read(mut table: Table) -> Result<Self> {
        let usual = Timing { syncclk_active: Some(false), ..Timing::VGA }.properties();
        let names = usual.iter().map(|property| property.0).chain(["interlaced"]);
        table.allow_only(&names.collect::<Vec<_>>())?;
        let is_interlaced = table.take("interlaced")?.unwrap_or(false);
        let mut below_zero = |name: &str, most: u32| {
            let Some(porch) = table.take::<i64>(name)? else { return anyhow::Ok(0) };
            check_range(&table.key(name), porch, -i64::from(most), MAX_PORCH.into())?;
            table.fill_in(toml::Table::from_iter([(name.to_owned(), porch.max(0).into())]));
            Ok(porch.min(0).unsigned_abs() as u32)
        };
        let spill = below_zero("hfront-porch", MOST_SPILL)?;
        let overlaps =
            [below_zero("hback-porch", MAX_PORCH)?, below_zero("vback-porch", MAX_PORCH)?];
        let mut timing: Timing = table.finish()?;
        timing.check_ranges("source.timing")?;
        let delay = sync_delay(&timing, spill);
        timing.check_least("source.timing", [0, 2 + delay, 0], [0, 1, 0], "video with no clock")?;
        let sync_lengths = [timing.hsync_len, timing.vsync_len];
        let axes = [
            ("hback-porch", timing.hstart(), LEAST_PORCH + delay, "dots"),
            ("vback-porch", timing.vstart(), 1, "line"),
        ];
        for (((name, start, least, unit), overlap), sync) in
            axes.into_iter().zip(overlaps).zip(sync_lengths)
        {
            if start < least + overlap {
                refuse!(
                    format!("source.timing.{name}"),
                    i64::from(start - sync) - i64::from(overlap),
                    "the picture must begin at least {least} {unit} after its sync does, so the least is {}",
                    i64::from(least) - i64::from(sync)
                );
            }
        }
        let start = timing.hstart() - overlaps[0] - spill;
        timing.hsync_len = timing.hsync_len.min(start);
        timing.hback_porch = start - timing.hsync_len;
        timing.vsync_len -= overlaps[1];
        // The delay would swallow a shorter rest.
        let totals = [("hsync-len", timing.htotal() - delay), ("vsync-len", timing.vtotal())];
        for ((name, total), length) in totals.into_iter().zip(sync_lengths) {
            check_range(&format!("source.timing.{name}"), length, 1, total - 2)?;
        }
        if timing.line_time() > LONGEST_LINE {
            refuse!(
                "source.timing.clock-frequency",
                timing.clock_frequency,
                "a line would last {}, and with no clock the most is {LONGEST_LINE}",
                timing.line_time()
            );
        }
        Ok(Self { timing, sync_lengths, spill, is_interlaced })
    }

    /// Whether HSYNC and VSYNC each rest for long enough to show which level is the active one.
    pub fn narrow_syncs(&self) -> [bool; 2] {
        let totals = [self.timing.htotal(), self.timing.vtotal()];
        [0, 1].map(|axis| self.sync_lengths[axis] < most_of_narrow(totals[axis]))
    }
}

/// The dots by which HSYNC is delayed, so that a line does not begin before its last dot is taken.
pub(super) fn sync_delay(timing: &Timing, spill: u32) -> u32 {
    spill + LEAST_PORCH.saturating_sub(timing.hfront_porch)
}

fn most_of_narrow(total: u32) -> u32 {
    (f64::from(total) * NARROW_SYNC) as u32
}

impl Recovered {
    pub fn read(mut table: Table, is_indexed: bool) -> Result<Self> {
        let timing = table.take_table("timing")?;
        let raster =
            Raster::read(timing.ok_or_else(|| bad_input("the table [source.timing] is missing"))?)?;
        let dot = raster.timing.clock_frequency.duration(1);
        let bits = table.take("bits")?.unwrap_or(if is_indexed { 4 } else { 6 });
        check_range("source.bits", bits, 1, 8)?;
        let lag = table.take("lag")?.unwrap_or_default();
        check_range("source.lag", lag, Time(0), dot)?;
        let (jitter, most) = (table.take("jitter")?.unwrap_or(USUAL_JITTER), most_jitter(dot));
        if !(Time(0)..=most).contains(&jitter) {
            refuse!("source.jitter", jitter, "with dots of {dot} it must be from 0 ns to {most}");
        }
        let is_composite = table.take("sync")? == Some(Syncs::Composite);
        let totals = [("hsync-len", raster.timing.htotal()), ("vsync-len", raster.timing.vtotal())];
        for ((name, total), length) in totals.into_iter().zip(raster.sync_lengths) {
            if is_composite && length >= most_of_narrow(total) {
                let most = most_of_narrow(total).saturating_sub(1);
                refuse!(
                    format!("source.timing.{name}"),
                    length,
                    "in composite sync the most is {most}"
                );
            }
        }
        let host = table.take_table("host")?.map(|host| read_host(host, is_composite, dot));
        let source = Self {
            follows_edges: table.take("follow-edges")?.unwrap_or(true),
            filter: SpikeFilter::take(&mut table)?(dot.0 - 2 * jitter.0)?,
            host: host.transpose()?.unwrap_or_default(),
            modes: Vec::new(),
            bits,
            is_indexed,
            is_composite,
            raster,
            lag,
            jitter,
        };
        // Such a source has only syncs, so a design may as well say so.
        if let Some(mode) =
            table.take::<String>("mode")?.filter(|mode| !mode.eq_ignore_ascii_case("sync-only"))
        {
            refuse!(
                "source.mode",
                format!("{mode:?}"),
                "with no clock it can only be \"sync-only\""
            );
        }
        table.refuse_rest("a source with clock = \"none\" has no such key")?;
        Ok(source)
    }
}

fn read_host(mut table: Table, is_composite: bool, dot: Time) -> Result<Host> {
    table.allow_only(&[Habits::KEYS, &["composite", "lag"]].concat())?;
    let (form, lag) = (table.take::<Form>("composite")?, table.take("lag")?.unwrap_or_default());
    check_range("source.host.lag", lag, Time(0), Time(2 * dot.0))?;
    if let Some(form) = form.filter(|_| !is_composite) {
        refuse!(
            "source.host.composite",
            format!("\"{form}\""),
            "it needs source.sync = \"composite\""
        );
    }
    for name in ["missing-clocks", "extra-clocks"] {
        if let Some(rate) = table.take::<f64>(name)?.filter(|&rate| rate > 0.0) {
            refuse!(table.key(name), rate, "this source has no clock, so it must be 0");
        }
    }
    Ok(Host { form: form.unwrap_or_default(), lag })
}

/// Whether the lines in a field cannot tell these two modes apart, since interlace may add one.
pub(super) fn have_same_field(a: &Timing, b: &Timing) -> bool {
    a.vtotal().abs_diff(b.vtotal()) < 2
}

/// The share by which the times of their lines differ.
pub(super) fn line_distance(a: &Timing, b: &Timing) -> f64 {
    (a.line_rate().0 / b.line_rate().0).ln().abs()
}

/// Only the length of a line and the lines in a field can be measured.
pub(super) fn check_distinct(modes: &[Timing]) -> Result<()> {
    for (index, mode) in modes.iter().enumerate() {
        let is_twin =
            |other| line_distance(mode, other) < SAME_LINE && have_same_field(mode, other);
        if let Some(twin) = modes[..index].iter().position(is_twin) {
            return Err(bad_input(format!(
                "[[source.timing]]: modes {} and {} cannot be told apart: both have about {} lines of {}. \
                 With no clock they must differ by 2 lines, or by {} % in a line's time; leave one out",
                twin + 1,
                index + 1,
                mode.vtotal(),
                mode.line_time(),
                100.0 * SAME_LINE
            )));
        }
    }
    Ok(())
}
