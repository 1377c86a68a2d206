//! Reads parallel RGB: with DE, with syncs, or with both.

use super::beat::Beat;
use super::finding::{Finding, Found, Lack, Probe, active_level, assumed, key, probe, taking_edge};
use super::frames::Frames;
use super::levels::{level, sort_into_levels};
use super::lines::{Cut, Line};
use super::sizes::{COMMON, STANDARD_MODES, is_common};
use super::spool::{Spool, Wire, is_high, mask_of};
use crate::probe::pin::Pin;
use crate::timing::{MIN_PIXELS, Timing};
use crate::units::Hz;
use anyhow::Result;
use std::ops::Range;

pub(super) const MOST_DATA_LINES: usize = 24;

/// Columns, then rows, of a frame.
type Area = [Range<usize>; 2];

struct Reader<'a> {
    beat: &'a Beat<'a>,
    frames: Frames<'a>,
    /// The last whole one.
    frame: Vec<Line>,
    /// Whether the data, and the syncs, are sampled on the falling edge.
    falling: [bool; 2],
    has_syncs: bool,
}

/// None if the bus has no blanking, as RGB must, or is more like an STN's.
pub(super) fn read(beat: &Beat) -> Result<Option<Found>> {
    let mut data = beat.in_step();
    // A wire is best sampled at the edge that is farther from its changes.
    let is_falling = |wires: &[Wire]| {
        let change = beat.change_of(wires);
        change.towards(beat.rise) - change.towards(0.0)
    };
    let (for_data, for_syncs) = (is_falling(&data), is_falling(&[beat.line]));
    let has_syncs = beat.pulses[beat.line].pauses == 0;
    let syncs_differ = has_syncs && for_data * for_syncs < 0.0 && for_syncs.abs() > 0.7;
    let falling = [for_data > 0.0, (for_data > 0.0) != syncs_differ];
    let data_mask = mask_of(&data);
    let mask = |is_set: bool, mask: u64| if is_set { mask } else { 0 };
    let cut = Cut::Sync {
        falling: mask(falling[0], data_mask) | mask(falling[1], !data_mask),
        is_de: !has_syncs,
    };
    let Some(frames) = Frames::find(beat, cut)? else { return Ok(None) };
    let mut frame = Vec::new();
    frames.play_whole(0, frames.lines, |whole| frame = whole.to_vec())?;
    if frame.is_empty() {
        return Ok(None);
    }
    data.retain(|wire| !frames.slow.contains(wire));
    Reader { beat, frames, frame, falling, has_syncs }.read(data)
}

fn contains(outer: &Area, inner: &Area) -> bool {
    (0..2).all(|axis| outer[axis].start <= inner[axis].start && inner[axis].end <= outer[axis].end)
}

