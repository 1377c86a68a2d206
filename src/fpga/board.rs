//! Boards are data: one TOML file each, in `constraints/`.

use super::connectors::{Connector, Hdmi, Lcd};
use super::device::{Device, FamilyName};
use super::devices::DEVICES;
use crate::error::{bad_input, check_range, refuse, suggest};
use crate::probe::pin::Pin;
use crate::table::Table;
use crate::units::Hz;
use anyhow::{Context, Result};
use rust_hdl::prelude::{Atom, Constraint};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use std::collections::HashSet;
use std::path::Path;
use std::sync::OnceLock;

macro_rules! boards {
    ($($name:literal),+ $(,)?) => {
        [$(($name, include_str!(concat!("../../constraints/", $name, ".toml")))),+]
    };
}
const BUILT_IN: &[(&str, &str)] = &boards![
    "alchitry-cu-v1",
    "alchitry-cu-v2",
    "icebreaker",
    "hx8k-breakout",
    "olimex-hx8k",
    "upduino-3",
    "tang-nano-9k",
    "tang-nano-20k",
    "ulx3s"
];
/// The fewest and the most that an SRAM may have.
pub(crate) const SRAM_ADDRESS_BITS: [u32; 2] = [8, 20];
pub(crate) const DEFAULT_BOARD: &str = "alchitry-cu-v1";
/// Of every pin that tcon hands out, and of a bank that a board file does not list.
pub(crate) const HEADER_VOLTS: f64 = 3.3;
const BANK_VOLTS: [f64; 5] = [1.2, 1.5, 1.8, 2.5, HEADER_VOLTS];

fn device<'de, D: Deserializer<'de>>(deserializer: D) -> Result<&'static Device, D::Error> {
    let name = String::deserialize(deserializer)?;
    let found = DEVICES.iter().copied().find(|device| device.name.eq_ignore_ascii_case(&name));
    found.ok_or_else(|| D::Error::custom(suggest(&name, DEVICES.iter().map(|device| device.name))))
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Oscillator {
    pub ball: String,
    pub frequency: Hz,
    /// Its ball is the PLL's own pad, so with the PLL in use it reaches the logic through port A.
    #[serde(default)]
    pub pll_pad: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct HeaderPin {
    pub header: String,
    pub ball: String,
    pub bank: Option<u32>,
    /// The two pads of a tile share their clocks.
    pub tile: Option<[u32; 2]>,
    /// Whether the pad can drive a global net.
    #[serde(default)]
    pub global: bool,
    /// Whether its tile's other pad is an LED, the button or the oscillator.
    #[serde(default)]
    pub beside_on_board: bool,
    /// The part of the board that is wired to it too, other than a connector.
    pub shared: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bank {
    number: u32,
    volts: f64,
    /// Those that are not header pins, which name their own bank.
    #[serde(default)]
    balls: Vec<String>,
}

/// The balls of a differential pair.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct BoardPair {
    pub p: String,
    pub n: String,
    /// Whether it has a driver of LVDS levels, and so needs no resistors.
    #[serde(default)]
    pub true_lvds: bool,
}

/// The balls of an asynchronous SRAM on the board, lowest bits first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct BoardSram {
    pub address: Vec<String>,
    data: [String; 16],
    cs_n: String,
    oe_n: String,
    we_n: String,
}

impl BoardSram {
    /// In the order of a design's signals.
    pub fn balls(&self) -> impl Iterator<Item = &String> + Clone {
        self.address.iter().chain(&self.data).chain([&self.cs_n, &self.oe_n, &self.we_n])
    }
}

/// The balls of an SDRAM on the board or in the FPGA's package, lowest bits first.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct BoardSdram {
    /// The memory checks it, and the lengths of the lists, against its table of parts.
    pub part: String,
    clk: String,
    cke: String,
    cs_n: String,
    ras_n: String,
    cas_n: String,
    we_n: String,
    pub address: Vec<String>,
    pub bank: Vec<String>,
    pub dqm: Vec<String>,
    pub data: Vec<String>,
}

