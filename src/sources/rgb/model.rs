use crate::instruments::waveform::{Line, Waveform};
use crate::pin::Pin;

/// Parallel RGB. Everything changes on the clock edge that does not sample.
pub(crate) struct Rgb {
    pub bits: u32,
}

impl Waveform for Rgb {
    fn line(&self, line: &mut Line<'_>) {
        let (timing, row) = (*line.timing, line.row());
        line.set(0.0, Pin::InVsync, (line.number < timing.vsync_len) == timing.vsync_active);
        for clock in 0..timing.htotal() {
            let at = f64::from(clock);
            let column = clock.checked_sub(timing.hstart()).filter(|&x| x < timing.hactive);
            let pixel = column.zip(row).map(|(x, y)| line.pixel(x, y));
            line.set(at, Pin::InClk, timing.pixelclk_active);
            line.set(at, Pin::InHsync, (clock < timing.hsync_len) == timing.hsync_active);
            line.set(at, Pin::InDe, pixel.is_some() == timing.de_active);
            for (pin, level) in
                [Pin::InR, Pin::InG, Pin::InB].into_iter().zip(pixel.unwrap_or_default())
            {
                line.set(at, pin, level >> (8 - self.bits));
            }
            line.set(at + 0.5, Pin::InClk, !timing.pixelclk_active);
        }
    }
}
