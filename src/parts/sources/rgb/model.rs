use super::keys::RgbSource;
use crate::probe::pin::Pin;
use crate::probe::waveform::{Line, Waveform, luma};

/// Parallel RGB. Everything changes on the clock edge that does not sample.
///
/// An indexed source sends the top bits of each pixel's luma.
pub(crate) struct Rgb {
    pub bus: RgbSource,
    /// None if the clock runs free.
    pub gate: Option<Gate>,
}

/// When a gated clock runs, besides during the pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gate {
    /// Clocks before a line's pixels, which DE covers too, and after them.
    pub leading: u32,
    pub trailing: u32,
    pub runs_in_blank_lines: bool,
    pub rests_high: bool,
}

impl Rgb {
    /// `place` is which clock of which row it is, or None in blanking.
    fn set_data(&self, line: &mut Line<'_>, at: f64, place: Option<(u32, u32)>) {
        let RgbSource { bits, is_indexed, serial, .. } = self.bus;
        let clocks = self.bus.clocks_per_pixel();
        let pixel = place.map_or([0; 3], |(column, row)| line.pixel(column / clocks, row));
        if let Some(serial) = serial {
            let turn = place.map_or(0, |(column, _)| column % clocks / serial.clocks);
            line.set(at, Pin::InD, pixel[serial.order[turn as usize]] >> (8 - bits));
        } else if is_indexed {
            line.set(at, Pin::InD, luma(pixel) >> (8 - bits));
        } else {
            for (pin, level) in [Pin::InR, Pin::InG, Pin::InB].into_iter().zip(pixel) {
                line.set(at, pin, level >> (8 - bits));
            }
        }
    }
}

impl Waveform for Rgb {
    fn line(&self, line: &mut Line<'_>) {
        let (timing, row, gate) = (*line.timing, line.row(), self.gate.unwrap_or_default());
        // A rising edge goes with the falling one before it.
        let sync_lag = match (timing.pixelclk_active, timing.syncs_on_falling()) {
            (true, false) => 0.5,
            (false, true) => -0.5,
            _ => 0.0,
        };
        let number = (line.number + u32::from(sync_lag < 0.0)) % timing.vtotal();
        let vsync_at = f64::rem_euclid(sync_lag, timing.htotal().into());
        line.set(vsync_at, Pin::InVsync, (number < timing.vsync_len) == timing.vsync_active);
        let enabled =
            timing.hstart().saturating_sub(gate.leading)..timing.hstart() + timing.hactive;
        let burst = enabled.start..enabled.end + gate.trailing;
        let has_burst = row.is_some() || gate.runs_in_blank_lines;
        for clock in 0..timing.htotal() {
            let at = f64::from(clock);
            let runs = self.gate.is_none() || (has_burst && burst.contains(&clock));
            line.set(at, Pin::InClk, if runs { timing.pixelclk_active } else { gate.rests_high });
            let synced = (clock + u32::from(sync_lag < 0.0)) % timing.htotal();
            let hsync = (synced < timing.hsync_len) == timing.hsync_active;
            line.set(at + sync_lag.abs(), Pin::InHsync, hsync);
            line.set(
                at,
                Pin::InDe,
                (row.is_some() && enabled.contains(&clock)) == timing.de_active,
            );
            let column = clock.checked_sub(timing.hstart()).filter(|&x| x < timing.hactive);
            self.set_data(line, at, column.zip(row));
            if runs {
                line.set(at + 0.5, Pin::InClk, !timing.pixelclk_active);
            }
        }
    }
}
