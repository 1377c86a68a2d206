//! Standard output and its colours.

use anstyle::{AnsiColor, Style};
use std::io::{ErrorKind, Write};

/// A line that begins with one of these words gets its colour.
const COLOURS: [(&str, AnsiColor); 8] = [
    ("Verdict: violated", AnsiColor::Red),
    ("Verdict: no violation", AnsiColor::Yellow),
    ("Verdict:", AnsiColor::Green),
    ("Found", AnsiColor::Green),
    ("  FAIL", AnsiColor::Red),
    ("error:", AnsiColor::Red),
    ("warning:", AnsiColor::Yellow),
    ("Open", AnsiColor::Cyan),
];

/// A reader that has left, such as `head`, is no error.
pub fn unless_reader_left(outcome: anyhow::Result<()>) -> anyhow::Result<()> {
    match outcome {
        Err(error)
            if error.downcast_ref().map(std::io::Error::kind) == Some(ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        other => other,
    }
}

/// Prints a file's text to standard output.
pub fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    unless_reader_left(write!(std::io::stdout().lock(), "{text}").map_err(Into::into))
}

/// Prints a result to standard output, in colour where that is a terminal and `NO_COLOR` is not set.
pub fn show(text: &str) -> anyhow::Result<()> {
    unless_reader_left(write!(anstream::stdout().lock(), "{}", coloured(text)).map_err(Into::into))
}

/// The same for standard error.
pub fn tell(text: &str) {
    anstream::eprint!("{}", coloured(text));
}

fn coloured(text: &str) -> String {
    let paint = |line: &str| {
        let colour = COLOURS.iter().find(|(start, _)| line.starts_with(start));
        let style = colour.map_or(Style::new(), |(_, colour)| colour.on_default().bold());
        format!("{style}{}{style:#}\n", line.replace(|c: char| c.is_control() && c != '\t', " "))
    };
    text.lines().map(paint).collect()
}