impl BoardSdram {
    /// Each signal's name, and its balls.
    pub fn lines(&self) -> [(&'static str, &[String]); 10] {
        let one = std::slice::from_ref;
        [
            ("sdram_clk", one(&self.clk)),
            ("sdram_cke", one(&self.cke)),
            ("sdram_cs_n", one(&self.cs_n)),
            ("sdram_ras_n", one(&self.ras_n)),
            ("sdram_cas_n", one(&self.cas_n)),
            ("sdram_we_n", one(&self.we_n)),
            ("sdram_a", &self.address),
            ("sdram_ba", &self.bank),
            ("sdram_dqm", &self.dqm),
            ("sdram_d", &self.data),
        ]
    }
}

/// Balls that must carry no signal.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LeftAlone {
    pub balls: Vec<String>,
    pub why: String,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SupportCrate {
    AlchitryCu,
}

/// An FPGA board: its device, oscillator, LEDs and header pins.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Board {
    /// The name or the path that it was loaded by.
    #[serde(skip)]
    pub(crate) name: String,
    pub(crate) title: String,
    #[serde(deserialize_with = "device")]
    pub(crate) device: &'static Device,
    pub(crate) package: String,
    support_crate: Option<SupportCrate>,
    #[serde(default)]
    pub(crate) oscillator: Oscillator,
    #[serde(default)]
    pub(crate) leds: Vec<String>,
    #[serde(default)]
    pub(crate) leds_lit_low: bool,
    pub(crate) button: Option<String>,
    #[serde(default)]
    pub(crate) button_pressed_high: bool,
    /// Balls that another chip on the board must find high.
    #[serde(default)]
    pub(crate) pulled_up: Vec<String>,
    pub(crate) sram: Option<BoardSram>,
    pub(crate) sdram: Option<BoardSdram>,
    hdmi: Option<Hdmi>,
    lcd: Option<Lcd>,
    #[serde(default)]
    banks: Vec<Bank>,
    #[serde(default)]
    pub(crate) pairs: Vec<BoardPair>,
    pub(crate) openfpgaloader_board: Option<String>,
    pub(crate) openfpgaloader_cable: Option<String>,
    #[serde(default)]
    pub(crate) left_alone: LeftAlone,
    /// What the names of the pins begin with, on the headers that have a pitch of 1.27 mm.
    #[serde(default)]
    pub(crate) fine_pitch: Vec<String>,
    #[serde(default)]
    pub(crate) output_only: Vec<String>,
    /// For `wiring.md`.
    #[serde(default)]
    pub(crate) cautions: Vec<String>,
    pub(crate) pins: Vec<HeaderPin>,
}

impl Board {
    /// The names of the built-in boards.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// Loads a built-in board by name, or a board file by path.
    pub fn load(name_or_path: &str) -> Result<Self> {
        Self::load_from(name_or_path, Path::new(""))
    }

    /// As [`Self::load`], with a relative path taken from `folder`.
    pub(crate) fn load_from(name_or_path: &str, folder: &Path) -> Result<Self> {
        let name = match name_or_path.to_lowercase().as_str() {
            "alchitry-cu" | "cu" | "cu-v1" => "alchitry-cu-v1".to_owned(),
            "cu-v2" => "alchitry-cu-v2".to_owned(),
            other => other.to_owned(),
        };
        if let Some(index) = Self::names().position(|known| known == name) {
            return Ok(Self::built_in(index).clone());
        }
        // The ULX3S is sold with each size of its FPGA.
        let sizes = DEVICES.iter().filter_map(|&device| {
            Some((format!("ulx3s-{}", device.name.strip_prefix("lfe5u-")?), device))
        });
        if let Some((_, device)) = sizes.clone().find(|size| size.0 == name) {
            return Ok(Self { name, device, ..Self::load("ulx3s")? });
        }
        let path = folder.join(name_or_path);
        if !path.exists() && path.extension().is_none() {
            let hint =
                suggest(&name, Self::names().map(str::to_owned).chain(sizes.map(|size| size.0)));
            refuse!("board", format!("{name_or_path:?}"), "{hint}");
        }
        let board = Self::parse(name_or_path, &crate::text::read(&path)?);
        board.with_context(|| path.display().to_string())
    }

