//! A capture as the levels of up to 64 lines, kept in a temporary file so that it can be played
//! many times in little memory.

use crate::capture::formats;
use crate::capture::sampling::{GivenRate, LOOKAHEAD, Period, grid_of};
use crate::capture::stream::{Capture, Change, Channel, Header, Lane};
use crate::error::bad_input;
use crate::units::Ps;
use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::path::Path;

/// A line of the capture that moves, as its bit in a [`Moment`].
pub(super) type Wire = usize;

#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub time: Ps,
    pub before: u64,
    pub after: u64,
}

pub(super) struct Spool {
    file: File,
    moments: u64,
    first_levels: u64,
    /// Of each wire: its place among the capture's lines, and its name for `[capture]`.
    pub wires: Vec<(usize, String)>,
    /// The names of the lines that never move.
    pub idle: Vec<String>,
    pub length: Ps,
    /// Between samples, or zero; and whether that was stated rather than found from the times.
    pub sample: Ps,
    pub is_sample_stated: bool,
    /// A simulator wrote it, so no edge has fallen between samples.
    pub is_exact: bool,
    pub note: Option<String>,
    bar: ProgressBar,
}

pub(super) fn is_high(levels: u64, wire: Wire) -> bool {
    levels >> wire & 1 == 1
}

impl Moment {
    pub fn moves(self, wire: Wire) -> bool {
        is_high(self.before ^ self.after, wire)
    }

    pub fn goes_to(self, wire: Wire, level: bool) -> bool {
        self.moves(wire) && is_high(self.after, wire) == level
    }

    pub fn moved(self) -> impl Iterator<Item = Wire> {
        wires_in(self.before ^ self.after)
    }
}

pub(super) fn wires_in(mut mask: u64) -> impl Iterator<Item = Wire> {
    std::iter::from_fn(move || {
        let wire = (mask != 0).then(|| mask.trailing_zeros() as Wire);
        mask &= mask.wrapping_sub(1);
        wire
    })
}

/// A moment is written as the time since the last, and the wires that move, both in LEB128.
struct Recorder {
    file: BufWriter<File>,
    /// Of each slot: the bits that have had a level, and their last.
    slots: Vec<(u64, u64)>,
    masks: Vec<u64>,
    /// By slot and bit.
    wires: BTreeMap<(usize, u32), Wire>,
    first_levels: u64,
    times: Vec<Ps>,
    moments: u64,
    written: Ps,
    now: Ps,
    moved: u64,
}

impl Recorder {
    /// A line that is unknown keeps its last level.
    fn take(&mut self, Change { time, slot, bits }: Change) -> Result<()> {
        if time > self.now {
            self.end_moment()?;
            self.now = time;
        }
        let (known, (seen, last)) =
            (self.masks[slot] & !(bits.unknown | bits.floating), self.slots[slot]);
        self.slots[slot] = (seen | known, last & !known | bits.ones & known);
        for bit in wires_in(seen & known & (last ^ bits.ones)) {
            let next = self.wires.len();
            let wire = *self.wires.entry((slot, bit as u32)).or_insert(next);
            if wire == u64::BITS as usize {
                return Err(bad_input(format!(
                    "more than the limit of {wire} lines move in it; export only those of the screen's cable"
                )));
            }
            self.first_levels |= u64::from(wire == next && is_high(last, bit)) << wire;
            self.moved ^= 1 << wire;
        }
        Ok(())
    }

    fn end_moment(&mut self) -> Result<()> {
        if self.moved == 0 {
            return Ok(());
        }
        for mut number in [(self.now - self.written) as u64, std::mem::take(&mut self.moved)] {
            while number >= 0x80 {
                self.file.write_all(&[number as u8 | 0x80])?;
                number >>= 7;
            }
            self.file.write_all(&[number as u8])?;
        }
        if self.times.len() < LOOKAHEAD {
            self.times.push(self.now);
        }
        (self.written, self.moments) = (self.now, self.moments + 1);
        Ok(())
    }
}

