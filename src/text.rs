//! Reads small text files as editors save them.

use crate::error::bad_input;
use anyhow::Result;
use std::{fs::File, io::Read, path::Path};

/// Far above any design file, board file, device tree or X log.
const MAX_FILE_BYTES: u64 = 16 << 20;

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| bad_input(format!("cannot read {}: {error}", path.display())))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let (path, limit) = (path.display(), MAX_FILE_BYTES >> 20);
        return Err(bad_input(format!("{path} is larger than the limit of {limit} MiB")));
    }
    Ok(bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and gives every line a plain `\n`.
///
/// Anything else is read as Windows-1252. Keys and values are ASCII, so a wrong guess at the
/// code page changes only comments.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let unmarked = match bytes {
        [1..=255, 0, _, 0, ..] => encoding_rs::UTF_16LE,
        [0, 1..=255, 0, ..] => encoding_rs::UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    let (text, _, _) = unmarked.decode(bytes);
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

pub(crate) fn read(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}
