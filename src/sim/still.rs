//! Runs a design on a picture that does not change.

use super::bench::Bench;
use super::runner::Runner;
use super::waves::Span;
use crate::pin::Pin;
use crate::plan::Plan;
use crate::plan::bench::Pace;
use crate::units::{Ps, Time};
use anyhow::{Result, ensure};

/// Waits for the picture to come up, and then runs `frames` of it.
pub(super) fn show_frames(runner: &mut Runner, plan: &Plan, frames: u32, span: Span) -> Result<()> {
    let Pace { ready, frame, measured, settling, .. } = runner.pace;
    runner.bar.set_length((ready + settling + frame * Ps::from(frames + 1)) as u64);
    let settled = ready + runner.time_to_lock();
    let mut signs = plan.signs_of_picture();
    signs.retain(|sign| runner.bench.ports.iter().any(|port| port.pin == sign.0));
    let is_up = |bench: &Bench| signs.iter().all(|&(pin, level)| bench.read(pin) & 1 == level);
    if plan.has_video_input() && signs.iter().all(|sign| sign.0 != Pin::Led) {
        until(runner, settled, |_| false)?;
    } else if signs.iter().all(|sign| sign.0 != Pin::BacklightEn) {
        until(runner, ready, |_| false)?;
    }
    ensure!(
        until(runner, settled + frame, is_up)?,
        "the picture was not on the panel after {}",
        Time(runner.bench.now())
    );

    until(runner, settling, |_| false)?;
    runner.bench.model.expect_still_picture();
    until(runner, runner.time_to_lock(), |bench| bench.model.still_since().is_some())?;
    runner.record_around(runner.bench.model.still_since().unwrap_or(runner.bench.now()) + frame);
    let finished = until(runner, frame * Ps::from(2 * frames + 2), |bench| {
        bench.model.still_frames() >= frames
    })?;
    ensure!(
        finished,
        "the panel got only {} of {frames} frames",
        runner.bench.model.still_frames()
    );
    // A grey cycle's balance is known only once the next frame has begun.
    until(runner, frame, |bench| bench.model.still_frames_begun() > frames)?;
    until(runner, measured - runner.bench.now(), |_| false)?;
    if span != Span::All {
        until(runner, runner.window.1 - runner.bench.now(), |_| false)?;
    }
    Ok(())
}

/// As [`Runner::until`], with the bar moving.
fn until(runner: &mut Runner, patience: Ps, done: impl Fn(&Bench) -> bool) -> Result<bool> {
    let end = runner.bench.now().saturating_add(patience);
    while !runner.until((end - runner.bench.now()).min(runner.pace.frame / 32), &done)? {
        runner.bar.set_position(runner.bench.now() as u64);
        if runner.bench.now() >= end {
            return Ok(false);
        }
    }
    Ok(true)
}
