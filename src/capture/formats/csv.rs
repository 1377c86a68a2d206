//! A table with a column for each channel, as Saleae's Logic 1 and 2 and sigrok export it.

use super::refusals::unreadable;
use crate::capture::sampling::NO_RATE;
use crate::capture::stream::{Bits, Capture, Change, Ending, Header, Sink, from_seconds};
use crate::error::bad_input;
use crate::text::{decode, pattern};
use crate::units::Hz;
use anyhow::Result;
use csv::{ByteRecord, ReaderBuilder};
use std::io::{self, BufRead, Cursor, Read};

/// Of a line, and of all the comments.
const MAX_LINE_BYTES: usize = 1 << 16;
const MAX_COLUMNS: usize = 256;
/// Each unit of time as sigrok and as others name it, in seconds.
const TIME_UNITS: [(&[&str], f64); 5] = [
    (&["seconds", "s", "sec"], 1.0),
    (&["milliseconds", "ms"], 1e-3),
    (&["microseconds", "us", "µs", "μs"], 1e-6),
    (&["nanoseconds", "ns"], 1e-9),
    (&["picoseconds", "ps"], 1e-12),
];
const EXPECTED: &str = "expected one column of time, then a column of 0 and 1 for each channel; export the raw digital data in that form";

/// Fails at a line that is too long, which the `csv` crate would hold whole.
struct ShortLines<R> {
    text: R,
    since_break: usize,
}

impl<R: Read> Read for ShortLines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.read(buffer)?;
        let last_break = buffer[..count].iter().rposition(|byte| b"\r\n".contains(byte));
        self.since_break = last_break.map_or(self.since_break + count, |at| count - at);
        match self.since_break > MAX_LINE_BYTES {
            true => Err(io::Error::other(too_long("a line is"))),
            false => Ok(count),
        }
    }
}

fn too_long(what: &str) -> String {
    format!("{what} longer than the limit of {} KiB", MAX_LINE_BYTES >> 10)
}

struct Table<R> {
    rows: csv::Reader<R>,
    row: ByteRecord,
    /// The lines of comments, which `rows` has not counted.
    comments: u64,
    columns: usize,
    /// Each channel's column.
    channels: Vec<usize>,
    /// Whether the first column is the time. If not, each row is a sample.
    has_times: bool,
    /// The seconds in one of that column's units, or in a sample.
    unit: f64,
}

pub(super) fn open(mut text: impl BufRead + 'static, given_rate: Option<Hz>) -> Result<Capture> {
    let (comments, first_line) = read_comments(&mut text)?;
    let delimiter = [b';', b'\t', b',']
        .into_iter()
        .max_by_key(|delimiter| first_line.iter().filter(|&byte| byte == delimiter).count());
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter.unwrap_or(b','));
    let labels = builder.from_reader(&first_line[..]).into_byte_records().next();
    let labels: Vec<String> = (labels.and_then(Result::ok).iter().flatten())
        .map(|label| decode(trimmed(label)))
        .collect();
    // No row needs quotes, and an open one would take in the rest of the file.
    let text = ShortLines { text: Cursor::new(first_line).chain(text), since_break: 0 };
    let mut table = Table {
        rows: builder.quoting(false).from_reader(text),
        row: ByteRecord::new(),
        comments: comments.lines().count() as u64,
        columns: labels.len(),
        channels: Vec::new(),
        has_times: false,
        unit: 1.0,
    };
    let has_labels = !labels.iter().all(|label| number(label.as_bytes()).is_some());
    if labels.is_empty() || !table.next_row()? || has_labels && !table.next_row()? {
        return Err(bad_input("this CSV has no rows"));
    }
    let stated = pattern!(r"(?i)samplerate: *([\d.]+ ?[kmg]?hz|\d+)").captures(&comments);
    let stated = stated.and_then(|parts| parts[1].parse::<Hz>().ok()).filter(|rate| rate.0 >= 1.0);
    table.find_time(&labels, &comments, stated, given_rate)?;
    let names = table.find_channels(if has_labels { &labels } else { &[] }, &comments)?;
    Ok(Capture {
        header: Header::of_probes(names, stated),
        body: Box::new(|sink| table.play(sink)),
    })
}

