//! The clock, DE and the syncs of a TFT module, each on a wire of its own.

use crate::fpga::device::Device;
use crate::fpga::margin::Margin;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::blocks::delay::Delay;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::zeros;
use crate::hdl::ports::Inputs;
use crate::probe::pin::Pin;
use crate::units::Hz;
use crate::video::divided;
use crate::video::link::{RgbFormat, TimedRgb};
use crate::video::needs::Skews;
use crate::video::stream::PanelPins;

pub(crate) fn signals(format: RgbFormat, signals: &mut Signals) -> &mut Signals {
    let level =
        |name: &str, high: bool| format!("{name}, active {}", if high { "high" } else { "low" });
    let edge = if format.samples_falling { "falling" } else { "rising" };
    signals
        .pin(Pin::Pclk, Role::TIGHT, format!("pixel clock; its {edge} edge samples"))
        .pin(Pin::De, Role::TIGHT, level("DE", format.de_active))
        .pin(Pin::Hsync, Role::TIGHT, level("HSYNC", format.hsync_active))
        .pin(Pin::Vsync, Role::TIGHT, level("VSYNC", format.vsync_active))
}

pub(crate) fn margins(
    format: RgbFormat,
    (scan, ticks): (Hz, u32),
    device: &Device,
    skews: Skews,
) -> Vec<Margin> {
    if ticks > 1 {
        return divided::margins(&[format.window], scan.duration(ticks / 2).0, skews);
    }
    let [before, after] = divided::halves_of_a_tick(scan, device);
    vec![
        divided::margin(format.window.setup, ("the PLL's shortest high half", before), skews),
        divided::margin(format.window.hold, ("the PLL's shortest low half", after), skews),
    ]
}

/// All of `stream` but its pixel.
pub(crate) fn build(circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
    let TimedRgb { clock, ticks, pixel_clock, de, hsync, vsync, .. } = stream;
    let fast_clock = (ticks == 1).then(|| {
        // The pad takes the second half's level a clock after the data's pads take theirs.
        let levels = if format.samples_falling {
            [pixel_clock.whole(), zeros(1)]
        } else {
            let inputs = Inputs::<Delay> { clock, early: pixel_clock };
            [zeros(1), circuit.add("pclk_delay", Delay::default(), inputs).delayed.whole()]
        };
        (Pin::Pclk, circuit.join("pclk_levels", levels))
    });
    let mut pins = Vec::from_iter((ticks > 1).then_some((Pin::Pclk, pixel_clock.any())));
    pins.extend([(Pin::De, de.any()), (Pin::Hsync, hsync.any()), (Pin::Vsync, vsync.any())]);
    PanelPins { fast_clock, ..PanelPins::new(pins) }
}
