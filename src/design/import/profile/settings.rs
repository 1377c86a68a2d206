//! The `key=value` items of a profile, on top of those of the defaults that load before it.

use crate::error::{bad_input, refuse};
use crate::text::pattern;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const DEFAULTS: &str = "default.txt";
/// A sub-profile lies in `Profiles/INTERFACE/MAKER/MACHINE`.
const DEEPEST: usize = 4;

/// One file's items, under keys in lower case.
pub(super) type Items = BTreeMap<String, String>;

pub(super) fn is_profile(text: &str) -> bool {
    pattern!(r"(?i)(^|\s)((geometry|sampling)\d?\s*=\s*\d+\s*[,;]|auto_switch\s*=)").is_match(text)
}

pub(super) fn items(text: &str) -> Items {
    let text = pattern!(r"(?m)(^|\s)#.*").replace_all(text, "");
    // RGBtoHDMI ends an item at a space, but people who copy one by hand add them.
    let text = pattern!(r"[ \t]*([=,])[ \t]*").replace_all(&text, "$1");
    let mut items = Items::new();
    for (key, value) in text.split_whitespace().filter_map(|item| item.split_once('=')) {
        // Older firmware names the second mode after the BBC Micro's mode 7.
        let key = pattern!("^(geometry|sampling)7$").replace(&key.to_lowercase(), "${1}2").into();
        items.entry(key).or_insert(value.to_owned());
    }
    items
}

/// The text files in a folder, by name: its defaults, and then the rest.
pub(super) fn text_files(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let entries = folder.read_dir();
    let entries = entries.map_err(|error| bad_input(format!("cannot read it: {error}")))?;
    let name =
        |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        name(path).ends_with(".txt") && !name(path).starts_with('.') && path.is_file()
    });
    paths.sort_by_key(name);
    Ok(paths.into_iter().partition(|path| name(path) == DEFAULTS))
}

/// The defaults for a profile in `folder`, in the order that they load.
pub(super) fn defaults(folder: &Path) -> Result<Vec<(PathBuf, Items)>> {
    let folder = Path::new(".").join(folder).canonicalize().unwrap_or_default();
    let mut found = Vec::new();
    for folder in folder.ancestors().take(DEEPEST) {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // The profiles that a user saves on the card share the top defaults of the others.
        let folder = match name.as_str() {
            "saved_profiles" => &folder.with_file_name("Profiles"),
            _ => folder,
        };
        if let Some(path) = text_files(folder).ok().and_then(|(mut defaults, _)| defaults.pop()) {
            let items = items(&crate::text::read(&path)?);
            Settings(vec![&items]).check().with_context(|| path.display().to_string())?;
            found.insert(0, (path, items));
        }
        if name.ends_with("profiles") {
            break;
        }
    }
    Ok(found)
}

/// Files in the order that they load, so that a later one overrides an earlier one.
pub(super) struct Settings<'a>(pub Vec<&'a Items>);

impl Settings<'_> {
    pub fn word(&self, key: &str) -> Option<&str> {
        self.0.iter().rev().find_map(|items| items.get(key)).map(String::as_str)
    }

    /// The lists under `keys` in each file, one over another. A short list keeps the earlier values.
    pub fn numbers(&self, keys: &[&str]) -> Result<Vec<i64>> {
        let mut numbers = Vec::new();
        let lists =
            self.0.iter().flat_map(|items| keys.iter().flat_map(|&key| items.get_key_value(key)));
        for (key, list) in lists {
            for (index, word) in list.trim_end_matches(',').split(',').enumerate() {
                let Ok(number) = word.parse::<u32>() else {
                    refuse!(
                        key,
                        list,
                        "number {} is {word:?}; expected whole numbers from 0, with commas between them",
                        index + 1
                    );
                };
                numbers.resize(numbers.len().max(index + 1), 0);
                numbers[index] = number.into();
            }
        }
        Ok(numbers)
    }

    fn check(&self) -> Result<()> {
        self.numbers(&["geometry", "sampling", "output_invert"]).map(drop)
    }
}
