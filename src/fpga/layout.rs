//! What any product's plan says of the FPGA that it is on.

use super::board::Board;
use super::input_clock::InputClock;
use super::margin::Margin;
use super::package::unlimited_leds;
use super::pins::{Assignment, assign_pins};
use super::pll::Pll;
use super::signals::{Signal, with_pulled_up};
use crate::refusal::Result;
use crate::units::Hz;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub signals: Vec<Signal>,
    /// The core's ports, where they are not the chip's.
    pub core_signals: Option<Vec<Signal>>,
    pub pins: Vec<Assignment>,
    pub pll: Option<Pll>,
    /// Clocks that arrive on pins, and the most that each must run at.
    pub input_clocks: Vec<(&'static str, Hz)>,
    /// A video source's, if it samples that source's pins.
    pub source_clock: Option<InputClock>,
    pub margins: Vec<Margin>,
    /// What was built, as labelled lines for reports.
    pub facts: Vec<(&'static str, String)>,
    pub notes: Vec<String>,
}

impl Layout {
    /// Places `signals`, the `chosen` ones on the header pins that the user named.
    pub fn new(board: &Board, chosen: &[(String, String)], signals: Vec<Signal>) -> Result<Self> {
        let (signals, mut notes) = (with_pulled_up(board, signals), Vec::new());
        let pins = assign_pins(board, chosen, &signals, &mut notes)?;
        notes.extend(unlimited_leds(board, &pins));
        Ok(Self { signals, pins, notes, ..Self::default() })
    }
}
