//! One bus for red, green and blue in turn, a clock each.

mod gateware;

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
pub(super) struct SerialRgb;

impl Link for SerialRgb {
    fn signals(&self, format: RgbFormat, signals: &mut Signals) {
        let ends = (0..format.bits).map(|bit| format!("D{bit}: red, green and blue in turn"));
        rgb_wires::signals(format, signals).bus(Pin::D, Role::TIGHT, ends);
    }

    fn describe(&self) -> String {
        " with one colour a clock".to_owned()
    }

    fn limits(&self) -> LinkLimits {
        LinkLimits { bits: [8, 8], words: gateware::COLOURS, ..LinkLimits::WIRES }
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
        let (delayed, colour) = gateware::build(circuit, format, stream);
        let mut driven = rgb_wires::build(circuit, format, delayed);
        driven
            .pins
            .push((Pin::D, circuit.join("to_d", [colour.bits(8 - format.bits, format.bits)])));
        driven
    }
}
