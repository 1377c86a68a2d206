use super::keys::GameBoy;
use crate::buses::sampler::BusSampler;
use crate::hdl::blocks::counter::Counter;
use crate::hdl::circuit::Circuit;
use crate::hdl::net::{Domain, Net};
use crate::hdl::ports::{Inputs, Outputs};
use crate::hdl::prelude::*;
use crate::pin::Pin;
use crate::video::input::sample;
use crate::video::stream::{Lines, Marks, MeterTaps};

/// Cuts a Game Boy's pixels into lines.
///
/// ```text
/// hsync     _/‾‾‾\______________/‾‾‾\__
/// clock     ___|____||||  |||_____|____
/// line_end  __________________|________
/// ```
///
/// No HSYNC follows a frame's last line, so a line ends with its last pixel. HSYNC ends whatever is
/// open, which makes a line that is short, or the rest of one that is long, show as wrong.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct LineCutter {
    pub clock: Signal<In, Clock>,
    pub word_taken: Signal<In, Bit>,
    pub bus_word: Signal<In, Bits<16>>,
    pub controls_now: Signal<In, Bits<4>>,
    pub controls_before: Signal<In, Bits<4>>,
    pub pixel_valid: Signal<Out, Bit>,
    /// Zero is black.
    pub level: Signal<Out, Bits<2>>,
    pub line_end: Signal<Out, Bit>,
    pub line_marked: Signal<Out, Bit>,
    pixels: Counter,
    valid: DFF<Bit>,
    value: DFF<Bits<2>>,
    open: DFF<Bit>,
    ends: DFF<Bit>,
    marked: DFF<Bit>,
    hsync_rose: Signal<Local, Bit>,
    last_pixel: Constant<Count>,
    black: Constant<Bits<2>>,
}

impl Logic for LineCutter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pixels, valid, value, ends);
        dff_setup!(self, clock, open, marked);
        self.pixel_valid.next = self.valid.q.val();
        self.level.next = self.value.q.val();
        self.line_end.next = self.ends.q.val();
        self.line_marked.next = self.marked.q.val();

        self.hsync_rose.next =
            self.controls_now.val().get_bit(2) && !self.controls_before.val().get_bit(2);
        self.valid.d.next = self.word_taken.val();
        self.value.d.next = self.bus_word.val().get_bits::<2>(0) ^ self.black.val();
        self.pixels.clear.next = self.ends.q.val();
        self.pixels.advance.next = self.valid.q.val();
        self.open.d.next = (self.open.q.val() || self.valid.q.val()) && !self.ends.q.val();
        self.ends.d.next = !self.ends.q.val()
            && ((self.valid.q.val() && self.pixels.count.val() == self.last_pixel.val())
                || (self.hsync_rose.val() && self.open.q.val()));
        if self.hsync_rose.val() {
            self.marked.d.next = self.controls_now.val().get_bit(3);
        } else if self.ends.q.val() {
            self.marked.d.next = false;
        }
    }
}

/// The bus is sampled on `clock`.
pub(crate) fn build(source: &GameBoy, circuit: &mut Circuit, clock: Domain) -> Lines {
    let data: Net = sample(circuit, clock, Pin::InD);
    let inputs = Inputs::<BusSampler> {
        clock,
        source_cp: sample(circuit, clock, Pin::InClk),
        source_cp2: circuit.zero("no_such_pin"),
        source_end: sample(circuit, clock, Pin::InHsync),
        source_fp: sample(circuit, clock, Pin::InVsync),
        source_d: circuit.join("source_lines", [data.whole()]),
    };
    let Outputs::<BusSampler> { word_taken, bus_word, controls_now, controls_before, .. } =
        circuit.add("bus_sampler", BusSampler::new(false, false), inputs);
    let last_pixel = source.timing.hactive - 1;
    let cutter = LineCutter {
        pixels: Counter::up_to(last_pixel),
        last_pixel: constant(last_pixel),
        black: constant(if source.invert { 0 } else { 3 }),
        ..LineCutter::blank()
    };
    let inputs =
        Inputs::<LineCutter> { clock, word_taken, bus_word, controls_now, controls_before };
    let Outputs::<LineCutter> { pixel_valid, level, line_end, line_marked } =
        circuit.add("line_cutter", cutter, inputs);
    let lines = Lines::unmarked(circuit, clock, pixel_valid, level.any(), line_end);
    Lines {
        marks: Marks { line_marked, ..lines.marks },
        taps: MeterTaps { mark: Some(line_marked), ..lines.taps },
        ..lines
    }
}