/// Those that sigrok begins with, and the line after them.
fn read_comments(text: &mut impl BufRead) -> Result<(String, Vec<u8>)> {
    let (mut text, mut comments) = (text.bytes().take(MAX_LINE_BYTES), String::new());
    let mut line = Vec::new();
    while let Some(byte) = text.next().transpose().map_err(unreadable)? {
        line.push(byte);
        if !b"\r\n".contains(&byte) {
            continue;
        }
        match line.trim_ascii() {
            [] => {}
            [b';' | b'#', ..] | [b'M', b'E', b'T', b'A', b' ', ..] => comments += &decode(&line),
            _ => return Ok((comments, line)),
        }
        line.clear();
    }
    Err(bad_input(format!("this CSV has no rows, or {}", too_long("its header is"))))
}

fn trimmed(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner,
        bare => bare,
    }
}

fn number(field: &[u8]) -> Option<f64> {
    let text = str::from_utf8(trimmed(field)).ok()?;
    text.parse().or_else(|_| text.replace(',', ".").parse()).ok()
}

fn level(field: &[u8]) -> Option<Bits> {
    match trimmed(field) {
        [digit @ (b'0' | b'1')] => Some(Bits::level(*digit == b'1')),
        b"X" | b"x" => Some(Bits::UNKNOWN),
        _ => None,
    }
}

impl<R: Read> Table<R> {
    fn next_row(&mut self) -> Result<bool> {
        loop {
            let has_row = self.rows.read_byte_record(&mut self.row).map_err(unreadable)?;
            if !has_row || !self.row.as_slice().trim_ascii().is_empty() {
                return Ok(has_row);
            }
        }
    }

    fn complaint(&self, what: String) -> anyhow::Error {
        let line = self.comments + self.row.position().map_or(0, csv::Position::line);
        bad_input(format!("line {line}: {what}"))
    }

    fn field(&self, column: usize) -> String {
        format!("{:?}", decode(trimmed(&self.row[column])).chars().take(40).collect::<String>())
    }

    fn find_time(
        &mut self,
        labels: &[String],
        comments: &str,
        stated: Option<Hz>,
        given: Option<Hz>,
    ) -> Result<()> {
        let label = labels[0].to_lowercase();
        let heading = pattern!(r"^time(?:stamp)?(?:$|[\W_]+(\w*))").captures(&label);
        let unit = heading
            .as_ref()
            .map_or(&label[..], |parts| parts.get(1).map_or("", |unit| unit.as_str()));
        let named_unit =
            TIME_UNITS.iter().find(|known| known.0.contains(&unit)).map(|known| known.1);
        let is_time = heading.is_some() || named_unit.is_some() && label.ends_with("seconds");
        if is_time && named_unit.is_none() && !unit.is_empty() {
            return Err(bad_input(format!(
                "the unit in the heading {:?} is not s, ms, us, ns or ps; rename it, as in \"Time [s]\"",
                labels[0]
            )));
        }
        self.has_times = is_time || pattern!(r"^samples?\b").is_match(&label);
        // Counting the rows of a table that has its own times would give wrong ones.
        let hides_times = labels.iter().any(|label| label.to_lowercase().starts_with("time"))
            || self.row.get(0).and_then(level).is_none();
        if !self.has_times && stated.is_none() && hides_times {
            let first: String = labels[0].chars().take(40).collect();
            return Err(bad_input(format!(
                "the first heading is {first:?}, not \"Time [s]\": {EXPECTED}"
            )));
        }
        self.unit = match stated.filter(|_| comments.contains("libsigrok")) {
            // sigrok counts in the coarsest unit that is finer than a sample. Up to 0.5 it takes a
            // sample for a whole number of those, so at 24 MHz its times run 1.6 % fast.
            Some(Hz(rate)) if is_time => {
                let units_a_second = 1000f64.powf((rate.log10() / 3.0 - 1e-9).ceil());
                match pattern!(r"libsigrok 0\.[0-5]\.").is_match(comments) {
                    true => 1.0 / (rate * (units_a_second / rate).floor().max(1.0)),
                    false => named_unit.unwrap_or(1.0 / units_a_second),
                }
            }
            _ if is_time => named_unit.unwrap_or(1.0),
            _ => 1.0 / stated.or(given).ok_or(bad_input(NO_RATE))?.0,
        };
        Ok(())
    }

