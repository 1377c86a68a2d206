//! Reads an STN bus.

mod extent;
mod likeness;
mod order;
mod surprise;
mod tally;

use super::beat::Beat;
use super::finding::{
    Finding, Found, Lack, Probe, active_level, key, polarity_keys, probe, scan_keys, taking_edge,
};
use super::frames::Frames;
use super::lines::Cut;
use super::sizes::{is_common, oddness};
use super::spool::{Wire, is_high};
use crate::parts::buses::stn::{Format, Order, StnBus, dot_on_line};
use crate::probe::pin::Pin;
use crate::timing::MIN_PIXELS;
use crate::units::{Ps, counted};
use anyhow::Result;
use extent::{Axis, Extent, is_fp_early};
use order::{Dots, Reading, order_halves};
use tally::Tally;

const FORMATS: [(Format, &str); 7] = [
    (Format::Mono1, "mono-1"),
    (Format::Mono2, "mono-2"),
    (Format::Mono4, "mono-4"),
    (Format::Mono8, "mono-8"),
    (Format::Colour8, "colour-8"),
    (Format::Colour8TwoClocks, "colour-8-two-clocks"),
    (Format::Colour16, "colour-16"),
];
/// The share of the dots that must flash, which is more than a cursor or a clock has.
const LEAST_FLASHING: f64 = 0.005;
/// The shares by which another bus, and another order, must compress worse to be ruled out.
const CLEAR_LEAD: f64 = 0.04;
const CLEAR_MARGIN: f64 = 0.02;
/// A guess that is worse than the best by more than this is not worth bettering.
const HOPELESS: f64 = 0.15;
/// Two halves that are interleaved into one picture compress nearly as well as they do apart.
const FOR_DUAL_SCAN: f64 = 0.02;
/// So does a grey picture on a colour bus, read as a mono one three times as wide.
const AGAINST_MONO: f64 = 0.3;

/// A reading, with the size that follows from it.
struct Layout {
    reading: Reading,
    size: (u32, u32),
    is_size_guessed: bool,
    keeps_last: bool,
    /// By how much the next best order is worse.
    margin: f64,
    /// From 0 to 1: how plainly its dots come in threes.
    triplets: f64,
}

struct Reader<'a> {
    frames: Frames<'a>,
    /// The first, and any second.
    clocks: Vec<Wire>,
    /// The level that a clock leaves as it takes a word.
    cp: bool,
    data: Vec<Wire>,
    tally: Tally,
    finding: Finding,
}

/// Whether the clock's falling edge takes the data, as on nearly every module. It does unless the
/// data changes at that edge. If the clock rests low, a short hold time does not count as that.
pub(super) fn takes_on_falling(beat: &Beat) -> bool {
    let rests_low = beat.is_gated() && beat.pulses[beat.clock].active;
    !(-0.2..if rests_low { 0.08 } else { 0.26 }).contains(&beat.change_of(&beat.in_step()).turns())
}

pub(super) fn read(beat: &Beat) -> Result<Found> {
    let cp = takes_on_falling(beat) || beat.in_step().is_empty();
    let clocks = order_clocks(beat, cp)?;
    let cut = Cut::Latch { cp, last_clock: clocks[clocks.len() - 1] };
    let Some(frames) = Frames::find(beat, cut)? else { return Ok(Err(Lack::of_frame(beat))) };
    let mut data = beat.in_step();
    data.retain(|wire| !frames.slow.contains(wire));
    if !data.len().is_power_of_two() {
        data.retain(|wire| !beat.line_rate.contains(wire));
    }
    // The gap between a font's letters can leave a line with only the screen's bars to carry.
    let is_other = |wire: Wire| wire == frames.pulse || frames.m.is_some_and(|m| m.0 == wire);
    let barred = frames.slow.iter().filter(|&&wire| !is_other(wire) && beat.keeps_to_lines(wire));
    let with_barred = beat.spool.sorted(data.iter().chain(barred).copied());
    if data.len() > 2 && with_barred.len().is_power_of_two() && with_barred.len() <= 2 * data.len()
    {
        data = with_barred;
    }
    let mut tally = Tally::new(&frames, &data)?;
    let steady: Vec<Wire> = without_strays(&data, &tally.flashing);
    if steady.len() < data.len() && !data.len().is_power_of_two() {
        (tally, data) = (Tally::new(&frames, &steady)?, steady);
    }
    match () {
        _ if tally.frames == 0 => Ok(Err(Lack::of_frame(beat))),
        _ if data.is_empty() => Ok(Err(Lack::of_data(&frames))),
        _ => Reader { frames, clocks, cp, data, tally, finding: Finding::default() }.read(),
    }
}

