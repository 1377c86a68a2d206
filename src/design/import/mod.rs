//! `tcon import`: video timings from the files that people already have.

mod device_tree;
mod edid;
mod found;
mod hex;
mod modeline;
mod profile;

use crate::error::{bad_input, check_range};
use crate::timing::Timing;
use anyhow::{Context, Result};
use found::{Found, LEVELS};
use profile::{Converted, Profile};
use std::fmt::{self, Display};
use std::path::Path;

/// How many of a file's timings a message lists.
const MOST_LISTED: usize = 40;

const NO_EDGE: &str = "the file does not give the clock's edge, and no modeline or EDID does. tcon samples on the rising \
     edge (pixelclk-active = 0). A Raspberry Pi's DPI output differs by default: for that, add pixelclk-active = 1";

/// A timing read from a file. It prints as the `[source.timing]` table of a design file, or
/// as the whole `[source]` if it is from a profile of RGBtoHDMI.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// Polarities that the file does not give have their defaults here, and are not printed.
    /// Of a profile with several modes, it is the first.
    pub timing: Timing,
    /// What else the file holds, and what it leaves open.
    pub notes: Vec<String>,
    levels: [Option<bool>; 5],
    ranges: [Option<[i64; 2]>; 3],
    source: Option<String>,
}

impl Imported {
    /// Reads a file of modelines, a device tree's source, an EDID or a profile, whichever it holds.
    /// `-` is standard input, and a folder holds a machine's sub-profiles.
    ///
    /// `pick` chooses among several timings, from 1. By default it is the one that the file prefers,
    /// or all the modes of a profile.
    pub fn load(path: impl AsRef<Path>, pick: Option<usize>) -> Result<Self> {
        let path = path.as_ref();
        let imported = match path.is_dir() {
            true => Profile::of_folder(path).and_then(|profile| Self::of_profile(&profile, pick)),
            false => {
                let place = Some(path).filter(|path| *path != "-");
                Self::read(&crate::text::read_bytes(path)?, place, pick)
            }
        };
        imported.with_context(|| path.display().to_string())
    }

    /// The same, from a file's content.
    ///
    /// ```
    /// let line = "Modeline \"xga\" 65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync";
    /// let imported = tcon::Imported::parse(line.as_bytes(), None)?;
    /// assert!(imported.to_string().contains("hback-porch = 160\n"));
    /// # anyhow::Ok(())
    /// ```
    pub fn parse(bytes: &[u8], pick: Option<usize>) -> Result<Self> {
        Self::read(bytes, None, pick)
    }

    /// Whether it is from a profile, which describes a machine and no panel.
    pub fn is_profile(&self) -> bool {
        self.source.is_some()
    }

    fn of_profile(profile: &Profile, pick: Option<usize>) -> Result<Self> {
        let Converted { text, timing, notes } = profile.convert(pick)?;
        Ok(Self { timing, notes, levels: [None; 5], ranges: [None; 3], source: Some(text) })
    }

    fn read(bytes: &[u8], path: Option<&Path>, pick: Option<usize>) -> Result<Self> {
        if let Some(profile) = Profile::of_file(&crate::text::decode(bytes), path)? {
            return Self::of_profile(&profile, pick);
        }
        let all = find_all(bytes)?;
        let preferred = all.iter().position(|found| found.preferred);
        let number = pick.unwrap_or(1 + preferred.unwrap_or(0));
        check_range("--pick", number, 1, all.len())?;
        let found = &all[number - 1];
        let choices = (all.len() > 1 && pick.is_none()).then(|| {
            let why = if preferred.is_some() { "the preferred one" } else { "the first" };
            let count = all.len();
            let mut text = format!(
                "the file has {count} timings, and number {number} was taken as {why}. Choose with:"
            );
            for (found, number) in all.iter().zip(1..=MOST_LISTED) {
                text += &format!("\n  --pick {number}: {found}");
            }
            text
        });
        let timing = found.timing().map_err(|flaw| {
            let choices: String = choices.iter().map(|choices| format!("; {choices}")).collect();
            bad_input(format!("{}: {flaw}{choices}", found.place))
        })?;

        let mut notes = Vec::from_iter(choices);
        if found.levels[..2].contains(&None) {
            notes.push("the file leaves a sync polarity open; sync-only mode takes it as active low unless you add it".to_owned());
        }
        if found.levels[3].is_none() {
            notes.push(NO_EDGE.to_owned());
        }
        if let Err(error) = timing.validate("source.timing") {
            notes.push(format!("a design file will refuse this timing: {error}"));
        }
        Ok(Self { timing, notes, levels: found.levels, ranges: found.ranges, source: None })
    }

