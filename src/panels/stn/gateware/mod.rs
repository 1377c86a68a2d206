//! Passive modules: grey levels, packing, the shift clocks, and the pulses of a line.

pub(crate) mod dot_clock;
pub(crate) mod grey;
pub(crate) mod line;
pub(crate) mod shader;
pub(crate) mod shifter;

use super::plan::StnPlan;
use crate::buses::stn_order::bytes_of;
use crate::fpga::signals::PANEL_CLOCK;
use crate::hdl::circuit::{Circuit, bit, slice, zeros};
use crate::video::dither::TilePosition;
use dot_clock::DotClock;
use grey::GreyPattern;
use line::LinePulses;
use shader::Shader;
use shifter::{BusRegister, ShiftClocks};

pub(crate) fn add(circuit: &mut Circuit, plan: &StnPlan) {
    let bus = plan.panel.bus;
    circuit.clocked(PANEL_CLOCK, "dot_clock", DotClock::new(plan));
    circuit.clocked(PANEL_CLOCK, "tile", TilePosition::default());
    circuit.clocked(PANEL_CLOCK, "grey_pattern", GreyPattern::default());
    circuit.clocked(PANEL_CLOCK, "shift_clocks", ShiftClocks::new(plan));
    circuit.clocked(PANEL_CLOCK, "line_pulses", LinePulses::new(plan));

    let halves = &[("", "pixel"), ("lower_", "lower_pixel")][..bus.halves() as usize];
    for (half, pixel) in halves {
        let [dots, bytes, word] = ["dots", "bytes", "word"].map(|net| format!("{half}{net}"));
        circuit
            .clocked(PANEL_CLOCK, &format!("{half}shader"), Shader::new(&plan.panel))
            .with("pixel", pixel)
            .with("dots", &dots);
        let width = bus.word_dots();
        circuit.join(
            &bytes,
            if width == 16 {
                bytes_of(&dots, bus.is_interleaved())
            } else {
                vec![zeros(16 - width), slice(&dots, 0, width)]
            },
        );
        circuit
            .clocked(PANEL_CLOCK, &format!("{half}bus_register"), BusRegister::default())
            .with("bytes", &bytes)
            .with("word", &word);
    }
    circuit.join(
        "to_d",
        halves
            .iter()
            .rev()
            .map(|(half, _)| slice(&format!("{half}word"), 16 - bus.lines(), bus.lines())),
    );
    // The last to come on and the first to go, even with the PLL stopped.
    circuit.join("dispoff_n", [bit("backlight_en")]);
}
