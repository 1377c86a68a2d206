//! sigrok's session files: a zip of `metadata` and of raw samples, in numbered chunks.

use super::refusals::{EXPORT_FROM_LOGIC_2, unreadable};
use crate::capture::sampling::NO_RATE;
use crate::capture::stream::{Bits, Capture, Change, Ending, Header, Sink, from_seconds};
use crate::error::bad_input;
use crate::units::Hz;
use anyhow::Result;
use indicatif::ProgressBar;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use zip::ZipArchive;

/// Packed or unpacked. It is three minutes of 8 channels at 24 MHz.
const MAX_BYTES: u64 = 4 << 30;
const MAX_METADATA_BYTES: u64 = 1 << 20;
const MAX_SAMPLE_BYTES: usize = 8;

struct Session {
    archive: ZipArchive<BufReader<File>>,
    /// Each chunk's place in the archive and its size, in the order of time.
    chunks: Vec<(usize, u64)>,
    sample_bytes: usize,
    /// Each channel's bit of a sample.
    bits: Vec<u32>,
    rate: Hz,
    bar: ProgressBar,
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    bad_input(format!("the zip archive is damaged or cut off: {error}; save it again"))
}

fn check_size(what: &str, bytes: u64) -> Result<()> {
    match bytes > MAX_BYTES {
        true => Err(bad_input(format!(
            "{what} {} MiB, and the limit is {} GiB; save a shorter range of the capture",
            bytes >> 20,
            MAX_BYTES >> 30
        ))),
        false => Ok(()),
    }
}

pub(super) fn open(file: File, given_rate: Option<Hz>, bar: &ProgressBar) -> Result<Capture> {
    check_size("the archive has", file.metadata().map_err(unreadable)?.len())?;
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let keys = metadata(&mut archive)?;
    let value = |key: &str| {
        let missing = || bad_input(format!("the session has no logic channels: no `{key}` is set"));
        keys.get(key).ok_or_else(missing)
    };
    let (stem, written) = (value("capturefile")?, value("unitsize")?);
    let sample_bytes = written.parse().ok().filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size));
    let sample_bytes = sample_bytes.ok_or_else(|| {
        bad_input(format!("unitsize = {written}: must be from 1 to {MAX_SAMPLE_BYTES} bytes"))
    })?;
    let stated = keys.get("samplerate").and_then(|rate| rate.parse::<Hz>().ok());
    let rate = stated.filter(|rate| rate.0 >= 1.0).or(given_rate).ok_or(bad_input(NO_RATE))?;
    let (bits, names) = (0..8 * sample_bytes as u32)
        .filter_map(|bit| Some((bit, keys.get(&format!("probe{}", bit + 1))?.clone())))
        .unzip();

    let chunks = chunks(&mut archive, stem)?;
    let size = chunks.iter().fold(0, |sum: u64, chunk| sum.saturating_add(chunk.1));
    check_size("its samples unpack to", size)?;
    bar.set_length(size);
    let session = Session { archive, chunks, sample_bytes, bits, rate, bar: bar.clone() };
    Ok(Capture {
        header: Header::of_probes(names, Some(rate)),
        body: Box::new(|sink| session.play(sink)),
    })
}

fn metadata(archive: &mut ZipArchive<BufReader<File>>) -> Result<BTreeMap<String, String>> {
    if archive.index_for_name("metadata").is_none() {
        return Err(bad_input(match archive.index_for_name("meta.json") {
            Some(_) => EXPORT_FROM_LOGIC_2,
            None => {
                "this zip archive is not a sigrok session; unpack it, and give tcon the capture"
            }
        }));
    }
    let (entry, mut bytes) = (archive.by_name("metadata").map_err(damaged)?, Vec::new());
    entry.take(MAX_METADATA_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
    let text = crate::text::decode(&bytes);
    let pairs = text.lines().filter_map(|line| line.split_once('='));
    // GLib's key files escape a space at the start, and a backslash.
    let plain = |value: &str| value.replace("\\s", " ").replace("\\\\", "\\").trim().to_owned();
    Ok(pairs.map(|(key, value)| (key.trim().to_owned(), plain(value))).collect())
}

/// The first version of the format has one chunk, with no number.
fn chunks(archive: &mut ZipArchive<BufReader<File>>, stem: &str) -> Result<Vec<(usize, u64)>> {
    let mut numbered = BTreeMap::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw());
        let number = name.strip_prefix(stem).and_then(|rest| match rest {
            "" => Some(1),
            _ => rest.strip_prefix('-')?.parse::<usize>().ok(),
        });
        numbered.extend(number.map(|number| (number, (index, entry.size()))));
    }
    match (1..=numbered.len().max(1)).find(|number| !numbered.contains_key(number)) {
        Some(number) => Err(damaged(format!("the samples `{stem}-{number}` are missing"))),
        None => Ok(numbered.into_values().collect()),
    }
}

impl Session {
    fn play(mut self, sink: Sink) -> Result<Ending> {
        let time_of = |sample: u64| {
            from_seconds(sample as f64 / self.rate.0)
                .ok_or_else(|| bad_input(format!("at {} the capture is too long", self.rate)))
        };
        let (mut buffer, mut held) = (vec![0; 1 << 16], 0);
        let (mut samples, mut last) = (0, 0);
        for &(index, size) in &self.chunks {
            let mut chunk = self.archive.by_index(index).map_err(damaged)?.take(size + 1);
            while let count @ 1.. = chunk.read(&mut buffer[held..]).map_err(damaged)? {
                self.bar.inc(count as u64);
                let filled = held + count;
                for bytes in buffer[..filled].chunks_exact(self.sample_bytes) {
                    let levels = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                    let changed = if samples == 0 { !0 } else { levels ^ last };
                    if changed != 0 {
                        let time = time_of(samples)?;
                        for (slot, bit) in self.bits.iter().enumerate() {
                            if changed >> bit & 1 == 1 {
                                let bits = Bits::level(levels >> bit & 1 == 1);
                                sink(Change { time, slot, bits })?;
                            }
                        }
                    }
                    (samples, last) = (samples + 1, levels);
                }
                held = filled % self.sample_bytes;
                buffer.copy_within(filled - held..filled, 0);
            }
            if chunk.limit() == 0 {
                return Err(damaged("a chunk of samples is longer than its stated size"));
            }
        }
        Ok(Ending { time: time_of(samples)?, note: None })
    }
}