/// A wire that differs from frame to frame, where most do not, carries something else.
fn without_strays(wires: &[Wire], flashing: &[f64]) -> Vec<Wire> {
    let mut sorted = flashing.to_vec();
    sorted.sort_by(f64::total_cmp);
    let most = 0.05 + 3.0 * sorted.get(sorted.len().saturating_sub(1) / 2).unwrap_or(&0.0);
    wires.iter().zip(flashing).filter(|(_, share)| **share <= most).map(|(&wire, _)| wire).collect()
}

/// Of two, the first is the one after a rest. With no rests, the last is the one nearest to LP.
fn order_clocks(beat: &Beat, cp: bool) -> Result<Vec<Wire>> {
    let mut clocks = beat.clocks();
    if clocks.len() == 1 {
        return Ok(clocks);
    }
    let (line, slot) = (beat.pulses[beat.line], beat.period() / 2.0);
    let (mut after_rest, mut near_latch) = ([0u64; 2], [0u64; 2]);
    let (mut last, mut latch_middle): ((Ps, usize), Option<Ps>) = ((0, 0), None);
    beat.spool.play(|moment| {
        if moment.goes_to(beat.line, line.active) {
            latch_middle = Some(moment.time + (line.width / 2.0) as Ps);
        }
        let Some(clock) = clocks.iter().position(|&clock| moment.goes_to(clock, !cp)) else {
            return;
        };
        after_rest[clock] += u64::from((moment.time - last.0) as f64 > 1.7 * slot);
        if let Some(middle) = latch_middle.take_if(|middle| *middle <= moment.time) {
            near_latch[if moment.time - middle < middle - last.0 { clock } else { last.1 }] += 1;
        }
        last = (moment.time, clock);
    })?;
    if if beat.is_gated() { after_rest[1] > after_rest[0] } else { near_latch[0] > near_latch[1] } {
        clocks.reverse();
    }
    Ok(clocks)
}

fn name_of(bus: StnBus) -> String {
    let format = FORMATS.iter().find(|format| format.0 == bus.format).map_or("", |format| format.1);
    format!("{}{format}", if bus.dual_scan { "dual-scan " } else { "" })
}

impl Layout {
    fn badness(&self) -> f64 {
        self.reading.surprise.ln() + oddness(self.size)
            - FOR_DUAL_SCAN * f64::from(self.reading.bus.dual_scan)
            + AGAINST_MONO * self.triplets
    }

    fn rows(&self) -> usize {
        (self.size.1 / self.reading.bus.halves()) as usize
    }
}

