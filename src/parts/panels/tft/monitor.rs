//! A monitor: a TFT with no supplies to switch, whose timing is that of a standard mode.

use super::keys::{TftPanel, TftTiming};
use super::limits::TftLimits;
use super::modes::{MODES, Mode};
use crate::error::refuse;
use crate::table::Table;
use crate::video::glass::Glass;
use crate::video::link_limits::LinkLimits;
use anyhow::Result;

pub(super) const KEYS: &[&str] =
    &["mode", "link", "mapping", "bits", "dither", "vddd", "level-shifter-skew", "buffer-skew"];

/// Gives the modes that it may be in too. Until one is put in, its size and timing mean nothing.
pub(super) fn read(
    glass: &Glass,
    mut table: Table,
    link: LinkLimits,
) -> Result<(TftPanel, &'static [Mode])> {
    if link.words > 1 {
        refuse!("panel.link", "\"serial-rgb\"", "no monitor takes it; use panel.kind = \"tft\"");
    }
    let typed = table.take::<String>("mode")?.as_deref().map(named).transpose()?;
    Ok((TftPanel::read(glass, table, link)?, typed.map_or(MODES, std::slice::from_ref)))
}

/// A size alone is its first mode. A wrong name gets the whole list, since its spelling says little.
fn named(name: &str) -> Result<&'static Mode> {
    let plain = name.to_lowercase().replace(' ', "").replace('×', "x").replace('p', "@");
    let plain = plain.trim_end_matches("hz").trim_end_matches('@');
    let is_it = |mode: &&Mode| mode.name == plain || mode.name.split('@').next() == Some(plain);
    let Some(mode) = MODES.iter().find(is_it) else {
        let names: Vec<&str> = MODES.iter().map(|mode| mode.name).collect();
        refuse!("panel.mode", format!("{name:?}"), "expected one of {}", names.join(", "));
    };
    Ok(mode)
}

impl TftPanel {
    pub fn in_mode(&self, glass: &Glass, mode: &'static Mode) -> (Self, Glass) {
        let [width, hfront_porch, hsync_len, hback_porch] = mode.across;
        let [height, vfront_porch, vsync_len, vback_porch] = mode.down;
        let timing = TftTiming {
            hfront_porch,
            hsync_len,
            hback_porch,
            vfront_porch,
            vsync_len,
            vback_porch,
            hsync_active: mode.syncs_active,
            vsync_active: mode.syncs_active,
            ..TftTiming::default()
        };
        let (limits, pixel_clock) =
            (TftLimits::of_a_mode(mode.clock, mode.totals()), Some(mode.clock));
        let panel = Self { mode: Some(mode), timing, limits, pixel_clock, ..self.clone() };
        (panel, Glass { width, height, ..*glass })
    }
}
