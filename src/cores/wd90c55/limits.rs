//! Western Digital's WD90C55 colour LCD interface: its modes, pins and AC tables.

use crate::limit::{Limit, Window};
use crate::units::{Hz, NS, Ps};
use serde::Deserialize;

pub(crate) const NAME: &str = "WD90C55";
pub(crate) const FASTEST_PCLK: Hz = Hz(32e6);

/// Table 5-1: data around falling SCLK, and WGTCLK around the data.
pub(crate) const STN_INPUT_WINDOW: Ps = 18 * NS;
pub(crate) const GATE_AROUND_DATA: Ps = 10 * NS;
/// Table 5-4, items 1 and 2: data around falling PCLK.
pub(crate) const TFT_INPUT_WINDOW: Ps = 10 * NS;
/// Table 5-4, items 3 to 6.
pub(crate) const TFT_OUTPUT: Window = Window {
    setup: Limit::new("5-4.3", "setup to XUCLK", 10 * NS),
    hold: Limit::new("5-4.4", "hold from XUCLK", 10 * NS),
};
/// Tables 5-2 and 5-3, item 1, in PCLKs.
pub(crate) const XFP_HOLD: [u32; 2] = [24, 32];
/// Table 5-2, items 3 and 4. Not binding.
pub(crate) const LATENCIES: [Limit; 2] = [
    Limit::new("5-2.3", "a line's first SCLK to XUCLK", 240 * NS),
    Limit::new("5-2.4", "a line's first SCLK to XLCLK", 345 * NS),
];
/// Table 5-2, items 7 and 8, as least and most. They are means, and not binding.
pub(crate) const CYCLES: [[Limit; 2]; 2] = [
    [
        Limit::new("5-2.7", "XUCLK's mean cycle", 163 * NS),
        Limit::new("5-2.7", "XUCLK's mean cycle", 218 * NS),
    ],
    [
        Limit::new("5-2.8", "XLCLK's mean cycle", 165 * NS),
        Limit::new("5-2.8", "XLCLK's mean cycle", 205 * NS),
    ],
];

/// Table 5-2, items 5 and 6, or Table 5-3, items 3 and 4. Their 30, 35 and 40 ns are one PCLK, rounded.
pub(crate) fn stn_output(pclk: Hz, wide: bool) -> Window {
    let ps = pclk.duration(0.95).0;
    let [setup, hold] = if wide { ["5-3.3", "5-3.4"] } else { ["5-2.5", "5-2.6"] };
    Window {
        setup: Limit::new(setup, "data setup to the shift clock", ps),
        hold: Limit::new(hold, "data hold from the shift clock", ps),
    }
}

/// The modes of a WD90C55 that drive a panel (Table 3-3).
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Mode {
    /// SEL 001: 8-bit colour STN (Seiko, Sharp).
    #[default]
    #[serde(rename = "stn-8")]
    #[value(name = "stn-8", aliases = ["001", "stn8", "seiko", "sharp"])]
    Stn8 = 0b001,
    /// SEL 010: 16-bit colour STN (Sanyo).
    #[serde(rename = "stn-16")]
    #[value(name = "stn-16", aliases = ["010", "stn16", "sanyo"])]
    Stn16 = 0b010,
    /// SEL 100: monochrome.
    #[serde(rename = "mono")]
    #[value(alias = "100")]
    Mono = 0b100,
    /// SEL 101: Hitachi TFT, from a WD90C20.
    #[serde(rename = "tft-wd90c20")]
    #[value(aliases = ["101", "tft", "hitachi"])]
    TftWd90c20 = 0b101,
    /// SEL 110: Hitachi TFT, from a WD90C22.
    #[serde(rename = "tft-wd90c22")]
    #[value(alias = "110")]
    TftWd90c22 = 0b110,
}

impl Mode {
    pub(crate) fn is_colour_stn(self) -> bool {
        matches!(self, Self::Stn8 | Self::Stn16)
    }

    pub(crate) fn is_tft(self) -> bool {
        matches!(self, Self::TftWd90c20 | Self::TftWd90c22)
    }
}

/// One of the host's nine data lines. Its value is its bit in RPLT, UD[3:0], LD[3:0].
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
#[rustfmt::skip]
pub(crate) enum HostLine { Ld0, Ld1, Ld2, Ld3, Ud0, Ud1, Ud2, Ud3, Rplt }

/// Assumed: red, green and blue of the first pixel, then of the second.
pub(crate) const STN_LINES: [HostLine; 6] = {
    use HostLine::*;
    [Ud3, Ud2, Ud1, Ld3, Ld2, Ld1]
};
/// Assumed: what D8 down to D0 carry in TFT mode.
pub(crate) const TFT_LINES: [HostLine; 9] = {
    use HostLine::*;
    [Rplt, Ud3, Ud2, Ud1, Ud0, Ld3, Ld2, Ld1, Ld0]
};
/// Table 3-4: the bit of D that has each bit of red, green and blue, lowest first.
pub(crate) const TFT_COLOURS: [[u32; 3]; 3] = [[5, 6, 7], [2, 3, 4], [8, 0, 1]];

/// Table 3-4, by the pin's number: mono, Seiko, Sharp, Sanyo and Hitachi.
pub(crate) fn cables() -> Vec<(String, [String; 5])> {
    let controls = [
        ("21 XENABLE", ["", "", "", "", "DEN"]),
        ("24 XFP", ["FP", "DIN", "YD", "FLM", "VSYNC"]),
        ("25 XLP", ["LP", "LP", "LP", "CL1", "HSYNC"]),
        ("26 XUCLK", ["XSCLK", "XSCLU", "XCKL", "", "CLK"]),
        ("27 XLCLK", ["", "XCKLL", "XCKU", "CL2", ""]),
    ];
    let data = (0..16).map(|bit: u32| {
        let low_byte = |name: String| if bit < 8 { name } else { String::new() };
        let half = |size: u32| format!("{}D{}", if bit < size { 'L' } else { 'U' }, bit % size);
        let colour = (TFT_COLOURS.iter().zip(['R', 'G', 'B'])).find_map(|(bits, name)| {
            Some(format!("{name}{}", bits.iter().position(|&b| b == bit)?))
        });
        let ends = [
            low_byte(half(4)),
            low_byte(format!("D{bit}")),
            low_byte(format!("D{}", 7 - bit % 8)),
            half(8),
            colour.unwrap_or_default(),
        ];
        (format!("{} D{bit}", 28 + bit), ends)
    });
    controls
        .into_iter()
        .map(|(pin, ends)| (pin.to_owned(), ends.map(str::to_owned)))
        .chain(data)
        .collect()
}