    /// Gives their names. Columns that do not begin with a level are analogue, and are left out.
    fn find_channels(&mut self, labels: &[String], comments: &str) -> Result<Vec<String>> {
        let first = usize::from(self.has_times);
        if self.columns > MAX_COLUMNS {
            let what = format!("it has {} columns, and the limit is {MAX_COLUMNS}", self.columns);
            return Err(self.complaint(what));
        }
        let is_logic = |column: &usize| match labels.iter().any(|label| label == "logic") {
            true => labels[*column] == "logic",
            false => self.row.get(*column).and_then(level).is_some(),
        };
        self.channels = (first..self.columns).filter(is_logic).collect();
        let has_more_times = labels.iter().skip(1).any(|label| label.starts_with("Time["));
        if self.channels.is_empty() || has_more_times {
            return Err(self.complaint(EXPECTED.to_owned()));
        }
        let listed = pattern!(r"Channels \(\d+/\d+\): (.*)").captures(comments);
        let listed: Vec<&str> = listed.iter().flat_map(|list| list[1].split(',')).collect();
        let name = |&column: &usize| match labels.get(column).filter(|label| *label != "logic") {
            Some(label) => label.clone(),
            None => (listed.get(column - first))
                .map_or(format!("D{}", column - first), |name| name.trim().to_owned()),
        };
        Ok(self.channels.iter().map(name).collect())
    }

    fn play(mut self, sink: Sink) -> Result<Ending> {
        let mut levels = vec![Bits::UNKNOWN; self.channels.len()];
        let (mut start, mut time, mut rows) = (None, 0, 0u64);
        loop {
            if self.row.len() < self.columns {
                let short = self.complaint(format!(
                    "it has {} of the {} columns",
                    self.row.len(),
                    self.columns
                ));
                return match self.next_row()? {
                    true => Err(short),
                    false => {
                        Ok(Ending { time, note: Some(format!("the file is cut off at {short}")) })
                    }
                };
            }
            if self.row.iter().skip(self.columns).any(|field| !trimmed(field).is_empty()) {
                return Err(self.complaint(format!(
        "it has {} fields under {} headings; if the times have decimal commas, export them with points",
        self.row.len(),
        self.columns
    )));
            }
            let count = if self.has_times { number(&self.row[0]) } else { Some(rows as f64) };
            let count = count.ok_or_else(|| {
                self.complaint(format!(
                    "{} is not a time; export times as numbers, not as dates",
                    self.field(0)
                ))
            })?;
            let since_start = from_seconds((count - *start.get_or_insert(count)) * self.unit);
            time = since_start.filter(|&next| next >= time).ok_or_else(|| {
                self.complaint(format!("the time {count} is before the last one, or out of range"))
            })?;
            for (slot, &column) in self.channels.iter().enumerate() {
                let bits = level(&self.row[column]).ok_or_else(|| {
                    self.complaint(format!("{} is not 0, 1 or X", self.field(column)))
                })?;
                if std::mem::replace(&mut levels[slot], bits) != bits {
                    sink(Change { time, slot, bits })?;
                }
            }
            rows += 1;
            if !self.next_row()? {
                return Ok(Ending { time, note: None });
            }
        }
    }
}
