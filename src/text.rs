//! Reads small text files as editors save them.

use crate::error::bad_input;
use anyhow::Result;
use std::{fs::File, io::Read, path::Path};

/// Far above any design file, board file, device tree or X log.
const MAX_FILE_BYTES: u64 = 16 << 20;

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MAX_FILE_BYTES)
}

/// `-` is standard input.
pub(crate) fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable =
        |error: std::io::Error| bad_input(format!("cannot read {}: {error}", path.display()));
    let (file, size): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        (Box::new(file), size)
    };
    let mut bytes = Vec::new();
    // A pipe has no size to ask for.
    if size > limit
        || file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit
    {
        return Err(bad_input(format!(
            "{} is larger than the limit of {} MiB",
            path.display(),
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and gives every line a plain `\n`.
///
/// Anything else is read as Windows-1252. Keys and values are ASCII, so a wrong guess at the
/// code page changes only comments.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let unmarked = unmarked_utf16(bytes).unwrap_or(match str::from_utf8(bytes) {
        Ok(_) => encoding_rs::UTF_8,
        Err(_) => encoding_rs::WINDOWS_1252,
    });
    let (text, _, _) = unmarked.decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

/// UTF-16 that has no byte-order mark, going by the zeros in its first letters.
pub(crate) fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [1..=255, 0, _, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0, 1..=255, 0, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

pub(crate) fn read(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// Compiles a pattern that is written in this crate, once.
macro_rules! pattern {
    ($text:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($text).expect("the pattern is valid"));
        &*PATTERN
    }};
}
pub(crate) use pattern;
