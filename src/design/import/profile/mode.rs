//! One mode of a profile, in the terms of `[source.timing]`.

use super::colours::Colours;
use super::settings::Settings;
use crate::error::{bad_input, check_range};
use crate::parts::sources::machines::{Machine, Raster};
use crate::parts::sources::rgb::recovered::limits::{LEAST_PORCH, TOLERANCE};
use crate::timing::{MAX_PIXELS, MAX_PORCH};
use anyhow::Result;

/// What RGBtoHDMI's own pipeline takes from its offsets, in dots and in lines. With these, the
/// profiles of the Electron, the Macintosh and the Atari ST agree with other sources to 3 dots.
const DELAY: [i64; 2] = [10, 1];
/// What a source with no clock needs from each sync's leading edge to the picture, and after it.
const LEAST_START: [i64; 2] = [LEAST_PORCH as i64, 1];
const LEAST_FRONT: [i64; 2] = [LEAST_PORCH as i64, 0];
const LEAST_SYNC: [i64; 2] = [2, 1];
/// Faster dots, in hertz, leave no room for the usual jitter.
const FAST_DOTS: i64 = 25_000_000;
/// The share of a line that a broadcast HSYNC takes, and the lines of its VSYNC.
const USUAL_SYNC: (f64, i64) = (4.7 / 64.0, 3);
/// How far a window may differ from a known picture, in dots and in lines.
const BORDER: [u64; 2] = [16, 4];
/// The bits of a dot, for each value of `sampling`'s number 18.
const BITS: [u32; 10] = [3, 6, 9, 9, 9, 12, 9, 6, 1, 1];
const SAMPLING_NUMBERS: usize = 28;

#[derive(Clone, Debug)]
pub(super) struct Mode {
    /// The file that it is from.
    pub name: String,
    pub is_composite: bool,
    pub is_fast: bool,
    pub colours: Colours,
    /// The lines of its `[source.timing]`.
    pub timing: String,
    pub notes: Vec<String>,
}

impl Mode {
    /// A second mode has keys of its own, and takes what they lack from the first.
    pub fn read(name: String, settings: &Settings, is_second: bool) -> Result<Self> {
        let count = 1 + usize::from(is_second);
        let geometry = settings.numbers(&["geometry", "geometry2"][..count])?;
        let mut sampling = settings.numbers(&["sampling", "sampling2"][..count])?;
        let &[x, y, width, height, _, _, _, _, _, _, clock, dots, _, lines, sync, ..] =
            &geometry[..]
        else {
            return Err(bad_input(format!(
                "`geometry` has {} numbers, and at least 15 are needed. Import a machine's own profile or its \
                 whole folder, in its place under Profiles, so that each Default.txt is found",
                geometry.len()
            )));
        };
        let [pixels, longest] = [MAX_PIXELS, MAX_PORCH].map(i64::from);
        for (number, what, least, most) in [
            (12, "dots in a line", 16, longest),
            (14, "lines in a field", 8, longest),
            (1, "x", 0, dots),
            (2, "y", 0, lines),
            (3, "width", 4, dots.min(pixels)),
            (4, "height", 4, lines.min(pixels)),
            (15, "sync", 0, 5),
        ] {
            let key = format!("`geometry` number {number} ({what})");
            check_range(&key, geometry[number - 1], least, most)?;
        }

        let mut notes = Vec::new();
        if sampling.len() != SAMPLING_NUMBERS {
            notes.push(format!(
                "`sampling` has {} numbers and not {SAMPLING_NUMBERS}, so check the bits and the picture's place: \
                 it may be of other firmware, and missing numbers were taken as 0",
                sampling.len()
            ));
        }
        sampling.resize(SAMPLING_NUMBERS, 0);
        let (earlier, edge, bits) = (sampling[10], sampling[14], sampling[17]);
        check_range("`sampling` number 11 (delay)", earlier, 0, 15)?;
        check_range("`sampling` number 18 (bits)", bits, 0, BITS.len() as i64 - 1)?;
        let invert = settings.numbers(&["output_invert"])?.first().copied().unwrap_or(0);
        let colours =
            Colours::new(BITS[bits as usize], settings.word("palette"), invert, &mut notes);

        let (is_composite, total) = (sync >= 4, [dots, lines]);
        let offsets = [x - earlier + DELAY[0], y + DELAY[1]];
        let distance = |(_, raster): &(Machine, Raster)| {
            let edge = if edge == 0 { raster.sync[0] } else { 0 };
            (offsets[0] + i64::from(edge)).abs_diff(raster.start[0].into())
        };
        let known =
            known_machines(clock, total, [width, height], is_composite).min_by_key(distance);
        let usual = [(dots as f64 * USUAL_SYNC.0).round() as i64, USUAL_SYNC.1];
        let syncs = known.map_or(usual, |(_, raster)| raster.sync.map(i64::from));
        let axes = [0, 1].map(|axis| {
            let wanted = Wanted {
                total: total[axis],
                picture: [width, height][axis],
                offset: offsets[axis],
                counts_from_end: axis == 1 || edge == 0,
                sync: syncs[axis],
                is_sync_known: known.is_some(),
            };
            wanted.lengths(axis, &mut notes)
        });
        notes.push(note_of_syncs(axes, edge == 0, known));
        notes.extend((edge > 1).then(|| {
            "the profile counts from a delayed HSYNC, and that delay was taken as 0".to_owned()
        }));

        let [vsync, scan, halving] =
            [15, 16, 17].map(|index| geometry.get(index).copied().unwrap_or(0));
        let is_interlaced = matches!(vsync, 1 | 2 | 7)
            || matches!(scan, 1 | 2)
            || vsync == 0 && known.is_some_and(|(_, raster)| raster.is_interlaced);
        let is_fast = clock > FAST_DOTS;
        let lost = [
            (is_fast, "`jitter` is assumed: dots this fast need clean edges and short wires"),
            (
                vsync == 0 && is_composite && !is_interlaced,
                "the profile leaves interlace open; add `interlaced = true` if the machine has it",
            ),
            (
                matches!(vsync, 4..=6),
                "the profile finds VSYNC by a flywheel, by blanking or by polarity, and tcon needs a plain pulse",
            ),
            (
                scan == 3 || halving != 0,
                "the profile doubles lines or drops every second dot, and tcon shows each as it comes",
            ),
        ];
        notes.extend(lost.into_iter().filter(|lost| lost.0).map(|lost| lost.1.to_owned()));

        let mut timing = format!("clock-frequency = {clock}\n");
        for (axis, lengths) in ["h", "v"].into_iter().zip(axes) {
            for (part, length) in
                ["active", "front-porch", "sync-len", "back-porch"].into_iter().zip(lengths)
            {
                timing += &format!("{axis}{part} = {length}\n");
            }
        }
        timing += &format!("hsync-active = {}\n", sync & 1);
        if !is_composite {
            timing += &format!("vsync-active = {}\n", sync >> 1);
        }
        if is_interlaced {
            timing += "interlaced = true\n";
        }
        Ok(Self { name, is_composite, is_fast, colours, timing, notes })
    }
}

