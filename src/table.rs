//! Reads TOML tables so that every error names its key and value.

use crate::error::{bad_input, refuse, suggest};
use crate::refusal::Change;
use anyhow::Result;
use serde::de::DeserializeOwned;
use toml::Value;

/// The newest version of the design and board file formats.
const FORMAT: i64 = 1;

/// A table and its dotted path from the top of the file.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    path: String,
    entries: toml::Table,
}

impl Table {
    /// Parses a whole file. Keys are folded to lower case.
    pub fn parse(text: &str) -> Result<Self> {
        let entries = text.parse::<toml::Table>().map_err(bad_input)?;
        let mut table = Self { path: String::new(), entries: fold_keys(entries)? };
        match table.take::<i64>("format")? {
            None | Some(FORMAT) => Ok(table),
            Some(other) => refuse!("format", other, "this tcon reads format {FORMAT}"),
        }
    }

    /// `value`, as the table at `path`.
    pub fn of(path: &str, value: Value) -> Result<Self> {
        Ok(Self { path: path.to_owned(), entries: read(path, value)? })
    }

    pub fn key(&self, name: &str) -> String {
        match self.path.as_str() {
            "" => name.to_owned(),
            path => format!("{path}.{name}"),
        }
    }

    /// The whole key of each value in it, and in its inner tables.
    pub fn paths(&self) -> Vec<String> {
        let of_entry = |(name, value): (&String, &Value)| match value {
            Value::Table(inner) => Self { path: self.key(name), entries: inner.clone() }.paths(),
            _ => vec![self.key(name)],
        };
        self.entries.iter().flat_map(of_entry).collect()
    }

    /// The value under a dotted key.
    pub fn get(&self, key: &str) -> Option<&Value> {
        let mut names = key.split('.');
        let first = self.entries.get(names.next()?)?;
        names.try_fold(first, |value, name| value.get(name))
    }

    pub fn apply(&mut self, change: &Change) {
        let mut names: Vec<&str> = change.key().split('.').collect();
        let last = if *change == Change::FreePins { None } else { names.pop() };
        let table = names.into_iter().try_fold(&mut self.entries, |table, name| {
            table.entry(name).or_insert(toml::Table::new().into()).as_table_mut()
        });
        let is_none = |header: &str| header.trim().eq_ignore_ascii_case("none");
        match (table, last, change) {
            (None, ..) => {}
            (Some(table), Some(name), Change::Set(_, value)) => {
                table.insert(name.to_owned(), value.clone());
            }
            (Some(table), Some(name), _) => drop(table.remove(name)),
            (Some(pins), None, _) => pins.retain(|_, header| header.as_str().is_some_and(is_none)),
        }
    }

    /// Removes and reads one entry.
    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<Option<T>> {
        let key = self.key(name);
        let value = self.entries.remove(name);
        value.map(|value| read(&key, value)).transpose()
    }

    pub fn take_table(&mut self, name: &str) -> Result<Option<Self>> {
        let path = self.key(name);
        Ok(self.take(name)?.map(|entries| Self { path, entries }))
    }

    /// Adds the entries of `defaults` that it lacks, in inner tables too.
    pub fn fill_in(&mut self, defaults: toml::Table) {
        fill_in(&mut self.entries, defaults);
    }

    /// Removes the entry `kind`, which must be the name of one of `kinds`.
    pub fn take_kind<'a, K>(
        &mut self,
        kinds: &'a [K],
        name: fn(&K) -> &'static str,
    ) -> Result<&'a K> {
        self.take_choice("kind", kinds, name)?.ok_or_else(|| {
            let names: Vec<&str> = kinds.iter().map(name).collect();
            bad_input(format!("{} is missing: one of {}", self.key("kind"), names.join(", ")))
        })
    }

    /// Removes an entry that, if it is there, must be the name of one of `choices`.
    pub fn take_choice<'a, K>(
        &mut self,
        entry: &str,
        choices: &'a [K],
        name: fn(&K) -> &'static str,
    ) -> Result<Option<&'a K>> {
        let Some(word) = self.take::<String>(entry)? else { return Ok(None) };
        match choices.iter().find(|known| name(known).eq_ignore_ascii_case(&word)) {
            None => {
                let hint = suggest(&word, choices.iter().map(name));
                refuse!(self.key(entry), format!("{word:?}"), "{hint}")
            }
            found => Ok(found),
        }
    }

    /// Refuses any entry that is not in `known`.
    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        match self.entries.iter().find(|(k, _)| !known.contains(&&***k)) {
            Some((name, value)) => Err(complaint(
                &self.key(name),
                value,
                &format!("unknown key; {}", suggest(name, known)),
            )),
            None => Ok(()),
        }
    }

    /// Refuses any entry that has not been taken.
    pub fn refuse_rest(&self, why: &str) -> Result<()> {
        self.entries
            .iter()
            .next()
            .map_or(Ok(()), |(name, value)| Err(complaint(&self.key(name), value, why)))
    }

    /// Reads all that is left as one struct.
    pub fn finish<T: DeserializeOwned>(self) -> Result<T> {
        read(&self.path, Value::Table(self.entries))
    }
}