    pub(crate) fn built_ins() -> impl Iterator<Item = &'static Self> {
        (0..BUILT_IN.len()).map(Self::built_in)
    }

    /// A built-in board takes its global nets from its package. A user's board has only those that
    /// its file marks, since they decide its default pins.
    fn built_in(index: usize) -> &'static Self {
        static PARSED: [OnceLock<Board>; BUILT_IN.len()] = [const { OnceLock::new() }; _];
        PARSED[index].get_or_init(|| {
            let (name, text) = BUILT_IN[index];
            let mut board = Self::parse(name, text).expect("a built-in board is valid");
            let package = board.device.package(&board.package).expect("its package is known");
            board
                .pins
                .iter_mut()
                .for_each(|pin| pin.global = package.globals.contains(&&*pin.ball));
            board
        })
    }

    /// The board's name in prose.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Whether it has an HDMI socket.
    pub fn has_hdmi(&self) -> bool {
        self.hdmi.is_some()
    }

    pub(crate) fn connectors(&self) -> impl Iterator<Item = Connector<'_>> {
        self.hdmi.iter().map(Hdmi::connector).chain(self.lcd.iter().map(Lcd::connector))
    }

    pub(crate) fn without_lcd(&self) -> Self {
        Self { lcd: None, ..self.clone() }
    }

    /// The port that the button has in a design. Its name gives its pressed level.
    pub(crate) fn button_pin(&self) -> Pin {
        if self.button_pressed_high { Pin::Rst } else { Pin::RstN }
    }

    pub(crate) fn bank_of(&self, ball: &str) -> Option<u32> {
        let listed = self.banks.iter().find(|bank| bank.balls.iter().any(|own| own == ball));
        let of_header = || self.pins.iter().find(|pin| pin.ball == ball)?.bank;
        listed.map(|bank| bank.number).or_else(of_header)
    }

    pub(crate) fn bank_volts(&self, bank: Option<u32>) -> f64 {
        let listed = self.banks.iter().find(|listed| Some(listed.number) == bank);
        listed.map_or(HEADER_VOLTS, |bank| bank.volts)
    }

    /// What else is wired to a header pin, in words.
    pub(crate) fn sharers(&self, pin: &HeaderPin) -> Vec<String> {
        let sockets = self.connectors().filter(|connector| connector.has(&pin.ball));
        let sockets = sockets.map(|connector| format!("the {}", connector.socket));
        sockets.chain(pin.shared.clone()).collect()
    }

    fn parse(name: &str, text: &str) -> Result<Self> {
        let mut board = Self { name: name.to_owned(), ..Table::parse(text)?.finish()? };
        if let Some(SupportCrate::AlchitryCu) = board.support_crate {
            use rust_hdl_bsp_alchitry_cu::pins;
            board.oscillator = Oscillator {
                ball: balls(&pins::clock()).concat(),
                frequency: Hz(pins::CLOCK_SPEED_100MHZ as f64),
                pll_pad: false,
            };
            board.leds = balls(&pins::leds());
        }
        board.validate()?;
        Ok(board)
    }

    fn validate(&self) -> Result<()> {
        if self.oscillator.ball.is_empty() {
            return Err(bad_input("the key `oscillator` is missing"));
        }
        let frequency = self.oscillator.frequency;
        check_range("oscillator.frequency", frequency, Hz(10e6), Hz(133e6))?;
        if let Some(sram) = &self.sram {
            let [least, most] = SRAM_ADDRESS_BITS.map(|bits| bits as usize);
            check_range("the length of sram.address", sram.address.len(), least, most)?;
        }
        // Only an iCE40 has a PLL on a pad, and more packages than tcon knows.
        if self.device.family != FamilyName::Ice40 {
            if self.device.package(&self.package).is_none() {
                let known = self.device.packages.iter().flat_map(|package| package.names);
                refuse!(
                    "package",
                    format!("{:?}", self.package),
                    "{}",
                    suggest(&self.package, known)
                );
            }
            if self.support_crate.is_some() {
                refuse!(
                    "support-crate",
                    "\"alchitry-cu\"",
                    "that board has an iCE40; leave the key out"
                );
            }
            if self.oscillator.pll_pad {
                refuse!("oscillator.pll-pad", true, "the {}'s PLL takes no pad", self.device.name);
            }
        }
        // These words go into the constraints and onto tools' command lines.
        let plain = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_alphanumeric())
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-:".contains(c))
        };
        let headers = || self.pins.iter().map(|pin| &pin.ball);
        let on_board: Vec<&String> = (self.leds.iter())
            .chain(&self.button)
            .chain(&self.pulled_up)
            .chain(&self.left_alone.balls)
            .chain(self.sram.iter().flat_map(BoardSram::balls))
            .chain(self.sdram.iter().flat_map(BoardSdram::lines).flat_map(|line| line.1))
            .chain([&self.oscillator.ball])
            .collect();
        let sockets: Vec<Vec<&String>> =
            self.connectors().map(|connector| connector.balls().collect()).collect();
        let all: Vec<&String> = headers().chain(on_board.clone()).chain(sockets.concat()).collect();
        let words = (all.iter().map(|&ball| ("ball", ball)))
            .chain([("package", &self.package)])
            .chain((self.openfpgaloader_board.iter()).map(|name| ("openfpgaloader-board", name)))
            .chain((self.openfpgaloader_cable.iter()).map(|name| ("openfpgaloader-cable", name)));
        for (key, word) in words {
            if !plain(word) {
                refuse!(key, format!("{word:?}"), "must be letters and digits");
            }
        }
        // A socket may share its balls with the headers and with another socket.
        for balls in [headers().collect()].into_iter().chain(sockets) {
            each_once("ball", balls.into_iter().chain(on_board.clone()))?;
        }
        each_once("header", self.pins.iter().map(|pin| &pin.header))?;
        let in_banks = self.banks.iter().flat_map(|bank| &bank.balls);
        let in_pairs = self.pairs.iter().flat_map(|pair| [&pair.p, &pair.n]);
        each_once("banks.balls", headers().chain(in_banks.clone()))?;
        each_once("pairs", in_pairs.clone())?;
        let mentions = in_banks.map(|ball| ("banks.balls", ball));
        for (key, ball) in mentions.chain(in_pairs.map(|ball| ("pairs", ball))) {
            if !all.contains(&ball) {
                refuse!(key, format!("{ball:?}"), "no pin, socket or part has this ball");
            }
        }
        self.validate_levels()
    }

    fn validate_levels(&self) -> Result<()> {
        for (index, bank) in self.banks.iter().enumerate() {
            let key = |name: &str| format!("banks[{index}].{name}");
            if !BANK_VOLTS.contains(&bank.volts) {
                refuse!(key("volts"), bank.volts, "must be one of {BANK_VOLTS:?}");
            }
            if self.banks[..index].iter().any(|other| other.number == bank.number) {
                refuse!(key("number"), bank.number, "is listed twice");
            }
            let unknown = self.pins.iter().find(|pin| pin.bank.is_none());
            if let Some(HeaderPin { header, .. }) = unknown.filter(|_| bank.volts != HEADER_VOLTS) {
                let why = "since the banks' voltages differ";
                refuse!("header", format!("{header:?}"), "needs its `bank`, {why}");
            }
        }
        let memories = (self.sram.iter().flat_map(BoardSram::balls))
            .chain(self.sdram.iter().flat_map(BoardSdram::lines).flat_map(|line| line.1));
        let sockets =
            self.connectors().flat_map(|connector| connector.lines).flat_map(|line| line.1);
        for ball in memories.chain(sockets) {
            let volts = self.bank_volts(self.bank_of(ball));
            if volts != HEADER_VOLTS {
                let rule = format!(
                    "its bank has {volts} V, and a socket or a memory needs {HEADER_VOLTS} V"
                );
                refuse!("ball", format!("{ball:?}"), "{rule}");
            }
        }
        // A serialiser's driver takes the two pads of a pair, and no others.
        for [p, n] in self
            .hdmi
            .iter()
            .filter(|_| self.device.pairs.serializer.is_some())
            .flat_map(Hdmi::pairs)
        {
            if !self.pairs.iter().any(|pair| [&pair.p, &pair.n] == [p, n]) {
                refuse!("hdmi", format!("{:?}", [p, n]), "must be in `pairs`, with its `p` first");
            }
        }
        let index = self.pairs.iter().position(|pair| pair.true_lvds);
        if let Some(index) = index.filter(|_| self.device.pairs.serializer.is_none()) {
            let why = format!("on the {} tcon drives each leg as a plain pin", self.device.name);
            refuse!(format!("pairs[{index}].true-lvds"), true, "{why}");
        }
        Ok(())
    }
}

