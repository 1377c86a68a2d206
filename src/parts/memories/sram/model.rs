//! An asynchronous SRAM with 16 data lines. It starts full of noise.

use super::limits::{NAME, SramLimits};
use crate::probe::checks::CheckId;
use crate::probe::edges::Probe;
use crate::probe::model::Model;
use crate::probe::pin::{Pin, PinEvent};
use crate::units::Ps;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Idle,
    Reading,
    Writing,
}

pub(crate) struct SramChip {
    limits: SramLimits,
    words: Vec<u16>,
    mode: Mode,
    /// When the mode began. None if that was not seen.
    began: Option<Ps>,
    /// What was done at this address.
    used_for: Mode,
    /// When the last write ended, until the address has changed, and until the data has.
    holds: [Option<Ps>; 2],
    /// When the chip was told to let go of the bus, and the limit that says how long that takes.
    letting_go: Option<(Ps, CheckId)>,
    read_cycle: CheckId,
    address_to_data: CheckId,
    oe_to_data: CheckId,
    oe_to_float: CheckId,
    write_cycle: CheckId,
    we_low: CheckId,
    address_setup: CheckId,
    address_to_write_end: CheckId,
    address_hold: CheckId,
    data_setup: CheckId,
    data_hold: CheckId,
    contention: CheckId,
    undriven: CheckId,
}

/// What the FPGA drives the bus with. An undriven bus has more ones than it has lines.
fn driven(probe: &Probe) -> Option<u16> {
    probe.value(Pin::SramD).try_into().ok().filter(|_| probe.has(Pin::SramD))
}

fn mode(probe: &Probe) -> Mode {
    match [Pin::SramCsN, Pin::SramWeN, Pin::SramOeN].map(|pin| probe.level(pin) == Some(false)) {
        [true, true, _] => Mode::Writing,
        [true, false, true] => Mode::Reading,
        _ => Mode::Idle,
    }
}

impl SramChip {
    /// Takes the pins' levels from `probe`.
    pub fn new(probe: &mut Probe, limits: &SramLimits, words: u32) -> Self {
        let noise = |address: u32| (address.wrapping_add(1).wrapping_mul(0x9e37_79b9) >> 13) as u16;
        Self {
            read_cycle: probe.at_least(NAME, limits.read_cycle()),
            address_to_data: probe.at_least(NAME, limits.address_to_data()),
            oe_to_data: probe.at_least(NAME, limits.oe_to_data()),
            oe_to_float: probe.at_least(NAME, limits.oe_to_float()),
            write_cycle: probe.at_least(NAME, limits.write_cycle()),
            we_low: probe.at_least(NAME, limits.we_low()),
            address_setup: probe.at_least(NAME, limits.address_setup()),
            address_to_write_end: probe.at_least(NAME, limits.address_to_write_end()),
            address_hold: probe.at_least(NAME, limits.address_hold()),
            data_setup: probe.at_least(NAME, limits.data_setup()),
            data_hold: probe.at_least(NAME, limits.data_hold()),
            contention: probe.never(
                NAME,
                "contention",
                "the number of times that both ends drive the bus",
            ),
            undriven: probe.never(NAME, "undriven", "the number of writes from a floating bus"),
            words: (0..words).map(noise).collect(),
            limits: *limits,
            mode: Mode::Idle,
            began: None,
            used_for: Mode::Idle,
            holds: [None; 2],
            letting_go: None,
        }
    }

    fn word(&mut self, probe: &Probe) -> &mut u16 {
        let address = probe.value(Pin::SramA) as usize % self.words.len();
        &mut self.words[address]
    }

    /// Puts the word on the bus when it is due. Until then the last one stays.
    fn answer(&mut self, address_age: Ps, probe: &mut Probe) {
        let time = self.limits.data_due(probe.now - address_age, self.began.unwrap_or(0));
        probe.reply = Some(PinEvent::new(time, Pin::SramQ, *self.word(probe)));
    }

    fn end_read(&self, probe: &mut Probe) {
        // An address that changes as the read ends is not being read.
        probe.measure(self.address_to_data, probe.since_change(Pin::SramA).filter(|&age| age > 0));
        probe.measure(self.oe_to_data, probe.since(self.began));
    }

    fn end_write(&mut self, probe: &mut Probe) {
        let Some(length) = probe.since(self.began) else { return };
        let width = match probe.high(Pin::SramOeN) {
            true => self.we_low,
            false => probe.at_least(NAME, self.limits.we_low_with_oe()),
        };
        probe.measure(width, Some(length));
        probe.measure(self.address_to_write_end, probe.since_change(Pin::SramA));
        probe.measure(self.data_setup, probe.since_change(Pin::SramD));
        let data = driven(probe);
        probe.measure(self.undriven, Some(data.is_none()));
        *self.word(probe) = data.unwrap_or(0);
        self.holds = [Some(probe.now); 2];
    }

    fn address_changes(&mut self, probe: &mut Probe) {
        let age = probe.since_change(Pin::SramA);
        match std::mem::replace(&mut self.used_for, self.mode) {
            Mode::Reading => probe.measure(self.read_cycle, age),
            Mode::Writing => probe.measure(self.write_cycle, age),
            Mode::Idle => {}
        }
        probe.measure(self.address_hold, probe.since(self.holds[0].take()));
        match self.mode {
            Mode::Reading => {
                self.end_read(probe);
                self.answer(0, probe);
            }
            Mode::Writing => {
                probe.measure(self.address_setup, probe.since(self.began).map(|late| -late))
            }
            Mode::Idle => {}
        }
    }

    fn mode_changes(&mut self, mode: Mode, probe: &mut Probe) {
        match self.mode {
            Mode::Reading if mode == Mode::Writing => {
                self.letting_go = Some((probe.now, probe.at_least(NAME, self.limits.we_to_float())))
            }
            Mode::Reading => {
                self.end_read(probe);
                self.letting_go = Some((probe.now, self.oe_to_float));
            }
            Mode::Writing => self.end_write(probe),
            Mode::Idle => {}
        }
        (self.mode, self.began) = (mode, Some(probe.now));
        match mode {
            Mode::Reading => self.answer(probe.still_for(Pin::SramA).unwrap_or(0), probe),
            Mode::Writing => probe.measure(self.address_setup, probe.since_change(Pin::SramA)),
            Mode::Idle => return,
        }
        self.used_for = mode;
    }
}

impl Model for SramChip {
    fn event(&mut self, pin: Pin, probe: &mut Probe) {
        match pin {
            Pin::SramA => return self.address_changes(probe),
            Pin::SramD => {
                probe.measure(self.data_hold, probe.since(self.holds[1].take()));
                if let Some((time, check)) = self.letting_go.take_if(|_| driven(probe).is_some()) {
                    probe.measure(check, Some(probe.now - time));
                }
            }
            // An FPGA's pad registers start low, so this write was under way from the first.
            Pin::SramOeN if mode(probe) == Mode::Writing => self.mode = Mode::Writing,
            _ if mode(probe) != self.mode => self.mode_changes(mode(probe), probe),
            _ => {}
        }
        probe.measure(self.contention, Some(self.mode == Mode::Reading && driven(probe).is_some()));
    }
}
