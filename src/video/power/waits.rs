//! The waits between the supplies, as limits.

use super::keys::Power;
use super::model::NAME;
use crate::instruments::checks::CheckId;
use crate::instruments::model::Model;
use crate::instruments::probe::Probe;
use crate::limit::Limit;
use crate::pin::Pin;
use crate::units::{Ps, Time};

/// The usual times of a design's scan.
#[derive(Clone, Copy)]
pub(crate) struct ScanTimes {
    /// The longer of its own and its source's.
    pub frame: Ps,
    /// With no source.
    pub own_frame: Ps,
    pub line: Ps,
}

pub(crate) struct Waits {
    power: Power,
    signals: &'static [Pin],
    signals_to_bias: Ps,
    /// Before VDDD, the signals, the bias and the backlight.
    rising: [CheckId; 4],
    /// Only for a gate driver with enables of its own.
    vgl_to_vgh: Option<CheckId>,
    /// The first edge of a signal since VDDD last changed.
    first_signal: Option<Ps>,
}

impl Waits {
    pub fn new(
        probe: &mut Probe,
        power: Power,
        scan: ScanTimes,
        signals: &'static [Pin],
        has_vgl: bool,
    ) -> Self {
        let typed = power.signals_to_bias.map_or(scan.own_frame, |wait| wait.0);
        // The wait runs from when the scan is told to start, and its first edge comes later.
        let signals_to_bias = (typed - (typed / 20).max(2 * scan.line)).max(0);
        let rising = [
            Limit::new("vdda-to-vddd", "VDDA on to VDDD on", power.vdda_to_vddd.0),
            Limit::new(
                "vddd-to-signals",
                "VDDD on to a signal or the bias",
                power.vddd_to_signals.0,
            ),
            Limit::new("signals-to-bias", "the first signal to the bias", signals_to_bias),
            Limit::new("bias-to-backlight", "the bias to the backlight", power.bias_to_backlight.0),
        ];
        let vgl_to_vgh = Limit::new("signals-to-bias", "VGL on to VGH on", signals_to_bias);
        Self {
            rising: rising.map(|limit| probe.at_least(NAME, limit)),
            vgl_to_vgh: has_vgl.then(|| probe.at_least(NAME, vgl_to_vgh)),
            first_signal: None,
            power,
            signals,
            signals_to_bias,
        }
    }

    fn bias_rises(&self, probe: &mut Probe) {
        let since_vddd = on_for(probe, Pin::VdddEn);
        probe.measure(self.rising[1], since_vddd);
        if !self.signals.iter().any(|&pin| probe.has(pin)) {
            return;
        }
        let scanned = probe.since(self.first_signal).unwrap_or(0);
        // A capture may have begun with the scan under way.
        let is_whole = since_vddd.is_some() || self.first_signal.is_none();
        probe.measure(
            self.rising[2],
            (is_whole || scanned >= self.signals_to_bias).then_some(scanned),
        );
    }

    /// Few runs hold a power-down, so its limits are listed only once `pin` is seen to go off.
    fn measure_off(
        probe: &mut Probe,
        pin: Pin,
        symbol: &'static str,
        what: &'static str,
        least: Time,
    ) {
        if let Some(time) = probe.since_edge(pin, false) {
            let check = probe.at_least(NAME, Limit::new(symbol, what, least.0));
            probe.measure(check, Some(time));
        }
    }
}

fn on_for(probe: &Probe, enable: Pin) -> Option<Ps> {
    probe.since_edge(enable, true).filter(|_| probe.high(enable))
}

impl Model for Waits {
    #[inline]
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        let Power { vdda_to_vddd, vddd_to_signals, off_time, .. } = self.power;
        match (pin, probe.high(pin)) {
            (Pin::VddaEn, true) => {
                Self::measure_off(probe, pin, "off-time", "VDDA off to VDDA on", off_time)
            }
            (Pin::VddaEn, false) => Self::measure_off(
                probe,
                Pin::VdddEn,
                "vdda-to-vddd",
                "VDDD off to VDDA off",
                vdda_to_vddd,
            ),
            (Pin::VdddEn, true) => {
                self.first_signal = None;
                probe.measure(self.rising[0], on_for(probe, Pin::VddaEn));
            }
            (Pin::VdddEn, false) => Self::measure_off(
                probe,
                Pin::BiasEn,
                "vddd-to-signals",
                "the bias off to VDDD off",
                vddd_to_signals,
            ),
            (Pin::BiasEn, true) => self.bias_rises(probe),
            (Pin::BacklightEn, true) => probe.measure(self.rising[3], on_for(probe, Pin::BiasEn)),
            (Pin::VghEn, true) if let Some(check) = self.vgl_to_vgh => {
                probe.measure(check, on_for(probe, Pin::VglEn))
            }
            _ if self.first_signal.is_none() && self.signals.contains(&pin) => {
                self.first_signal = Some(probe.now);
                probe.measure(self.rising[1], on_for(probe, Pin::VdddEn));
            }
            _ => {}
        }
    }
}
