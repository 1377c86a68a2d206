//! What a kind of source gives the rest of tcon.

use super::format::SourceFormat;
use super::kind::Kind;
use super::stream::Lines;
use crate::fpga::input_clock::Validity;
use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Domain;
use crate::instruments::meter::Framing;
use crate::instruments::waveform::Waveform;
use crate::pin::Pin;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::Hz;
use anyhow::Result;
use std::sync::Arc;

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
    Own(Pin),
    Oscillator,
    /// The scan's, which must be at least this fast.
    Pll(Hz),
}

impl Clocking {
    /// `scan` is the scan's clock.
    pub fn frequency(self, source: &SourceFormat, oscillator: Hz, scan: Hz) -> Hz {
        match self {
            Self::Own(_) => source.timing.clock_frequency,
            Self::Oscillator => oscillator,
            Self::Pll(_) => scan,
        }
    }

    pub fn pin(self) -> Pin {
        match self {
            Self::Own(pin) => pin,
            Self::Oscillator => Pin::Clk,
            Self::Pll(_) => Pin::PanelClk,
        }
    }

    /// For a bus with no free-running clock, which must be sampled at `least`.
    pub fn sampled(least: Hz, oscillator: Hz) -> Self {
        if oscillator >= least { Self::Oscillator } else { Self::Pll(least) }
    }
}

/// A source as its design file describes it.
pub(crate) trait SourceKind: Kind {
    fn format(&self) -> SourceFormat;

    fn signals(&self, signals: &mut Signals);

    fn clocking(&self, oscillator: Hz) -> Clocking;

    /// With a clock of its own: how long its data is valid on each side of the sampling edge.
    fn validity(&self) -> Validity {
        Vec::new()
    }

    /// Its clock and its bus, in words.
    fn describe(&self) -> String;

    /// Keys that were read and have no effect.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The same source in another timing, if its user can choose one, and this one is valid.
    fn with_timing(&self, _timing: Timing) -> Option<Arc<dyn SourceKind>> {
        None
    }

    /// The same source as one of `modes`, which it must tell apart. None if its kind has one mode only.
    fn among(&self, _modes: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        None
    }

    /// `clock` is the one that [`Self::clocking`] asked for, and `frequency` its rate.
    fn build(&self, circuit: &mut Circuit, clock: Domain, frequency: Hz) -> Lines;

    /// What a simulation sends, and in which raster.
    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing);

    /// How to measure a capture of it.
    fn framing(&self) -> Framing;

    /// For `wiring.md`.
    fn cautions(&self) -> Vec<String> {
        Vec::new()
    }

    /// A further section of `wiring.md`, as its heading and body.
    fn appendix(&self) -> Option<(&'static str, String)> {
        None
    }
}
