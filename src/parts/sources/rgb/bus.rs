//! What is said of the bus, whether its clock runs free or is gated.

use super::keys::{Mode, RgbSource};
use crate::fpga::signals::{Role, Signals};
use crate::probe::pin::Pin;
use crate::units::counted;
use crate::video::format::{Depth, SourceFormat, Tempo};

impl RgbSource {
    pub fn picture_format(&self) -> SourceFormat {
        let depth = if self.is_indexed { Depth::Grey(self.bits) } else { Depth::Rgb(self.bits) };
        SourceFormat::plain(self.pixel_timing(), Tempo::Fixed, depth)
    }

    /// With the roles of the clock, of the data and DE, and of the syncs.
    pub fn list_signals(&self, signals: &mut Signals, clock: Role, [data, syncs]: [Role; 2]) {
        let &Self { bits, mode, timing, .. } = self;
        let edge = if timing.pixelclk_active { "falling" } else { "rising" };
        signals.pin(Pin::InClk, clock, format!("pixel clock, sampled on its {edge} edge"));
        for (pin, name, high, role, used) in [
            (Pin::InDe, "DE", timing.de_active, data, mode == Mode::De),
            (Pin::InHsync, "HSYNC", timing.hsync_active, syncs, self.sync_only()),
            (Pin::InVsync, "VSYNC", timing.vsync_active, syncs, self.sync_only()),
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
        let names: &[_] = match self.serial {
            Some(_) => &["each colour's"],
            None if self.is_indexed => &["index"],
            None => &["red", "green", "blue"],
        };
        for (&pin, name) in self.data_pins().iter().zip(names) {
            signals.bus(pin, data, (0..bits).map(|bit| format!("{name} bit {bit} of {bits}")));
        }
    }

    pub fn describe_bus(&self) -> String {
        let mode = match self.mode {
            Mode::De => "DE",
            Mode::SyncOnly => "sync-only",
            Mode::ClockOnly => "clock-only",
        };
        let pixel = if self.is_indexed { "index" } else { "RGB" };
        let in_turn = self.serial.map(|serial| {
            format!(", as {} for {} each", serial.names(), counted(serial.clocks, "clock"))
        });
        format!("{}-bit {pixel} in {mode} mode{}", self.bits, in_turn.unwrap_or_default())
    }

    pub fn serial_caution(&self) -> Option<String> {
        self.serial.map(|serial| {
            format!(
                "**`in_d` carries the colours in turn: {}.** Nothing on the bus says which is which. If they \
                 are swapped, or edges have coloured fringes, check `source.colour-order` and the clock at which a line starts.",
                serial.names()
            )
        })
    }
}
