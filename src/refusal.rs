//! Why a design cannot be built, as a value. Its text is made here and nowhere else.

use crate::units::{Hz, Time, counted};
use std::fmt::{self, Display};

pub(crate) type Result<T> = std::result::Result<T, Refusal>;

/// In characters. They leave room for the file's name within 900.
const LONGEST_WORD: usize = 80;
const LONGEST_CAUSE: usize = 480;
const LONGEST_TEXT: usize = 780;

#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub blamed: Blamed,
    pub cause: Cause,
    pub stage: Stage,
    /// Changes that should take this cause away. Nobody has tried them yet.
    pub cure: Vec<Change>,
    /// The scan's clock, if it was found at one.
    pub clock: Option<Hz>,
    /// From 1, if the source has several modes and the cause is in one.
    pub mode: Option<u8>,
}

/// The setting that is in the way. It is never one that says what the machine sends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Blamed {
    Key {
        key: String,
        value: String,
    },
    Board,
    /// The key of `[memory]` that narrowed the choice, or the board if none did.
    Memory,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    /// What is needed and what there is, each after the words that lead up to it.
    Shortfall(Box<[(String, Amount); 2]>),
    Rule(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    Number(u32),
    /// With its noun in the singular.
    Count(u32, &'static str),
    Time(Time),
    Rate(Hz),
}

/// The checks that a candidate goes through, in their order.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Stage {
    Pins,
    Size,
    Clock,
    Line,
    Blanking,
    Reading,
    Writing,
    Buffers,
    Rate,
    Limits,
    Margins,
}

impl Stage {
    /// Whether the hardware works, and only a rate, a limit or a margin is missed.
    pub fn is_close(self) -> bool {
        self >= Self::Rate
    }
}

/// An edit of a design file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    Set(String, toml::Value),
    Remove(String),
    /// Takes every header pin out of `[pins]`, and keeps the signals that are left out.
    FreePins,
}

impl Blamed {
    pub fn key(key: impl Display, value: impl Display) -> Self {
        Self::Key { key: key.to_string(), value: value.to_string() }
    }
}

impl Cause {
    pub fn short(needed: (impl Into<String>, Amount), available: (&str, Amount)) -> Self {
        let needed = (needed.0.into(), needed.1);
        Self::Shortfall(Box::new([needed, (available.0.to_owned(), available.1)]))
    }

    /// The larger amount over the smaller. No amount mends a rule, so that is infinitely far.
    pub fn distance(&self) -> f64 {
        let Self::Shortfall(amounts) = self else { return f64::INFINITY };
        let [needed, available] = [amounts[0].1.value(), amounts[1].1.value()];
        needed.max(available) / needed.min(available).max(f64::MIN_POSITIVE)
    }
}

impl Amount {
    fn value(self) -> f64 {
        match self {
            Self::Number(count) | Self::Count(count, _) => count.into(),
            Self::Time(time) => time.0 as f64,
            Self::Rate(rate) => rate.0,
        }
    }
}

impl Change {
    pub fn set(key: &str, value: impl Into<toml::Value>) -> Self {
        Self::Set(key.to_owned(), value.into())
    }

    pub fn key(&self) -> &str {
        match self {
            Self::Set(key, _) | Self::Remove(key) => key,
            Self::FreePins => "pins",
        }
    }

    /// What the user must see to, since the planner cannot.
    fn condition(&self) -> Option<&'static str> {
        let of_datasheet = ["panel.limits.", "panel.gate.", "panel.max-frame-time"];
        match self {
            Self::Set(key, value) if value.as_str() == Some("sram") || key == "memory.words" => {
                Some("you wire an SRAM to header pins")
            }
            Self::Set(key, _) if key.starts_with("pins.") => Some("the panel needs no such pin"),
            Self::Set(key, _) if key == "source.bits" => {
                Some("you wire only each colour's top bits")
            }
            Self::Set(key, _) if key == "source.greys" => Some("you can bear greys that flicker"),
            Self::Set(key, _) if of_datasheet.iter().any(|start| key.starts_with(start)) => {
                Some("the panel's datasheet allows it")
            }
            _ => None,
        }
    }
}

impl Refusal {
    pub fn new(blamed: Blamed, cause: Cause) -> Self {
        Self { blamed, cause, stage: Stage::Line, cure: Vec::new(), clock: None, mode: None }
    }

    pub fn at(self, stage: Stage) -> Self {
        Self { stage, ..self }
    }

    pub fn cured_by(mut self, change: Change) -> Self {
        self.cure.push(change);
        self
    }

    /// The cause on one line, and a line for each of the `fixes` that there is room for.
    pub fn text(&self, fixes: &[Vec<Change>]) -> String {
        let mut cause = self.clone();
        if let Blamed::Key { key, value } = &mut cause.blamed {
            (*key, *value) = (clipped(key, LONGEST_WORD), clipped(value, LONGEST_WORD));
        }
        let mut text = clipped(&cause.to_string(), LONGEST_CAUSE);
        let mut heading = ".\nEach of these has been tried, and gives a plan:";
        for fix in fixes.iter().map(|fix| format!("\n  - {}", describe(fix))) {
            if text.chars().count() + heading.len() + fix.len() <= LONGEST_TEXT {
                text = text + std::mem::take(&mut heading) + &fix;
            }
        }
        text
    }
}

/// On one line.
fn clipped(text: &str, most: usize) -> String {
    let end = if text.chars().count() > most { "..." } else { "" };
    text.chars().take(most).collect::<String>().replace('\n', " ") + end
}

/// Such as `set panel.bits = 4 and board = "icebreaker", and remove memory.kind`.
pub(crate) fn describe(fix: &[Change]) -> String {
    let (mut set, mut removed, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
    for change in fix {
        match change {
            Change::Set(key, value) => set.push(format!("{key} = {value}")),
            Change::Remove(key) => removed.push(key.clone()),
            Change::FreePins => removed.push("the header pins in [pins]".to_owned()),
        }
        let condition = change.condition().map(str::to_owned);
        conditions.extend(condition.filter(|condition| !conditions.contains(condition)));
    }
    let clause = |verb: &str, items: &[String]| match items {
        [] => None,
        [only] => Some(format!("{verb} {only}")),
        [first @ .., last] => Some(format!("{verb} {} and {last}", first.join(", "))),
    };
    let edits: Vec<String> =
        clause("set", &set).into_iter().chain(clause("remove", &removed)).collect();
    edits.join(", and ") + &clause(", if", &conditions).unwrap_or_default()
}

impl Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(count) => count.fmt(f),
            Self::Count(count, noun) => counted(count, noun).fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::Rate(rate) => rate.fmt(f),
        }
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(mode) = self.mode {
            write!(f, "mode {mode} of [[source.timing]]: ")?;
        }
        if let Blamed::Key { key, value } = &self.blamed {
            write!(f, "{key} = {value}: ")?;
        }
        match &self.cause {
            Cause::Rule(rule) => f.write_str(rule),
            Cause::Shortfall(amounts) => {
                let [(needs, needed), (has, available)] = &**amounts;
                write!(f, "{needs} {needed}, and {has} {available}")
            }
        }
    }
}
