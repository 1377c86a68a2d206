//! A wire for each bit, the syncs and the pixel clock.

use crate::fpga::device::Device;
use crate::fpga::margin::Margin;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::circuit::Circuit;
use crate::parts::buses::rgb_wires;
use crate::probe::pin::Pin;
use crate::units::Hz;
use crate::video::link::{Link, RgbFormat, TimedRgb};
use crate::video::link_limits::LinkLimits;
use crate::video::needs::Skews;
use crate::video::stream::PanelPins;

#[derive(Debug)]
pub(super) struct Parallel;

impl Link for Parallel {
    fn signals(&self, format: RgbFormat, signals: &mut Signals) {
        let colour = |name: char| (0..format.bits).map(move |bit| format!("{name}{bit}"));
        rgb_wires::signals(format, signals)
            .bus(Pin::R, Role::TIGHT, colour('R'))
            .bus(Pin::G, Role::TIGHT, colour('G'))
            .bus(Pin::B, Role::TIGHT, colour('B'));
    }

    fn limits(&self) -> LinkLimits {
        LinkLimits::WIRES
    }

    fn margins(
        &self,
        format: RgbFormat,
        word: (Hz, u32),
        on: &Device,
        skews: Skews,
    ) -> Vec<Margin> {
        rgb_wires::margins(format, word, on, skews)
    }

    fn build(&self, circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
        let mut driven = rgb_wires::build(circuit, format, stream);
        for (pin, top) in [(Pin::R, 8), (Pin::G, 16), (Pin::B, 24)] {
            let colour = [stream.pixel.bits(top - format.bits, format.bits)];
            driven.pins.push((pin, circuit.join(&format!("to_{pin}"), colour)));
        }
        driven
    }
}
