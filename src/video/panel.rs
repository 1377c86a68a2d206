//! What a kind of panel gives the rest of tcon.

use super::divided::{Division, Scans};
use super::format::Tones;
use super::glass::Glass;
use super::kind::Kind;
use super::link::Link;
use super::needs::{Demand, Needs, Skews};
use super::power::gateware::Powered;
use super::power::keys::Power;
use super::scan::Scan;
use super::scan::plan::Frame;
use super::stream::{PanelPins, Pixels};
use crate::fpga::device::{Device, FASTEST_SCAN};
use crate::fpga::margin::Margin;
use crate::fpga::pll::Pll;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::Pin;
use crate::probe::receiver::Receiver;
use crate::probe::scan_pins::ScanPin;
use crate::refusal::Result;
use crate::table::Table;
use crate::units::{Hz, Time};
use std::sync::Arc;

/// A value of `panel.kind`.
pub(crate) struct PanelEntry {
    pub name: &'static str,
    /// Beside those of [`Glass`].
    pub keys: &'static [&'static str],
    /// As TOML: keys of [`Glass`] that it has other defaults for.
    pub defaults: &'static str,
    pub read: Reader,
}

/// A kind that has no key `link` has no use for the one that it is given.
type Reader = fn(&Glass, Table, &'static dyn Link) -> anyhow::Result<Arc<dyn PanelKind>>;

/// What a panel's pin is wired to when its signal is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tie {
    /// The panel has no such pin.
    Nothing,
    Low,
    /// To the panel's own supply.
    High,
    To(Pin),
}

/// A panel as its design file describes it.
pub(crate) trait PanelKind: Kind {
    /// The pin that a capture must have.
    fn clock_pin(&self) -> Pin;

    fn signals(&self, signals: &mut Signals);

    /// A monitor in each mode that its keys allow. Any other panel has none.
    fn in_each_mode(&self, _glass: &Glass) -> Vec<(Arc<dyn PanelKind>, Glass)> {
        Vec::new()
    }

    /// False for a monitor, which needs no power pins.
    fn has_supplies(&self) -> bool {
        true
    }

    /// If its link is on differential pairs, the bits that each sends for one pixel.
    fn serial_bits(&self) -> Option<u32> {
        None
    }

    /// The chip that turns its link's pins into the ones that its models read, if it has one.
    fn receiver(&self, _probe: &mut Probe) -> Option<Receiver> {
        None
    }

    /// The frame rate to run it at when nothing sets one.
    fn usual_frame_rate(&self) -> Hz {
        Hz(60.0)
    }

    /// The frame rate that its clock and its timing give, if those were typed.
    fn own_pace(&self, _glass: &Glass) -> Option<Hz> {
        None
    }

    /// The lowest frame rate that its keys ask for, when it runs free.
    fn slowest_pace(&self, glass: &Glass) -> Hz {
        self.own_pace(glass).unwrap_or(self.usual_frame_rate())
    }

    /// The setting that keeps it from following a source, if one does.
    fn needs_frame_store(&self) -> Option<&'static str> {
        None
    }

    /// After this many frames of a still picture, the waveform repeats.
    fn frames_in_cycle(&self) -> u32 {
        2
    }

    /// The rows that it is given at once.
    fn halves(&self) -> u32 {
        1
    }

    fn tones(&self) -> Tones {
        Tones::Bits(6)
    }

    /// The pins that it is safe without, each with what must then be seen to.
    fn optional_pins(&self) -> Vec<(Pin, Tie, &'static str)> {
        Vec::new()
    }

    /// Refuses what no clock or timing could mend.
    fn check(&self, _power: &Power) -> Result<()> {
        Ok(())
    }

    fn clock_wish(&self, _glass: &Glass, _demand: Demand) -> ClockWish {
        ClockWish::UpTo(FASTEST_SCAN)
    }

    /// If it takes a range of clocks, for when the one that it wishes for will not do.
    fn clock_range(&self) -> Option<&dyn ClockRange> {
        None
    }

    /// Lays out one line for this clock.
    fn plan(&self, glass: &Glass, clock: Hz, demand: Demand) -> Result<Planned>;

    fn model(&self, probe: &mut Probe, glass: &Glass) -> PanelModels;

    /// What is likely to be a mistake, and is built all the same.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// What would ruin it, for `wiring.md`.
    fn cautions(&self) -> Vec<String>;

    /// A further section of `wiring.md`, as its heading and body.
    fn appendix(&self) -> Option<(&'static str, String)> {
        None
    }
}

