//! The power sequencer's waits, in its own ticks.

use super::keys::Power;
use crate::units::{Hz, Ps, Time, US};

/// The sequencer's tick is the first power of two of the oscillator's period above this.
const SHORTEST_TICK: Ps = 80 * US;

#[derive(Clone, Debug)]
pub(crate) struct PowerPlan {
    pub tick_bits: u32,
    pub tick: Time,
    /// Before VDDD, the signals, the bias, the backlight and a restart: ticks beyond the first.
    pub waits: [u16; 5],
    pub shortened: bool,
    /// What the panel takes before the bias may come on: with real waits, and with short ones.
    pub start_up: [Time; 2],
}

impl PowerPlan {
    pub fn new(power: &Power, oscillator: Hz, frame: Time, notes: &mut Vec<String>) -> Self {
        let tick_bits = oscillator.cycles(SHORTEST_TICK).next_power_of_two().ilog2();
        let tick_rate = Hz(oscillator.0 / f64::from(1 << tick_bits));
        let signals_to_bias = power.signals_to_bias.unwrap_or(frame);
        if signals_to_bias < frame {
            notes.push(format!(
                "power.signals-to-bias = {signals_to_bias}: less than a frame, {frame}, so the bias \
                 may come on before the row driver has been cleared"
            ));
        }
        let waits = [
            power.vdda_to_vddd,
            power.vddd_to_signals,
            signals_to_bias,
            power.bias_to_backlight,
            power.off_time,
        ];
        Self {
            shortened: false,
            start_up: [Time(0); 2],
            tick_bits,
            tick: tick_rate.duration(1),
            // The design's limit of 5 s is 62,500 ticks at most.
            waits: waits.map(|wait| tick_rate.cycles(wait.0).saturating_sub(1) as u16),
        }
    }

    pub fn shorten(&mut self) {
        (self.waits, self.shortened) = ([0; 5], true);
    }

    /// From PLL lock to the backlight: three ticks to trust the clock, then four steps.
    pub fn time_to_on(&self) -> Time {
        let waits: Ps = self.waits[..4].iter().map(|&ticks| Ps::from(ticks)).sum();
        // The sequencer asks again after each wait for the bias.
        let start_up = self.start_up[usize::from(self.shortened)].0;
        let retries =
            start_up / ((1 + Ps::from(self.waits[2])) * self.tick.0) + Ps::from(start_up > 0);
        Time((3 + 4 + waits + retries * (1 + Ps::from(self.waits[2]))) * self.tick.0)
    }
}
