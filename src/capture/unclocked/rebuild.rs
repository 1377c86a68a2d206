//! Stands between a capture and a design with no clock. It checks that the capture has the design's dots, and moves the
//! edges of a coarse one to where the fitted clock has them.

use super::borders::Borders;
use super::lines::Lines;
use super::marks::{FEWEST_SAMPLES, LEAST_FIT, Marks, fit};
use super::{Edge, quantile, times_of, wrapped};
use crate::capture::player::Listener;
use crate::design::plan::{CircuitPlan, Plan};
use crate::output::report::Report;
use crate::probe::meter::Level;
use crate::probe::pin::{Pin, PinEvent};
use crate::timing::Timing;
use crate::units::{MS, Ps, Time};
use anyhow::Result;
use std::collections::BTreeMap;
use strum::EnumCount;

/// What is fitted at once. Half of it is then played, so that the last part is never a short one.
const HELD_TIME: Ps = 400 * MS;
const HELD_CHANGES: usize = 2_000_000;
/// How far a line may be from a mode's, and be that mode's.
const SAME_LINE: f64 = 0.02;
/// The widest dots, in the design's, that a picture is tried for.
const WIDEST_DOT: usize = 4;

/// One line of one pin turns over.
#[derive(Clone, Copy)]
struct Change {
    time: Ps,
    pin: Pin,
    bit: u32,
    level: bool,
}

/// What became of a change.
#[derive(Clone, Copy)]
enum Fate {
    /// It lies in no line of any mode.
    Unplaced,
    /// It is of data that does not keep to the design's dots.
    Misfit,
    At(Ps),
    /// With its neighbour, it made a pulse of less than a dot.
    Dropped,
}

pub(crate) struct Rebuilder<'a, L> {
    listener: &'a mut L,
    /// Empty if the design has a clock. The capture then goes straight through.
    modes: Vec<Timing>,
    sync: Level,
    /// What the design's sampling has to spare.
    margin: Ps,
    sample: Ps,
    held: Vec<Change>,
    /// Each pin's value: after what is held, and before it.
    values: [Option<[u64; 2]>; Pin::COUNT],
    now: Ps,
    /// The changes that were played, and those of them that were unplaced, and misfits.
    counts: [u64; 3],
}

impl<'a, L: Listener> Rebuilder<'a, L> {
    pub fn new(listener: &'a mut L, plan: &Plan) -> Self {
        let (mut modes, mut sync, mut margin) = (Vec::new(), (Pin::InHsync, false), Ps::MAX);
        if let CircuitPlan::Video(video) = &plan.circuit
            && let Some(source) = video.video.source.live()
        {
            let margins = source.margins(&plan.design.board, video.clock);
            margin = margins.iter().map(|margin| margin.margin_ps).min().unwrap_or(margin);
            (modes, sync) = (source.unclocked_modes(), source.framing().line);
        }
        let (held, values) = (Vec::new(), [None; Pin::COUNT]);
        Self { listener, modes, sync, margin, sample: 0, held, values, now: 0, counts: [0; 3] }
    }

    /// A sample moves a dot's edge by up to half of its period, and the sync's as much the other way.
    fn is_coarse(&self) -> bool {
        !self.modes.is_empty() && self.sample > self.margin
    }

    /// Plays what is still held, and says what was done.
    pub fn finish(mut self, report: &mut Report) -> Result<()> {
        self.play(self.held.len())?;
        let [all, unplaced, misfits] = self.counts;
        let share = |count: u64| (100 * count).div_ceil(all.max(1));
        if self.is_coarse() {
            let (sample, margin) = (Time(self.sample), Time(self.margin));
            let done = match share(unplaced + misfits) {
                100 => "no clock could be fitted to it, so it was played as it is".to_owned(),
                0 => "its edges were rebuilt from a fitted clock, and the wires' own jitter is not shown".to_owned(),
                left => format!("its edges were rebuilt from a fitted clock, but for {left} % of them, and the wires' own jitter is not shown"),
            };
            report.add_caveat(format!("the capture's samples are {sample} apart, which would use up the sampling margin of {margin}; {done}"));
        }
        if misfits > 0 {
            report.shortfalls.push(format!(
                "{} % of the capture's edges lie in lines that do not show the design's number of dots; `tcon identify` counts them",
                share(misfits)
            ));
        }
        Ok(())
    }

