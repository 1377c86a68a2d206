//! A profile of RGBtoHDMI, which converts video that has no clock, as a whole `[source]`.

mod colours;
mod mode;
mod settings;

use crate::design::file::Design;
use crate::error::{bad_input, check_range};
use crate::timing::Timing;
use anyhow::{Context, Result};
use mode::Mode;
use settings::{Items, Settings};
use std::path::{Path, PathBuf};

/// The keys that say what the machine sends. The rest are of RGBtoHDMI's own output.
const CARRIED: [&str; 7] =
    ["geometry", "geometry2", "sampling", "sampling2", "palette", "output_invert", "auto_switch"];

/// What holds for every profile.
const ALWAYS: [&str; 2] = [
    "the picture is the profile's least window, which may hold some border. Its offsets hold RGBtoHDMI's own delays, \
     so its place is assumed, to a few dots and a line; `tcon identify` measures it",
    "not carried over: the sampling phase and the allowed error, which tcon does not need; the greatest window and \
     the dots' shape, for which there is [fit]; and the analogue thresholds, so such video needs comparators",
];

/// The files of one machine.
pub(super) struct Profile {
    defaults: Vec<(PathBuf, Items)>,
    files: Vec<(String, Items)>,
}

pub(super) struct Converted {
    /// `[source]` and the tables within it.
    pub text: String,
    /// Of the first mode.
    pub timing: Timing,
    pub notes: Vec<String>,
}

impl Profile {
    /// None if `text` is no profile. With its `path`, the defaults around it are read too.
    pub fn of_file(text: &str, path: Option<&Path>) -> Result<Option<Self>> {
        if !settings::is_profile(text) {
            return Ok(None);
        }
        let defaults = path.and_then(Path::parent).map(settings::defaults).transpose()?;
        let files = vec![(path.map_or("the profile".to_owned(), name_of), settings::items(text))];
        Ok(Some(Self { defaults: defaults.unwrap_or_default(), files }))
    }

    /// Each sub-profile is a mode.
    pub fn of_folder(folder: &Path) -> Result<Self> {
        let mut files = Vec::new();
        for path in settings::text_files(folder)?.1 {
            let text = crate::text::read(&path)?;
            files.extend(
                settings::is_profile(&text).then(|| (name_of(&path), settings::items(&text))),
            );
        }
        if files.is_empty() {
            return Err(bad_input(
                "this folder holds no RGBtoHDMI profile; name a file, or the folder of one machine's sub-profiles",
            ));
        }
        Ok(Self { defaults: settings::defaults(folder)?, files })
    }

    /// All the modes that one source can have, or only number `pick`.
    pub fn convert(&self, pick: Option<usize>) -> Result<Converted> {
        let mut modes: Vec<(Mode, usize)> = self.modes()?.into_iter().zip(1..).collect();
        if let Some(pick) = pick {
            check_range("--pick", pick, 1, modes.len())?;
            modes.retain(|&(_, number)| number == pick);
        }
        let (mut kept, mut notes, mut first) = (Vec::new(), Vec::new(), None);
        for (mode, number) in &modes {
            kept.push(mode);
            match source_of(&kept) {
                Ok(source) => first = Some(source),
                Err(error) if modes.len() == 1 => {
                    return Err(error.context("tcon cannot take this video"));
                }
                Err(error) => {
                    kept.pop();
                    notes.push(format!(
                        "{} was left out, and --pick {number} takes it alone: {}",
                        mode.name,
                        error.root_cause()
                    ));
                }
            }
        }
        let (text, timing) = first.ok_or_else(|| bad_input(notes.join("; ")))?;

        for mode in &kept {
            let prefix = if kept.len() > 1 { format!("{}: ", mode.name) } else { String::new() };
            notes.extend(mode.notes.iter().map(|note| format!("{prefix}{note}")));
        }
        notes.extend(ALWAYS.map(str::to_owned));
        notes.extend(self.notes_of_files());
        Ok(Converted { text, timing, notes })
    }

