use super::font::Numerals;
use crate::hdl::prelude::*;

/// Lays the measurements out on the twenty digits, three clocks after `digit`.
///
/// ```text
/// 1024  768    60.0
/// ```
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct Readout {
    pub clock: Signal<In, Clock>,
    pub digit: Signal<In, Bits<5>>,
    pub has_signal: Signal<In, Bit>,
    pub measured_width: Signal<In, Bits<16>>,
    pub measured_height: Signal<In, Bits<16>>,
    pub measured_rate: Signal<In, Bits<20>>,
    pub no_signal_segments: Signal<In, Bits<8>>,
    pub segments: Signal<Out, Bits<8>>,
    /// The number, with this digit lowest. If all of that is zero, the digit is a leading zero.
    rest: DFF<Bits<20>>,
    is_units: DFF<Bit>,
    numeral: DFF<Bits<4>>,
    font: Numerals,
    shape: DFF<Bits<8>>,
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rest, is_units, numeral, shape);
        self.segments.next = self.shape.q.val();
        match self.digit.val().index() {
            0 => self.rest.d.next = self.measured_width.val().get_bits::<20>(12),
            1 => self.rest.d.next = self.measured_width.val().get_bits::<20>(8),
            2 => self.rest.d.next = self.measured_width.val().get_bits::<20>(4),
            3 => self.rest.d.next = self.measured_width.val().get_bits::<20>(0),
            5 => self.rest.d.next = self.measured_height.val().get_bits::<20>(12),
            6 => self.rest.d.next = self.measured_height.val().get_bits::<20>(8),
            7 => self.rest.d.next = self.measured_height.val().get_bits::<20>(4),
            8 => self.rest.d.next = self.measured_height.val().get_bits::<20>(0),
            11 => self.rest.d.next = self.measured_rate.val().get_bits::<20>(16),
            12 => self.rest.d.next = self.measured_rate.val().get_bits::<20>(12),
            13 => self.rest.d.next = self.measured_rate.val().get_bits::<20>(8),
            14 => self.rest.d.next = self.measured_rate.val().get_bits::<20>(4),
            15 => self.rest.d.next = self.measured_rate.val(),
            _ => self.rest.d.next = 0.into(),
        }
        self.is_units.d.next = self.digit.val() == 3
            || self.digit.val() == 8
            || self.digit.val() == 14
            || self.digit.val() == 15;
        self.numeral.d.next = 15.into();
        if self.rest.q.val().any() || self.is_units.q.val() {
            self.numeral.d.next = self.rest.q.val().get_bits::<4>(0);
        }
        self.font.numeral.next = self.numeral.q.val();
        self.shape.d.next = self.no_signal_segments.val();
        if self.has_signal.val() {
            self.shape.d.next = self.font.segments.val().replace_bit(7, self.digit.val() == 14);
        }
    }
}
