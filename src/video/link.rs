//! What a kind of link gives the rest of tcon. A link carries a timed RGB stream to a panel.

use super::kind::Kind;
use super::link_limits::LinkLimits;
use super::needs::Skews;
use super::stream::{PanelPins, full_scale};
use crate::fpga::device::Device;
use crate::fpga::margin::Margin;
use crate::fpga::signals::{Role, Signals};
use crate::hdl::prelude::*;
use crate::probe::edges::Probe;
use crate::probe::limit::Window;
use crate::probe::pin::Pin;
use crate::probe::receiver::Receiver;
use crate::units::Hz;

/// Pixels with their syncs, as a panel is to get them. These rules hold for every link.
///
/// ```text
/// clock        /\/\/\/\/\/\/\/\/\/\
/// pixel_clock  \_/‾\_/‾\_/‾\_/‾\_/‾     with two ticks, sampled as it rises
/// de           ____/‾‾‾‾‾‾‾\_______
/// pixel        ____X=0=X=1=X_______
/// ```
///
/// - Every net is in the scan's domain, and all but `nearly_over` come from registers.
/// - A word lasts `ticks` clocks, and the nets all change together at its start.
/// - A pixel lasts [`LinkLimits::words`] words, and `pixel` is promised only in the first.
/// - The stream never waits, so a link cannot push back.
/// - A link may add latency, if it adds the same to every net.
/// - `pixel` is zero outside the picture, and all nets are low while the scan is stopped.
/// - It is not promised that all lines are of one length. Behind line buffers they stretch by
///   whole pixels.
#[derive(Clone, Copy)]
pub(crate) struct TimedRgb {
    pub clock: Domain,
    /// One or an even number, or on pairs half of [`LinkLimits::serial_bits`].
    pub ticks: u32,
    /// It rises before the first line, and falls after the last.
    pub running: Net<Bit>,
    /// High two clocks before each word's last clock, so always with one tick a word.
    pub nearly_over: Net<Bit>,
    /// With one tick a pixel, it is high for as long as the scan runs.
    pub pixel_clock: Net<Bit>,
    /// These three are active at the levels that the format gives.
    pub de: Net<Bit>,
    pub hsync: Net<Bit>,
    pub vsync: Net<Bit>,
    /// Eight bits each of red, green and blue, red lowest.
    pub pixel: Net<Bits<24>>,
}

impl TimedRgb {
    /// `pixel` with only the top `bits` of each colour, repeated so that white stays white.
    pub fn cut_to(&self, circuit: &mut Circuit, bits: u32) -> Net<Bits<24>> {
        let tops = [8, 16, 24].map(|top| self.pixel.bits(top - bits, bits));
        let tops = circuit.join("top_bits", tops);
        circuit.join("link_pixel", full_scale(tops, bits, bits))
    }
}

/// What the panel at a link's far end expects.
#[derive(Clone, Copy)]
pub(crate) struct RgbFormat {
    /// Of each colour.
    pub bits: u32,
    pub samples_falling: bool,
    pub de_active: bool,
    pub hsync_active: bool,
    pub vsync_active: bool,
    /// The setup and hold of its data.
    pub window: Window,
}

pub(crate) trait Link: Kind {
    fn clock_pin(&self) -> Pin {
        Pin::Pclk
    }

    fn signals(&self, format: RgbFormat, signals: &mut Signals);

    /// As it reads after "TFT", such as " over DVI".
    fn describe(&self) -> String {
        String::new()
    }

    fn limits(&self) -> LinkLimits;

    /// For a word of so many ticks of this scan's clock.
    fn margins(&self, _: RgbFormat, _word: (Hz, u32), _: &Device, _: Skews) -> Vec<Margin> {
        Vec::new()
    }

    fn build(&self, circuit: &mut Circuit, format: RgbFormat, stream: TimedRgb) -> PanelPins;

    /// The chip at its far end, unless the panel reads its pins directly.
    fn receiver(&self, _probe: &mut Probe) -> Option<Receiver> {
        None
    }

    /// For `wiring.md`.
    fn caution(&self) -> Option<String> {
        None
    }
}

/// `pins` are as [`PairWords::pins`](super::stream::PairWords::pins). `ends` has those of the
/// positive legs and those of the negative ones, each with the clock's first.
pub(crate) fn pair_signals(signals: &mut Signals, pins: [Pin; 4], ends: [Vec<String>; 2]) {
    for (index, pin) in pins.into_iter().enumerate() {
        let (role, (clock, data)) =
            (Role::Paired { negative: index % 2 == 1 }, ends[index % 2].split_at(1));
        signals.bus(pin, role, if index < 2 { clock } else { data }.iter().cloned());
    }
}
