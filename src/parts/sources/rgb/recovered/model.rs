//! A machine that sends syncs and dots, and no clock.

use super::keys::{Form, Raster};
use crate::probe::pin::Pin;
use crate::probe::waveform::{Line, Waveform, luma};
use crate::units::Time;

/// The half lines on each side of a broadcast VSYNC that have equalising pulses.
const EQUALISING: u64 = 5;
/// In dots. The gate that joins the two syncs sees VSYNC this late, which makes glitches.
const GATE_SKEW: f64 = 0.1;

pub(super) struct Machine {
    pub raster: Raster,
    pub bits: u32,
    pub is_indexed: bool,
    /// None with separate syncs.
    pub form: Option<Form>,
    pub lag: Time,
}

impl Waveform for Machine {
    fn line(&self, line: &mut Line<'_>) {
        let timing = *line.timing;
        let raster = if timing == self.raster.timing { self.raster } else { Raster::plain(timing) };
        // In half lines, interlaced fields are all of one length.
        let field = 2 * u64::from(timing.vtotal()) + u64::from(raster.is_interlaced);
        let start = 2 * (line.frame * u64::from(timing.vtotal()) + u64::from(line.number));
        let halves = [start % field, (start + 1) % field];
        self.syncs(line, &raster, halves, field);

        let row_at = |half: u64| {
            let row = ((half % field) as u32 / 2).checked_sub(timing.vstart());
            row.filter(|&row| row < timing.vactive)
        };
        let (before, total) = (row_at(halves[1] + field - 2), f64::from(timing.htotal()));
        if before.is_none() {
            self.dot(line, 0.0, line.black);
        }
        // The last dots of the row before may lie in this line.
        let first = f64::from(timing.hstart() + raster.spill) + self.lag.0 as f64 / line.period_ps;
        for (row, first) in [(before, first - total), (row_at(halves[1]), first)] {
            let Some(y) = row else { continue };
            let columns = (-first).ceil() as u32..(total - first).ceil() as u32;
            for x in columns.take_while(|&x| x <= timing.hactive) {
                let pixel = if x < timing.hactive { line.pixel(x, y) } else { line.black };
                self.dot(line, first + f64::from(x), pixel);
            }
        }
    }
}

impl Machine {
    fn dot(&self, line: &mut Line<'_>, at: f64, pixel: [u8; 3]) {
        if self.is_indexed {
            return line.set(at, Pin::InD, luma(pixel) >> (8 - self.bits));
        }
        for (pin, level) in [Pin::InR, Pin::InG, Pin::InB].into_iter().zip(pixel) {
            line.set(at, pin, level >> (8 - self.bits));
        }
    }

    /// `halves` are the line's two, counted from VSYNC's leading edge in a `field` of so many.
    fn syncs(&self, line: &mut Line<'_>, raster: &Raster, halves: [u64; 2], field: u64) {
        let (timing, [dots, lines]) = (raster.timing, raster.sync_lengths);
        let (middle, pulse, broad) =
            (f64::from(timing.htotal()) / 2.0, f64::from(dots), 2 * u64::from(lines));
        let hsync = |line: &mut Line<'_>, at: f64, is_active: bool| {
            let pin = if self.form.is_some() { Pin::InCsync } else { Pin::InHsync };
            line.set(at, pin, is_active == timing.hsync_active);
        };
        let [before, first, second] =
            [(halves[0] + field - 1) % field, halves[0], halves[1]].map(|half| half < broad);
        match self.form {
            None => {
                hsync(line, 0.0, true);
                hsync(line, pulse, false);
                line.set(0.0, Pin::InVsync, first == timing.vsync_active);
                line.set(middle, Pin::InVsync, second == timing.vsync_active);
            }
            Some(Form::Broadcast) => {
                for (at, half) in [0.0, middle].into_iter().zip(halves) {
                    let length = match half {
                        _ if half < broad => middle - pulse,
                        _ if half < broad + EQUALISING || half + EQUALISING >= field => pulse / 2.0,
                        _ if at == 0.0 => pulse,
                        _ => continue,
                    };
                    hsync(line, at, true);
                    hsync(line, at + length, false);
                }
            }
            Some(form) => {
                let levels = [
                    (0.0, true, before),
                    (GATE_SKEW, true, first),
                    (pulse, false, first),
                    (middle, false, second),
                ];
                for (at, h, v) in levels {
                    hsync(line, at, if let Form::Xor = form { h != v } else { h || v });
                }
            }
        }
    }
}
