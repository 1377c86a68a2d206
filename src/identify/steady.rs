//! Chooses the part of a capture to read: one in which the machine runs, and its picture is busy and still.

use super::clean::Cleaned;
use super::finding::Finding;
use super::search::search;
use super::spool::{Place, Spool};
use super::unclocked;
use crate::units::{MS, Ps, Time, counted};
use anyhow::Result;
use std::ops::Range;

/// How a capture is cut up. A part has at least this time and these moments, unless a pause ends it.
#[derive(Clone, Copy)]
struct Cutting {
    time: Ps,
    moments: u64,
    /// The busiest wire's longest rest that is no pause.
    rest: Ps,
}

const USUAL: Cutting = Cutting { time: 200 * MS, moments: 200_000, rest: 10 * MS };
/// For a machine that is slow, or that pauses after every frame.
const PATIENT: Cutting = Cutting { time: 2_000 * MS, moments: 2_000_000, rest: Ps::MAX };
/// The parts that are kept in mind, and what may be read in search of a still picture.
const MOST_PARTS: usize = 1024;
const MOST_TRIES: usize = 10;
const MOST_MOMENTS: u64 = 10_000_000;
/// By how much a part's liveliness may fall short of the best.
const DULLER: f64 = 0.3;
/// A share of the picture, which leaves room for a cursor.
const STILL: f64 = 0.001;
/// What it takes to tell greys from motion.
const ENOUGH_FRAMES: u32 = 3;
/// Fewer changes than this between two silences are noise, as a machine makes when it is switched on.
const LEAST_RUN: u64 = 1_000;

pub(super) struct Reading {
    pub finding: Finding,
    /// The part that it was found in, as it was captured.
    pub spool: Spool,
    pub cleaned: Cleaned,
}

struct Part {
    places: Range<Place>,
    /// Of each wire.
    changes: Vec<u64>,
}

#[derive(Default)]
struct Survey {
    parts: Vec<Part>,
    pauses: u32,
    longest_pause: Ps,
}

pub(super) fn read(whole: &Spool) -> Result<Reading> {
    let survey = Survey::new(whole, USUAL)?;
    let mut best = survey.read(whole);
    let frames = |found: &Result<Reading>| found.as_ref().map_or(0, |it| it.finding.whole_frames);
    let was_cut = survey.parts.first().is_some_and(|part| part.moments() < whole.moments);
    if frames(&best) < ENOUGH_FRAMES && was_cut {
        let longer = Survey::new(whole, PATIENT)?.read(whole);
        if frames(&longer) > frames(&best) {
            best = longer;
        }
    }
    let mut best = best?;
    if survey.longest_pause as f64 > 1e12 / best.finding.rate {
        best.finding.notes.push(format!(
            "set aside: {} of up to {}; source.longest-pause says how long a frame store holds the picture",
            counted(survey.pauses, "pause"),
            Time(survey.longest_pause)
        ));
    }
    Ok(best)
}

impl Part {
    fn moments(&self) -> u64 {
        self.places.end.moments - self.places.start.moments
    }

    /// It is highest when every wire is busy.
    fn liveliness(&self) -> f64 {
        let sum: f64 = self.changes.iter().map(|&changes| (changes as f64).ln_1p()).sum();
        sum / self.changes.len().max(1) as f64
    }
}

impl Survey {
    fn new(whole: &Spool, cutting: Cutting) -> Result<Self> {
        let (mut survey, mut reader) = (Self::default(), whole.reader());
        let begin = |at: Place| Part { places: at..at, changes: vec![0; whole.wires.len()] };
        let mut open = begin(reader.place);
        // The busiest wire's changes since it was last silent, and a silence that followed a run.
        let (mut run, mut silence) = (0, None);
        while let Some(moment) = reader.next()? {
            moment.moved().for_each(|wire| open.changes[wire] += 1);
            if !moment.moves(whole.busiest) {
                continue;
            }
            let rest = moment.time - open.places.end.time;
            if rest > cutting.rest {
                silence = silence.or((run >= LEAST_RUN).then_some(open.places.end.time));
                run = 0;
                survey.end_run(std::mem::replace(&mut open, begin(reader.place)));
                continue;
            }
            (open.places.end, run) = (reader.place, run + 1);
            if let Some(since) = silence.take_if(|_| run == LEAST_RUN) {
                let began = open.places.start.time;
                survey.longest_pause = survey.longest_pause.max(began - since);
                survey.pauses += 1;
            }
            if moment.time - open.places.start.time >= cutting.time
                && open.moments() >= cutting.moments
            {
                survey.add(std::mem::replace(&mut open, begin(reader.place)));
            }
        }
        if whole.length - open.places.end.time <= cutting.rest || survey.parts.is_empty() {
            open.places.end = reader.place;
        }
        survey.end_run(open);
        Ok(survey)
    }

    /// What is left at the end of a run joins the part before it.
    fn end_run(&mut self, rest: Part) {
        match self.parts.last_mut() {
            Some(last) if last.places.end.moments == rest.places.start.moments => {
                last.places.end = rest.places.end
            }
            _ => self.add(rest),
        }
    }

    fn add(&mut self, part: Part) {
        if self.parts.len() == MOST_PARTS {
            self.parts.sort_by(|a, b| b.liveliness().total_cmp(&a.liveliness()));
            self.parts.truncate(MOST_PARTS / 2);
            self.parts.sort_by_key(|part| part.places.start.moments);
        }
        self.parts.push(part);
    }

    /// Tries the lively parts from the last, since a machine may show rubbish as it starts.
    fn read(&self, whole: &Spool) -> Result<Reading> {
        let most = self.parts.iter().map(Part::liveliness).fold(0.0, f64::max);
        let lively: Vec<&Part> =
            self.parts.iter().rev().filter(|part| part.liveliness() >= most - DULLER).collect();
        let (mut tries, mut moments) = (Vec::new(), 0);
        for part in lively.iter().step_by(lively.len().div_ceil(MOST_TRIES)) {
            let found = read_part(whole.part(part.places.clone()));
            moments += part.moments();
            let is_last = moments > MOST_MOMENTS || flaw(&found) < STILL;
            tries.push(found);
            tries.sort_by(|a, b| flaw(a).total_cmp(&flaw(b)));
            tries.truncate(1);
            if is_last {
                break;
            }
        }
        tries.pop().expect("a capture has a part")
    }
}

fn read_part(spool: Spool) -> Result<Reading> {
    let cleaned = Cleaned::new(&spool)?;
    match search(&cleaned.spool, &cleaned.pulses) {
        Ok(finding) => Ok(Reading { finding, spool, cleaned }),
        Err(error) => {
            let cleaned = Cleaned::without_clock(&spool)?;
            Ok(Reading { finding: unclocked::read(&cleaned.spool)?.ok_or(error)?, spool, cleaned })
        }
    }
}

/// Motion is the least of flaws, then too few frames, then no picture at all.
fn flaw(found: &Result<Reading>) -> f64 {
    found.as_ref().map_or(f64::INFINITY, |Reading { finding, .. }| {
        finding.motion + f64::from(ENOUGH_FRAMES.saturating_sub(finding.whole_frames))
    })
}
