//! What DVI 1.0 fixes. The figures are second-hand, since the standard itself was not read.

use crate::probe::pin::Pin;
use crate::units::Hz;

pub(super) const PINS: [Pin; 4] = [Pin::TmdsClkP, Pin::TmdsClkN, Pin::TmdsDP, Pin::TmdsDN];
pub(super) const BITS: u32 = 10;
/// The standard's are 25.175 and 165 MHz. Assumed: a sink locks down to 2 % below the first.
pub(super) const CLOCKS: [Hz; 2] = [Hz(0.98 * 25.175e6), Hz(165e6)];
/// For C1 and C0 from 00 to 11. Bit 0 is sent first.
pub(super) const CONTROL_WORDS: [u32; 4] = [0b1101010100, 0b0010101011, 0b0101010100, 0b1010101011];
