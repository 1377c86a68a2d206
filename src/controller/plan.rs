//! Plans a source joined to a panel.

use super::keys::Video;
use crate::cores::w33d0160::plan::LinkPlan;
use crate::error::{bad_input, refuse};
use crate::fpga::board::Board;
use crate::fpga::layout::Layout;
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::fpga::pll::Pll;
use crate::fpga::signals::{POWER, Role, Signal, Signals};
use crate::memories::line_buffer::lock::{Lock, locked_frame};
use crate::pin::Pin;
use crate::sources::keys::Source;
use crate::timing::Timing;
use crate::units::{Hz, Time, decimal};
use crate::video::fit::plan::Picture;
use crate::video::glass::Glass;
use crate::video::panel::PanelPlan;
use crate::video::power::plan::PowerPlan;
use crate::video::scan::plan::Frame;
use crate::video::status::LED_MEANINGS;
use anyhow::Result;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct VideoPlan {
    pub video: Video,
    /// The scan's.
    pub clock: Hz,
    pub panel: Arc<dyn PanelPlan>,
    pub frame: Frame,
    /// None if the source is the test card.
    pub lock: Option<Lock>,
    pub power: PowerPlan,
    pub status: Option<LinkPlan>,
}

/// The scan at one clock.
struct Scan {
    pll: Pll,
    panel: Box<dyn PanelPlan>,
    frame: Frame,
    lock: Option<Lock>,
    block_rams: u32,
}

pub(crate) fn plan_controller(
    board: &Board,
    chosen: &[(String, String)],
    video: &Video,
) -> Result<(VideoPlan, Layout)> {
    let (glass, kind) = (&video.panel.glass, &video.panel.kind);
    let Layout { signals, pins, mut notes, .. } =
        Layout::new(board, chosen, all_signals(board, video))?;
    let clocks = kind.clocks(board.oscillator.frequency, &mut notes)?;
    kind.check(glass, &video.power, video.source.timing().is_some(), board)?;
    let scan = slowest_scan(board, video, &clocks)
        .map_err(|error| with_nearest_timing(error, board, video, &clocks));
    // A clock that was rounded down may be the cause.
    let with_notes = |error| {
        notes.iter().fold(error, |error, note| bad_input(format!("{error:#}\nnote: {note}")))
    };
    let Scan { mut pll, panel, frame, lock, block_rams } = scan.map_err(with_notes)?;
    notes.extend(video.source.unread_levels());
    let skews =
        [crate::fpga::pins::tight_skew(&pins), ("level shifter", glass.level_shifter_skew.0)];
    let margins = panel.margins(&mut pll, skews);
    check_margins(&margins, glass, &mut notes)?;
    if pll.taps.is_some() && board.oscillator.pll_pad {
        refuse!(
            "board",
            format!("{:?}", board.title()),
            "DCLK needs both outputs of the PLL, and here one carries the oscillator (oscillator.pll-pad)"
        );
    }

    let clock = pll.frequency();
    let frame_time = clock.duration(f64::from(frame.lines()) * f64::from(frame.line));
    let power = PowerPlan::new(&video.power, board.oscillator.frequency, frame_time, &mut notes);
    let mut facts = vec![
        ("source", crate::sources::plan::describe(&video.source)),
        ("panel", format!("{}x{}, {}", glass.width, glass.height, panel.describe(clock))),
        (
            "scan",
            format!(
                "{} lines of {} at a clock of {clock}",
                frame.lines(),
                clock.duration(frame.line)
            ),
        ),
        ("power", format!("fully on {} after the PLL locks", power.time_to_on())),
    ];
    if let Some(lock) = &lock {
        let (slots, fast) = (lock.slots, decimal(((lock.speed - 1.0) * 1e4).floor() / 100.0));
        facts.push((
            "lock",
            format!(
                "follows a source up to {fast} % off, with {slots} lines in {block_rams} block RAMs"
            ),
        ));
    }
    let status = video.status.map(|link| LinkPlan::new(&link, board.oscillator.frequency));
    facts.extend(status.map(|link| ("status", link.describe(board.oscillator.frequency))));
    let input_clocks = crate::sources::plan::input_clocks(&video.source);
    let plan =
        VideoPlan { video: video.clone(), clock, panel: panel.into(), frame, lock, power, status };
    Ok((
        plan,
        Layout {
            pll: Some(pll),
            core_signals: None,
            input_clocks,
            signals,
            pins,
            margins,
            facts,
            notes,
        },
    ))
}

pub(crate) fn all_signals(board: &Board, video: &Video) -> Vec<Signal> {
    let mut signals = Signals::default();
    if let Source::Live { bus, timing } = &video.source {
        crate::sources::plan::signals(*bus, timing, &mut signals);
    }
    video.panel.kind.signals(&mut signals);
    signals
        .group(POWER)
        .pin(Pin::VddaEn, Role::Output, "switch of the analogue supply, on when high")
        .pin(Pin::VdddEn, Role::Output, "switch of the logic supply, on when high")
        .pin(
            Pin::BiasEn,
            Role::Output,
            "switch of the gate, VCOM or LCD bias supplies, on when high",
        )
        .pin(Pin::BacklightEn, Role::Output, "backlight, on when high")
        .pin(Pin::PdownN, Role::PulledUp, "low powers the panel down; may be left open")
        .on_board(board, "powers the panel down while held", &LED_MEANINGS);
    if video.status.is_some() {
        crate::cores::w33d0160::plan::link_signals(&mut signals);
    }
    signals.list
}

