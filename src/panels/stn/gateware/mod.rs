//! Passive modules: grey levels, packing, the shift clocks, and the pulses of a line.

pub(crate) mod dot_clock;
pub(crate) mod grey;
pub(crate) mod line;
pub(crate) mod shader;
pub(crate) mod shifter;

use super::plan::StnPlan;
use crate::buses::stn_order::bytes_of;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Net, zeros};
use crate::hdl::ports::Inputs;
use crate::pin::Pin;
use crate::video::dither::add_tile;
use crate::video::scan::Scan;
use crate::video::stream::{PanelPins, Pixels};
use dot_clock::DotClock;
use grey::GreyPattern;
use line::LinePulses;
use rust_hdl::prelude::Bit;
use shader::Shader;
use shifter::{BusRegister, ShiftClocks};

pub(crate) fn build(
    plan: &StnPlan,
    circuit: &mut Circuit,
    pixels: Pixels,
    scan: &Scan,
    backlight_en: Net<Bit>,
) -> PanelPins {
    let (bus, clock) = (plan.panel.bus, scan.clock);
    let (position, line_start) = (scan.line.position, scan.line.line_start);
    let (emit, row_first, row_visible) =
        (scan.frame.emit, scan.frame.row_first, scan.frame.row_visible);
    let dots = circuit.add(
        "dot_clock",
        DotClock::new(plan),
        Inputs::<DotClock> { clock, position, emit, row_visible },
    );
    circuit.drive(pixels.take, dots.take);
    let tile = add_tile(circuit, scan, dots.take);
    let inputs = Inputs::<GreyPattern> {
        clock,
        line_start,
        row_first,
        tile_x: tile.tile_x,
        tile_y: tile.tile_y,
    };
    let grey = circuit.add("grey_pattern", GreyPattern::default(), inputs);
    let shift = circuit.add(
        "shift_clocks",
        ShiftClocks::new(plan),
        Inputs::<ShiftClocks> { clock, position, emit },
    );
    let inputs = Inputs::<LinePulses> {
        clock,
        position,
        line_start,
        emit,
        row_first,
        row_visible,
        odd_frame: grey.odd_frame,
    };
    let pulses = circuit.add("line_pulses", LinePulses::new(plan), inputs);

    let mut data = Vec::new();
    for (half, pixel) in ["", "lower_"].into_iter().zip(pixels.halves) {
        let inputs = Inputs::<Shader> {
            clock,
            pixel,
            colour: dots.colour,
            threshold: grey.threshold,
            dot_ready: dots.dot_ready,
            dot_real: dots.dot_real,
        };
        let shaded = circuit.add(&format!("{half}shader"), Shader::new(&plan.panel), inputs).dots;
        let bytes = match bus.word_dots() {
            16 => bytes_of(shaded, bus.is_interleaved()),
            width => vec![zeros(16 - width), shaded.bits(0, width)],
        };
        let inputs = Inputs::<BusRegister> {
            clock,
            emit,
            load_word: shift.load_word,
            next_byte: shift.next_byte,
            bytes: circuit.join(&format!("{half}bytes"), bytes),
        };
        let word = circuit.add(&format!("{half}bus_register"), BusRegister::default(), inputs).word;
        data.insert(0, word.bits(16 - bus.lines(), bus.lines()));
    }
    let pins = vec![
        (Pin::Cp, shift.to_cp.any()),
        (Pin::Cp2, shift.to_cp2.any()),
        (Pin::D, circuit.join("to_d", data)),
        (Pin::Lp, pulses.to_lp.any()),
        (Pin::Fp, pulses.to_fp.any()),
        (Pin::M, pulses.to_m.any()),
        // The last to come on and the first to go, even with the PLL stopped.
        (Pin::DispoffN, backlight_en.any()),
    ];
    PanelPins::new(pins)
}
