//! DVI, which any HDMI monitor takes too: three TMDS pairs and a clock pair.

mod gateware;
mod limits;
mod model;

use crate::fpga::signals::Signals;
use crate::hdl::circuit::Circuit;
use crate::probe::edges::Probe;
use crate::probe::pin::Pin;
use crate::probe::receiver::Receiver;
use crate::video::link::{Link, RgbFormat, TimedRgb, pair_signals};
use crate::video::link_limits::LinkLimits;
use crate::video::stream::PanelPins;
use limits::{BITS, CLOCKS, PINS};

#[derive(Debug)]
pub(super) struct Dvi;

impl Link for Dvi {
    fn clock_pin(&self) -> Pin {
        PINS[0]
    }

    fn signals(&self, _: RgbFormat, signals: &mut Signals) {
        // The pins of an HDMI plug.
        let ends = |leg: char, pins: [u32; 4]| {
            let names = ["clock", "data 0", "data 1", "data 2"].into_iter().zip(pins);
            names.map(|(name, pin)| format!("TMDS {name}{leg}, HDMI pin {pin}")).collect()
        };
        pair_signals(signals, PINS, [ends('+', [10, 7, 4, 1]), ends('-', [12, 9, 6, 3])]);
    }

    fn describe(&self) -> String {
        " over DVI".to_owned()
    }

    fn limits(&self) -> LinkLimits {
        LinkLimits { bits: [8, 8], words: 1, serial_bits: Some(BITS), clocks: CLOCKS }
    }

    fn build(&self, circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins {
        gateware::build(circuit, format, stream)
    }

    fn receiver(&self, probe: &mut Probe) -> Option<Receiver> {
        Some(model::receiver(probe))
    }

    fn caution(&self) -> Option<String> {
        let caution = "**tcon sends DVI, with no sound, and does not read the monitor's EDID.** Every monitor must \
            take 640x480 at 60 Hz. For any other mode, look in its manual.";
        Some(caution.to_owned())
    }
}