impl Reader<'_> {
    /// The least area in which `wires` differ from their level in the frame's first word, which is
    /// blank; and the number of words in which they do.
    fn activity(&self, wires: &[Wire]) -> Option<(Area, usize)> {
        let (idle, mask) = (self.frame[0].words[0], mask_of(wires));
        let (mut area, mut count) = (None::<Area>, 0);
        for (y, line) in self.frame.iter().enumerate() {
            for x in (0..line.words.len()).filter(|&x| (line.words[x] ^ idle) & mask != 0) {
                let spans = area.get_or_insert([x..x + 1, y..y + 1]);
                spans[0] = spans[0].start.min(x)..spans[0].end.max(x + 1);
                (spans[1].end, count) = (y + 1, count + 1);
            }
        }
        area.map(|area| (area, count))
    }

    /// The wire that is active in the largest rectangle and nowhere else, with that.
    fn find_de(&self, wires: &[Wire]) -> Option<(Wire, Area)> {
        let rectangles = wires.iter().filter_map(|&wire| {
            let (area, count) = self.activity(&[wire])?;
            let is_large = area.iter().all(|span| span.len() >= MIN_PIXELS as usize);
            (is_large && count == area[0].len() * area[1].len()).then_some((count, wire, area))
        });
        rectangles.max_by_key(|found| found.0).map(|(_, wire, area)| (wire, area))
    }

    fn read(&self, mut data: Vec<Wire>) -> Result<Option<Found>> {
        let (beat, mut finding) = (self.beat, Finding::default());
        let mut de =
            self.find_de(if self.has_syncs { &data } else { std::slice::from_ref(&beat.line) });
        data.retain(|&wire| self.activity(&[wire]).is_some());
        if let Some((wire, area)) = de.clone() {
            let is_inside =
                |wire: &Wire| self.activity(&[*wire]).is_some_and(|own| contains(&area, &own.0));
            let inside: Vec<Wire> = data.iter().copied().filter(is_inside).collect();
            if self.has_syncs && inside.len() == data.len() && data.len().is_multiple_of(3) {
                finding.warnings.push(format!(
                    "{} is on throughout the picture, and was taken for a data line; it may be DE",
                    beat.spool.name(wire)
                ));
                de = None;
            } else if 3 * inside.len() > 2 * data.len()
                && (inside.len() % 3 == 1 || !self.has_syncs || inside.len() == data.len())
            {
                // The others go on through the blanking, and these do not.
                data = inside;
            } else if self.has_syncs && data.len() % 3 != 1 {
                de = None;
            }
        }
        data.retain(|&wire| de.as_ref().is_none_or(|de| de.0 != wire));
        let active = self.activity(&data).map(|active| active.0);
        if de.is_none() && (!self.has_syncs || self.is_more_like_stn(active.as_ref(), data.len())) {
            return Ok(None);
        }
        let area = match (&de, active) {
            (_, None) => return Ok(Some(Err(Lack::of_data(&self.frames)))),
            (Some((_, area)), _) => area.clone(),
            (None, Some(active)) => self.guess_area(active, &mut finding.warnings),
        };
        let is_flat = |&wire: &Wire| {
            self.activity(&[wire]).is_some_and(|own| own.1 == area[0].len() * area[1].len())
        };
        if data.iter().all(is_flat) || area.iter().any(|span| span.len() < MIN_PIXELS as usize) {
            return Ok(Some(Err(Lack::of_data(&self.frames))));
        }
        if data.len() > MOST_DATA_LINES {
            return Ok(Some(Err(Lack::KnownWidth { data_lines: data.len() })));
        }
        if de.is_some() && self.has_syncs && data.iter().any(is_flat) {
            finding.warnings.push("some data lines are on throughout the picture, so DE may have been taken for one of them; capture a picture with more colours".to_owned());
        }
        self.describe_timing(de.map(|de| de.0), &area, &mut finding);
        self.describe_data(&data, &area, &mut finding)?;
        Ok(Some(Ok(finding)))
    }

    fn is_more_like_stn(&self, active: Option<&Area>, data_lines: usize) -> bool {
        let line = self.beat.pulses[self.beat.line];
        let has_no_blanking = active.is_some_and(|area| area[0].start < 2 || area[1].start < 1);
        let has_stn_pulses = line.active && self.frames.active && self.frames.pulse_lines == 1;
        has_no_blanking || has_stn_pulses && self.falling[0] && data_lines.is_power_of_two()
    }

    /// With no DE, a black edge looks like blanking.
    fn guess_area(&self, active: Area, warnings: &mut Vec<String>) -> Area {
        let totals = [self.beat.clocks_per_line, self.frames.lines];
        let standard = STANDARD_MODES.iter().filter(|mode| mode.map(|axis| axis[0]) == totals);
        let mut areas = standard.map(|mode| mode.map(|[_, start, length]| start..start + length));
        let area = areas.find(|area| contains(area, &active)).unwrap_or_else(|| {
            let is_near = |side: u32, axis: usize| {
                (active[axis].len()..=active[axis].len() * 9 / 8).contains(&(side as usize))
                    && side as usize + 2 <= totals[axis]
            };
            let common = COMMON.iter().find(|size| is_near(size.0, 0) && is_near(size.1, 1));
            let sides = common.map_or([0, 1].map(|axis| active[axis].len()), |size| {
                [size.0 as usize, size.1 as usize]
            });
            [0, 1].map(|axis| {
                let start = active[axis].start.min(totals[axis] - sides[axis]);
                start..start + sides[axis]
            })
        });
        let size = (area[0].len() as u32, area[1].len() as u32);
        if area != active || !is_common(size) {
            warnings.push(format!(
                "there is no DE, so a black edge looks like blanking, and {}x{} is a guess; capture a picture with bright edges, or correct hactive, vactive and the porches",
                size.0, size.1
            ));
        }
        area
    }

    fn describe_timing(&self, de: Option<Wire>, [columns, rows]: &Area, finding: &mut Finding) {
        let (beat, frames) = (self.beat, &self.frames);
        let (totals, line_level) =
            ([beat.clocks_per_line, frames.lines], beat.pulses[beat.line].active);
        let hsync =
            self.frame[0].words.iter().take_while(|&&word| is_high(word, beat.line) == line_level);
        let syncs = if self.has_syncs { [hsync.count(), frames.pulse_lines] } else { [0; 2] };
        let [across, down] = [(columns, 0), (rows, 1)].map(|(span, axis)| {
            let sync = syncs[axis].min(span.start);
            [span.len(), totals[axis] - span.end, sync, span.start - sync]
                .map(|length| length as u32)
        });
        let clock = frames.rate.0 * (totals[0] * totals[1]) as f64;
        let step = 10f64.powf(clock.log10().floor() - 4.0);
        let timing = Timing {
            clock_frequency: Hz((clock / step).round() * step),
            hactive: across[0],
            hfront_porch: across[1],
            hsync_len: across[2],
            hback_porch: across[3],
            vactive: down[0],
            vfront_porch: down[1],
            vsync_len: down[2],
            vback_porch: down[3],
            hsync_active: self.has_syncs && line_level,
            vsync_active: self.has_syncs && frames.active,
            de_active: de.is_none_or(|de| !is_high(self.frame[0].words[0], de)),
            pixelclk_active: self.falling[0],
            syncclk_active: Some(self.falling[1]).filter(|&falling| falling != self.falling[0]),
        };
        finding.timing =
            timing.properties().into_iter().map(|(name, value)| key(name, value, "")).collect();
        finding.keys = vec![
            key("kind", "\"rgb\"", ""),
            key("mode", if de.is_some() { "\"de\"" } else { "\"sync-only\"" }, ""),
        ];
        finding.measured.push(format!(
            "A frame is {} clocks by {} lines, at {}.",
            totals[0], totals[1], timing.clock_frequency
        ));
        if !self.has_syncs {
            finding.measured.push(
                "There is no HSYNC, so only the sum of each axis's porches is known.".to_owned(),
            );
        }
        let sync = |pin, wire, level| match self.has_syncs {
            true => probe(pin, wire, active_level(level)),
            false => probe(pin, None, ""),
        };
        finding.probes = vec![
            probe(Pin::InClk, beat.clock, taking_edge(self.falling[0])),
            probe(Pin::InDe, de, de.map_or("", |_| active_level(timing.de_active))),
            sync(Pin::InHsync, beat.line, line_level),
            sync(Pin::InVsync, frames.pulse, frames.active),
        ];
    }

    fn describe_data(&self, data: &[Wire], area: &Area, finding: &mut Finding) -> Result<()> {
        let [columns, rows] = area;
        let pixels: Vec<&[u64]> =
            self.frame[rows.clone()].iter().map(|line| &line.words[columns.clone()]).collect();
        let (colours, is_shown) = sort_colours(&pixels, data, self.beat.spool, finding);
        let count = data.len();
        finding.bus = format!("parallel RGB on {count} data lines");
        if count < 6 || !count.is_multiple_of(3) && count != 16 {
            finding.warnings.push(format!(
                "only {count} data lines move, and most RGB buses have 9 to 24, so some are probably missing. The timing holds; set source.bits from the cable, and capture again for the other lines"
            ));
        } else if !is_shown {
            finding.warnings.push("the picture does not show the order of the bits in in_r, in_g and in_b; capture a colour photograph, or gradients".to_owned());
        }
        let size = (columns.len() as u32, rows.len() as u32);
        finding.draw(&self.frames, (rows.start, rows.len()), size, 255, |frame, x, y| {
            colour(frame[y].words[columns.start + x], &colours)
        })
    }
}

