use super::power::gateware::Powered;
use super::scan::{Pacing, Scan};
use crate::hdl::circuit::Circuit;
use crate::hdl::net::Net;
use crate::hdl::ports::Inputs;
use crate::hdl::prelude::*;

/// What the LEDs show; [`LED_MEANINGS`] has it in words.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct StatusLeds {
    pub clock_good: Signal<In, Bit>,
    pub vdda_en: Signal<In, Bit>,
    pub backlight_en: Signal<In, Bit>,
    pub pads_on: Signal<In, Bit>,
    pub running: Signal<In, Bit>,
    pub live: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub signal_present: Signal<In, Bit>,
    pub status: Signal<Out, Bits<8>>,
}

impl Logic for StatusLeds {
    #[hdl_gen]
    fn update(&mut self) {
        self.status.next = bits::<8>(0)
            .replace_bit(0, self.live.val())
            .replace_bit(1, self.running.val() && !self.live.val())
            .replace_bit(2, self.signal_present.val())
            .replace_bit(3, self.signal_present.val() && !self.valid.val())
            .replace_bit(4, self.backlight_en.val())
            .replace_bit(5, self.vdda_en.val())
            .replace_bit(6, self.clock_good.val())
            .replace_bit(7, !self.pads_on.val());
    }
}

pub(crate) fn build_status(
    circuit: &mut Circuit,
    scan: &Scan,
    pacing: Pacing,
    power: &Powered,
) -> Net<Bits<8>> {
    let inputs = Inputs::<StatusLeds> {
        clock_good: power.clock_good,
        vdda_en: power.supplies.vdda_en,
        backlight_en: power.supplies.backlight_en,
        pads_on: power.supplies.pads_on,
        running: scan.frame.running,
        live: scan.frame.live,
        valid: pacing.valid,
        signal_present: pacing.signal_present,
    };
    circuit.add("status_leds", StatusLeds::default(), inputs).status
}

/// From `led[0]` up. A board with fewer LEDs shows the first ones.
pub(crate) const LED_MEANINGS: [&str; 8] = [
    "video is on the panel",
    "the test card is on the panel",
    "lines are arriving from the source",
    "they are not the planned mode",
    "the panel is fully on",
    "the supplies are on",
    "the PLL is locked and running",
    "the panel's pins were let go after a clock fault",
];
