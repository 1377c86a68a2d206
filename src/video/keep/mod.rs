//! Drops what the memory need not hold: columns beyond the picture's, and bits beyond the panel's.

pub(crate) mod duties;

use super::fit::plan::Picture;
use super::format::{Depth, SourceFormat};
use super::stream::{Lines, Marks, full_scale};
use crate::hdl::blocks::ratio::Ratio;
use crate::hdl::blocks::retimer::Retimer;
use crate::hdl::prelude::*;
use crate::units::Hz;
use crate::video::luma::Luma;
use duties::DutyEncoder;

/// Turns lines in the format `sent` into lines in the format `kept`. `frequency` is their clock's.
pub(crate) fn build_keep(
    circuit: &mut Circuit,
    (mut lines, frequency): (Lines, Hz),
    [sent, kept]: [&SourceFormat; 2],
    picture: &Picture,
) -> Lines {
    let (clock, line_end) = (lines.clock, lines.line_end);
    if kept.columns < sent.columns {
        let (pixel_valid, line_drop) = (lines.pixel_valid, lines.marks.line_drop);
        let inputs = Inputs::<ColumnThinner> { clock, pixel_valid, line_end, line_drop };
        let columns = Ratio::thinning(sent.columns, kept.columns);
        let thinner = ColumnThinner { columns, ..ColumnThinner::blank() };
        lines.pixel_valid = circuit.add("column_thinner", thinner, inputs).pixel_kept;
    }
    let Depth::Rgb(bits) = sent.depth else { return lines };
    let (pixel, pixel_valid) = (lines.pixel, lines.pixel_valid);
    let widened = |circuit: &mut Circuit| circuit.join("sent_pixel", full_scale(pixel, bits, bits));
    match kept.depth {
        Depth::Rgb(top) if top < bits => {
            let colours = (1..=3).map(|colour| pixel.bits(colour * bits - top, top));
            Lines { pixel: circuit.join("kept_pixel", colours), ..lines }
        }
        Depth::Grey(top) => {
            let inputs = Inputs::<Luma> { clock, pixel: widened(circuit) };
            let luma = circuit.add("luma", Luma::default(), inputs).luma;
            let pixel = circuit.join("kept_pixel", [luma.bits(luma.width() - top, top)]);
            two_clocks_later(circuit, lines, pixel)
        }
        Depth::Duties => {
            let inputs =
                Inputs::<DutyEncoder> { clock, pixel_valid, line_end, pixel: widened(circuit) };
            let encoder = DutyEncoder::new(kept.frame_gap(frequency), picture);
            let code = circuit.add("duty_encoder", encoder, inputs).code;
            two_clocks_later(circuit, lines, code.any())
        }
        _ => lines,
    }
}

/// `lines` in step with a `pixel` that took two clocks to make.
fn two_clocks_later(circuit: &mut Circuit, lines: Lines, pixel: Net) -> Lines {
    let Marks { line_drop, line_marked, line_first } = lines.marks;
    let controls = [lines.pixel_valid, lines.line_end, line_drop, line_marked, line_first];
    let mut sampled = circuit.join("line_controls", controls.map(Net::whole));
    for name in ["first_control_delay", "second_control_delay"] {
        let inputs = Inputs::<Retimer> { clock: lines.clock, sampled };
        sampled = circuit.add(name, Retimer::default(), inputs).retimed;
    }
    let [pixel_valid, line_end, line_drop, line_marked, line_first] =
        [(0, "valid"), (1, "end"), (2, "drop"), (3, "marked"), (4, "first")]
            .map(|(bit, name)| circuit.join(&format!("kept_{name}"), [sampled.bits(bit, 1)]));
    let marks = Marks { line_drop, line_marked, line_first };
    Lines { pixel, pixel_valid, line_end, marks, ..lines }
}

/// Scales a line down: kept pixel `n` is pixel `n × sent / kept`, rounded down.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct ColumnThinner {
    pub clock: Signal<In, Clock>,
    pub pixel_valid: Signal<In, Bit>,
    pub line_end: Signal<In, Bit>,
    pub line_drop: Signal<In, Bit>,
    pub pixel_kept: Signal<Out, Bit>,
    columns: Ratio,
}

impl Logic for ColumnThinner {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, columns);
        self.columns.restart.next = self.line_end.val() || self.line_drop.val();
        self.columns.advance.next = self.pixel_valid.val();
        self.pixel_kept.next = self.pixel_valid.val() && self.columns.moves.val();
    }
}