/// Adds `bits` and the three colours' probes. Gives each colour's wires, and whether the picture shows their order.
pub(super) fn sort_colours(
    pixels: &[&[u64]],
    data: &[Wire],
    spool: &Spool,
    finding: &mut Finding,
) -> (Vec<Vec<Wire>>, bool) {
    let (count, bits) = (data.len(), data.len().div_ceil(3));
    // As in RGB565, green is the first to have a bit more.
    let widths = [(count + 1) / 3, bits, count / 3];
    let mut levels = sort_into_levels(pixels, data, &widths);
    let mut by_place = levels.colours.clone();
    by_place.sort_by_key(|wires| wires.iter().map(|&wire| spool.wires[wire].0).sum::<usize>());
    for (colour, width) in levels.colours.iter_mut().zip(widths) {
        let first = by_place.iter().position(|wires| wires.len() == width);
        *colour = first.map_or(Vec::new(), |first| by_place.remove(first));
    }
    finding.keys.push(key("bits", bits, "of each colour"));
    for (pin, wires) in [Pin::InR, Pin::InG, Pin::InB].into_iter().zip(&levels.colours) {
        let comment = assumed("if the colours are wrong, exchange in_r, in_g and in_b");
        finding.probes.push(Probe::of_top_bits(pin, bits, wires, comment));
    }
    (levels.colours, levels.is_shown)
}

/// From 0 to 255.
pub(super) fn colour(word: u64, colours: &[Vec<Wire>]) -> [u32; 3] {
    std::array::from_fn(|colour| {
        let top = 1.max((1 << colours[colour].len()) - 1);
        (255 * level(word, &colours[colour]) + top / 2) / top
    })
}
