//! The kinds of panel. Each folder has all that is known of one.

pub(crate) mod dbi;
pub(crate) mod jbt6k47;
pub(crate) mod modules;
pub(crate) mod stn;
pub(crate) mod tft;
pub(crate) mod wfp;

use crate::error::refuse;
use crate::parts::links::take_link;
use crate::table::Table;
use crate::video::glass::Glass;
use crate::video::panel::{PanelEntry, PanelKind};
use anyhow::Result;
use modules::Module;
use std::sync::Arc;

const KINDS: &[PanelEntry] = &[
    wfp::WFP6540B,
    wfp::WFP6462,
    jbt6k47::ENTRY,
    stn::ENTRY,
    tft::ENTRY,
    tft::MONITOR,
    dbi::ENTRY,
];

/// The table `[panel]`.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub glass: Glass,
    pub kind: Arc<dyn PanelKind>,
    /// Those that the file or its module gives, each with its whole path.
    pub typed_keys: Vec<String>,
}

impl Panel {
    pub fn read(mut table: Table) -> Result<Self> {
        let module = table.take::<String>("module")?.as_deref().map(Module::named).transpose()?;
        let kind = table.get("kind").and_then(toml::Value::as_str).unwrap_or_default();
        let is_monitor = match module {
            Some(module) if kind.eq_ignore_ascii_case(tft::MONITOR.name) => {
                refuse!(
                    "panel.module",
                    format!("{:?}", module.name()),
                    "a monitor takes panel.mode in its place"
                )
            }
            Some(module) => {
                table.fill_in(module.keys());
                module.is_monitor()
            }
            None => {
                let typed: toml::Table = table.clone().finish()?;
                Module::all().any(|module| module.is_monitor() && module.is_typed_in(&typed))
            }
        };
        let entry = table.take_kind(KINDS, |entry| entry.name)?;
        let usual = [&["module"], Glass::KEYS].concat();
        let usual = if entry.name == tft::MONITOR.name { &[][..] } else { &usual };
        table.allow_only(&[usual, entry.keys].concat())?;
        let typed_keys = table.paths();
        table.fill_in(entry.defaults.parse()?);
        // Laptop panels have the same timings, and take stretched ones too.
        let is_laptops = table
            .get("link")
            .and_then(toml::Value::as_str)
            .is_some_and(|link| link.eq_ignore_ascii_case("lvds"));
        let glass = Glass { is_monitor: is_monitor && !is_laptops, ..Glass::take(&mut table)? };
        let link = take_link(&mut table)?;
        let panel = Self { kind: (entry.read)(&glass, table, link)?, glass, typed_keys };
        Ok(<[Self; 1]>::try_from(panel.in_each_mode()).map_or(panel, |[typed]| typed))
    }

    /// Empty, unless it is a monitor whose mode is still to be chosen.
    pub fn in_each_mode(&self) -> Vec<Self> {
        let all = self.kind.in_each_mode(&self.glass).into_iter();
        all.map(|(kind, glass)| Self { kind, glass, ..self.clone() }).collect()
    }
}
