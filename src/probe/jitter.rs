//! Moves every edge of every wire by a time of its own.

use super::pin::{Pin, PinEvent};
use crate::units::Ps;
use strum::EnumCount;

/// Each edge is late by anything up to twice the jitter, so that none moves into the past.
#[derive(Clone)]
pub(crate) struct Jitter {
    most: Ps,
    given: [Option<u64>; Pin::COUNT],
    shown: [u64; Pin::COUNT],
    /// Each turns over the bits in its value.
    waiting: Vec<PinEvent>,
}

impl Jitter {
    pub fn new(jitter: Ps) -> Self {
        let (given, shown) = ([None; Pin::COUNT], [0; Pin::COUNT]);
        Self { most: 2 * jitter, given, shown, waiting: Vec::new() }
    }

    /// `events` are in order, and before `end`. Those that move past it come out of the next call.
    pub fn shake(&mut self, events: &mut Vec<PinEvent>, end: Ps, random: &mut fastrand::Rng) {
        if self.most == 0 {
            return;
        }
        for event @ PinEvent { time, pin, value } in events.drain(..) {
            let Some(before) = self.given[pin as usize].replace(value) else {
                self.waiting.push(event);
                continue;
            };
            let mut changed = before ^ value;
            while changed != 0 {
                let bit = 1u64 << changed.trailing_zeros();
                changed ^= bit;
                self.waiting.push(PinEvent::new(time + random.i64(0..=self.most), pin, bit));
            }
        }
        self.waiting.sort_by_key(|flip| flip.time);
        let due = self.waiting.partition_point(|flip| flip.time < end);
        for flip in self.waiting.drain(..due) {
            self.shown[flip.pin as usize] ^= flip.value;
            events.push(PinEvent { value: self.shown[flip.pin as usize], ..flip });
        }
    }
}
