//! The pins and the clock of each kind of source.

use super::keys::{Bus, Source};
use crate::buses::wd90c2x::limits::STN_INPUT_WINDOW;
use crate::error::refuse;
use crate::fpga::signals::{Role, Signals};
use crate::pin::Pin;
use crate::timing::Timing;
use crate::units::{Hz, Time};
use crate::video::needs::PROMISED;
use anyhow::Result;

pub(crate) fn signals(bus: Bus, timing: &Timing, signals: &mut Signals) {
    let falling = match bus {
        Bus::Rgb { .. } => timing.pixelclk_active,
        other => other == Bus::WdTft,
    };
    let lines = |name: &'static str, count: u32| (0..count).map(move |bit| format!("{name}{bit}"));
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
                .pin(
                    Pin::InClk,
                    Role::InputClock,
                    format!("pixel clock, sampled on its {edge} edge"),
                )
                .pin(Pin::InDe, read_if(!sync_only), level("DE", timing.de_active, !sync_only))
                .pin(
                    Pin::InHsync,
                    read_if(sync_only),
                    level("HSYNC", timing.hsync_active, sync_only),
                )
                .pin(
                    Pin::InVsync,
                    read_if(sync_only),
                    level("VSYNC", timing.vsync_active, sync_only),
                )
                .bus(Pin::InR, sampled, colour("red"))
                .bus(Pin::InG, sampled, colour("green"))
                .bus(Pin::InB, sampled, colour("blue"));
        }
        Bus::WdTft | Bus::WdStn => {
            match bus {
                Bus::WdTft => signals.pin(Pin::InPclk, Role::InputClock, "PCLK").pin(
                    Pin::InRplt,
                    sampled,
                    "RPLT",
                ),
                _ => signals.pin(Pin::InSclk, sampled, "SCLK"),
            };
            signals
                .pin(Pin::InWgtclk, sampled, "WGTCLK")
                .bus(Pin::InUd, sampled, lines("UD", 4))
                .bus(Pin::InLd, sampled, lines("LD", 4));
        }
        Bus::Stn(bus) => {
            signals.pin(Pin::InCp, sampled, "shift clock (CL2, XCK)");
            if bus.clocks() == 2 {
                signals.pin(Pin::InCp2, sampled, "second shift clock");
            }
            signals
                .pin(Pin::InLp, sampled, "line latch (CL1)")
                .pin(Pin::InFp, sampled, "first line marker (FLM, YD)")
                .bus(Pin::InD, sampled, lines("D", bus.lines()));
        }
    }
}

pub(crate) fn input_clocks(source: &Source) -> Vec<(&'static str, Hz)> {
    let (name, timing) = match source {
        Source::Live { bus: Bus::Rgb { .. }, timing } => ("in_clk", timing),
        Source::Live { bus: Bus::WdTft, timing } => ("in_pclk", timing),
        _ => return Vec::new(),
    };
    vec![(name, Hz(timing.clock_frequency.0 * PROMISED))]
}

/// An STN bus is sampled on the oscillator, and unpacked at one dot a clock.
pub(crate) fn check_sampling(source: &Source, oscillator: Hz) -> Result<()> {
    let Source::Live { bus, timing } = source else { return Ok(()) };
    let most = Hz(oscillator.0 / PROMISED / f64::from(bus.pixel_bits()));
    if bus.word_dots().is_some() && timing.clock_frequency > most {
        refuse!(
            "source.timing.clock-frequency",
            timing.clock_frequency,
            "this bus is sampled at the board's {oscillator}, which follows at most {most}"
        );
    }
    if *bus == Bus::WdStn && oscillator.duration(1).0 >= STN_INPUT_WINDOW {
        let setup = Time(STN_INPUT_WINDOW);
        refuse!(
            "source.kind",
            "\"wd90c2x-stn\"",
            "its {setup} of setup is less than a period of the board's {oscillator} oscillator, which samples it"
        );
    }
    Ok(())
}

pub(crate) fn describe(source: &Source) -> String {
    let Source::Live { bus, timing } = source else {
        return format!("test card at {}", source.frame_rate());
    };
    let bus = match bus {
        Bus::Rgb { bits, sync_only: false } => format!("{bits}-bit RGB in DE mode"),
        Bus::Rgb { bits, sync_only: true } => format!("{bits}-bit RGB in sync-only mode"),
        Bus::WdTft => "a WD90C2x's TFT bus".to_owned(),
        Bus::WdStn => "a WD90C2x's colour STN bus".to_owned(),
        Bus::Stn(bus) => format!("an STN bus: {bus}"),
    };
    let (width, height) = timing.size();
    format!("{width}x{height} at {}, {}, {bus}", timing.frame_rate(), timing.clock_frequency)
}
