//! Places a controller's signals, and checks what depends on their places alone.

use crate::design::file::left_out::leave_out;
use crate::design::file::video::Video;
use crate::fpga::board::Board;
use crate::fpga::input_clock::InputClock;
use crate::fpga::layout::Layout;
use crate::fpga::margin::Margin;
use crate::fpga::package::inputs_on_the_pll;
use crate::fpga::pins::is_none;
use crate::fpga::signals::{EARLY_CLOCK, Role, Signal, with_pulled_up};
use crate::parts::memories::keys::Choice;
use crate::parts::panels::Panel;
use crate::probe::pin::Pin;
use crate::refusal::{Blamed, Cause, Refusal, Result};
use crate::units::Hz;
use crate::video::needs::PROMISED;
use crate::video::source::Clocking;

/// The core keeps `all` of the signals, so that its ports are the same whichever are left out.
pub(super) fn lay_out(
    board: &Board,
    chosen: &[(String, String)],
    video: &Video,
    all: &[Signal],
) -> Result<Layout> {
    let mut signals = all.to_vec();
    let cautions = leave_out(board, video, chosen, &mut signals)?;
    // The test card needs no memory, so it ignores the pins that are chosen for one.
    let lacks_sram =
        video.memory.kind == Choice::Sram && all.iter().all(|one| one.pin != Pin::SramA);
    let mut placed = chosen.to_vec();
    placed.retain(|(name, header)| {
        !(is_none(board, header) || lacks_sram && name.starts_with("sram_"))
    });
    let Panel { glass, kind, .. } = &video.panel;
    let mut layout = match glass.needs_level_shifter() || !kind.has_supplies() {
        // The LCD socket leaves no room for a shifter, nor for a monitor's resistors or transmitter.
        true => place(&board.without_lcd(), &placed, signals)?,
        false => place(board, &placed, signals)?,
    };
    layout.core_signals = (!cautions.is_empty()).then(|| with_pulled_up(board, all.to_vec()));
    layout.notes.extend(cautions);
    add_source_clock(board, video, &mut layout)?;
    Ok(layout)
}

/// Keeps inputs off the balls that the PLL needs.
fn place(board: &Board, chosen: &[(String, String)], signals: Vec<Signal>) -> Result<Layout> {
    let is_early =
        |signal: &Signal| matches!(signal.role, Role::Registered { clock: EARLY_CLOCK, .. });
    let both_outputs = signals.iter().any(is_early);
    let layout = Layout::new(board, chosen, signals)?;
    if both_outputs && board.oscillator.pll_pad {
        let rule = "DCLK needs both outputs of the PLL, and here one carries the oscillator";
        return Err(Refusal::new(Blamed::Board, Cause::Rule(rule.to_owned())));
    }
    let in_the_way = inputs_on_the_pll(board, &layout.pins, both_outputs)?;
    if in_the_way.is_empty() {
        return Ok(layout);
    }
    let mut board = board.clone();
    board.output_only.extend(in_the_way);
    place(&board, chosen, layout.signals)
}

fn add_source_clock(board: &Board, video: &Video, layout: &mut Layout) -> Result<()> {
    let Some(source) = video.fastest_source() else { return Ok(()) };
    let Clocking::Own(pin, frequency) = source.clocking(board) else { return Ok(()) };
    let clock = InputClock::new(board, &layout.pins, pin, source.validity());
    if let Some(worst) = Margin::worst(&clock.margins(None)).filter(|worst| worst.margin_ps < 0) {
        let rule = format!(
            "its pins cannot sample a source at {frequency}, since at least 0 ns of margin is needed. {worst}"
        );
        return Err(Refusal::new(Blamed::Board, Cause::Rule(rule)));
    }
    layout.input_clocks.push((pin.into(), Hz(frequency.0 * PROMISED)));
    layout.source_clock = Some(clock);
    Ok(())
}