/// The first of `clocks` that works, preferring one with the full tolerance. If none does, the
/// refusal is that of the fastest.
fn slowest_scan(board: &Board, video: &Video, clocks: &[Pll]) -> Result<Scan> {
    crate::sources::plan::check_sampling(&video.source, board.oscillator.frequency)?;
    check_frame_time(&video.panel.glass, &video.source)?;
    let roomy = |scan: &Scan| {
        scan.lock.is_none_or(|lock| lock.speed >= crate::memories::line_buffer::lock::PREFERRED)
    };
    let mut best = Err(bad_input("the PLL can make no clock for this panel"));
    for &pll in clocks {
        match scan_at(board, video, pll) {
            Ok(scan) if roomy(&scan) => return Ok(scan),
            Err(_) if best.is_ok() => {}
            other => best = other,
        }
    }
    best
}

/// Adds to a refusal the nearest source timing that would work.
fn with_nearest_timing(
    error: anyhow::Error,
    board: &Board,
    video: &Video,
    clocks: &[Pll],
) -> anyhow::Error {
    let (Source::Live { bus, timing }, glass) = (&video.source, &video.panel.glass) else {
        return error;
    };
    // A sample of the clocks keeps the search quick.
    let clocks: Vec<Pll> = clocks.iter().rev().step_by(clocks.len() / 12 + 1).copied().collect();
    let Some((_, needs)) =
        clocks.iter().find_map(|pll| video.panel.kind.plan(glass, pll.frequency()).ok())
    else {
        return error;
    };
    let works = |timing: &Timing| {
        let source = Source::Live { bus: *bus, timing: *timing };
        bus.check(timing).is_ok()
            && slowest_scan(board, &Video { source, ..video.clone() }, &clocks).is_ok()
    };
    match crate::controller::nearest::timing(
        timing,
        (glass.width, glass.height),
        needs.lead + needs.trail,
        works,
    ) {
        Some(timing) => bad_input(format!(
            "{error}.\nThe nearest source timing that would work, at {}: {}",
            timing.frame_rate(),
            timing.modeline()
        )),
        None => bad_input(format!("{error}. No source timing near this one would work")),
    }
}

fn scan_at(board: &Board, video: &Video, pll: Pll) -> Result<Scan> {
    let clock = pll.frequency();
    let (mut panel, needs) = video.panel.kind.plan(&video.panel.glass, clock)?;
    let picture =
        Picture::new(&video.fit, (video.panel.glass.width, needs.rows), video.source.timing())?;
    let (frame, lock) = match &video.source {
        Source::TestCard { frame_rate } => {
            (Frame::free_running(&needs, picture, clock, *frame_rate)?, None)
        }
        Source::Live { timing, .. } => {
            let (frame, lock) = locked_frame(&needs, picture, clock, timing)?;
            (frame, Some(lock))
        }
    };
    panel.fit_to(&frame, clock, video.source.timing().map(Timing::frame_rate))?;
    let block_rams = check_rams(board, &video.source, lock.as_ref())?;
    Ok(Scan { pll, panel, frame, lock, block_rams })
}

fn check_rams(board: &Board, source: &Source, lock: Option<&Lock>) -> Result<u32> {
    let (Source::Live { bus, timing }, Some(lock)) = (source, lock) else {
        return Ok(0);
    };
    let (slots, width, bits) = (lock.slots, timing.hactive, bus.pixel_bits());
    let (needed, available) = (
        crate::fpga::ice40::block_rams(slots * bus.stored_width(width), bits),
        board.device.block_rams(),
    );
    if needed > available {
        refuse!(
            "source.timing.hactive",
            width,
            "{slots} lines of {width} pixels of {bits} bits need {needed} block RAMs of {} bits, and the {} has {available}",
            crate::fpga::ice40::RAM_BITS,
            board.title()
        );
    }
    Ok(needed)
}

/// While it finds a source, the scan may pause for a frame and the source's allowed blanking.
fn check_frame_time(glass: &Glass, source: &Source) -> Result<()> {
    let frames = if source.timing().is_some() { 2.5 } else { 1.0 };
    let longest = source.frame_rate().duration(frames);
    if longest > glass.max_frame_time {
        let rate = source.frame_rate();
        refuse!(
            "panel.max-frame-time",
            glass.max_frame_time,
            "at {rate} the scan may take {longest} to come round"
        );
    }
    Ok(())
}

fn check_margins(margins: &[Margin], glass: &Glass, notes: &mut Vec<String>) -> Result<()> {
    match Margin::worst(margins) {
        Some(worst) if worst.margin_ps < 0 => refuse!(
            "panel.level-shifter-skew",
            glass.level_shifter_skew,
            "no margin is left, and at least 0 ns is needed; lower the clock, or keep the clock and its data in one bank. {worst}"
        ),
        Some(worst) if worst.margin_ps < COMFORTABLE => notes.push(format!(
            "{} has only {} of margin; {} or more is advised",
            worst.name,
            Time(worst.margin_ps),
            Time(COMFORTABLE)
        )),
        _ => {}
    }
    Ok(())
}