fn each_once<'a>(key: &str, names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = HashSet::new();
    for name in names {
        if !seen.insert(name.to_uppercase()) {
            refuse!(key, format!("{name:?}"), "is listed twice");
        }
    }
    Ok(())
}

fn balls(signal: &dyn Atom) -> Vec<String> {
    let constraints = signal.constraints().into_iter();
    constraints
        .filter_map(|pin| match pin.constraint {
            Constraint::Location(ball) => Some(ball),
            _ => None,
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rust_hdl_bsp_alchitry_cu::pins::map_alchitry_pin_to_cu_pad;

    #[test]
    fn the_v1_table_agrees_with_the_board_crate() {
        let board = Board::load("alchitry-cu-v1").unwrap();
        let bank_a: Vec<_> = board.pins.iter().filter(|p| p.header.starts_with('A')).collect();
        assert_eq!(bank_a.len(), 32);
        for pin in bank_a {
            assert_eq!(pin.ball, map_alchitry_pin_to_cu_pad(&pin.header));
        }
        assert_eq!(board.oscillator.ball, "P7");
        assert_eq!((board.leds[0].as_str(), board.leds.len()), ("J11", 8));
    }

    #[test]
    fn both_versions_have_the_same_balls() {
        let balls = |name| {
            let board = Board::load(name).unwrap();
            let pins = board.pins.into_iter().map(|pin| pin.ball);
            pins.chain(board.leds).collect::<HashSet<_>>()
        };
        assert_eq!(balls("cu-v1"), balls("cu-v2"));
        assert_eq!(balls("cu-v1").len(), 24 + 16 + 15 + 24 + 8);
    }
}
