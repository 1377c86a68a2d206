//! The machines that `[source] machine = NAME` fills in.

use crate::error::{refuse, suggest};
use crate::units::Hz;
use anyhow::Result;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;

static LIST: LazyLock<List> =
    LazyLock::new(|| toml::from_str(include_str!("machines.toml")).expect("the list is valid"));

#[derive(Deserialize)]
struct List {
    palettes: toml::Table,
    #[serde(flatten)]
    machines: BTreeMap<String, Entry>,
}

/// The top of `machines.toml` says what these are.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Entry {
    title: String,
    figures_from: BTreeMap<String, String>,
    assumed: Option<String>,
    #[serde(default)]
    cautions: Vec<String>,
    #[serde(default)]
    wires: BTreeMap<String, Vec<String>>,
    source: toml::Table,
    timing: Vec<toml::Table>,
}

/// A computer or an instrument whose video's figures are built in.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    name: &'static str,
    entry: &'static Entry,
}

/// The figures by which a mode is known. Each pair is in dots across, then in lines down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    pub clock: Hz,
    /// With the blanking. The lines of an interlaced mode are those of its shorter field.
    pub total: [u32; 2],
    pub picture: [u32; 2],
    pub sync: [u32; 2],
    /// From each sync's leading edge to the picture.
    pub start: [u32; 2],
    pub is_interlaced: bool,
}

impl Raster {
    /// None unless `timing` has a clock and all eight lengths.
    pub fn of(timing: &toml::Table) -> Option<Self> {
        let both = |parts: &[&str]| {
            let sum = |axis: &str| {
                let length = |part| timing.get(&format!("{axis}{part}"))?.as_integer();
                let sum = parts.iter().try_fold(0, |sum, part| length(part)?.checked_add(sum));
                u32::try_from(sum?).ok()
            };
            Some([sum("h")?, sum("v")?])
        };
        Some(Self {
            clock: timing.get("clock-frequency")?.clone().try_into().ok()?,
            total: both(&["active", "front-porch", "sync-len", "back-porch"])?,
            picture: both(&["active"])?,
            sync: both(&["sync-len"])?,
            start: both(&["sync-len", "back-porch"])?,
            is_interlaced: timing.get("interlaced") == Some(&true.into()),
        })
    }
}

impl Machine {
    /// Every machine, by name.
    pub fn all() -> impl Iterator<Item = Self> {
        LIST.machines.iter().map(|(name, entry)| Self { name, entry })
    }

    pub(crate) fn named(name: &str) -> Result<Self> {
        let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        if let Some(machine) = Self::all().find(|machine| plain(machine.name) == plain(name)) {
            return Ok(machine);
        }
        // People type a part of a name, such as `mac`, or more than it, such as `ibm-cga`.
        let is_near = |known: &&str| {
            let (known, typed) = (plain(known), plain(name));
            typed.len() > 1 && known.contains(&typed) || typed.contains(&known)
        };
        let near: Vec<&str> = Self::all().map(Self::name).filter(is_near).collect();
        let hint = match near.is_empty() {
            true => suggest(name, Self::all().map(Self::name)),
            false => format!("did you mean `{}`?", near.join("` or `")),
        };
        refuse!("source.machine", format!("{name:?}"), "{hint} (`tcon list` describes them)")
    }

    /// The value of `source.machine`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Its maker and model.
    pub fn title(self) -> &'static str {
        &self.entry.title
    }

    /// Where each group of its figures is from.
    pub fn figures_from(self) -> String {
        let groups = self.entry.figures_from.iter().map(|(facts, from)| format!("{facts}: {from}"));
        groups.collect::<Vec<_>>().join("; ")
    }

    /// What its figures take for granted.
    pub fn assumed(self) -> Option<&'static str> {
        self.entry.assumed.as_deref()
    }

    /// The picture's width and height in each of its modes.
    pub fn sizes(self) -> Vec<(u32, u32)> {
        // Where the colours come in turn, the timing counts clocks.
        let of_colour = self.keys().get("colour-clocks").and_then(toml::Value::as_integer);
        let clocks = of_colour.map_or(1, |clocks| 3 * clocks as u32);
        let rasters = self.entry.timing.iter().filter_map(Raster::of);
        rasters.map(|Raster { picture: [width, height], .. }| (width / clocks, height)).collect()
    }

    /// What each bit of a pin such as `in_d` is wired to, from bit 0. Empty if the pin's name says all.
    pub fn wires(self, pin: &str) -> &'static [String] {
        self.entry.wires.get(pin).map_or(&[], Vec::as_slice)
    }

    /// One for each of its modes, to match video with no clock. A machine that sends one has none.
    pub(crate) fn rasters(self) -> impl Iterator<Item = Raster> {
        let has_no_clock = self.keys().get("clock") == Some(&"none".into());
        self.entry.timing.iter().filter(move |_| has_no_clock).filter_map(Raster::of)
    }

    /// For `wiring.md`.
    pub(crate) fn cautions(self) -> &'static [String] {
        &self.entry.cautions
    }

    /// Those of `[source]`, but for its timing.
    pub(crate) fn keys(self) -> &'static toml::Table {
        &self.entry.source
    }

    /// Each mode's `[source.timing]`, and its `fit.palette` if it has one.
    pub(crate) fn modes(self) -> Vec<(toml::Table, Option<&'static toml::Value>)> {
        let split = |mut timing: toml::Table| {
            let colours =
                timing.remove("palette").and_then(|name| LIST.palettes.get(name.as_str()?));
            (timing, colours)
        };
        self.entry.timing.iter().cloned().map(split).collect()
    }
}
