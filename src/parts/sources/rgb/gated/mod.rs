//! The same bus with a clock that stops between lines, which is sampled on a clock of our own.

pub(crate) mod gateware;
pub(crate) mod keys;
pub(crate) mod row_finder;
pub(crate) mod word_picker;

use super::keys::Mode;
use super::model::Rgb;
use super::modes::one_mode_only;
use crate::fpga::board::Board;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::probe::meter::{Framing, LINE_REST};
use crate::probe::pin::Pin;
use crate::probe::waveform::Waveform;
use crate::timing::Timing;
use crate::units::counted;
use crate::video::format::SourceFormat;
use crate::video::source::{Clocking, Intake, SourceKind};
use crate::video::spike_filter::SpikeFilter;
use crate::video::stream::Lines;
use anyhow::Result;
use keys::GatedSource;
use std::sync::Arc;

impl SourceKind for GatedSource {
    fn format(&self) -> SourceFormat {
        self.bus.picture_format()
    }

    fn signals(&self, signals: &mut Signals) {
        let role = Role::Sampled { falling: false };
        self.bus.list_signals(signals, role, [role; 2]);
    }

    fn clocking(&self, board: &Board) -> Clocking {
        Clocking::sampled(self.least_sampling(), self.filter, board)
    }

    fn spike_filter(&self) -> Option<SpikeFilter> {
        Some(self.filter)
    }

    fn describe(&self) -> String {
        format!("gated at {}, {}", self.bus.timing.clock_frequency, self.bus.describe_bus())
    }

    fn notes(&self) -> Vec<String> {
        let note =
            "source.timing.syncclk-active was not used; a gated clock does not sample the syncs";
        self.had_sync_edge.then(|| note.to_owned()).into_iter().collect()
    }

    fn among(&self, _: &[Timing]) -> Option<Result<Arc<dyn SourceKind>>> {
        Some(Err(one_mode_only("source.clock = \"gated\"")))
    }

    fn build(&self, circuit: &mut Circuit, intake: Intake) -> Lines {
        gateware::build(self, circuit, intake)
    }

    fn model(&self) -> (Arc<dyn Waveform + Send + Sync>, Timing) {
        (Arc::new(Rgb { bus: self.bus.clone(), gate: Some(self.host) }), self.bus.timing)
    }

    fn framing(&self) -> Framing {
        let timing = self.bus.timing;
        let clock = (Pin::InClk, !timing.pixelclk_active);
        let mut by_de = Framing::gated(clock, (Pin::InDe, timing.de_active), timing);
        if self.skipped > 0 {
            by_de.clocks_per_line.0 += self.skipped;
            by_de.clocks_per_line.1 += &format!(" and source.skip-clocks = {}", self.skipped);
        }
        match self.bus.mode {
            Mode::De => by_de,
            Mode::SyncOnly => Framing {
                gate: None,
                line: (Pin::InHsync, timing.hsync_active),
                frame: Some((Pin::InVsync, timing.vsync_active)),
                ..by_de
            },
            Mode::ClockOnly => Framing { gate: None, line: clock, ..by_de },
        }
    }

    fn cautions(&self) -> Vec<String> {
        let start = match self.bus.mode {
            Mode::De => "with DE active".to_owned(),
            Mode::SyncOnly => "after HSYNC's leading edge".to_owned(),
            Mode::ClockOnly => format!("after a rest of more than {LINE_REST} periods"),
        };
        let skipped = match self.skipped {
            0 => {
                "If the machine sends clocks before its pixels, set `source.skip-clocks`".to_owned()
            }
            count => format!("The pixels follow {} with none", counted(count, "clock")),
        };
        let in_blanking = match self.bus.mode {
            Mode::De => "",
            Mode::SyncOnly => " HSYNC must go on in the blank lines.",
            Mode::ClockOnly => {
                " The clock must also stop in the blank lines, since only that shows where a frame starts."
            }
        };
        let clock = format!(
            "**`in_clk` may stop between lines.** A line starts with the first clock {start}. {skipped}.{in_blanking}"
        );
        [clock].into_iter().chain(self.bus.serial_caution()).collect()
    }
}
