//! The names of pins, and changes on them: all that passes between an engine and a model.

use crate::units::Ps;
use strum::{Display, EnumCount, EnumIter, EnumString, IntoStaticStr};

/// A pin or a bus. It prints and parses as its name in the Verilog, the PCF and the VCD.
#[derive(Clone, Copy, Debug, Display, EnumCount, EnumIter, EnumString, Eq, Hash, IntoStaticStr, PartialEq)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
#[expect(missing_docs, reason = "each design's wiring.md says what its pins are")]
#[rustfmt::skip]
pub enum Pin {
    // The board and the PLL.
    Clk, RstN, Rst, PulledUp, Led, PanelClk, EarlyClk, PllLocked,
    // Power.
    VddaEn, VdddEn, BiasEn, BacklightEn, PdownN,
    // Sources.
    InClk, InDe, InHsync, InVsync, InR, InG, InB,
    InPclk, InSclk, InWgtclk, InUd, InLd, InRplt, InFp, InLp, InCp, InCp2, InD,
    // Source and gate drivers.
    Dclk, Clk2x, EioN, Lp, Ld, DataInv, D, Stv, Cpv, GateOeN, Pol,
    Cph, Dio, Load, #[strum(serialize = "u_d")] UpDown, Dw, Gs, Md, DataPol, WhiteN,
    // STN and TFT modules.
    Fp, Cp, Cp2, M, DispoffN, Pclk, De, Hsync, Vsync, R, G, B,
    // The WD90C55.
    Ud, Rplt, Sclk, Wgtclk, Reset, Sel, Xenable, Xfp, Xlp, Xuclk, Xlclk,
    // The W33D0160.
    Wclk, Wdata, Rclk, Rdata, Ms, ClockBits, Osci, H12, Wfg, Mode, Set,
    Com, Seg, ComMsb, ComLsb, SegMsb, SegLsb,
    // A gate driver's options.
    VglEn, VghEn, AllOnN,
    // An SRAM. `sram_q` exists in simulation only: it is what the chip drives `sram_d` with.
    SramA, SramD, SramCsN, SramOeN, SramWeN, SramQ,
    // A panel's serial port.
    Scl, Sda, CsN, Dc, ResetN,
    // A source with composite sync.
    InCsync,
    // Serial links. `serial_clk` is the PLL's, with a bit on each of its edges.
    SerialClk, TmdsClkP, TmdsClkN, LvdsClkP, LvdsClkN,
    #[strum(serialize = "tmds_d_p")] TmdsDP, #[strum(serialize = "tmds_d_n")] TmdsDN,
    #[strum(serialize = "lvds_d_p")] LvdsDP, #[strum(serialize = "lvds_d_n")] LvdsDN,
    // An SDRAM. `sdram_q` is like `sram_q`.
    SdramClk, SdramCke, SdramCsN, SdramRasN, SdramCasN, SdramWeN,
    SdramA, SdramBa, SdramDqm, SdramD, SdramQ,
}

impl Pin {
    pub(crate) fn is_supply(self) -> bool {
        use Pin::*;
        matches!(self, VddaEn | VdddEn | BiasEn | BacklightEn | VglEn | VghEn)
    }

    pub(crate) fn is_memory(self) -> bool {
        ["sram_", "sdram_"].iter().any(|chip| <&str>::from(self).starts_with(chip))
    }

    /// Each memory's data bus, with the net by which its model drives that in a simulation.
    pub(crate) const FAR_ENDS: [[Self; 2]; 2] =
        [[Self::SramD, Self::SramQ], [Self::SdramD, Self::SdramQ]];

    pub(crate) fn is_far_end(self) -> bool {
        Self::FAR_ENDS.iter().any(|pins| pins[1] == self)
    }

    /// Whether it stays on the board, so that no cable has it.
    pub(crate) fn is_internal(self) -> bool {
        use Pin::*;
        matches!(
            self,
            Clk | Osci | PanelClk | EarlyClk | SerialClk | PllLocked | Led | RstN | Rst | PulledUp
        )
    }

    /// Whether it carries pixels, several bits at a time.
    pub(crate) fn is_data_bus(self) -> bool {
        use Pin::*;
        matches!(self, D | R | G | B | InD | InR | InG | InB)
    }
}

/// Some of the pins.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PinSet(u128);

const _: () = assert!(Pin::COUNT <= u128::BITS as usize);

impl PinSet {
    #[inline]
    pub fn has(self, pin: Pin) -> bool {
        self.0 >> pin as u32 & 1 == 1
    }
}

impl FromIterator<Pin> for PinSet {
    fn from_iter<I: IntoIterator<Item = Pin>>(pins: I) -> Self {
        Self(pins.into_iter().fold(0, |set, pin| set | 1 << pin as u32))
    }
}

/// A pin takes a value.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct PinEvent {
    /// When.
    pub time: Ps,
    /// Which pin or bus.
    pub pin: Pin,
    /// Its bits, or [`FLOATING`](crate::design::models::FLOATING).
    pub value: u64,
}

impl PinEvent {
    /// `pin` takes `value` at `time`.
    pub fn new(time: Ps, pin: Pin, value: impl Into<u64>) -> Self {
        Self { time, pin, value: value.into() }
    }
}