fn fill_in(table: &mut toml::Table, defaults: toml::Table) {
    for (key, default) in defaults {
        match (table.get_mut(&key), default) {
            (Some(Value::Table(inner)), Value::Table(defaults)) => fill_in(inner, defaults),
            (Some(_), _) => {}
            (None, default) => drop(table.insert(key, default)),
        }
    }
}

fn fold_keys(table: toml::Table) -> Result<toml::Table> {
    let mut folded = toml::Table::new();
    for (key, value) in table {
        if folded.insert(key.to_lowercase(), fold_value(value)?).is_some() {
            return Err(bad_input(format!(
                "the key `{}` is given twice, in different letter case",
                key.to_lowercase()
            )));
        }
    }
    Ok(folded)
}

fn fold_value(value: Value) -> Result<Value> {
    Ok(match value {
        Value::Table(inner) => Value::Table(fold_keys(inner)?),
        Value::Array(items) => {
            Value::Array(items.into_iter().map(fold_value).collect::<Result<_>>()?)
        }
        other => other,
    })
}

fn complaint(key: &str, value: &Value, rule: &str) -> anyhow::Error {
    bad_input(match value {
        Value::Table(_) if key.is_empty() => rule.to_owned(),
        Value::Table(_) => format!("[{key}]: {rule}"),
        _ => format!("{key} = {value}: {rule}"),
    })
}

fn read<T: DeserializeOwned>(root: &str, mut value: Value) -> Result<T> {
    loop {
        match serde_path_to_error::deserialize(value.clone()) {
            Ok(parsed) => return Ok(parsed),
            Err(error) => mend(root, &mut value, &error)?,
        }
    }
}

/// Changes `value` for another try if it can, and else words the `error`.
fn mend(
    root: &str,
    value: &mut Value,
    error: &serde_path_to_error::Error<toml::de::Error>,
) -> Result<()> {
    let mut key = root.to_owned();
    let mut culprit = value;
    for segment in error.path() {
        if let &serde_path_to_error::Segment::Seq { index } = segment
            && culprit.get(index).is_some()
        {
            culprit = &mut culprit[index];
            key = format!("{key}[{index}]");
            continue;
        }
        let name = segment.to_string();
        if culprit.get(&name).is_none() {
            break;
        }
        culprit = &mut culprit[&name];
        key = format!("{key}.{name}").trim_start_matches('.').to_owned();
    }
    let message = error.inner().message();
    // Choices are names too, so `"Reverse"` is tried again in lower case.
    if let Value::String(choice) = culprit
        && message.starts_with("unknown variant")
        && *choice != choice.to_lowercase()
    {
        *choice = choice.to_lowercase();
        return Ok(());
    }
    Err(complaint(&key, culprit, &reword(message)))
}

/// Puts serde's messages in a design file's terms.
fn reword(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted.as_slice() {
        [word, known @ ..] if message.starts_with("unknown field") => {
            format!("unknown key; {}", suggest(word, known))
        }
        [word, known @ ..] if message.starts_with("unknown variant") => suggest(word, known),
        [word] if message.starts_with("missing field") => format!("the key `{word}` is missing"),
        _ if message.ends_with("expected u32") => {
            format!("expected a whole number from 0 to {}", u32::MAX)
        }
        _ if message.ends_with("expected u8") => "expected a whole number from 0 to 255".to_owned(),
        _ if message.ends_with("expected i64") => "expected a whole number".to_owned(),
        _ if message.ends_with("expected f64") => "expected a number".to_owned(),
        _ => message.to_owned(),
    }
}
