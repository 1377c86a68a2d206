//! What a kind of source gives the rest of tcon.

use super::format::SourceFormat;
use super::kind::Kind;
use super::spike_filter::SpikeFilter;
use super::stream::Lines;
use crate::fpga::board::Board;
use crate::fpga::device::Device;
use crate::fpga::input_clock::Validity;
use crate::fpga::margin::Margin;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Domain;
use crate::probe::meter::Framing;
use crate::probe::pin::Pin;
use crate::probe::waveform::Waveform;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::{Hz, Time};
use anyhow::Result;
use std::sync::Arc;

/// Below this, the shortest filter would drop a narrow latch pulse.
const FINE_SAMPLING: Hz = Hz(40e6);

/// A value of `source.kind`.
pub(crate) struct SourceEntry {
    pub name: &'static str,
    pub keys: &'static [&'static str],
    pub read: fn(Table) -> Result<Arc<dyn SourceKind>>,
}

/// The clock that a source's pins are taken on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clocking {
    /// The source's own, which runs free.
    Own(Pin, Hz),
    Oscillator,
    /// The scan's, which must be at least this fast.
    Pll(Hz),
    /// The faster of the oscillator and the scan's.
    Faster,
}

/// How a source's pins are taken, now that the scan's clock and the memory are known.
#[derive(Clone, Copy)]
pub(crate) struct Intake {
    pub device: &'static Device,
    pub clock: Domain,
    pub frequency: Hz,
    /// Whether a line or a frame that is out of the ordinary may be taken for a fault.
    pub mends: bool,
    /// The least and the most clocks in a line, if it mends and the panel follows its lines.
    pub line_window: Option<[u32; 2]>,
}

impl Clocking {
    /// For a bus with no free-running clock, which must be sampled at `least` and has this `filter`.
    pub fn sampled(least: Hz, filter: SpikeFilter, board: &Board) -> Self {
        let reach = board.device.speeds.filter;
        let (for_filter, oscillator) = (filter.least_clock(reach), board.oscillator.frequency);
        match Hz(least.0.max(for_filter.unwrap_or_default().0)) {
            least if oscillator < least => Self::Pll(least),
            _ if oscillator < FINE_SAMPLING && for_filter.is_some() => Self::Faster,
            _ => Self::Oscillator,
        }
    }
}

/// A source as its design file describes it.
pub(crate) trait SourceKind: Kind {
    fn format(&self) -> SourceFormat;

    fn signals(&self, signals: &mut Signals);

    fn clocking(&self, board: &Board) -> Clocking;

    /// The slowest scan that samples it at all, if [`Self::clocking`] asks for more to gain room.
    fn barest_clock(&self, _board: &Board) -> Option<Hz> {
        None
    }

    /// The clock that its pins are taken on and its rate, if the scan's is `scan`.
    fn clock(&self, board: &Board, scan: Hz) -> (Pin, Hz) {
        let oscillator = board.oscillator.frequency;
        match self.clocking(board) {
            Clocking::Own(pin, frequency) => (pin, frequency),
            Clocking::Faster if scan > oscillator => (Pin::PanelClk, scan),
            Clocking::Faster | Clocking::Oscillator => (Pin::Clk, oscillator),
            Clocking::Pll(_) => (Pin::PanelClk, scan),
        }
    }

    /// None if it has a clock of its own.
    fn spike_filter(&self) -> Option<SpikeFilter> {
        None
    }

    /// With a clock of its own: how long its data is valid on each side of the sampling edge.
    fn validity(&self) -> Validity {
        Vec::new()
    }

    /// Those that depend on the clock that samples it.
    fn margins(&self, _board: &Board, _sampling: Hz) -> Vec<Margin> {
        Vec::new()
    }

    /// Further lines for the plan, each under its heading.
    fn facts(&self, _board: &Board, _sampling: Hz) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// How much longer it takes to lock than a source that sends its clock.
    fn tuning(&self) -> Time {
        Time(0)
    }

    /// Its clock and its bus, in words.
    fn describe(&self) -> String;

    /// Keys that were read and have no effect.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The same source as one of `modes`, which it must tell apart. None if its kind has one mode only.
    fn among(&self, _modes: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        None
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines;

    /// What a simulation sends, and in which raster.
    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing);

    /// Whether its model sends the palette's nearest colour, and not the top bits of the luma.
    fn model_knows_palette(&self) -> bool {
        false
    }

    /// How to measure a capture of it.
    fn framing(&self) -> Framing;

    /// All that it may be in, if it sends no clock. A capture of it is then measured by time alone.
    fn unclocked_modes(&self) -> Vec<Timing> {
        Vec::new()
    }

    /// For `wiring.md`.
    fn cautions(&self) -> Vec<String> {
        Vec::new()
    }

    /// A further section of `wiring.md`, as its heading and body.
    fn appendix(&self) -> Option<(&'static str, String)> {
        None
    }
}