    fn modes(&self) -> Result<Vec<Mode>> {
        let mut modes = Vec::new();
        for (name, items) in &self.files {
            let defaults = self.defaults.iter().map(|(_, items)| items);
            let settings = Settings(defaults.chain([items]).collect());
            let mut read = |name: String, is_second| {
                let mode = Mode::read(name.clone(), &settings, is_second);
                modes.push(if self.files.len() > 1 { mode.context(name)? } else { mode? });
                anyhow::Ok(())
            };
            read(name.clone(), false)?;
            // The top defaults have a second mode, which is the BBC Micro's alone.
            if items.contains_key("geometry2") {
                read(format!("the second mode of {name}"), true)?;
            }
        }
        Ok(modes)
    }

    fn notes_of_files(&self) -> Vec<String> {
        let keys = self.files.iter().flat_map(|(_, items)| items.keys()).map(String::as_str);
        let mut unused: Vec<&str> = keys.filter(|key| !CARRIED.contains(key)).collect();
        unused.sort_unstable();
        unused.dedup();
        let unused = (!unused.is_empty())
            .then(|| format!("these keys were not carried over: {}", unused.join(", ")));
        let paths: Vec<_> = self.defaults.iter().map(|(path, _)| path.to_string_lossy()).collect();
        let has_palette = |items: &Items| items.contains_key("palette");
        let defaults = match paths.is_empty() {
            false => Some(format!("defaults were read from {}", paths.join(" and "))),
            true if self.files.iter().all(|(_, items)| has_palette(items)) => None,
            true => Some("no palette is named and no Default.txt was found, so the colours are assumed to be plain".to_owned()),
        };
        unused.into_iter().chain(defaults).collect()
    }
}

/// It goes into a comment, which a line break would end.
fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ")
}

/// The text of a source with these modes and the first one's timing, if a design file accepts it.
fn source_of(modes: &[&Mode]) -> Result<(String, Timing)> {
    let first = modes[0];
    let direct = first.colours.direct_bits();
    let direct = direct.filter(|_| modes.iter().all(|mode| mode.colours.direct_bits() == direct));
    let lacks_palette =
        direct.is_none() && modes.iter().any(|mode| mode.colours.wires().is_empty());
    if lacks_palette || modes.iter().any(|mode| mode.is_composite != first.is_composite) {
        return Err(bad_input(format!("it has other wires than {}", first.name)));
    }
    // The widest mode sets the order of the bits.
    let mut buses: Vec<&[usize]> = modes.iter().map(|mode| mode.colours.wires()).collect();
    buses.sort_by_key(|bus| std::cmp::Reverse(bus.len()));
    let mut bus = Vec::new();
    for wire in buses.concat() {
        if !bus.contains(&wire) {
            bus.push(wire);
        }
    }

    let mut text = match direct {
        Some(bits) => format!("[source]\nkind = \"rgb\"\nbits = {bits}\n"),
        None => {
            format!("{}[source]\nkind = \"indexed\"\nbits = {}\n", colours::legend(&bus), bus.len())
        }
    };
    text += "clock = \"none\"\n";
    if first.is_composite {
        text += "sync = \"composite\"\n";
    }
    if modes.iter().any(|mode| mode.is_fast) {
        text += "jitter = \"2 ns\"\n";
    }
    let heading = if modes.len() > 1 { "[[source.timing]]" } else { "[source.timing]" };
    for mode in modes {
        text += &format!("\n# From {}\n{heading}\n{}", mode.name, mode.timing);
        if direct.is_none() {
            text += &format!("\n[source.timing.fit]\n{}", mode.colours.palette(&bus));
        }
    }
    let design =
        Design::parse("its design", &format!("{text}\n[panel]\nmodule = \"vga-640x480\""))?;
    Ok((text, design.source_timing().context("the source has a timing")?))
}
