//! Tries each wire that could be a clock, until one leads to a picture.

use super::beat::Beat;
use super::finding::{Finding, Found, Lack};
use super::pulses::Pulses;
use super::spool::{Spool, Wire};
use super::{game_boy, matrix, rgb, stn};
use crate::error::bad_input;
use crate::units::{Hz, MS, Time, decimal};
use anyhow::Result;

/// The wires that are tried as the clock, and for each as the line pulse.
const MOST_CLOCKS: usize = 4;
const MOST_LINES: usize = 3;
/// Samples in a period of the clock: the fewest that are read, and the fewest that are trusted.
const TOO_FEW_SAMPLES: f64 = 2.9;
const ENOUGH_SAMPLES: f64 = 3.9;
const WHAT_TO_PROBE: &str = "Probe the clock, the line and frame pulses and the data lines of an STN, Game Boy, dot-matrix or parallel RGB bus, or the syncs and the data of a tube's video";

pub(super) fn search(spool: &Spool, pulses: &[Pulses]) -> Result<Finding> {
    let mut clocks: Vec<Wire> =
        (0..pulses.len()).filter(|&wire| pulses[wire].is_periodic()).collect();
    clocks.sort_by_key(|&wire| std::cmp::Reverse(pulses[wire].changes));
    clocks.truncate(MOST_CLOCKS);
    let (mut lack, mut best) = ((Lack::Clock, None), None);
    'clocks: for &clock in &clocks {
        if best.is_some() && pulses[clock].regularity < 0.95 {
            continue;
        }
        // What looks like a much slower clock is a pattern in the data, or a line pulse.
        let is_telling = 16 * pulses[clock].changes > pulses[clocks[0]].changes;
        if lack.0 == Lack::Clock {
            lack = (Lack::Line, Some(clock));
        }
        for mut beat in Beat::candidates(spool, pulses, clock)?.into_iter().take(MOST_LINES) {
            beat.measure_phases()?;
            // A dot clock beside an STN's shift clock makes that look like data.
            if best.is_some() && !is_plain_stn(&beat) {
                continue 'clocks;
            }
            match read(&beat)? {
                Ok(finding) => {
                    best = Some((finding, clock));
                    if beat.is_gated() { break 'clocks } else { continue 'clocks }
                }
                Err(found) if is_telling && found.progress() > lack.0.progress() => {
                    lack = (found, Some(clock))
                }
                Err(_) => {}
            }
        }
    }
    let clock = best.as_ref().map(|best| best.1).or(lack.1);
    let warning = judge_sampling(spool, pulses, clock, best.is_some())?;
    let Some((mut finding, _)) = best else { return Err(explain(lack.0, spool)) };
    finding.warnings.extend(warning);
    Ok(finding)
}

fn is_plain_stn(beat: &Beat) -> bool {
    beat.is_gated()
        && beat.pulses[beat.line].active
        && beat.in_step().len().is_power_of_two()
        && stn::takes_on_falling(beat)
}

fn read(beat: &Beat) -> Result<Found> {
    if beat.has_lone_clock && beat.in_step().len() <= 2 + beat.line_rate.len() {
        return game_boy::read(beat);
    }
    if let Some(found) = matrix::read(beat)? {
        return Ok(found);
    }
    let runs_free = !beat.is_gated() && beat.second_clock.is_none();
    let as_rgb = if runs_free { rgb::read(beat)? } else { None };
    let found = as_rgb.map_or_else(|| stn::read(beat), Ok)?;
    Ok(found.and_then(|finding| {
        if finding.whole_frames == 0 { Err(Lack::of_frame(beat)) } else { Ok(finding) }
    }))
}

