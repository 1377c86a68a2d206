//! A VCD's changes, one at a time.

use super::header::Header;
use super::wiring::Wiring;
use crate::error::bad_input;
use crate::units::{Ps, Time};
use anyhow::Result;
use std::collections::HashMap;
use std::io::{self, BufRead};
use vcd::{Command, IdCode, ParseError, Value};

/// About 11 days, which leaves room for sums of times.
const LATEST: u128 = 1_000_000_000_000_000_000;

/// The low 64 bits of a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bits {
    pub ones: u64,
    /// x.
    pub unknown: u64,
    /// z.
    pub floating: u64,
}

pub(super) const UNKNOWN: Bits = Bits { ones: 0, unknown: !0, floating: 0 };

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub time: Ps,
    /// The channel, as an index into [`used_codes`].
    pub slot: usize,
    pub bits: Bits,
}

/// Each code that some pin is on, once.
pub(super) fn used_codes(wiring: &Wiring) -> Vec<IdCode> {
    let codes: std::collections::BTreeSet<IdCode> = wiring
        .pins
        .iter()
        .flat_map(|wired| &wired.lanes)
        .flatten()
        .map(|lane| lane.code())
        .collect();
    codes.into_iter().collect()
}

impl Bits {
    /// A value that is shorter than its channel is extended with its first digit, if that is x or z.
    fn new(digits: impl Iterator<Item = Value>) -> Self {
        let mut digits = digits.peekable();
        let fill = |value: Value, first: Option<&Value>| if first == Some(&value) { !0 } else { 0 };
        let start = Self {
            ones: 0,
            unknown: fill(Value::X, digits.peek()),
            floating: fill(Value::Z, digits.peek()),
        };
        digits.fold(start, |bits, digit| Self {
            ones: bits.ones << 1 | u64::from(digit == Value::V1),
            unknown: bits.unknown << 1 | u64::from(digit == Value::X),
            floating: bits.floating << 1 | u64::from(digit == Value::Z),
        })
    }
}

/// The changes on the channels that are wired.
pub(super) struct Body<R> {
    /// The file, then a space of our own, which ends the last word if no newline does.
    parser: vcd::Parser<io::Chain<R, &'static [u8]>>,
    slots: HashMap<IdCode, Option<usize>>,
    timescale_fs: u64,
    header_lines: u64,
    is_unended: bool,
    pub time: Ps,
}

impl<R: BufRead> Body<R> {
    pub fn new(reader: R, header: &Header, wiring: &Wiring) -> Self {
        let (used, declared) = (
            used_codes(wiring),
            header.channels.iter().map(|channel| &channel.code).chain(&header.other_codes),
        );
        Self {
            parser: vcd::Parser::new(reader.chain(&b" "[..])),
            slots: declared.map(|code| (*code, used.binary_search(code).ok())).collect(),
            timescale_fs: header.timescale_fs,
            header_lines: header.lines,
            is_unended: false,
            time: 0,
        }
    }

    /// A note, if the file stops in the middle of a line but makes sense up to there.
    pub fn unended_line(&self) -> Option<String> {
        self.is_unended.then(|| {
            format!("the file may be cut off: its last line, at {}, has no end", self.whereabouts())
        })
    }

    fn whereabouts(&self) -> String {
        format!("line {} (time {})", self.header_lines + self.parser.line(), Time(self.time))
    }

    fn complaint(&mut self, what: &str) -> anyhow::Error {
        let at_end = self.parser.reader().get_ref().1.is_empty();
        bad_input(format!(
            "{}: {}{what}",
            self.whereabouts(),
            if at_end { "the file is cut off: " } else { "" }
        ))
    }

    fn next_change(&mut self) -> Result<Option<Change>> {
        while let Some(command) = self.parser.next() {
            self.is_unended = self.parser.reader().get_ref().1.is_empty();
            let (code, bits) = match command {
                Ok(Command::ChangeScalar(code, value)) => (code, Bits::new([value].into_iter())),
                Ok(Command::ChangeVector(code, values)) => (code, Bits::new(values.iter())),
                Ok(Command::Timestamp(ticks)) => {
                    let time = u128::from(ticks) * u128::from(self.timescale_fs) / 1_000;
                    if !(self.time as u128..=LATEST).contains(&time) {
                        return Err(self.complaint(&format!(
                            "the time #{ticks} is before the last one, or beyond {}",
                            Time(LATEST as Ps)
                        )));
                    }
                    self.time = time as Ps;
                    continue;
                }
                Ok(_) => continue,
                Err(error) => {
                    let kind = error
                        .get_ref()
                        .and_then(|inner| inner.downcast_ref::<ParseError>())
                        .map(|inner| inner.kind().to_string());
                    return Err(self.complaint(&kind.unwrap_or(error.to_string())));
                }
            };
            match self.slots.get(&code) {
                Some(&Some(slot)) => return Ok(Some(Change { time: self.time, slot, bits })),
                Some(None) => {}
                None => return Err(self.complaint(&format!("no $var has the code `{code}`"))),
            }
        }
        Ok(None)
    }
}

impl<R: BufRead> Iterator for Body<R> {
    type Item = Result<Change>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_change().transpose()
    }
}
