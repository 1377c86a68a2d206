//! Fills in the tables of a file that names a machine, before they are read.

use crate::error::{bad_input, refuse};
use crate::fpga::signals::Signal;
use crate::parts::sources::machines::{Machine, Raster};
use crate::table::Table;
use anyhow::Result;
use toml::Value;

/// The machine that a file names, as far as the file's own keys leave it.
#[derive(Clone, Debug)]
pub(crate) struct NamedMachine {
    machine: Machine,
    /// Where the file's lengths add up to another line or frame than the machine's.
    pub notes: Vec<String>,
}

impl NamedMachine {
    /// Takes `machine` out of `source`, and gives it what neither it nor `fit` has.
    pub fn fill_in(source: &mut Table, fit: &toml::Table) -> Result<Option<Self>> {
        let Some(name) = source.take::<String>("machine")? else { return Ok(None) };
        let machine = Machine::named(&name)?;
        let typed = source.take("timing")?;
        source.fill_in(machine.keys().clone());
        let kind = source.clone().take::<String>("kind")?.unwrap_or_default().to_lowercase();
        if !["rgb", "indexed"].contains(&kind.as_str()) {
            let rule = "a machine is an rgb or an indexed source; remove `kind` or `machine`";
            refuse!("source.kind", format!("{kind:?}"), "{rule}");
        }

        let (mut timings, mut notes) = (Vec::new(), Vec::new());
        for (index, (typed, (own, palette))) in paired(machine, typed)?.into_iter().enumerate() {
            let (mut timing, raster) = (Table::of("source.timing", typed)?, Raster::of(&own));
            let has_palette = fit.contains_key("palette") || timing.get("fit.palette").is_some();
            timing.fill_in(own);
            if let Some(palette) = palette.filter(|_| kind == "indexed" && !has_palette) {
                check_bits(machine, source)?;
                timing.fill_in(table_of("fit", table_of("palette", palette.clone())));
            }
            let timing: toml::Table = timing.finish()?;
            if let Some((own, typed)) = raster.zip(Raster::of(&timing)) {
                notes.extend(other_totals(machine, index, own, typed));
            }
            timings.push(timing);
        }
        source.fill_in(table_of("timing", timings));
        Ok(Some(Self { machine, notes }))
    }

    /// What a verdict takes for granted of it.
    pub fn caveat(&self) -> Option<String> {
        let (name, assumed) = (self.machine.name(), self.machine.assumed()?);
        Some(format!("assumed of machine `{name}`: {assumed}"))
    }

    pub fn cautions(&self) -> &'static [String] {
        self.machine.cautions()
    }

    /// Says which of the machine's wires each bit takes, unless the file gave it other bits.
    pub fn name_wires(&self, signal: &mut Signal) {
        let wires = self.machine.wires(signal.name);
        if wires.len() == signal.ends.len() {
            for (end, wire) in signal.ends.iter_mut().zip(wires) {
                *end = format!("{end}: {wire}");
            }
        }
    }
}

fn table_of(key: &str, value: impl Into<Value>) -> toml::Table {
    toml::Table::from_iter([(key.to_owned(), value.into())])
}

type Mode = (toml::Table, Option<&'static Value>);

/// Each table of the file's timing, with the machine's mode that it changes.
fn paired(machine: Machine, typed: Option<Value>) -> Result<Vec<(Value, Mode)>> {
    let modes = machine.modes();
    let typed = match typed {
        None => vec![toml::Table::new().into(); modes.len()],
        Some(Value::Array(list)) => list,
        Some(single) => vec![single],
    };
    if modes.len() > 1 && typed.len() != modes.len() {
        let sizes = machine.rasters().map(|Raster { picture: [width, height], total, .. }| {
            format!("{width}x{height} in {} lines", total[1])
        });
        return Err(bad_input(format!(
            "[source.timing]: machine `{}` has {} modes and the file gives {}, so it is not clear which is meant. \
             Write [[source.timing]] once for each, in this order: {}. An empty one leaves its mode as it is",
            machine.name(),
            modes.len(),
            typed.len(),
            sizes.collect::<Vec<_>>().join(", ")
        )));
    }
    Ok(typed.into_iter().zip(modes.into_iter().cycle()).collect())
}

/// A palette goes with the machine's own wires.
fn check_bits(machine: Machine, source: &Table) -> Result<()> {
    let own = machine.keys().get("bits").and_then(Value::as_integer);
    if let Some((own, bits)) = own.zip(source.clone().take::<i64>("bits")?)
        && own != bits
    {
        let name = machine.name();
        let cure = "give fit.palette for the wires that you connect, or remove `bits`";
        refuse!("source.bits", bits, "the colours of machine `{name}` are for {own}; {cure}");
    }
    Ok(())
}

/// A changed porch changes the total too, and the hardware would then place every dot wrongly.
fn other_totals(machine: Machine, index: usize, own: Raster, typed: Raster) -> Vec<String> {
    let mode =
        if machine.sizes().len() > 1 { format!(" in mode {}", index + 1) } else { String::new() };
    let axes = [("dots in a line", "hfront-porch"), ("lines in a frame", "vfront-porch")];
    let totals = axes.into_iter().zip(own.total.into_iter().zip(typed.total));
    let note = |((what, porch), (own, typed)): (_, (u32, u32))| {
        let (name, change) = (machine.name(), i64::from(own) - i64::from(typed));
        (change != 0).then(|| {
            format!(
                "source.timing has {typed} {what}{mode}, and machine `{name}` sends {own}. \
                 If you only meant to move or crop the picture, change {porch} by {change:+} too"
            )
        })
    };
    totals.filter_map(note).collect()
}
