//! A panel's serial port: its words, and the waits around reset and sleep.

use super::limits::*;
use crate::instruments::checks::CheckId;
use crate::instruments::model::Model;
use crate::instruments::probe::{ClockShape, Probe, Sampler};
use crate::limit::Limit;
use crate::pin::Pin;
use crate::units::Ps;

pub(crate) const NAME: &str = "serial port";
/// Assumed: of the shortest period, what each half must last.
const LEAST_DUTY_PERCENT: Ps = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Word {
    Command(u8),
    Parameter(u8),
}

pub(crate) struct SerialPort {
    has_dc_pin: bool,
    shape: ClockShape,
    samplers: Vec<Sampler>,
    /// With a one above them.
    bits: u32,
    word_began: Ps,
    broken_words: CheckId,
    /// Of RESET# low, from there to Sleep Out, and to a next command.
    waits: [CheckId; 3],
    /// When the last reset, Sleep Out or Sleep In was, until a command follows it.
    changed: Option<Ps>,
    reset_ended: Option<Ps>,
    /// Whether it is awake, and since when. A capture may not show that.
    sleep: Option<(bool, Ps)>,
    pub is_display_on: bool,
}

fn wait(probe: &mut Probe, limit: Limit) -> CheckId {
    let ps = if probe.has_short_waits { limit.ps / SHORTENING } else { limit.ps };
    probe.at_least(NAME, Limit { ps, ..limit })
}

impl SerialPort {
    pub fn new(probe: &mut Probe, limits: &PortLimits, has_dc_pin: bool) -> Self {
        let period = limits.max_clock.period_ps() as Ps;
        let half = |symbol, what| Limit::new(symbol, what, period * LEAST_DUTY_PERCENT / 100);
        let pins = [Pin::Sda, Pin::CsN].into_iter().chain(has_dc_pin.then_some(Pin::Dc));
        Self {
            shape: ClockShape::new(
                probe,
                NAME,
                Limit::new("max-spi-clock", "serial clock period", period),
                half("spi-high", "serial clock high"),
                half("spi-low", "serial clock low"),
            ),
            samplers: pins.map(|pin| Sampler::new(probe, NAME, pin, limits.data())).collect(),
            broken_words: probe.never(
                NAME,
                "whole-words",
                "the number of bits of a word that CS# cuts short",
            ),
            waits: [RESET_LOW, AFTER_RESET, AFTER_CHANGE].map(|limit| wait(probe, limit)),
            bits: 1,
            word_began: 0,
            changed: None,
            reset_ended: None,
            sleep: None,
            is_display_on: true,
            has_dc_pin,
        }
    }

    pub fn is_awake(&self) -> bool {
        self.sleep.is_none_or(|(is_awake, _)| is_awake)
    }

    /// Gives the word that this change of `pin` completes.
    pub fn take(&mut self, pin: Pin, probe: &mut Probe) -> Option<Word> {
        let is_listening = probe.powered(Pin::VdddEn) && probe.powered(Pin::ResetN);
        match (pin, probe.high(pin)) {
            (Pin::Scl, is_high) if is_listening && !probe.high(Pin::CsN) => {
                self.shape.edge(pin, probe);
                return is_high.then(|| self.take_bit(probe)).flatten();
            }
            (Pin::CsN, true) => {
                let left = std::mem::replace(&mut self.bits, 1).ilog2();
                // A capture may begin in the middle of a word.
                probe.measure(self.broken_words, probe.since_edge(pin, false).map(|_| left));
            }
            (Pin::ResetN, true) => {
                let since_supply = probe.since_edge(Pin::VdddEn, true);
                probe.measure(
                    self.waits[0],
                    probe.since_edge(pin, false).into_iter().chain(since_supply).min(),
                );
                self.reset(probe.now);
                self.reset_ended = Some(probe.now);
            }
            (Pin::VdddEn, false) => self.power_off(probe),
            _ => {}
        }
        self.samplers.iter_mut().for_each(|sampler| sampler.watch(pin, probe));
        None
    }

    fn take_bit(&mut self, probe: &mut Probe) -> Option<Word> {
        for sampler in &mut self.samplers {
            sampler.sample(probe, None);
        }
        if self.bits == 1 {
            self.word_began = probe.now;
        }
        self.bits = self.bits << 1 | probe.value(Pin::Sda) as u32;
        if self.bits.ilog2() < if self.has_dc_pin { 8 } else { 9 } {
            return None;
        }
        let bits = std::mem::replace(&mut self.bits, 1);
        if if self.has_dc_pin { probe.high(Pin::Dc) } else { bits & 0x100 != 0 } {
            return Some(Word::Parameter(bits as u8));
        }
        self.obey(bits as u8, probe);
        Some(Word::Command(bits as u8))
    }

    fn reset(&mut self, now: Ps) {
        (self.bits, self.changed, self.sleep, self.is_display_on) =
            (1, Some(now), Some((false, 0)), false);
    }

    fn obey(&mut self, command: u8, probe: &mut Probe) {
        probe.measure(self.waits[2], self.changed.take().map(|changed| self.word_began - changed));
        match command {
            SOFT_RESET => self.reset(probe.now),
            SLEEP_OUT => probe.measure(self.waits[1], probe.since(self.reset_ended.take())),
            SLEEP_IN if let Some((true, since)) = self.sleep => {
                let check = wait(probe, AWAKE);
                probe.measure(check, Some(probe.now - since));
            }
            DISPLAY_ON | DISPLAY_OFF => self.is_display_on = command == DISPLAY_ON,
            _ => {}
        }
        if matches!(command, SLEEP_OUT | SLEEP_IN) {
            (self.changed, self.sleep) = (Some(probe.now), Some((command == SLEEP_OUT, probe.now)));
        }
    }

    /// Few runs hold a power-down, so its limit is listed only once one is seen.
    fn power_off(&mut self, probe: &mut Probe) {
        let asleep_for = match self.sleep.take() {
            Some((false, since)) => probe.now - since,
            _ => 0,
        };
        let check = wait(probe, BEFORE_OFF);
        probe.measure(check, Some(asleep_for));
        self.reset(probe.now);
    }
}

impl Model for SerialPort {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        self.take(pin, probe);
    }
}
