//! Parallel RGB or an index into a palette, with DE or with syncs alone. Its clock must run free.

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
use crate::timing::Timing;
use crate::video::format::{Depth, SourceFormat, Tempo};
use crate::video::source::{Clocking, Intake, SourceEntry, SourceKind};
use crate::video::stream::Lines;
use anyhow::Result;
use keys::RgbSource;
use model::Rgb;
use std::sync::Arc;

pub(crate) const ENTRY: SourceEntry =
    SourceEntry { name: "rgb", keys: recovered::keys::KEYS, read: |table| read(table, false) };

pub(crate) const INDEXED: SourceEntry =
    SourceEntry { name: "indexed", keys: recovered::keys::KEYS, read: |table| read(table, true) };

fn read(mut table: crate::table::Table, is_indexed: bool) -> Result<Arc<dyn SourceKind>> {
    if table.take::<String>("clock")?.is_some_and(|clock| clock == "none") {
        return Ok(Arc::new(recovered::keys::Recovered::read(table, is_indexed)?));
    }
    let host = table.take_table("host")?;
    host.map_or(Ok(()), |host| host.allow_only(crate::probe::habits::Habits::KEYS))?;
    table.allow_only(RgbSource::KEYS)?;
    Ok(Arc::new(RgbSource::read(table, is_indexed)?))
}

impl SourceKind for RgbSource {
    fn format(&self) -> SourceFormat {
        let depth = if self.is_indexed { Depth::Grey(self.bits) } else { Depth::Rgb(self.bits) };
        SourceFormat::plain(self.timing, Tempo::Fixed, depth)
    }

    fn signals(&self, signals: &mut Signals) {
        let &Self { bits, sync_only, timing, .. } = self;
        let sampled = Role::Sampled { falling: timing.pixelclk_active };
        let edge = if timing.pixelclk_active { "falling" } else { "rising" };
        let clock = format!("pixel clock, sampled on its {edge} edge");
        signals.pin(Pin::InClk, Role::InputClock, clock);
        let syncs = Role::Sampled { falling: timing.syncs_on_falling() };
        for (pin, name, high, role, used) in [
            (Pin::InDe, "DE", timing.de_active, sampled, !sync_only),
            (Pin::InHsync, "HSYNC", timing.hsync_active, syncs, sync_only),
            (Pin::InVsync, "VSYNC", timing.vsync_active, syncs, sync_only),
        ] {
            let (role, what) = match used {
                true if pin != Pin::InDe && !self.modes.is_empty() => {
                    (role, ", at each mode's level")
                }
                true => (role, if high { ", active high" } else { ", active low" }),
                false => (Role::Input, ": not read in this mode"),
            };
            signals.pin(pin, role, format!("{name}{what}"));
        }
        let buses: &[_] = match self.is_indexed {
            true => &[(Pin::InD, "index")],
            false => &[(Pin::InR, "red"), (Pin::InG, "green"), (Pin::InB, "blue")],
        };
        for &(pin, name) in buses {
            signals.bus(pin, sampled, (0..bits).map(|bit| format!("{name} bit {bit} of {bits}")));
        }
    }

    fn clocking(&self, _: &Board) -> Clocking {
        Clocking::Own(Pin::InClk)
    }

    fn validity(&self) -> Validity {
        let half = self.timing.clock_frequency.duration(0.5).0;
        vec![("half a clock", half), ("source.skew", -self.skew.0)]
    }

    fn describe(&self) -> String {
        let mode = if self.sync_only { "sync-only" } else { "DE" };
        let pixel = if self.is_indexed { "index" } else { "RGB" };
        format!("{}, {}-bit {pixel} in {mode} mode", self.timing.clock_frequency, self.bits)
    }

    fn among(&self, modes: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        let source = Self { modes: modes.to_vec(), ..self.clone() };
        Some(modes::check_distinct(modes, self.sync_only).map(|()| Arc::new(source) as _))
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        gateware::build(self, circuit, intake)
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        (Arc::new(Rgb { bits: self.bits, is_indexed: self.is_indexed }), self.timing)
    }

    fn framing(&self) -> Framing {
        let timing = self.timing;
        let clock = (Pin::InClk, !timing.pixelclk_active);
        let by_de = Framing::gated(clock, (Pin::InDe, timing.de_active), timing);
        let total =
            |count: u32, key: &str| (count, format!("source.timing.{key} and its blanking"));
        match self.sync_only {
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
        vec![
            "**`in_clk` must be the machine's own pixel clock, and must run through blanking.** A machine that \
             has none, or that stops it between lines, will show no picture."
                .to_owned(),
        ]
    }

    fn appendix(&self) -> Option<(&'static str, String)> {
        let modes =
            if self.modes.is_empty() { std::slice::from_ref(&self.timing) } else { &self.modes };
        let timings: Vec<String> = modes.iter().map(source_timing).collect();
        Some(("The timing to give the source", timings.join("\n")))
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
