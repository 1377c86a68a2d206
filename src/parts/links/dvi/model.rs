//! A DVI sink's decoder. A real one takes any word, but this one holds each to the coding rules.

use super::limits::{BITS, CLOCKS, CONTROL_WORDS, PINS};
use crate::probe::checks::{Bound, CheckId};
use crate::probe::edges::Probe;
use crate::probe::receiver::{Decoder, Pairs, Received, Receiver};

const NAME: &str = "DVI receiver";
/// The coding rules never let ones and zeros get further apart than this.
const MOST_IMBALANCE: u32 = 8;

pub(super) fn receiver(probe: &mut Probe) -> Receiver {
    let pairs =
        Pairs { name: NAME, pins: PINS, lanes: 3, bits: BITS, clock_high: [4, 6], clocks: CLOCKS };
    let what = "the running difference between a pair's ones and zeros";
    let decoder = Tmds {
        coding: probe.never(
            NAME,
            "coding",
            "the number of words with the wrong choice of XOR or XNOR",
        ),
        inversion: probe.never(
            NAME,
            "inversion",
            "the number of words that are inverted out of turn",
        ),
        balance: probe.count(NAME, "balance", what, Bound::Max, MOST_IMBALANCE),
        control: probe.never(
            NAME,
            "control",
            "the number of pairs that are not blanked with pair 0",
        ),
        balances: None,
        last: Received::default(),
    };
    Receiver::new(probe, pairs, decoder)
}

struct Tmds {
    coding: CheckId,
    inversion: CheckId,
    balance: CheckId,
    control: CheckId,
    /// Ones minus zeros since the blanking. None until it has seen any.
    balances: Option<[i32; 3]>,
    last: Received,
}

impl Tmds {
    fn byte(&self, word: u32, balance: &mut i32, probe: &mut Probe) -> u8 {
        let (is_xor, is_inverted) = (word >> 8 & 1 == 1, word >> 9 & 1 == 1);
        let chain = if is_inverted { !word as u8 } else { word as u8 };
        let byte = chain ^ chain << 1 ^ if is_xor { 0 } else { 0xfe };
        let needs_xnor = byte.count_ones() > 4 || byte.count_ones() == 4 && byte & 1 == 0;
        probe.measure(self.coding, Some(needs_xnor == is_xor));
        let leaning = *balance * (2 * chain.count_ones() as i32 - 8);
        let needs_inverting = if leaning == 0 { !is_xor } else { leaning > 0 };
        probe.measure(self.inversion, Some(needs_inverting != is_inverted));
        *balance = balance.saturating_add(2 * word.count_ones() as i32 - 10).clamp(-9999, 9999);
        probe.measure(self.balance, Some(balance.abs()));
        byte
    }
}

impl Decoder for Tmds {
    fn decode(&mut self, lanes: [u32; 4], probe: &mut Probe) -> Option<Received> {
        let control = |lane: usize| CONTROL_WORDS.iter().position(|&word| word == lanes[lane]);
        let (syncs, others) = (control(0), [control(1), control(2)]);
        if let Some(syncs) = syncs {
            self.balances = Some([0; 3]);
            self.last = Received { hsync: syncs & 1 == 1, vsync: syncs > 1, ..Received::default() };
        }
        let mut balances = self.balances?;
        let astray = others.iter().filter(|&&other| other != syncs.map(|_| 0)).count();
        probe.measure(self.control, Some(astray as u32));
        if syncs.is_none() {
            let colour = [2, 1, 0].map(|lane| self.byte(lanes[lane], &mut balances[lane], probe));
            (self.balances, self.last) =
                (Some(balances), Received { de: true, colour, ..self.last });
        }
        Some(self.last)
    }

    fn forget(&mut self) {
        self.balances = None;
    }
}
