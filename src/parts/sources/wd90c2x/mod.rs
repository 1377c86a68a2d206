//! A WD90C2x's 9-bit TFT bus, and its colour STN bus of two pixels a clock.

pub(crate) mod gateware;

use crate::error::check_range;
use crate::fpga::board::Board;
use crate::fpga::input_clock::Validity;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::parts::buses::wd90c2x::limits::{
    FASTEST_PCLK, Mode, STN_INPUT_WINDOW, TFT_INPUT_WINDOW,
};
use crate::parts::buses::wd90c2x::model::Wd90c2x;
use crate::probe::meter::Framing;
use crate::probe::pin::Pin;
use crate::probe::waveform::Waveform;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::Hz;
use crate::video::format::{Depth, SourceFormat, Tempo};
use crate::video::needs::PROMISED;
use crate::video::source::{Clocking, Intake, SourceEntry, SourceKind};
use crate::video::spike_filter::SpikeFilter;
use crate::video::stream::Lines;
use anyhow::Result;
use gateware::{build_stn, build_tft};
use std::sync::Arc;

pub(crate) const TFT: SourceEntry = SourceEntry {
    name: "wd90c2x-tft",
    keys: &["timing"],
    read: |table| Ok(Arc::new(TftBus(timing(table)?))),
};
pub(crate) const STN: SourceEntry = SourceEntry {
    name: "wd90c2x-stn",
    keys: &["timing", SpikeFilter::KEY],
    read: |mut table| {
        let filter = SpikeFilter::take(&mut table)?;
        let timing = timing(table)?;
        // SCLK is high for a pixel's time, and the data is valid only around its fall.
        let shortest = timing.clock_frequency.duration(1).0.min(2 * STN_INPUT_WINDOW);
        Ok(Arc::new(ColourStnBus(timing, filter(shortest)?)))
    },
};

#[derive(Debug)]
struct TftBus(Timing);

#[derive(Debug)]
struct ColourStnBus(Timing, SpikeFilter);

fn timing(mut table: Table) -> Result<Timing> {
    let (timing, key) = (table.take("timing")?.unwrap_or(Timing::VGA), "source.timing");
    timing.validate(key)?;
    check_range("source.timing.clock-frequency", timing.clock_frequency, Hz(1e6), FASTEST_PCLK)?;
    timing.check_least(key, [4, 1, 2], [0; 3], "a WD90C2x")?;
    timing.check_blank_line().map(|()| timing)
}

fn gate_and_data(signals: &mut Signals, role: Role) {
    let lines = |name: &'static str| (0..4).map(move |bit| format!("{name}{bit}"));
    signals.pin(Pin::InWgtclk, role, "WGTCLK");
    signals.bus(Pin::InUd, role, lines("UD")).bus(Pin::InLd, role, lines("LD"));
}

impl SourceKind for TftBus {
    fn format(&self) -> SourceFormat {
        SourceFormat::plain(self.0, Tempo::Fixed, Depth::Rgb(3))
    }

    fn signals(&self, signals: &mut Signals) {
        let role = Role::Sampled { falling: true };
        signals.pin(Pin::InPclk, Role::InputClock, "PCLK").pin(Pin::InRplt, role, "RPLT");
        gate_and_data(signals, role);
    }

    fn clocking(&self, _: &Board) -> Clocking {
        Clocking::Own(Pin::InPclk, self.0.clock_frequency)
    }

    fn validity(&self) -> Validity {
        vec![("from the host", TFT_INPUT_WINDOW)]
    }

    fn describe(&self) -> String {
        format!("{}, a WD90C2x's TFT bus", self.0.clock_frequency)
    }

    fn notes(&self) -> Vec<String> {
        self.0.unread_levels()
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        build_tft(circuit, intake, &Timing { de_active: true, ..self.0 })
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        (Arc::new(Wd90c2x::as_source(Mode::TftWd90c20)), self.0)
    }

    fn framing(&self) -> Framing {
        Framing::gated((Pin::InPclk, false), (Pin::InWgtclk, true), self.0)
    }
}

impl SourceKind for ColourStnBus {
    fn format(&self) -> SourceFormat {
        let stored_width = self.0.hactive.next_multiple_of(2);
        SourceFormat { stored_width, ..SourceFormat::plain(self.0, Tempo::Fixed, Depth::Rgb(1)) }
    }

    fn signals(&self, signals: &mut Signals) {
        let role = Role::Sampled { falling: false };
        gate_and_data(signals.pin(Pin::InSclk, role, "SCLK"), role);
    }

    /// It is unpacked at one dot a clock, and a sample must fall within the data's setup time.
    fn clocking(&self, board: &Board) -> Clocking {
        let dots = 3.0 * PROMISED * self.0.clock_frequency.0;
        let least = Hz(dots.max(1e12 / (STN_INPUT_WINDOW - 1) as f64));
        Clocking::sampled(least, self.1, board)
    }

    fn spike_filter(&self) -> Option<SpikeFilter> {
        Some(self.1)
    }

    fn describe(&self) -> String {
        format!("{}, a WD90C2x's colour STN bus", self.0.clock_frequency)
    }

    fn notes(&self) -> Vec<String> {
        self.0.unread_levels()
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        build_stn(circuit, intake, self.1.samples(intake.frequency), &self.0)
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        (Arc::new(Wd90c2x::as_source(Mode::Stn8)), self.0)
    }

    fn framing(&self) -> Framing {
        let mut framing = Framing::gated((Pin::InSclk, false), (Pin::InWgtclk, true), self.0);
        framing.clocks_per_line.0 = self.0.hactive.div_ceil(2);
        framing
    }
}
