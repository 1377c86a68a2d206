//! Takes out of a capture what the wires and the probes added: spikes, ringing and ghosts.

use super::finding::{Finding, key};
use super::pulses::{Pulses, measure};
use super::spool::{Spool, Wire, Writer, is_high, wires_in};
use crate::probe::pin::Pin;
use crate::units::{NS, Ps, Time, counted};
use crate::video::spike_filter::{LONGEST_SPIKE, NARROW_LATCH, USUAL_SPIKE};
use anyhow::Result;
use std::collections::VecDeque;

/// A level is noise if it is this many times shorter than the clock's period, and than the wire's
/// own longer levels. So a pulse that is always narrow is a true one.
const SHORTER_THAN_CLOCK: f64 = 5.5;
const SHORTER_THAN_OWN: f64 = 3.0;

pub(super) const SHORTEST_DOT: Ps = 22 * NS;

/// The usual filter passes a narrow latch, but an analyser may see a pulse wider than it is.
const NARROW_PULSE: Ps = NARROW_LATCH + 20 * NS;

pub(super) struct Cleaned {
    pub spool: Spool,
    pub pulses: Vec<Pulses>,
    /// Of each wire.
    noise: Vec<Noise>,
    ghosts: Vec<Ghost>,
}

#[derive(Clone, Copy, Default)]
struct Noise {
    /// The short levels, and those of them that run up to an edge.
    levels: u32,
    at_edges: u32,
    widest: Ps,
}

/// A loose probe, which picks up its neighbour.
struct Ghost {
    wire: Wire,
    original: Wire,
}

impl Cleaned {
    pub fn new(captured: &Spool) -> Result<Self> {
        let pulses = measure(captured)?;
        let period = pulses.get(captured.busiest).map_or(0.0, |clock| clock.long_period);
        let limit = |long: f64| (period / SHORTER_THAN_CLOCK).min(long / SHORTER_THAN_OWN) as Ps;
        let limits: Vec<[Ps; 2]> = pulses.iter().map(|wire| wire.long.map(limit)).collect();
        let mut cleaned = Self::within(captured, pulses, &limits)?;
        cleaned.ghosts = find_ghosts(&cleaned.spool, &cleaned.pulses, (period / 4.0) as Ps)?;
        if !cleaned.ghosts.is_empty() {
            let ghosts = cleaned.ghosts.iter().map(|ghost| 1 << ghost.wire).sum();
            cleaned.spool = without_wires(&cleaned.spool, ghosts)?;
            cleaned.pulses = measure(&cleaned.spool)?;
        }
        Ok(cleaned)
    }

    /// With no clock to go by, a level is noise only if it is too short to be anybody's dot.
    pub fn without_clock(captured: &Spool) -> Result<Self> {
        let limit = SHORTEST_DOT - if captured.is_exact { 0 } else { captured.sample };
        Self::within(captured, measure(captured)?, &vec![[limit; 2]; captured.wires.len()])
    }

    fn within(captured: &Spool, mut pulses: Vec<Pulses>, limits: &[[Ps; 2]]) -> Result<Self> {
        let (mut spool, mut noise) = (captured.clone(), vec![Noise::default(); pulses.len()]);
        let is_noisy = |(wire, limits): (&Pulses, &[Ps; 2])| {
            (0..2).any(|level| wire.shortest[level] < limits[level] as f64)
        };
        if pulses.iter().zip(limits).any(is_noisy) {
            spool = without_noise(&spool, limits, &mut noise)?;
            pulses = measure(&spool)?;
        }
        Ok(Self { spool, pulses, noise, ghosts: Vec::new() })
    }

    /// Adds the notes on what was taken out, and the filter that the design needs against it.
    pub fn describe(&self, finding: &mut Finding) {
        let spool = &self.spool;
        let (ringing, spiking): (Vec<Wire>, Vec<Wire>) = (finding.wires())
            .filter(|&wire| self.noise[wire].levels > 0)
            .partition(|&wire| 2 * self.noise[wire].at_edges > self.noise[wire].levels);
        for (wires, what) in [(ringing, "ringing"), (spiking, "spikes")] {
            let noise = || wires.iter().map(|&wire| self.noise[wire]);
            let Some(widest) = noise().map(|noise| noise.widest).max() else { continue };
            let count = counted(noise().map(|noise| noise.levels).sum(), "pulse");
            finding.notes.push(format!(
                "set aside as {what}: {count} of up to {} on {}; shorter wires, or a ground wire beside each, would help",
                Time(widest),
                spool.names(wires)
            ));
        }
        if !self.ghosts.is_empty() {
            finding.notes.push(format!(
                "set aside as ghosts: {}. A loose probe copies its neighbour a little late, as they do; if those probes are on the cable, capture a picture with finer detail",
                spool.names(self.ghosts.iter().map(|ghost| ghost.wire))
            ));
        }
        let copy =
            |ghost: &Ghost| (ghost.wire, format!("a ghost of {}", spool.name(ghost.original)));
        finding.spare.extend(self.ghosts.iter().map(copy));
        self.choose_filter(finding);
    }

