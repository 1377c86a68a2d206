//! Replays some frames of a capture through the design that was written for it, and judges the panel's picture.

use super::finding::Finding;
use super::spool::Spool;
use crate::capture::player::Listener;
use crate::capture::unclocked::rebuild::Rebuilder;
use crate::design::plan::{CircuitPlan, Plan};
use crate::output::report::Report;
use crate::probe::pin::{Pin, PinEvent};
use crate::sim::{Bench, Engine};
use crate::units::Ps;
use crate::video::fit::plan::Picture;
use anyhow::Result;
use image::RgbImage;
use std::ops::Range;

/// For the design to accept the source, and then for the panel to draw it.
const SOURCE_FRAMES: Ps = 4;
const PANEL_FRAMES: Ps = 2;

/// Gives a warning, unless the panel shows what was found.
pub(super) fn replay(plan: &Plan, finding: &Finding, spool: &Spool) -> Result<Option<String>> {
    let Some(frames) = frames_to_repeat(finding, spool)? else {
        return Ok(Some("the design was not tried on the capture, which has too few whole frames; record for 100 ms or more".to_owned()));
    };
    let plan = &plan.with_short_waits();
    let (CircuitPlan::Video(video), pace) = (&plan.circuit, plan.pace()) else { return Ok(None) };
    let mut bench = Bench::new(plan, Engine::Rust)?;
    bench.run_until(2 * pace.ready + pace.frame, |bench| bench.read(Pin::BacklightEn) == 1);
    let lasts =
        pace.tuning + SOURCE_FRAMES * pace.source_frame + pace.settling + PANEL_FRAMES * pace.frame;
    let end = bench.now() + lasts;
    let mut now = bench.now();
    let mut rebuilder = Rebuilder::new(&mut bench, plan);
    rebuilder.sampled_every(if spool.is_exact { 0 } else { spool.sample });
    while now < end {
        play(&mut rebuilder, finding, spool, frames.clone(), now..end)?;
        now += frames.end - frames.start;
    }
    rebuilder.finish(&mut Report::default())?;
    bench.run_for((end - bench.now()).max(0));
    let shown = bench.model.picture();
    let format = video.video.source.live().map(|source| source.format());
    let place = Picture::new(&video.video.fit, shown.dimensions(), format.as_ref())?;
    let wrong = wrong_share(&shown, &place, &finding.bounds);
    Ok((wrong > 0.0).then(|| {
        format!(
            "the design does not show what source.png shows: when the capture was replayed through it, {:.1} % of the picture was wrong. Do not build it yet; `tcon sim --replay` has the panel's picture, and what it measured",
            (100.0 * wrong).max(0.1)
        )
    }))
}

/// From one frame's start to a later one's, where the control lines are as they were. These can be
/// played round and round, so a short capture will do.
fn frames_to_repeat(finding: &Finding, spool: &Spool) -> Result<Option<Range<Ps>>> {
    if finding.has_no_clock {
        let ends = finding.starts.first().zip(finding.starts.last());
        return Ok(ends
            .map(|(&first, &last)| first.max(0)..last)
            .filter(|times| !times.is_empty()));
    }
    let controls: u64 = finding.controls().map(|wire| 1 << wire).sum();
    let mut starts = finding.starts.iter().filter(|&&time| time > 0).peekable();
    let mut seen = Vec::new();
    spool.play(|moment| {
        if starts.next_if(|&&start| start <= moment.time).is_some() {
            seen.push((moment.time, moment.after & controls));
        }
    })?;
    let pairs = seen.iter().take(8).flat_map(|first| seen.iter().map(move |last| (first, last)));
    let pairs = pairs.filter(|(first, last)| first.0 < last.0);
    let best = pairs.max_by_key(|(first, last)| (first.1 == last.1, last.0 - first.0));
    Ok(best.map(|(first, last)| first.0..last.0))
}

impl Listener for Bench {
    fn event(&mut self, PinEvent { time, pin, value }: PinEvent) -> Result<()> {
        self.run_for(time - self.now());
        self.drive(pin, value);
        Ok(())
    }
}

/// Plays `times` of the capture once, or as much of them as fits `into` the bench's time.
fn play(
    bench: &mut impl Listener,
    finding: &Finding,
    spool: &Spool,
    times: Range<Ps>,
    into: Range<Ps>,
) -> Result<()> {
    let mut probes: Vec<_> = finding.wired_probes().map(|probe| (probe, None)).collect();
    // As `tcon sim --replay` has it, what changes in the same sample as the clock comes before it.
    if !spool.is_exact {
        probes.rotate_left(1);
    }
    let (mut reader, offset) = (spool.reader(), into.start - times.start);
    let end = into.end.min(offset + times.end);
    while let Some(moment) = reader.next()?.filter(|moment| offset + moment.time < end) {
        if moment.time < times.start {
            continue;
        }

        for (probe, last) in &mut probes {
            let value = probe.value(moment.after);
            if last.replace(value) != Some(value) {
                bench.event(PinEvent::new(offset + moment.time, probe.pin, value))?;
            }
        }
    }
    Ok(())
}

/// The share of the pixels in `place` that lie outside the `bounds` of the source's pixels under them.
fn wrong_share(shown: &RgbImage, place: &Picture, [least, most]: &[RgbImage; 2]) -> f64 {
    /// What a panel of 3 bits may lose.
    const LEEWAY: u8 = 40;
    let under =
        |at: u32, side: u32, source: u32| at * source / side..=((at + 1) * source - 1) / side;
    let is_right = |x: u32, y: u32| {
        let pixel = shown[(place.left + x, place.top + y)];
        let fits = |at: (u32, u32)| {
            (0..3).all(|colour| {
                let range = least[at][colour].saturating_sub(LEEWAY)
                    ..=most[at][colour].saturating_add(LEEWAY);
                range.contains(&pixel[colour])
            })
        };
        under(y, place.height, least.height())
            .any(|row| under(x, place.width, least.width()).any(|column| fits((column, row))))
    };
    let wrong = (0..place.height).map(|y| (0..place.width).filter(|&x| !is_right(x, y)).count());
    wrong.sum::<usize>() as f64 / f64::from(place.width * place.height)
}