    /// Plays the first `count` of the changes that are held.
    fn play(&mut self, count: usize) -> Result<()> {
        let mut fates = vec![Fate::Unplaced; self.held.len()];
        self.place(&self.held, &mut fates);
        let (is_coarse, mut changes) = (self.is_coarse(), Vec::new());
        for (change, fate) in self.held.drain(..count).zip(fates) {
            let kinds = [true, matches!(fate, Fate::Unplaced), matches!(fate, Fate::Misfit)];
            self.counts.iter_mut().zip(kinds).for_each(|(count, is)| *count += u64::from(is));
            match fate {
                Fate::Dropped if is_coarse => {}
                Fate::At(time) if is_coarse => changes.push(Change { time, ..change }),
                _ => changes.push(change),
            }
        }
        changes.sort_by_key(|change| change.time);
        for moment in changes.chunk_by(|a, b| (a.time, a.pin) == (b.time, b.pin)) {
            let Change { time, pin, .. } = moment[0];
            let [_, value] = self.values[pin as usize].get_or_insert_default();
            for Change { bit, level, .. } in moment {
                *value = *value & !(1 << bit) | u64::from(*level) << bit;
            }
            self.now = self.now.max(time);
            self.listener.event(PinEvent::new(self.now, pin, *value))?;
        }
        Ok(())
    }

    /// Fits the longest run of steady lines, and then what lies on each side of it, which may be in another mode.
    fn place(&self, changes: &[Change], fates: &mut [Fate]) {
        let mut wires = BTreeMap::<(usize, u32), (Vec<Edge>, Vec<usize>)>::new();
        for (index, change) in changes.iter().enumerate() {
            let (edges, indices) = wires.entry((change.pin as usize, change.bit)).or_default();
            edges.push((change.time as f64, change.level));
            indices.push(index);
        }
        let (sample, (sync, active)) = (self.sample as f64, self.sync);
        let Some((pulses, indices)) = wires.remove(&(sync as usize, 0)) else { return };
        let Some(lines) = Lines::fit(&times_of(&pulses, active), sample) else { return };
        let before = |line: Option<&f64>, more: f64| {
            changes.partition_point(|change| {
                line.is_some_and(|line| (change.time as f64) < line + more)
            })
        };
        let (from, to) = (
            before(lines.starts().first(), -lines.leeway),
            before(lines.starts().last(), lines.period),
        );
        self.place(&changes[..from], &mut fates[..from]);
        self.place(&changes[to..], &mut fates[to..]);
        // The ends of the capture may have too few lines for a fit of their own.
        let mut settle = |index: usize, fate: Fate| {
            if matches!(fates[index], Fate::Unplaced) {
                fates[index] = fate;
            }
        };

        let part = |time: &f64| Some(lines.place(*time)?.fract());
        let ends: Vec<f64> = times_of(&pulses, !active).iter().filter_map(part).collect();
        let (middle, reach) = (quantile(ends.iter().copied(), 0.5), 1.5 * sample / lines.period);
        let usual = || ends.iter().filter(|end| (*end - middle).abs() <= reach);
        let end = usual().sum::<f64>() / usual().count().max(1) as f64;
        for (&(time, _), index) in pulses.iter().zip(indices) {
            let Some(place) = lines.place(time) else { continue };
            let miss = [0.0, end]
                .map(|part| wrapped(place - part))
                .into_iter()
                .find(|miss| miss.abs() <= reach);
            settle(index, Fate::At(lines.time(place - miss.unwrap_or(0.0)).round() as Ps));
        }
        if let Some((edges, indices)) = wires.remove(&(Pin::InVsync as usize, 0)) {
            edges
                .iter()
                .zip(indices)
                .for_each(|(edge, index)| settle(index, Fate::At(edge.0 as Ps)));
        }

        let marks: Vec<Marks> =
            wires.values().flat_map(|wire| Marks::of(&wire.0, &lines, sample)).collect();
        let dots = self.dots_in(&lines, &marks);
        let data: Vec<_> = wires.values().map(|wire| &wire.0[..]).zip(marks.chunks(2)).collect();
        let borders = dots.map(|dots| Borders::new(&data, &lines, dots));
        for (wire, (edges, indices)) in wires.values().enumerate() {
            let mut kept: Vec<(i64, usize, Fate)> = Vec::new();
            for (&(time, level), &index) in edges.iter().zip(indices) {
                let Some(place) = lines.place(time) else { continue };
                let Some(borders) = &borders else {
                    settle(index, Fate::Misfit);
                    continue;
                };
                let comb = &borders.combs[wire][usize::from(level)];
                let dot = comb.dot(place);
                let time = lines.time((dot as f64 + comb.phase) / borders.dots as f64);
                match kept.pop_if(|last| last.0 >= dot) {
                    Some(last) => {
                        [last.1, index].into_iter().for_each(|index| settle(index, Fate::Dropped))
                    }
                    None => kept.push((dot, index, Fate::At(time.round() as Ps))),
                }
            }
            kept.into_iter().for_each(|(_, index, fate)| settle(index, fate));
        }
    }