    /// The same as the `[panel]` table of a TFT module, and the notes that go with that.
    pub fn panel(&self) -> (String, Vec<String>) {
        let Self { timing, levels, ranges: [clock, across, down], .. } = *self;
        let typical = timing.clock_frequency.0 as i64;
        let mut text = format!(
            "[panel]\nkind = \"tft\"\nwidth = {}\nheight = {}\npixel-clock = {typical}\n\n[panel.timing]\n",
            timing.hactive, timing.vactive
        );
        for (key, length) in timing.blanking() {
            text += &format!("{key} = {}\n", length.max(key.ends_with("len").into()));
        }
        for (key, level) in LEVELS.iter().zip(levels).take(4) {
            text.extend(level.map(|level| format!("{key} = {}\n", u8::from(level))));
        }

        // Only the front porches stretch, so only their ranges say how long a line and a frame may be.
        let clocks = clock.filter(|&[least, most]| (least..=most).contains(&typical));
        let longest = |range: Option<[i64; 2]>, porch: u32, total: u32| {
            range
                .filter(|range| (porch.into()..=u16::MAX.into()).contains(&range[1]))
                .map(|range| i64::from(total - porch) + range[1])
        };
        let limits = [
            ("min-clock", clocks.map(|range| range[0]).filter(|&least| least > 0)),
            ("max-clock", clocks.map(|range| range[1])),
            ("max-htotal", longest(across, timing.hfront_porch, timing.htotal())),
            ("max-vtotal", longest(down, timing.vfront_porch, timing.vtotal())),
        ];
        let line = |(key, limit): (&str, Option<i64>)| Some(format!("{key} = {}\n", limit?));
        let limits: String = limits.into_iter().filter_map(line).collect();
        if !limits.is_empty() {
            text += &format!("\n[panel.limits]\n{limits}");
        }

        let mut notes: Vec<&str> = self.notes.iter().map(String::as_str).collect();
        notes.retain(|note| note.contains("--pick"));
        notes.push(
            "the file does not give the bits of each colour; add `bits` unless the module has 6",
        );
        if levels[3].is_none() {
            notes.push("the file does not give the clock's edge; add pixelclk-active = 1 if the module samples on the falling one");
        }
        if timing.syncs_on_falling() != timing.pixelclk_active {
            notes.push("syncclk-active was left out: tcon changes a panel's syncs with its data");
        }
        if timing.hsync_len.min(timing.vsync_len) == 0 {
            notes.push("a sync of no length was given a length of 1");
        }
        (text, notes.into_iter().map(str::to_owned).collect())
    }
}

fn find_all(bytes: &[u8]) -> Result<Vec<Found>> {
    if bytes.starts_with(&edid::HEADER) {
        return edid::timings(bytes);
    }
    if bytes.starts_with(&[0xd0, 0x0d, 0xfe, 0xed]) {
        return Err(bad_input(
            "this is a compiled device tree; import what `dtc -I dtb -O dts` prints of it",
        ));
    }
    // Terminals, web pages and word processors restyle what is pasted through them.
    let text = crate::text::pattern!(r"\x1b\[[\d;]*[mK]")
        .replace_all(&crate::text::decode(bytes), "")
        .replace(['“', '”'], "\"")
        .replace(['−', '–'], "-");
    let lower = text.to_lowercase();
    let (dumps, not_dumps) = hex::dumps(&lower, &edid::HEADER);
    let mut all = Vec::new();
    for dump in dumps {
        all.extend(edid::timings(&dump)?);
    }
    if all.is_empty() {
        all.extend(edid::decoded_timings(&lower)?);
    }
    all.extend(device_tree::timings(&text)?);
    all.extend(modeline::timings(&not_dumps));

    // Logs repeat themselves.
    let mut distinct: Vec<Found> = Vec::new();
    let mut places = std::collections::HashMap::new();
    for found in all {
        let key = (found.clock.to_bits(), found.lengths, found.levels, found.flaw.clone());
        let place = *places.entry(key).or_insert(distinct.len());
        match distinct.get_mut(place) {
            Some(known) => known.preferred |= found.preferred,
            None => distinct.push(found),
        }
    }
    if distinct.is_empty() {
        return Err(bad_input(
            "no timing was found; expected a modeline, a device tree's panel-timing or display-timings, an EDID, or an RGBtoHDMI profile",
        ));
    }
    Ok(distinct)
}

impl Display for Imported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(source) = &self.source {
            return f.write_str(source);
        }
        let is_open = |key: &str| {
            LEVELS.iter().zip(self.levels).any(|(name, level)| *name == key && level.is_none())
        };
        writeln!(f, "[source.timing]")?;
        let mut given = self.timing.properties().into_iter().filter(|(key, _)| !is_open(key));
        given.try_for_each(|(key, value)| writeln!(f, "{key} = {value}"))
    }
}
