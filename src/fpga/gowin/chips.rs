//! What only Gowin's tools and primitives need to know of each device, from apycula's chip database.

use super::devices::GW1NR_9;
use crate::fpga::board::Board;
use crate::text::pattern;
use std::ops::RangeInclusive;

pub(super) struct Chip {
    /// Its names for yosys, for nextpnr, and for the database.
    pub series: &'static str,
    pub part: &'static str,
    pub die: &'static str,
    pub vco_hz: RangeInclusive<f64>,
    /// The pins of the two SPI ports that can configure it.
    pub slave_spi: &'static [&'static str],
    pub master_spi: &'static [&'static str],
    /// Clock pins that nextpnr cannot take straight to a global net. It would use the fabric.
    pub buffered_clocks: &'static [&'static str],
    /// The last column and the last row that have logic. The first of each is 1.
    last_logic: [u32; 2],
    /// Each pin of the QN88 package, and its pad.
    pads: &'static str,
}

const MASTER_SPI: &[&str] = &["57", "59", "60", "61", "62"];

const NINE: Chip = Chip {
    series: "gw1n",
    part: "GW1NR-LV9QN88PC6/I5",
    die: "GW1N-9C",
    vco_hz: 400e6..=1200e6,
    slave_spi: &["54", "55", "56"],
    master_spi: MASTER_SPI,
    buffered_clocks: &["35"],
    last_logic: [45, 26],
    pads: "3=T2A 4=L5A 5=L11A 6=L11B 7=L12B 8=L13A 9=L13B 10=L15A 11=L16B 13=L21B 14=L22B 15=L25B \
        16=L26B 17=B2A 18=B2B 19=B4A 20=B4B 25=B8A 26=B8B 27=B11A 28=B11B 29=B13A 30=B13B \
        31=B15A 32=B15B 33=B23A 34=B23B 35=B29A 36=B29B 37=B31A 38=B31B 39=B33A 40=B33B \
        41=B41A 42=B41B 47=B43B 48=R24B 49=R24A 50=R22B 51=R17B 52=R17A 53=R15B 54=R15A \
        55=R14B 56=R14A 57=R13A 59=R12B 60=R12A 61=R11B 62=R11A 63=R5A 68=T42B 69=T42A 70=T41B \
        71=T41A 72=T39B 73=T39A 74=T38B 75=T38A 76=T37B 77=T37A 79=T12B 80=T12A 81=T11B \
        82=T11A 83=T10B 84=T10A 85=T8B 86=T8A 87=T6B 88=T5A",
};

const EIGHTEEN: Chip = Chip {
    series: "gw2a",
    part: "GW2AR-LV18QN88C8/I7",
    die: "GW2A-18C",
    vco_hz: 500e6..=1250e6,
    slave_spi: &["52", "54", "55", "56"],
    master_spi: MASTER_SPI,
    buffered_clocks: &[],
    last_logic: [54, 53],
    pads: "4=L7A 5=R25B 6=R26A 7=R26B 8=R25A 9=R31B 10=L29A 11=L29B 13=L45A 15=L47A 16=L47B \
        17=L49A 18=L49B 19=L51A 20=L51B 25=B6A 26=B6B 27=B8A 28=B8B 29=B14A 30=B14B 31=B18A \
        32=B18B 33=B24A 34=B24B 35=B30A 36=B30B 37=B34A 38=B34B 39=B40A 40=B40B 41=B43A \
        42=B42B 48=R49B 49=R49A 51=R45A 52=R39A 53=R38B 54=R38A 55=R36B 56=R36A 57=R35A \
        59=R34B 60=R34A 61=R33B 62=R33A 63=R29A 69=T50A 70=T44B 71=T44A 72=T40B 73=T40A \
        74=T34B 75=T34A 76=T30B 77=T30A 79=T27B 80=T27A 81=T17B 82=T17A 83=T6B 84=T6A 85=T4B \
        86=T4A 87=R30B 88=R30A",
};

impl Chip {
    pub fn of(board: &Board) -> &'static Self {
        if board.device.name == GW1NR_9.name { &NINE } else { &EIGHTEEN }
    }

    /// nextpnr's name for a tile of logic beside the pad of `ball`, which no other pad is given. A
    /// pad with no pin, such as a memory's in the package, is a ball by its own name: `IOR11B`.
    pub fn tile_beside(&self, ball: &str) -> Option<String> {
        let of_pin =
            self.pads.split(' ').find_map(|entry| entry.strip_prefix(ball)?.strip_prefix('='));
        let pad = of_pin.or(ball.strip_prefix("IO"))?;
        let (_, [side, number, half]) =
            pattern!(r"^([TBLR])([1-9]\d?)([AB])$").captures(pad)?.extract();
        let (along, inward) = (number.parse::<u32>().ok()? - 1, u32::from(half == "B"));
        let (x, y) = match side {
            "T" => (along, 1 + inward),
            "B" => (along, self.last_logic[1] - inward),
            "L" => (1 + inward, along),
            _ => (self.last_logic[0] - inward, along),
        };
        Some(format!("X{x}Y{y}"))
    }
}
