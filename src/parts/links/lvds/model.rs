//! The decoder in an LVDS panel.

use super::limits::{BITS, CLOCKS, Mapping, PINS};
use crate::probe::checks::CheckId;
use crate::probe::edges::Probe;
use crate::probe::model::full_scale;
use crate::probe::receiver::{Decoder, Pairs, Received, Receiver};

const NAME: &str = "LVDS receiver";

pub(super) fn receiver(mapping: &Mapping, probe: &mut Probe) -> Receiver {
    let (lanes, what) = (mapping.lanes(), "the number of ones in the slot that is reserved");
    let decoder = Slots {
        reserved: (lanes == 4).then(|| probe.never(NAME, "reserved", what)),
        low_bits_first: mapping.low_bits_first,
        before: None,
    };
    let pairs =
        Pairs { name: NAME, pins: PINS, lanes, bits: BITS, clock_high: [4, 4], clocks: CLOCKS };
    Receiver::new(probe, pairs, decoder)
}

struct Slots {
    /// Only a fourth pair has one.
    reserved: Option<CheckId>,
    low_bits_first: bool,
    before: Option<[u32; 4]>,
}

impl Decoder for Slots {
    fn decode(&mut self, lanes: [u32; 4], probe: &mut Probe) -> Option<Received> {
        let before = self.before.replace(lanes)?;
        // The clock rises two bits before a word ends. Each word here has its first slot highest.
        let [zero, one, two, three] = [0, 1, 2, 3]
            .map(|lane| (before[lane] >> 2 | lanes[lane] << 5).reverse_bits() >> (32 - BITS));
        probe.measure(self.reserved, Some(three >> 6));
        let sixes = [zero & 63, zero >> 6 | (one & 31) << 1, one >> 5 | (two & 15) << 2];
        let colour = [0, 1, 2].map(|colour| {
            let (six, rest) = (sixes[colour], three >> (2 * colour) & 3);
            match (self.reserved, self.low_bits_first) {
                (None, _) => full_scale(six.into(), 6),
                (_, true) => (rest << 6 | six) as u8,
                (_, false) => (six << 2 | rest) as u8,
            }
        });
        let [hsync, vsync, de] = [4, 5, 6].map(|slot| two >> slot & 1 == 1);
        Some(Received { de, hsync, vsync, colour })
    }

    fn forget(&mut self) {
        self.before = None;
    }
}
