use crate::hdl::blocks::delay::Delay;
use crate::hdl::blocks::divider::Divider;
use crate::hdl::prelude::*;
use crate::video::link::{RgbFormat, TimedRgb};

pub(super) const COLOURS: u32 = 3;

/// Gives each pixel's colours in turn, a word each and a clock late.
///
/// ```text
/// de      __/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\___
/// pixel   __X=0=X-------X=1=X-------X___
/// colour  ___X=R=X=G=X=B=X=R=X=G=X=B=X__
/// ```
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct ColourShifter {
    pub clock: Signal<In, Clock>,
    pub de: Signal<In, Bit>,
    pub pixel: Signal<In, Bits<24>>,
    pub colour: Signal<Out, Bits<8>>,
    /// Within a pixel. It rests at zero, where `pixel` is zero too.
    phase: Divider,
    waiting: DFF<Bits<24>>,
    green_phase: Constant<Count>,
    blue_phase: Constant<Count>,
    de_active: Constant<Bit>,
}

impl Logic for ColourShifter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, phase);
        dff_setup!(self, clock, waiting);
        self.phase.run.next = self.de.val() == self.de_active.val();
        self.colour.next = self.waiting.q.val().get_bits::<8>(0);
        if !self.phase.count.val().any() {
            self.waiting.d.next = self.pixel.val();
        } else if self.phase.count.val() == self.green_phase.val()
            || self.phase.count.val() == self.blue_phase.val()
        {
            self.waiting.d.next = self.waiting.q.val() >> bits_by(8);
        }
    }
}

/// Gives the colours, and the rest of `stream` in step with them.
pub(super) fn build(
    circuit: &mut Circuit,
    format: RgbFormat,
    stream: TimedRgb,
) -> (TimedRgb, Net<Bits<8>>) {
    let TimedRgb { clock, ticks, pixel_clock, de, hsync, vsync, pixel, .. } = stream;
    let shifter = ColourShifter {
        phase: Divider::new(COLOURS * ticks),
        green_phase: constant(ticks),
        blue_phase: constant(2 * ticks),
        de_active: Constant::new(format.de_active),
        ..ColourShifter::blank()
    };
    let colour =
        circuit.add("colour_shifter", shifter, Inputs::<ColourShifter> { clock, de, pixel });
    let controls = [("pclk", pixel_clock), ("de", de), ("hsync", hsync), ("vsync", vsync)];
    let [pixel_clock, de, hsync, vsync] = controls.map(|(name, early)| {
        let inputs = Inputs::<Delay> { clock, early };
        circuit.add(&format!("late_{name}"), Delay::default(), inputs).delayed
    });
    (TimedRgb { pixel_clock, de, hsync, vsync, ..stream }, colour.colour)
}
