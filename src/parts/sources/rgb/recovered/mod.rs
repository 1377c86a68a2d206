//! Video with no pixel clock. The dots are placed from HSYNC, and from their own edges.

pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod sampling;

use crate::fpga::board::Board;
use crate::fpga::margin::Margin;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::probe::meter::Framing;
use crate::probe::pin::Pin;
use crate::probe::waveform::Waveform;
use crate::timing::Timing;
use crate::units::{Hz, Time};
use crate::video::format::{Depth, SourceFormat, Tempo};
use crate::video::source::{Clocking, Intake, SourceKind};
use crate::video::stream::Lines;
use anyhow::Result;
use gateware::dot_clock::lines_to_tune;
use keys::{Recovered, have_same_field, line_distance};
use limits::TOLERANCE;
use model::Machine;
use std::sync::Arc;

impl Recovered {
    /// The pin whose pulses start the lines.
    fn line_pin(&self) -> Pin {
        if self.is_composite { Pin::InCsync } else { Pin::InHsync }
    }

    fn data_pins(&self) -> &'static [(Pin, &'static str)] {
        match self.is_indexed {
            true => &[(Pin::InD, "index")],
            false => &[(Pin::InR, "red"), (Pin::InG, "green"), (Pin::InB, "blue")],
        }
    }
}

impl SourceKind for Recovered {
    fn format(&self) -> SourceFormat {
        let depth = if self.is_indexed { Depth::Grey(self.bits) } else { Depth::Rgb(self.bits) };
        // A line that is 1.5 % slow is a little more than that too long, and jitter adds to it.
        let tolerance = 1.001 + TOLERANCE;
        SourceFormat {
            tolerance,
            spare_lines: 1,
            ..SourceFormat::plain(self.raster.timing, Tempo::Fixed, depth)
        }
    }

    fn signals(&self, signals: &mut Signals) {
        let (role, bits, timing) =
            (Role::Sampled { falling: false }, self.bits, self.raster.timing);
        let line = if self.is_composite { "composite sync" } else { "HSYNC" };
        let syncs = [
            (self.line_pin(), line, timing.hsync_active),
            (Pin::InVsync, "VSYNC", timing.vsync_active),
        ];
        let syncs = syncs.into_iter().zip(self.raster.narrow_syncs());
        for ((pin, name, is_high), is_narrow) in syncs.take(if self.is_composite { 1 } else { 2 }) {
            let level = match (is_narrow, is_high) {
                (true, _) => "at either level",
                (false, true) => "active high",
                (false, false) => "active low",
            };
            signals.pin(pin, role, format!("{name}, {level}"));
        }
        for &(pin, name) in self.data_pins() {
            signals.bus(pin, role, (0..bits).map(|bit| format!("{name} bit {bit} of {bits}")));
        }
    }

    fn clocking(&self, board: &Board) -> Clocking {
        Clocking::Pll(self.roomy_clock(board.device))
    }

    fn barest_clock(&self, board: &Board) -> Option<Hz> {
        Some(self.least_clock(board.device))
    }

    fn margins(&self, board: &Board, sampling: Hz) -> Vec<Margin> {
        vec![self.margin(board.device, sampling)]
    }

    fn facts(&self, board: &Board, clock: Hz) -> Vec<(&'static str, String)> {
        let sampling = self.sampling(board.device, clock);
        let margin = Time(self.margin(board.device, clock).margin_ps);
        let dots = sampling.describe(self.raster.timing.clock_frequency);
        vec![
            ("dots", format!("{dots}; {margin} of margin with jitter of ±{}", self.jitter)),
            ("filter", sampling.describe_filter()),
        ]
    }

    /// A frame goes by in which a sync's level is found, and then the rate.
    fn tuning(&self) -> Time {
        let timing = &self.raster.timing;
        timing.line_rate().duration(timing.vtotal() + 2 * lines_to_tune(timing))
    }

    fn describe(&self) -> String {
        let pixel = if self.is_indexed { "index" } else { "RGB" };
        let syncs = if self.is_composite { "composite sync" } else { "syncs" };
        let (dots, bits) = (self.raster.timing.clock_frequency, self.bits);
        format!("{bits}-bit {pixel} with {syncs} and no clock, at {dots}")
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.raster.is_interlaced {
            notes.push("source.timing.interlaced: both fields are shown on the same rows, so detail that only one of them has will flicker".to_owned());
        }
        if self.is_composite && self.raster.timing.vback_porch == 0 {
            notes.push("source.timing.vback-porch: composite sync may have no line pulse until a line after VSYNC, so the rows before that may have wrong dots".to_owned());
        }
        let pairs = self.modes.iter().flat_map(|a| self.modes.iter().map(move |b| (a, b)));
        let alike = pairs.filter(|(a, b)| a != b && have_same_field(a, b));
        let nearest = alike.map(|(a, b)| line_distance(a, b) / 2.0).fold(TOLERANCE, f64::min);
        if nearest < TOLERANCE {
            notes.push(format!(
                "[[source.timing]]: two modes differ only in the time of a line, so the machine's clock must be within {:.1} % of its own mode's",
                100.0 * nearest
            ));
        }
        notes
    }

    fn among(&self, modes: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        let source = Self { modes: modes.to_vec(), ..self.clone() };
        Some(keys::check_distinct(modes).map(|()| Arc::new(source) as _))
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        gateware::build(self, circuit, intake)
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        let &Self { raster, bits, is_indexed, host, .. } = self;
        let (form, lag) = (self.is_composite.then_some(host.form), Time(self.lag.0 + host.lag.0));
        (Arc::new(Machine { raster, bits, is_indexed, form, lag }), raster.timing)
    }

    fn model_knows_palette(&self) -> bool {
        self.is_indexed
    }

    fn framing(&self) -> Framing {
        let timing = self.raster.timing;
        let line = (self.line_pin(), timing.hsync_active);
        Framing {
            clock: line,
            gate: None,
            line,
            frame: (!self.is_composite).then_some((Pin::InVsync, timing.vsync_active)),
            clocks_per_line: (1, "source.clock = \"none\"".to_owned()),
            lines_with_clocks: (
                timing.vtotal(),
                "source.timing.vactive and its blanking".to_owned(),
            ),
            timing,
        }
    }

    fn unclocked_modes(&self) -> Vec<Timing> {
        if self.modes.is_empty() { vec![self.raster.timing] } else { self.modes.clone() }
    }

    fn cautions(&self) -> Vec<String> {
        [
            "**TTL video is 5 V, which destroys the FPGA's pins.** Pass every sync and data wire through a \
             74LVC245A that is powered from 3.3 V. Use one chip for them all, so that they are delayed alike. \
             An open-collector sync needs a pull-up before it.",
            "**Analogue levels need a comparator.** If a wire's high level is under 2 V, or it has more than two \
             levels, put a fast comparator before each bit. Sync that rides on the video needs a separator, \
             such as an LM1881.",
            "**A tube holds a lethal voltage, even when it is unplugged.** Take the signals at the logic board's \
             connector.",
        ]
        .map(str::to_owned)
        .to_vec()
    }
}