pub(crate) type Planned = (Box<dyn PanelPlan>, Needs);

/// The scan's clock that a panel would like best.
pub(crate) enum ClockWish {
    /// The slowest that works, up to this.
    UpTo(Hz),
    Near(Wanted),
    /// It has no typical clock that the scan can divide.
    OfItsRange,
}

/// A panel's own clock, which may be rounded down.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub key: &'static str,
    pub clock: Hz,
    /// The scan's clocks in one of it, or none for any even number.
    pub ticks: Option<u32>,
    /// Rounding it is worth a note only then.
    pub is_typed: bool,
}

impl Wanted {
    pub fn typed(key: &'static str, clock: Hz) -> Self {
        Self { key, clock, ticks: None, is_typed: true }
    }
}

pub(crate) trait ClockRange {
    /// That both its limits and the demand allow.
    fn slowest(&self, glass: &Glass, demand: Demand) -> Hz;

    /// Those that `scans` can make, best first. Unless `beyond_limits`, they keep to the panel's.
    fn divisions(
        &self,
        glass: &Glass,
        scans: Scans,
        demand: Demand,
        beyond_limits: bool,
    ) -> Vec<Division>;
}

/// A panel at one clock of the scan.
pub(crate) trait PanelPlan: Kind {
    /// Settles, or refuses, what depends on the frame. `follows` is the rate of a source that
    /// the scan is locked to.
    fn fit_to(&mut self, _frame: &Frame, _clock: Hz, _follows: Option<Hz>) -> Result<()> {
        Ok(())
    }

    /// Chooses the PLL's fine delay or its serial clock too, where the panel has a use for one.
    fn margins(&self, pll: &mut Pll, device: &Device, skews: Skews) -> Vec<Margin>;

    fn describe(&self, clock: Hz) -> String;

    /// What may keep it from working, and is built all the same.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn risk(&self) -> Risk {
        Risk::None
    }

    /// If its clock is one of its range, and not the typical one.
    fn note_of_clock(&self) -> Option<String> {
        None
    }

    /// What it takes before the scan runs, with its waits `shortened` or not.
    fn start_up_time(&self, _shortened: bool) -> Time {
        Time(0)
    }

    fn build(&self, circuit: &mut Circuit, pixels: Pixels, driver: Driver) -> PanelPins;
}

/// Why a plan that works on paper may not work, the least likely first.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Risk {
    None,
    OfSomePanels,
    OfTheFpga,
}

/// What times a panel, and what switches it.
#[derive(Clone, Copy)]
pub(crate) struct Driver<'a> {
    pub scan: &'a Scan,
    pub power: &'a Powered,
}

/// What is wired to a panel's pins in a simulation.
pub(crate) struct PanelModels {
    pub models: Vec<Box<dyn Model>>,
    /// The pins that must be low while the panel has no supply.
    pub pins: &'static [Pin],
    /// The data's clock is the first.
    pub scan_pins: Vec<ScanPin>,
    /// Pulses once a line, if any does.
    pub line_pin: Option<Pin>,
    /// Pulses once a frame. If no pin does, it is `line_pin`.
    pub frame_pin: Pin,
    /// The datasheet's rows that pin events cannot show.
    pub unchecked: Vec<&'static str>,
}