    /// The dots of a mode with such lines, if the edges keep to them. Where the samples are too few to show those, the
    /// picture may yet be of wider ones.
    fn dots_in(&self, lines: &Lines, marks: &[Marks]) -> Option<usize> {
        let modes = self.modes.iter();
        let modes =
            modes.filter(|mode| (mode.line_time().0 as f64 / lines.period - 1.0).abs() < SAME_LINE);
        let shown = modes.filter_map(|mode| {
            let total = mode.htotal() as usize;
            let mut wider = (1..=WIDEST_DOT)
                .filter(|width| total.is_multiple_of(*width))
                .map(|width| total / width);
            wider.find(|&dots| FEWEST_SAMPLES * (dots as Ps * self.sample) as f64 <= lines.period)
        });
        let is_few = marks.iter().map(Marks::weight).sum::<f64>() < 100.0;
        let best = shown.map(|dots| (dots, fit(marks, dots))).max_by(|a, b| a.1.total_cmp(&b.1));
        best.filter(|best| is_few || best.1 >= LEAST_FIT).map(|best| best.0)
    }
}

impl<L: Listener> Listener for Rebuilder<'_, L> {
    fn sampled_every(&mut self, period: Ps) {
        self.sample = period;
    }

    fn event(&mut self, event @ PinEvent { time, pin, value }: PinEvent) -> Result<()> {
        if self.modes.is_empty() {
            return self.listener.event(event);
        }
        let values = &mut self.values[pin as usize];
        if values.is_none() && self.held.is_empty() {
            (*values, self.now) = (Some([value; 2]), time);
            return self.listener.event(event);
        }
        let moved = std::mem::replace(&mut values.get_or_insert_default()[0], value) ^ value;
        let bits = (0..u64::BITS - moved.leading_zeros()).filter(|bit| moved >> bit & 1 == 1);
        self.held.extend(bits.map(|bit| Change { time, pin, bit, level: value >> bit & 1 == 1 }));
        let is_full = self.held.len() > HELD_CHANGES
            || self.held.first().is_some_and(|first| time - first.time > HELD_TIME);
        if is_full { self.play(self.held.len().div_ceil(2)) } else { Ok(()) }
    }
}