impl Reader<'_> {
    /// The share of all dots.
    fn flashing(&self) -> f64 {
        self.tally.flashing.iter().sum::<f64>() / self.data.len() as f64
    }

    fn warn(&mut self, warning: String) {
        self.finding.warnings.push(warning);
    }

    fn read(mut self) -> Result<Found> {
        let (fp_early, is_guess) = is_fp_early(&self.tally);
        if fp_early {
            self.tally.skip_line();
        }
        let down = Extent::down(&self.tally);
        let across = Extent::across(&self.tally, down.content.clone(), self.clocks.len());
        let is_blank = down.content.len() < 2 || across.content.len() < 2;
        let mut layouts =
            if is_blank { Vec::new() } else { self.layouts(&across, &down) }.into_iter();
        let (layout, data_lines) = (layouts.next(), self.data.len());
        if self.is_rgb(layout.as_ref()) {
            return Ok(Err(Lack::FreeClock { data_lines }));
        } else if is_blank {
            return Ok(Err(Lack::of_data(&self.frames)));
        }
        let Some(mut layout) = layout else { return Ok(Err(Lack::KnownWidth { data_lines })) };
        if is_guess {
            self.warn(format!("fp-early = {fp_early} is a guess; if the picture is one row too low or too high, change it"));
        }
        if self.is_fp_late()? {
            self.warn("FP changes as the line ends, and the design reads it just before, so the picture may be one row too high".to_owned());
        }
        self.weigh(&mut layout, layouts.next());
        self.describe(&layout, fp_early)?;
        Ok(Ok(self.finding))
    }

    /// Whether FP begins with an LP that lasts into the next line's clocks, and so must be taken at its start.
    fn is_fp_late(&self) -> Result<bool> {
        let (beat, frames) = (self.frames.beat, &self.frames);
        let (mut ended, mut clocks, mut is_late) = (0, 0, false);
        beat.spool.play(|moment| {
            if moment.goes_to(beat.line, !beat.lp) {
                (ended, clocks) = (moment.time, 0);
            }
            clocks += u32::from(moment.moves(beat.clock));
            if moment.goes_to(frames.pulse, frames.active) {
                is_late = clocks == 0 && ((moment.time - ended) as f64) < beat.period();
            }
        })?;
        Ok(is_late && beat.overlaps)
    }

    /// Whether it is parallel RGB on a clock that stops, which has the timing of an STN bus.
    fn is_rgb(&self, layout: Option<&Layout>) -> bool {
        let (beat, lines) = (self.frames.beat, self.data.len());
        let has_words = &self.tally.has_words;
        let top = has_words.iter().position(|&has| has).unwrap_or(0);
        let rows = top..top + has_words[top..].iter().take_while(|&&has| has).count();
        let fits_better = is_common((beat.clocks_per_line as u32, rows.len() as u32))
            && !layout.is_some_and(|layout| is_common(layout.size));
        beat.is_gated()
            && lines >= 6
            && (lines.is_multiple_of(3) || lines > 8 && fits_better)
            && self.tally.has_pixel_in_each_word(rows)
    }

    /// For each bus that could have these wires, the best first.
    fn layouts(&self, across: &Extent, down: &Extent) -> Vec<Layout> {
        let (rows, words) = (down.content.clone(), across.content.clone());
        let has_greys = self.flashing() > LEAST_FLASHING;
        let dots = Dots::new(&self.tally, rows, words, self.clocks.len(), has_greys);
        let wires = self.data.len() as u32;
        // If some data lines are missing, the bus may have any width up to the widest.
        let is_complete = wires.is_power_of_two() && (self.clocks.len() == 1 || wires >= 8);
        let widest = if is_complete { wires } else { 16.max(wires.next_power_of_two()) };
        let buses = FORMATS.iter().flat_map(|&(format, _)| {
            let scans = |order| [false, true].map(|dual_scan| StnBus { format, order, dual_scan });
            [Order::Interleaved, Order::Plain].map(scans).into_iter().flatten()
        });
        let buses = buses.filter(|bus| {
            (bus.order == Order::Interleaved || bus.format == Format::Colour8TwoClocks)
                && (wires..=widest).contains(&(bus.lines() * bus.halves()))
                && bus.clocks() as usize == self.clocks.len()
        });
        let mut layouts: Vec<Layout> =
            buses.map(|bus| lay_out(dots.guess(bus), across, down)).collect();
        layouts.retain(|layout| layout.size.0.min(layout.rows() as u32) >= MIN_PIXELS);
        for layout in layouts.iter_mut().filter(|layout| layout.reading.bus.format == Format::Mono8)
        {
            layout.triplets = dots.triplets(&layout.reading);
        }
        let least = layouts.iter().map(Layout::badness).fold(f64::INFINITY, f64::min);
        for layout in layouts.iter_mut().filter(|layout| layout.badness() < least + HOPELESS) {
            layout.margin = dots.better(&mut layout.reading);
        }
        layouts.sort_by(|a, b| a.badness().total_cmp(&b.badness()));
        layouts
    }

    /// Warns of all that the picture leaves open.
    fn weigh(&mut self, layout: &mut Layout, rival: Option<Layout>) {
        let (bus, (width, height), rows) = (layout.reading.bus, layout.size, layout.rows());
        let (wires, needed) = (self.data.len(), layout.reading.lines.len());
        if wires < needed {
            self.warn(format!(
                "{wires} data lines move, and an STN bus has 1, 2, 4, 8, 16 or 32, so some are missing. The timing holds, but the bus, the width and in_d are guesses; count the cable's data lines, and capture again for the others. If they are red, green and blue, it is RGB on a clock that stops, so type it in as an rgb source with clock = \"gated\""
            ));
        } else if !is_common(layout.size) && is_common((2 * width, height)) {
            self.warn(format!("{}x{height} is the commoner size, so perhaps some data lines are missing; count the cable's", 2 * width));
        } else if let Some(rival) =
            rival.filter(|rival| rival.badness() < layout.badness() + CLEAR_LEAD)
        {
            let (rival_width, rival_height) = rival.size;
            self.warn(format!(
                "the picture fits a {} bus of {rival_width}x{rival_height} nearly as well; if source.png is wrong, change bus and dual-scan, or capture a photograph",
                name_of(rival.reading.bus)
            ));
        } else if layout.margin < CLEAR_MARGIN
            || bus.lines() >= 8 && self.tally.is_dithered(0..rows)
        {
            self.warn("the picture does not show the order of in_d for certain, or some data lines are missing; if source.png is scrambled in narrow strips, capture a photograph or large shapes".to_owned());
        }
        let planes = &self.tally.planes;
        if planes.iter().all(|plane| planes.iter().filter(|&other| other == plane).count() > 1) {
            self.warn("each data line carries just the same as another, so either the picture has doubled dots, or loose probes copy their neighbours and the bus is narrower; take off the probes that are not in use".to_owned());
        }
        if bus.dual_scan && !order_halves(&mut layout.reading, &self.tally, rows) {
            self.warn("the picture does not show which half is the top one; if they are swapped, swap the two halves of in_d".to_owned());
        }
        if layout.is_size_guessed {
            self.warn(format!(
                "a blank margin looks like surplus clocks or blank lines, so {width}x{height} is a guess; correct width and height, or capture a picture that reaches every edge"
            ));
        }
        if self.frames.pulse_lines > 1 {
            self.warn(format!(
                "FP lasts for {} lines, and the design takes a pulse of one",
                self.frames.pulse_lines
            ));
        }
    }

    fn describe(&mut self, layout: &Layout, fp_early: bool) -> Result<()> {
        let (beat, bus) = (self.frames.beat, layout.reading.bus);
        let wires: Vec<Option<Wire>> =
            layout.reading.lines.iter().map(|&line| self.data.get(line).copied()).collect();
        let surplus = beat.clocks_per_line - bus.words(layout.size.0) as usize;
        let is_mono = bus.dots_per_pixel() == 1;
        let dots = self.tally.dots(0..layout.rows(), 0..self.tally.planes[0][0].len());
        // A mono screen is mostly its background, which is light.
        let invert = dots.map(|dot| i64::from(dot) - 128).sum::<i64>() < 0 && is_mono;
        self.draw(layout, &wires, if layout.keeps_last { surplus } else { 0 }, (fp_early, invert))?;

        let flashing = self.flashing();
        let greys = flashing > LEAST_FLASHING;
        if self.tally.frames < 3 {
            self.warn("it takes 3 whole frames to tell flashed greys from a picture that moves, so greys is a guess".to_owned());
        }
        let (lp, fp) = (beat.lp, self.frames.active);
        if let Some(planes) = &self.frames.planes {
            self.finding.grey_frames = Some(planes.count());
            self.warn(planes.in_frames());
        } else if greys && self.tally.has_two_fields {
            self.finding.grey_frames = Some(2);
            self.warn("the frames are two pictures in turn, each lit as long as the other. If they are the two bits of four shades, as on a Watara Supervision, then neither source.png nor the design tells the two middle shades apart".to_owned());
        }
        let name = name_of(StnBus { dual_scan: false, ..bus });
        let finding = &mut self.finding;
        let keys = &mut finding.keys;
        keys.extend([key("kind", "\"stn\"", ""), key("bus", format!("{name:?}"), "")]);
        keys.extend((bus.order == Order::Plain).then(|| key("order", "\"plain\"", "")));
        keys.extend(bus.dual_scan.then(|| key("dual-scan", true, "")));
        keys.extend(scan_keys(layout.size, beat.period(), self.frames.rate, invert));
        keys.push(key("greys", greys, format!("{:.0} % of the dots flash", 100.0 * flashing)));
        let kept = if layout.keeps_last { "\"last\"" } else { "\"first\"" };
        keys.extend((surplus > 0).then(|| key("keep-dots", kept, "")));
        let remedy = "if the picture is one row too low or too high, change it";
        keys.push(key("fp-early", fp_early, remedy));
        keys.extend(polarity_keys(self.cp, lp, fp));
        finding.bus = format!("a {} STN bus", name_of(bus));
        finding.measured.push(format!(
            "A line has {}, of which {surplus} are surplus. A frame has {} lines, of which {} are blank.",
            counted(beat.clocks_per_line as u32, "clock"),
            self.frames.lines,
            self.frames.lines - layout.rows()
        ));
        finding.spare.extend(self.frames.m.map(|(wire, lines)| {
            (wire, format!("M, which changes after {}", counted(lines as u32, "line")))
        }));
        for (pin, &wire) in [Pin::InCp, Pin::InCp2].into_iter().zip(&self.clocks) {
            finding.probes.push(probe(pin, wire, taking_edge(self.cp)));
        }
        finding.probes.extend([
            probe(Pin::InLp, beat.line, active_level(lp)),
            probe(Pin::InFp, self.frames.pulse, active_level(fp)),
            Probe {
                pin: Pin::InD,
                wires: wires.into_iter().rev().collect(),
                comment: "D0 first; the last has the leftmost dot".to_owned(),
            },
        ]);
        Ok(())
    }

    fn draw(
        &mut self,
        layout: &Layout,
        wires: &[Option<Wire>],
        skipped: usize,
        (fp_early, invert): (bool, bool),
    ) -> Result<()> {
        let (bus, rows, clocks) = (layout.reading.bus, layout.rows(), self.clocks.len());
        let (word_dots, lines, dots_per_pixel) =
            (bus.word_dots() as usize, bus.lines() as usize, bus.dots_per_pixel() as usize);
        let mut places = vec![(0, 0); word_dots];
        for (clock, line) in (0..clocks).flat_map(|clock| (0..lines).map(move |line| (clock, line)))
        {
            places[dot_on_line(bus, clock as u32, line as u32) as usize] = (clock, line);
        }
        self.finding.draw(&self.frames, (fp_early.into(), rows), layout.size, 1, |frame, x, y| {
            std::array::from_fn(|colour| {
                let dot = x * dots_per_pixel + colour % dots_per_pixel;
                let (clock, line) = places[dot % word_dots];
                let word = frame[y % rows].words[(skipped + dot / word_dots) * clocks + clock];
                (wires[y / rows * lines + line].is_some_and(|wire| is_high(word, wire)) != invert)
                    .into()
            })
        })
    }
}

fn lay_out(reading: Reading, across: &Extent, down: &Extent) -> Layout {
    let bus = reading.bus;
    let [first, last] = [across, &across.reversed()].map(|across| {
        extent::size(Axis(across, bus.word_pixels()), Axis(down, bus.halves().into()))
    });
    let may_keep_last = across.content.end == across.all && last.0.0 < first.0.0;
    let keeps_last =
        may_keep_last && !is_common(first.0) && (across.lies_last() || is_common(last.0));
    let (size, is_guessed) = if keeps_last { last } else { first };
    // A blank start of each line may be a margin or surplus clocks, if both give a common size.
    let is_size_guessed = is_guessed || may_keep_last && !keeps_last && is_common(last.0);
    Layout { margin: 0.0, triplets: 0.0, reading, size, is_size_guessed, keeps_last }
}