/// A profile's window along a line or down a field.
struct Wanted {
    total: i64,
    picture: i64,
    offset: i64,
    /// The offset is from the sync's end, where tcon counts from its start.
    counts_from_end: bool,
    sync: i64,
    is_sync_known: bool,
}

impl Wanted {
    /// The picture, the front porch, the sync and the back porch.
    fn lengths(self, axis: usize, notes: &mut Vec<String>) -> [i64; 4] {
        let room = self.total - LEAST_FRONT[axis];
        let picture = self.picture.min(room - LEAST_START[axis]);
        let (offset, latest) = (self.offset, room - picture);
        // A width that is only assumed gives way to the picture.
        let sync = match self.counts_from_end && !self.is_sync_known {
            true => self.sync.min(latest - offset).max(LEAST_SYNC[axis]),
            false => self.sync,
        };
        let wanted = offset + if self.counts_from_end { sync } else { 0 };
        let start = wanted.clamp(LEAST_START[axis], latest);
        let cut = (start - wanted).max(0) + (wanted + self.picture - start - picture).max(0);
        notes.extend((cut > 0).then(|| {
            let (what, sync) = [("dots", "HSYNC"), ("lines", "VSYNC")][axis];
            format!("{cut} of the window's {what} lie too near {sync}'s leading edge for tcon, and are not shown")
        }));
        [picture, self.total - start - picture, sync, start - sync]
    }
}

/// Those with this raster, and with a picture that nearly fills the window.
fn known_machines(
    clock: i64,
    total: [i64; 2],
    window: [i64; 2],
    is_composite: bool,
) -> impl Iterator<Item = (Machine, Raster)> {
    let all =
        Machine::all().flat_map(|machine| machine.rasters().map(move |raster| (machine, raster)));
    all.filter(move |(machine, raster)| {
        let fills =
            |axis: usize| window[axis].abs_diff(raster.picture[axis].into()) <= BORDER[axis];
        raster.total.map(i64::from) == total
            && (raster.clock.0 / clock as f64 - 1.0).abs() < TOLERANCE
            && machine.keys().contains_key("sync") == is_composite
            && fills(0)
            && fills(1)
    })
}

fn note_of_syncs(
    [across, down]: [[i64; 4]; 2],
    counts_from_end: bool,
    known: Option<(Machine, Raster)>,
) -> String {
    let which = if counts_from_end { "either" } else { "vsync-len" };
    let mut note = format!(
        "a profile gives no sync's width, so hsync-len = {} and vsync-len = {} are assumed. An error in {which} \
         moves the picture by as much: put in the true width, and take the change from the front porch",
        across[2], down[2]
    );
    if let Some((machine, Raster { start: [dot, line], .. })) = known {
        note += &format!(
            ". They are those of `machine = {:?}`, which has this raster. Its picture starts at dot {dot} of line {line}, \
             and this one at dot {} of line {}",
            machine.name(),
            across[2] + across[3],
            down[2] + down[3]
        );
    }
    note
}
