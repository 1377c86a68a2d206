use crate::buses::stn::StnBus;
use crate::glass::passive::drivers::dot_on_line;
use crate::instruments::waveform::{Line, Waveform, is_lit};
use crate::pin::Pin;

/// A controller that drives a single-scan STN module, with the top bit of each colour.
///
/// It shifts lit dots through every other blank line, as controllers differ in that.
pub(crate) struct PanelBus(pub StnBus);

impl Waveform for PanelBus {
    fn line(&self, line: &mut Line<'_>) {
        let (bus, timing, row) = (self.0, *line.timing, line.row());
        line.set(0.0, Pin::InLp, true);
        line.set(timing.hsync_len.into(), Pin::InLp, false);
        line.set(timing.hstart().into(), Pin::InFp, row == Some(0));
        if row.is_none() && line.number.is_multiple_of(2) {
            return;
        }
        let dot = |line: &Line<'_>, dot: u32| match (row, bus.dots_per_pixel()) {
            (None, _) => true,
            (Some(y), 1) => is_lit(line.pixel(dot, y)),
            (Some(y), _) => line.pixel(dot / 3, y)[dot as usize % 3] >= 128,
        };
        let slot = f64::from(bus.lines()) / f64::from(bus.dots_per_pixel());
        let mut at = f64::from(timing.hstart());
        for word in 0..bus.words(timing.hactive) {
            for (clock, pin) in (0..bus.clocks()).zip([Pin::InCp, Pin::InCp2]) {
                let dots = (0..bus.lines())
                    .map(|from_top| word * bus.word_dots() + dot_on_line(bus, clock, from_top));
                let value = dots.fold(0, |bits, index| bits << 1 | u64::from(dot(line, index)));
                line.set(at, Pin::InD, value);
                line.set(at, pin, true);
                line.set(at + slot / 2.0, pin, false);
                at += slot;
            }
        }
    }
}
