//! The design's pins, before they have places.

use super::board::Board;
use crate::probe::pin::Pin;

/// The board's oscillator.
pub(crate) const OSCILLATOR: &str = "clk";
/// The same behind the PLL's port A, on a board that has it on the PLL's own pad.
pub(crate) const PASSED_OSCILLATOR: &str = "passed_clk";
/// The PLL's output that runs the scan.
pub(crate) const PANEL_CLOCK: &str = "panel_clk";
/// The PLL's port B: the same frequency a little earlier, for DCLK's pad alone.
pub(crate) const EARLY_CLOCK: &str = "early_clk";
/// The PLL's output for a serial link, with a bit on each of its edges.
pub(crate) const SERIAL_CLOCK: &str = "serial_clk";
pub(crate) const PLL_LOCKED: &str = "pll_locked";
pub(crate) const LEDS: &str = "led";
/// The heading of the board's own parts.
const BOARD: &str = "Board";
/// The heading of the supplies' pins.
pub(crate) const POWER: &str = "Power";
/// The heading of optional pins. They are placed last, so that they move no other.
pub(crate) const OPTIONS: &str = "Options";
/// The heading of a monitor's pins. It has its own power, so they may always be driven.
pub(crate) const MONITOR: &str = "Monitor";
/// The heading of a video source's pins.
pub(crate) const SOURCE: &str = "Source";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// The board fixes its place: the oscillator, the button and the LEDs.
    OnBoard {
        output: bool,
    },
    InputClock,
    Input,
    PulledUp,
    /// Sampled in its I/O cell.
    Sampled {
        falling: bool,
    },
    Output,
    /// An output that the design can let go of.
    Tristate,
    /// Leaves through its I/O cell's register. `tight` pins belong in one bank.
    Registered {
        clock: &'static str,
        tight: bool,
    },
    /// One leg of a differential pair. Its other leg has the same name with `_n` for `_p`.
    Paired {
        negative: bool,
    },
    /// Goes to a memory, through its I/O cell's registers on the scan's clock.
    Memory {
        both_ways: bool,
        on_board: bool,
    },
}

impl Role {
    /// A panel's clock, and what it samples.
    pub const TIGHT: Self = Self::Registered { clock: PANEL_CLOCK, tight: true };
    pub const SLOW: Self = Self::Registered { clock: PANEL_CLOCK, tight: false };

    pub fn is_output(self) -> bool {
        matches!(
            self,
            Self::OnBoard { output: true }
                | Self::Output
                | Self::Tristate
                | Self::Registered { .. }
                | Self::Paired { .. }
                | Self::Memory { .. }
        )
    }

    pub fn is_input(self) -> bool {
        !self.is_output() || matches!(self, Self::Memory { both_ways: true, .. })
    }

    /// As the FPGA sees it.
    pub fn direction(self) -> &'static str {
        match (self.is_input(), self.is_output()) {
            (true, true) => "both",
            (true, false) => "in",
            (false, _) => "out",
        }
    }

    /// Whether the board fixes its place.
    pub fn is_on_board(self) -> bool {
        matches!(self, Self::OnBoard { .. } | Self::Memory { on_board: true, .. })
    }

    pub fn is_paired(self) -> bool {
        matches!(self, Self::Paired { .. })
    }

    pub fn is_tight(self) -> bool {
        matches!(self, Self::Registered { tight: true, .. })
    }
}

/// One port of the whole chip.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub pin: Pin,
    pub name: &'static str,
    /// The heading it comes under in the wiring table and the waveform viewer.
    pub group: &'static str,
    pub role: Role,
    /// What each bit is wired to.
    pub ends: Vec<String>,
}

impl Signal {
    pub fn width(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn bit_name(&self, bit: usize) -> String {
        match self.width() {
            1 => self.name.to_owned(),
            _ => format!("{}[{bit}]", self.name),
        }
    }
}

/// Collects signals under headings.
#[derive(Clone, Default)]
pub(crate) struct Signals {
    pub list: Vec<Signal>,
    group: &'static str,
}

impl Signals {
    pub fn group(&mut self, heading: &'static str) -> &mut Self {
        self.group = heading;
        self
    }

    pub fn bus(
        &mut self,
        pin: Pin,
        role: Role,
        ends: impl IntoIterator<Item = String>,
    ) -> &mut Self {
        let (group, ends) = (self.group, ends.into_iter().collect::<Vec<_>>());
        if !ends.is_empty() {
            self.list.push(Signal { pin, name: pin.into(), group, role, ends });
        }
        self
    }

    pub fn pin(&mut self, pin: Pin, role: Role, end: impl Into<String>) -> &mut Self {
        self.bus(pin, role, [end.into()])
    }

    pub fn oscillator(&mut self, board: &Board) -> &mut Self {
        let end = format!("{} oscillator", board.oscillator.frequency);
        self.group(BOARD).pin(Pin::Clk, Role::OnBoard { output: false }, end)
    }

    /// The oscillator, and the button and LEDs where the board has them.
    pub fn on_board(&mut self, board: &Board, button: &str, leds: &[&str]) -> &mut Self {
        let input = Role::OnBoard { output: false };
        let leds = leds.iter().take(board.leds.len());
        self.oscillator(board)
            .bus(
                board.button_pin(),
                input,
                board.button.iter().map(|_| format!("button: {button}")),
            )
            .bus(Pin::Led, Role::OnBoard { output: true }, leds.map(|led| format!("LED: {led}")))
    }
}

/// `signals`, and an input that nothing reads for each ball that the board needs pulled up.
pub(crate) fn with_pulled_up(board: &Board, mut signals: Vec<Signal>) -> Vec<Signal> {
    let ends =
        board.pulled_up.iter().map(|_| "pulled up, for another chip on the board".to_owned());
    let mut added = Signals::default();
    added.group(BOARD).bus(Pin::PulledUp, Role::OnBoard { output: false }, ends);
    signals.retain(|signal| signal.pin != Pin::PulledUp);
    let last = signals.iter().rposition(|signal| signal.group == BOARD);
    let at = last.map_or(signals.len(), |last| last + 1);
    signals.splice(at..at, added.list);
    signals
}