    /// The design's own filter will do, unless a true pulse is too short for it or a spike too long.
    fn choose_filter(&self, finding: &mut Finding) {
        let is_sampled =
            !finding.has_no_clock && finding.probes.iter().any(|probe| probe.pin == Pin::InD);
        let Some(clock) = finding.controls().next().filter(|_| is_sampled) else { return };
        let levels = finding.controls().flat_map(|wire| self.pulses[wire].shortest);
        let shortest = levels.filter(|&level| level > 0.0).fold(f64::INFINITY, f64::min) as Ps;
        let widest = finding.controls().map(|wire| self.noise[wire].widest).max().unwrap_or(0);
        let period = self.pulses[clock].short_period as Ps;
        let usual = (period / 8).min(USUAL_SPIKE);
        let (filter, why) = match () {
            _ if widest > usual => {
                ((widest + (shortest - widest) / 4).min(3 * widest / 2), "spikes")
            }
            _ if shortest < NARROW_PULSE.min(period / 4) => (shortest / 3, "pulses"),
            _ => return,
        };
        // A design takes up to a quarter of the clock's period, which is printed rounded.
        let clocks =
            finding.probes.iter().filter(|probe| probe.pin == Pin::InCp2).count() as Ps + 1;
        let filter = filter.min(period / 5 / clocks).min(LONGEST_SPIKE.0);
        let seen = Time(if widest > usual { widest } else { shortest });
        let filter = format!("\"{}\"", Time(filter / NS * NS));
        finding.keys.push(key("spike-filter", filter, format!("the capture has {why} of {seen}")));
    }
}

/// Drops each level that is shorter than its wire's limit, which is one for low and one for high.
fn without_noise(spool: &Spool, limits: &[[Ps; 2]], noise: &mut [Noise]) -> Result<Spool> {
    let horizon = limits.iter().flatten().copied().max().unwrap_or(0);
    let (mut reader, mut writer) = (spool.reader(), Writer::new()?);
    // The moments whose edges may yet be undone.
    let mut recent: VecDeque<(Ps, u64)> = VecDeque::new();
    // Of each wire: its last edge if that stands, and when and how many levels were dropped since.
    let mut last = vec![(None::<Ps>, 0, 0); limits.len()];
    while let Some(moment) = reader.next()? {
        let mut moved = 0;
        for wire in moment.moved() {
            let limit = limits[wire][usize::from(is_high(moment.before, wire))];
            let ((edge, dropped_at, dropped), noise) = (&mut last[wire], &mut noise[wire]);
            let is_near = moment.time - *dropped_at < limit;
            if let Some(began) = edge.take().filter(|began| moment.time - began < limit) {
                let at = recent.partition_point(|moment| moment.0 < began);
                recent[at].1 ^= 1 << wire;
                noise.widest = noise.widest.max(moment.time - began);
                noise.levels += 1;
                noise.at_edges -= *dropped;
                (*dropped_at, *dropped) = (moment.time, *dropped + 1);
            } else {
                *dropped *= u32::from(is_near);
                noise.at_edges += *dropped;
                (*edge, moved) = (Some(moment.time), moved | 1 << wire);
            }
        }
        recent.push_back((moment.time, moved));
        while let Some((time, moved)) = recent.pop_front_if(|old| moment.time - old.0 > horizon) {
            writer.write(time, moved)?;
        }
    }
    recent.into_iter().try_for_each(|(time, moved)| writer.write(time, moved))?;
    spool.rewritten(writer)
}

/// A ghost's edges follow its original's within `delay`. Two true lines can carry the same too, but
/// then each is as often the first.
fn find_ghosts(spool: &Spool, pulses: &[Pulses], delay: Ps) -> Result<Vec<Ghost>> {
    let wires = pulses.len();
    let may_copy = |wire: Wire, other: Wire| {
        let (own, others) = (pulses[wire].changes, pulses[other].changes);
        wire != other && others <= 2 * own && 19 * own <= 20 * others
    };
    let mut originals: Vec<u64> = (0..wires)
        .map(|wire| (0..wires).map(|other| u64::from(may_copy(wire, other)) << other).sum())
        .collect();
    // Of each pair: the edges that come late, and those that do not follow at all.
    let (mut counts, mut edges) = (vec![vec![[0u64; 2]; wires]; wires], vec![0; wires]);
    spool.play(|moment| {
        moment.moved().for_each(|wire| edges[wire] = moment.time);
        for wire in moment.moved() {
            for other in wires_in(originals[wire]) {
                let ([late, own], since) = (&mut counts[wire][other], moment.time - edges[other]);
                let follows =
                    since <= delay && is_high(moment.after, wire) == is_high(moment.after, other);
                *late += u64::from(follows && since > 0);
                *own += u64::from(!follows);
                originals[wire] &= !(u64::from(20 * *own > pulses[wire].changes) << other);
            }
        }
    })?;
    let ghost = |wire: Wire| {
        let is_late = |&other: &Wire| counts[wire][other][0] >= 8 + 8 * counts[wire][other][1];
        wires_in(originals[wire]).find(is_late).map(|original| Ghost { wire, original })
    };
    Ok(spool.sorted(0..wires).into_iter().filter_map(ghost).collect())
}

fn without_wires(spool: &Spool, mask: u64) -> Result<Spool> {
    let (mut reader, mut writer) = (spool.reader(), Writer::new()?);
    while let Some(moment) = reader.next()? {
        writer.write(moment.time, (moment.before ^ moment.after) & !mask)?;
    }
    spool.rewritten(writer)
}
