//! Parallel RGB or an index into a palette, with DE or with syncs alone.
//!
//! The source here has a clock that runs free, and the logic at its pins runs on that.

pub(crate) mod bus;
pub(crate) mod colour_gatherer;
pub(crate) mod gated;
pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod mode_finder;
pub(crate) mod model;
pub(crate) mod modes;
pub(crate) mod recovered;
pub(crate) mod sync_decoder;

use crate::fpga::board::Board;
use crate::fpga::input_clock::Validity;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::probe::meter::Framing;
use crate::probe::pin::Pin;
use crate::probe::waveform::Waveform;
use crate::table::Table;
use crate::timing::Timing;
use crate::video::format::SourceFormat;
use crate::video::source::{Clocking, Intake, SourceEntry, SourceKind};
use crate::video::stream::Lines;
use anyhow::Result;
use gated::keys::GatedSource;
use keys::{PixelClock, RgbSource};
use model::Rgb;
use modes::one_mode_only;
use recovered::keys::Recovered;
use std::sync::Arc;

pub(crate) const ENTRY: SourceEntry =
    SourceEntry { name: "rgb", keys: RgbSource::KEYS, read: |table| read(table, false) };

pub(crate) const INDEXED: SourceEntry =
    SourceEntry { name: "indexed", keys: RgbSource::KEYS, read: |table| read(table, true) };

fn read(mut table: Table, is_indexed: bool) -> Result<Arc<dyn SourceKind>> {
    Ok(match PixelClock::take(&mut table)? {
        PixelClock::Free => Arc::new(RgbSource::read(table, is_indexed)?),
        PixelClock::Gated => Arc::new(GatedSource::read(table, is_indexed)?),
        PixelClock::None => Arc::new(Recovered::read(table, is_indexed)?),
    })
}

impl SourceKind for RgbSource {
    fn format(&self) -> SourceFormat {
        self.picture_format()
    }

    fn signals(&self, signals: &mut Signals) {
        let falling = [self.timing.pixelclk_active, self.timing.syncs_on_falling()];
        self.list_signals(
            signals,
            Role::InputClock,
            falling.map(|falling| Role::Sampled { falling }),
        );
    }

    fn clocking(&self, _: &Board) -> Clocking {
        Clocking::Own(Pin::InClk, self.timing.clock_frequency)
    }

    fn validity(&self) -> Validity {
        let half = self.timing.clock_frequency.duration(0.5).0;
        vec![("half a clock", half), ("source.skew", -self.skew.0)]
    }

    fn describe(&self) -> String {
        format!("{}, {}", self.timing.clock_frequency, self.describe_bus())
    }

    fn among(&self, modes: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        if self.serial.is_some() {
            return Some(Err(one_mode_only("source.colour-order")));
        }
        let source = Self { modes: modes.to_vec(), ..self.clone() };
        Some(modes::check_distinct(modes, self.sync_only()).map(|()| Arc::new(source) as _))
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        gateware::build(self, circuit, intake)
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        (Arc::new(Rgb { bus: self.clone(), gate: None }), self.timing)
    }

    fn framing(&self) -> Framing {
        let timing = self.timing;
        let clock = (Pin::InClk, !timing.pixelclk_active);
        let by_de = Framing::gated(clock, (Pin::InDe, timing.de_active), timing);
        let total =
            |count: u32, key: &str| (count, format!("source.timing.{key} and its blanking"));
        match self.sync_only() {
            false => by_de,
            true => Framing {
                gate: None,
                line: (Pin::InHsync, timing.hsync_active),
                frame: Some((Pin::InVsync, timing.vsync_active)),
                clocks_per_line: total(timing.htotal(), "hactive"),
                lines_with_clocks: total(timing.vtotal(), "vactive"),
                ..by_de
            },
        }
    }

    fn cautions(&self) -> Vec<String> {
        let clock = "**`in_clk` must be the machine's own pixel clock, and must run through blanking.** If the \
             machine stops it between lines, set `source.clock = \"gated\"`. If it has none, set `source.clock = \"none\"`.";
        [clock.to_owned()].into_iter().chain(self.serial_caution()).collect()
    }

    fn appendix(&self) -> Option<(&'static str, String)> {
        let modes =
            if self.modes.is_empty() { std::slice::from_ref(&self.timing) } else { &self.modes };
        let timings: Vec<String> = modes.iter().map(source_timing).collect();
        // A modeline counts pixels.
        self.serial.is_none().then(|| ("The timing to give the source", timings.join("\n")))
    }
}

/// What `wiring.md` says of the source.
pub(crate) fn source_timing(timing: &Timing) -> String {
    let property = |(name, value): &(_, _)| format!("    {name} = <{value}>;\n");
    let properties: String = timing.properties().iter().map(property).collect();
    format!(
        "For xrandr or xorg.conf:\n\n```\n{}\n```\n\nFor a device tree:\n\n```\npanel-timing {{\n{properties}}};\n```\n",
        timing.modeline()
    )
}
