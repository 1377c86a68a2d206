//! The pins and the clock of each kind of source.

use super::{Role, Signals};
use crate::design::{Bus, Source, Timing};
use crate::units::Hz;

pub(super) fn signals(bus: Bus, timing: &Timing, signals: &mut Signals) {
    let falling = timing.pixelclk_active;
    let sampled = Role::Sampled { falling };
    let read_if = |used: bool| if used { sampled } else { Role::Input };
    let edge = if falling { "falling" } else { "rising" };
    let level = |name: &str, high: bool, used: bool| match (used, high) {
        (false, _) => format!("{name}: not read in this mode"),
        (true, true) => format!("{name}, active high"),
        (true, false) => format!("{name}, active low"),
    };
    signals.group("Source");
    match bus {
        Bus::Rgb { bits, sync_only } => {
            let colour = |name: &'static str| {
                (0..bits).map(move |bit| format!("{name} bit {bit} of {bits}"))
            };
            signals
                .pin("in_clk", Role::InputClock, format!("pixel clock, sampled on its {edge} edge"))
                .pin("in_de", read_if(!sync_only), level("DE", timing.de_active, !sync_only))
                .pin("in_hsync", read_if(sync_only), level("HSYNC", timing.hsync_active, sync_only))
                .pin("in_vsync", read_if(sync_only), level("VSYNC", timing.vsync_active, sync_only))
                .bus("in_r", sampled, colour("red"))
                .bus("in_g", sampled, colour("green"))
                .bus("in_b", sampled, colour("blue"));
        }
    }
}

pub(super) fn input_clocks(source: &Source) -> Vec<(&'static str, Hz)> {
    match source {
        Source::TestCard { .. } => Vec::new(),
        Source::Live { timing, .. } => {
            vec![("in_clk", Hz(timing.clock_frequency.0 * super::lock::PROMISED))]
        }
    }
}

pub(super) fn describe(source: &Source) -> String {
    let Source::Live { bus, timing } = source else {
        return format!("test card at {}", source.frame_rate());
    };
    let bus = match bus {
        Bus::Rgb { bits, sync_only: false } => format!("{bits}-bit RGB in DE mode"),
        Bus::Rgb { bits, sync_only: true } => format!("{bits}-bit RGB in sync-only mode"),
    };
    let (width, height) = timing.size();
    format!("{width}x{height} at {}, {}, {bus}", timing.frame_rate(), timing.clock_frequency)
}