impl Spool {
    pub fn record(path: &Path, given: GivenRate, bar: ProgressBar) -> Result<Self> {
        let Capture { header, body } = formats::open(path, given.rate(), &bar)?;
        let mut masks = vec![0; header.slots()];
        header.channels.iter().for_each(|channel| masks[channel.slot] = !0 >> (64 - channel.width));
        let file = tempfile::tempfile().context("cannot make a temporary file")?;
        let mut recorder = Recorder {
            file: BufWriter::with_capacity(1 << 16, file),
            slots: vec![(0, 0); masks.len()],
            masks,
            wires: BTreeMap::new(),
            first_levels: 0,
            times: Vec::new(),
            moments: 0,
            written: 0,
            now: 0,
            moved: 0,
        };
        let ending = body(&mut |change| recorder.take(change))?;
        recorder.end_moment()?;
        let (wires, idle) = names(&header, &recorder.wires);
        let is_sample_stated = given != GivenRate::Nothing || header.rate.is_some();
        Ok(Self {
            sample: match is_sample_stated {
                true => Period::find(&header, &[], given).length,
                false => grid_of(&recorder.times, header.tick),
            },
            file: recorder.file.into_inner()?,
            moments: recorder.moments,
            first_levels: recorder.first_levels,
            length: ending.time,
            is_exact: header.is_simulated && !is_sample_stated,
            note: ending.note,
            is_sample_stated,
            wires,
            idle,
            bar,
        })
    }

    pub fn play(&self, mut take: impl FnMut(Moment)) -> Result<()> {
        (&self.file).rewind()?;
        self.bar.set_message("identifying");
        self.bar.set_length(self.moments);
        self.bar.reset();
        let (mut buffer, mut unread) = (vec![0; 1 << 16], 0..0);
        let mut number = || {
            let (mut number, mut shift) = (0, 0);
            loop {
                let Some(at) = unread.next() else {
                    unread = 0..(&self.file).read(&mut buffer)?;
                    ensure!(!unread.is_empty(), "the temporary file was cut off");
                    continue;
                };
                number |= u64::from(buffer[at] & 0x7f) << shift;
                shift += 7;
                if buffer[at] < 0x80 {
                    return Ok(number);
                }
            }
        };
        let (mut time, mut levels) = (0, self.first_levels);
        for played in 0..self.moments {
            time += number()? as Ps;
            let before = levels;
            levels ^= number()?;
            take(Moment { time, before, after: levels });
            if played % (1 << 16) == 0 {
                self.bar.set_position(played);
            }
        }
        Ok(())
    }

    /// Quoted, so that it stays on its line.
    pub fn name(&self, wire: Wire) -> String {
        format!("{:?}", self.wires[wire].1)
    }

    /// In the capture's own order.
    pub fn sorted(&self, wires: impl IntoIterator<Item = Wire>) -> Vec<Wire> {
        let mut wires: Vec<Wire> = wires.into_iter().collect();
        wires.sort_by_key(|&wire| self.wires[wire].0);
        wires
    }
}

/// Of the wires, and of the idle lines. A name has its scopes only if another line has it too.
fn names(
    header: &Header,
    wires: &BTreeMap<(usize, u32), Wire>,
) -> (Vec<(usize, String)>, Vec<String>) {
    let lanes = || header.channels.iter().flat_map(Channel::lanes);
    let (mut named, mut idle) = (vec![None; wires.len()], Vec::new());
    for (place, lane) in lanes().enumerate() {
        let is_namesake = |other: &Lane| {
            other.channel.name == lane.channel.name && other.channel.scopes != lane.channel.scopes
        };
        match wires.get(&(lane.channel.slot, lane.offset)) {
            Some(&wire) if named[wire].is_some() => {}
            Some(&wire) if lanes().any(|other| is_namesake(&other)) => {
                named[wire] = Some((place, lane.path()))
            }
            Some(&wire) => named[wire] = Some((place, lane.name())),
            None if idle.len() < u64::BITS as usize => idle.push(lane.name()),
            None => {}
        }
    }
    (named.into_iter().flatten().collect(), idle)
}