/// Refuses a capture that is too coarse, and warns of one that nearly is.
fn judge_sampling(
    spool: &Spool,
    pulses: &[Pulses],
    clock: Option<Wire>,
    is_read: bool,
) -> Result<Option<String>> {
    if spool.sample == 0 || spool.is_exact {
        return Ok(None);
    }
    let rate = Hz(1e12 / spool.sample as f64);
    let mut busy =
        pulses.iter().filter(|wire| pulses.iter().all(|other| other.changes < 16 * wire.changes));
    let clock = clock.map(|clock| &pulses[clock]);
    let samples = clock.map_or(f64::INFINITY, |clock| clock.period / spool.sample as f64);
    let advice = |samples: f64| {
        let least = Hz(4.0 * (rate.0 / samples));
        format!("sample at 4 times the clock or more, which is at least {least}")
    };
    // A simulator's edges all lie on half periods, and that is no fault.
    // An analyser's clock drifts against the machine's, so some period has a sample more or less.
    let drift = (samples - samples.round()).abs();
    let may_be_exact = !spool.is_sample_stated
        && is_read
        && clock.is_some_and(|clock| drift < 0.01 && clock.regularity > 0.7);
    let rounded = decimal((samples * 10.0).round() / 10.0);
    let seen = format!("there are too few samples: only {rounded} in a period of the clock");
    match () {
        _ if !is_read && busy.any(|wire| wire.changes > 100 && wire.blips > 0.15) => {
            Err(bad_input(format!(
                "there are too few samples: at {rate}, a fast line often holds a level for only one, so edges are lost; {}",
                advice(2.0)
            )))
        }
        _ if samples >= ENOUGH_SAMPLES || may_be_exact && drift < 1e-9 => Ok(None),
        _ if samples < TOO_FEW_SAMPLES && !may_be_exact => {
            Err(bad_input(format!("{seen}; {}", advice(samples))))
        }
        _ => Ok(Some(format!(
            "{seen}, so its edge and the data may be misread; {}",
            advice(samples)
        ))),
    }
}

/// A sentence to follow a refusal.
fn coarseness(spool: &Spool) -> String {
    if spool.is_exact || spool.sample == 0 {
        return String::new();
    }
    let rate = Hz(1e12 / spool.sample as f64);
    format!(
        ". Too few samples look the same: this capture's {rate} is enough for a clock of up to {}",
        Hz(rate.0 / 4.0)
    )
}

fn explain(lack: Lack, spool: &Spool) -> anyhow::Error {
    let (length, coarse) = (Time(spool.length), coarseness(spool));
    bad_input(match lack {
        Lack::Clock if spool.wires.is_empty() => format!(
            "no channel moves in its {length}; check that the machine is on and the ground is connected. {WHAT_TO_PROBE}"
        ),
        Lack::Clock => format!(
            "no channel is a clock, so this is a bus of another kind, or the clock was not probed. {WHAT_TO_PROBE}{coarse}"
        ),
        Lack::Line => format!(
            "no channel pulses once in a fixed number of clocks, as a line pulse does. So this is a bus of another kind, such as SPI or an 8080 bus, or its {length} hold less than a frame. {WHAT_TO_PROBE}, for 100 ms or more{coarse}"
        ),
        Lack::Frame { clocks_per_line } if spool.length < 50 * MS => format!(
            "its {length} hold less than a whole frame, or the frame pulse was not probed, or this is a bus of another kind: there are lines of {clocks_per_line} clocks, but no pulse marks two frames. {WHAT_TO_PROBE}, for 100 ms or more"
        ),
        Lack::Frame { clocks_per_line } => format!(
            "there is a pulse every {clocks_per_line} clocks, but none that marks a whole frame. So the frame pulse was not probed, or this is a bus of another kind, such as SPI or I2S. {WHAT_TO_PROBE}{coarse}"
        ),
        Lack::Data { clocks_per_line, lines } => format!(
            "there are frames of {lines} lines of {clocks_per_line} clocks, but the screen is blank, or no data line was probed; capture it while it shows a photograph, or text that fills it{coarse}"
        ),
        Lack::FreeClock { data_lines } => format!(
            "the clock stops between lines, and its {data_lines} data lines carry a pixel at a time, as a Game Boy Advance's do. Parallel RGB on a clock that stops cannot be identified; type it in as an rgb source with clock = \"gated\". If this is an STN bus, probe the rest of its data lines"
        ),
        Lack::RowClock { latches } => format!(
            "this is a dot-matrix display that latches each row {latches} times, and no channel pulses once a row; probe the row clock too"
        ),
        Lack::KnownWidth { data_lines } => format!(
            "there are lines and frames, but no bus that tcon takes has these {data_lines} data lines, so this is a bus of another kind. {WHAT_TO_PROBE}"
        ),
    })
}
