//! Sockets, banks and pairs: where signals go, and what `wiring.md` says of it.

use crate::support::*;
use std::collections::BTreeMap;
use tcon::models::Pin;
use tcon::units::MS;
use tcon::{Board, export};
use tempfile::{TempDir, tempdir};

const TMDS: [&str; 8] = [
    "tmds_clk_p",
    "tmds_clk_n",
    "tmds_d_p[0]",
    "tmds_d_n[0]",
    "tmds_d_p[1]",
    "tmds_d_n[1]",
    "tmds_d_p[2]",
    "tmds_d_n[2]",
];

fn monitor(board: &str) -> Toml {
    Toml::new("source.kind = 'game-boy'\npanel = { kind = 'monitor', mode = '640x480@60' }")
        .with(&format!("board = '{board}'"))
}

fn tft(board: &str, bits: u32) -> Toml {
    Toml::new("source.kind = 'test-card'\npanel = { kind = 'tft', width = 480, height = 272 }")
        .with(&format!("board = '{board}'; panel.bits = {bits}"))
}

fn lvds(board: &str) -> Toml {
    tft(board, 6).with("panel = { link = 'lvds', mapping = 'jeida-18', width = 640, height = 480 }")
}

/// Each signal's ball, from the constraints of any family.
fn balls(toml: &Toml) -> BTreeMap<String, String> {
    let line =
        r#"(?:set_io (?:-pullup yes )?|IO_LOC "|LOCATE COMP ")([\w\[\]]+)"? (?:SITE ")?(\w+)"#;
    let (line, text) = (regex::Regex::new(line).unwrap(), export::pcf(&toml.plan()));
    line.captures_iter(&text).map(|found| (found[1].to_owned(), found[2].to_owned())).collect()
}

fn balls_of(toml: &Toml, signals: &[impl AsRef<str>]) -> String {
    let balls = balls(toml);
    signals.iter().map(|signal| &*balls[signal.as_ref()]).collect::<Vec<_>>().join(" ")
}

fn lvds_legs() -> [String; 8] {
    TMDS.map(|leg| leg.replace("tmds", "lvds"))
}

fn wiring(toml: &Toml) -> String {
    export::wiring(&toml.plan())
}

#[test]
fn a_monitor_takes_the_hdmi_socket() {
    // As litex-boards has them.
    for (board, expected) in [
        ("tang-nano-9k", "69 68 71 70 73 72 75 74"),
        ("tang-nano-20k", "33 34 35 36 37 38 39 40"),
        ("ulx3s", "A17 B18 A16 B16 A14 C14 A12 A13"),
    ] {
        assert!(Board::load(board).unwrap().has_hdmi());
        assert_eq!(balls_of(&monitor(board), &TMDS), expected);
        let wiring = wiring(&monitor(board));
        assert_mentions(&wiring, &["into the HDMI socket", "| `in_d[0]` |"]);
        for absent in ["| `tmds_", "Ω in series", "enables"] {
            assert!(!wiring.contains(absent), "{absent}\n{wiring}");
        }
        assert_eq!(wiring.contains("Leave the LCD socket empty"), board != "ulx3s");
    }
    assert!(!Board::load("cu").unwrap().has_hdmi());
}

#[test]
fn a_parallel_tft_takes_the_lcd_socket_with_its_highest_bits() {
    let lines = ["pclk", "de", "hsync", "vsync", "r[5]", "r[1]", "g[5]", "g[0]", "b[5]", "b[1]"];
    // As apicula's examples have them.
    for (board, expected) in [
        ("tang-nano-9k", "35 33 40 34 71 75 55 70 41 54"),
        ("tang-nano-20k", "77 48 25 26 38 42 32 37 27 31"),
    ] {
        let toml = tft(board, 6);
        assert_eq!(balls_of(&toml, &lines), expected);
        assert_mentions(&toml.plan().notes().join("\n"), &["no line for r[0], b[0]"]);
        assert_mentions(&wiring(&toml), &["into the LCD socket", "Leave the HDMI socket empty"]);
    }
    let five_bits = tft("tang-nano-9k", 5);
    assert_eq!(balls_of(&five_bits, &["r[0]", "g[0]"]), "75 69");
    assert_mentions(&wiring(&five_bits), &["does not drive the LCD socket's lines on balls 70."]);
}

#[test]
fn a_tft_leaves_the_socket_for_a_chosen_pin_or_a_level_shifter() {
    for keys in ["pins.pclk = '25'", "panel.vddd = 5.0"] {
        let wiring = wiring(&tft("tang-nano-9k", 4).with(keys));
        assert_mentions(
            &wiring,
            &["| `pclk` | out | 25 |", "| `r[3]` | out |", "wires the LCD socket to"],
        );
        assert!(!wiring.contains("into the LCD socket"), "{wiring}");
    }
}

#[test]
fn no_signal_gets_a_pin_at_1_8_volts_or_one_of_the_socket_in_use() {
    let rgb = |board: &str, bits: u32| {
        let source = format!("source = {{ kind = 'rgb', bits = {bits} }}; fit.mode = 'centre'");
        monitor(board).with(&source).with(TINY_TIMING).with("source.timing.vfront-porch = 4000")
    };
    // 28 inputs, of the 29 pins that are left.
    let taken = balls(&rgb("tang-nano-9k", 8));
    let inputs: Vec<u32> = (taken.iter().filter(|pin| pin.0.starts_with("in_")))
        .map(|pin| pin.1.parse().unwrap())
        .collect();
    assert_eq!(inputs.len(), 28);
    assert!(inputs.iter().all(|ball| !matches!(ball, 68..=75 | 79..=86)), "{inputs:?}");
    assert_mentions(
        &rgb("tang-nano-20k", 8).refusal(),
        &["needs 28 header pins, and beside its HDMI socket it has 24"],
    );
    for (board, pin, words) in [
        ("tang-nano-9k", "80", "this is a 1.8 V pin"),
        ("tang-nano-9k", "70", "wired to the HDMI socket"),
        ("tang-nano-20k", "52", "wired to the HDMI socket"),
    ] {
        let refusal = monitor(board).with(&format!("pins.in_clk = '{pin}'")).refusal();
        assert_mentions(&refusal, &[&format!("pins.in_clk = \"{pin}\""), words]);
    }
}

#[test]
fn unshared_pins_go_first_and_a_shared_one_is_warned_of() {
    for (board, unshared) in
        [("tang-nano-9k", "25 26 27 28 29 30 63"), ("tang-nano-20k", "71 72 73 74 75 76 86")]
    {
        let taken = balls(&monitor(board));
        let inputs: Vec<_> = taken.iter().filter(|pin| pin.0.starts_with("in_")).collect();
        assert!(inputs.len() >= 4, "{inputs:?}");
        assert!(inputs.iter().all(|pin| unshared.contains(pin.1)), "{inputs:?}");
        assert!(!wiring(&monitor(board)).contains("also wires"));
    }
    let moved =
        monitor("tang-nano-9k").with("pins = { in_clk = '37', in_hsync = '41', in_vsync = '42' }");
    assert_mentions(
        &wiring(&moved),
        &["the SD card's slot to header pin 37.", "the LCD socket to header pins 4"],
    );
}

#[test]
fn each_pad_gets_its_banks_voltage_and_the_button_its_pull() {
    let [nine, twenty] =
        ["tang-nano-9k", "tang-nano-20k"].map(|it| export::pcf(&tft(it, 5).plan()));
    assert_mentions(
        &nine,
        &[
            "\"led[0]\" IO_TYPE=LVCMOS18",
            "\"rst_n\" IO_TYPE=LVCMOS18 PULL_MODE=UP",
            "\"pclk\" IO_TYPE=LVCMOS33",
        ],
    );
    assert_mentions(
        &twenty,
        &["\"led[0]\" IO_TYPE=LVCMOS33", "\"rst\" IO_TYPE=LVCMOS33 PULL_MODE=DOWN"],
    );
}

#[test]
fn a_button_that_is_high_when_pressed_powers_the_panel_down() {
    let mut bench = powered(&tiny_wfp().with("board = 'ulx3s'").plan());
    bench.drive(Pin::Rst, 1);
    assert!(bench.run_until(10 * MS, |bench| bench.read(Pin::VddaEn) == 0));
    assert_no_violation(&bench, "");
}

#[test]
fn pairs_on_an_ice40_take_whole_tiles_of_one_bank() {
    // In icestorm's database each of these is one tile on the left edge. On the V1 they are neighbours.
    assert_eq!(balls_of(&monitor("cu-v1"), &TMDS), "M1 L1 J1 J3 G1 G3 E1 D1");
    assert_mentions(
        &wiring(&monitor("cu-v1")),
        &["270 Ω in series", "| `tmds_clk_n` | out | A3 |"],
    );
    let begun = monitor("cu-v1").with("pins.tmds_clk_n = 'A14'");
    assert_eq!(balls_of(&begun, &TMDS[..2]), "B1 C1");
    let apart = monitor("cu-v1").with("pins = { tmds_clk_p = 'A20', tmds_clk_n = 'A21' }");
    assert_mentions(&apart.plan().notes().join("\n"), &["not on one pair of pins"]);
    let alone = monitor("cu-v1").with("pins.tmds_clk_p = 'A20'");
    assert_mentions(&alone.refusal(), &["pins.tmds_clk_p = \"A20\"", "give tmds_clk_n a pin too"]);
    let in_the_way = monitor("cu-v1").with("pins = { tmds_clk_p = 'A2', in_clk = 'A3' }");
    assert_mentions(&in_the_way.refusal(), &["must then have header pin A3", "in_clk has it"]);
}

#[test]
fn lvds_takes_true_drivers_if_there_are_any_and_resistors_if_not() {
    let (gowin, ecp5) = (lvds("tang-nano-9k"), lvds("ulx3s"));
    assert_eq!(balls_of(&gowin, &lvds_legs()), "25 26 27 28 29 30 31 32");
    assert_mentions(&wiring(&gowin), &["true LVDS drivers"]);
    assert!(!wiring(&gowin).contains("390 Ω"));
    // GP18/GN18 to GP21/GN21.
    assert_eq!(balls_of(&ecp5, &lvds_legs()), "H18 H17 F17 G18 D18 E17 C18 D17");
    assert_mentions(&wiring(&ecp5), &["390 Ω in series"]);
    let plain = gowin.clone().with("pins.lvds_clk_p = '69'");
    assert_eq!(balls_of(&plain, &lvds_legs()), "69 68 56 55 71 70 73 72");
    for (pins, words) in [
        ("lvds_clk_p = '26'", "need a differential pair; as p/n, the board has 25/26"),
        ("lvds_clk_p = '25', lvds_clk_n = '28'", "need a differential pair"),
        ("lvds_clk_p = '25', 'lvds_d_p[0]' = '69'", "true LVDS drivers, or none"),
    ] {
        assert_mentions(&gowin.clone().with(&format!("pins = {{ {pins} }}")).refusal(), &[words]);
    }
}

/// A board with an HDMI socket, a bank at 1.8 V and a pair, on these 15 balls.
fn own_board(device: &str, package: &str, balls: &str) -> String {
    let ball: Vec<String> = balls.split(' ').map(|ball| format!("'{ball}'")).collect();
    let pair = |first: usize| format!("[{}, {}]", ball[first], ball[first + 1]);
    let pin = |index: usize| {
        let bank = if index == 0 { 9 } else { 1 };
        format!("{{ header = 'X{index}', ball = {}, bank = {bank} }}", ball[9 + index])
    };
    format!(
        "title = 'Mine'\ndevice = '{device}'\npackage = '{package}'
        oscillator = {{ ball = {}, frequency = '27 MHz' }}
        banks = [{{ number = 9, volts = 1.8 }}]
        pins = [{}]
        pairs = [{{ p = {}, n = {} }}, {}]
        hdmi = {{ clock = {}, lanes = [{}, {}, {}] }}",
        ball[8],
        (0..6).map(pin).collect::<Vec<_>>().join(", "),
        ball[10],
        ball[11],
        [0, 2, 4, 6].map(|at| format!("{{ p = {}, n = {} }}", ball[at], ball[at + 1])).join(", "),
        pair(0),
        pair(2),
        pair(4),
        pair(6)
    )
}

fn on_own_board(text: &str, design: fn(&str) -> Toml) -> (TempDir, Toml) {
    let folder = tempdir().unwrap();
    write(folder.path(), "mine.toml", text);
    let toml = design(folder.path().join("mine.toml").to_str().unwrap());
    (folder, toml)
}

const ECP5_BALLS: &str = "A17 B18 A16 B16 A14 C14 A12 A13 G2 A4 B11 C11 A10 A11 A9";

#[test]
fn a_board_of_ones_own_may_be_of_any_family() {
    for (device, package, list, primitive) in [
        ("hx8k", "cb132", "M1 L1 J1 J3 G1 G3 E1 D1 P7 A1 C1 B1 D3 C3 D4", "SB_IO"),
        ("gw1nr-9", "qn88", "69 68 71 70 73 72 75 74 52 80 25 26 27 28 29", "OSER10"),
        ("lfe5u-45f", "cabga381", ECP5_BALLS, "ODDRX1F"),
    ] {
        let (_folder, toml) = on_own_board(&own_board(device, package, list), monitor);
        assert!(list.starts_with(&balls_of(&toml, &TMDS)), "{device}");
        let at_1_8_volts = list.split(' ').nth(9).unwrap();
        assert!(balls(&toml).values().all(|ball| ball != at_1_8_volts), "{device}");
        assert_mentions(&export::chip_verilog(&toml.plan()).unwrap(), &[primitive]);
    }
}

#[test]
fn a_mistake_in_a_socket_a_bank_or_a_pair_is_named() {
    let right = own_board("lfe5u-45f", "cabga381", ECP5_BALLS);
    for (old, new, words) in [
        ("cabga381", "cabga382", &["package = \"cabga382\"", "`cabga381`"][..]),
        ("'27 MHz'", "'27 MHz', pll-pad = true", &["oscillator.pll-pad", "takes no pad"]),
        ("volts = 1.8", "volts = 5.0", &["banks[0].volts = 5", "3.3"]),
        ("1.8 }", "1.8 }, { number = 9, volts = 3.3 }", &["banks[1].number = 9", "twice"]),
        ("1.8 }", "1.8, balls = ['Z9'] }", &["banks.balls = \"Z9\"", "no pin"]),
        ("'A9', bank = 1", "'A9'", &["header = \"X5\"", "`bank`"]),
        ("n = 'C11'", "n = 'B11'", &["pairs = \"B11\"", "twice"]),
        ("n = 'C11'", "n = 'Z9'", &["pairs = \"Z9\"", "no pin"]),
        ("n = 'C11'", "n = 'C11', true-lvds = true", &["pairs[0].true-lvds", "plain pin"]),
        ("'B18'", "'G2'", &["ball = \"G2\"", "twice"]),
        ("'B18'", "'B18;'", &["\"B18;\"", "letters and digits"]),
        (", ['A12', 'A13']", "", &["hdmi.lanes", "3"]),
        ("hdmi =", "lcd = { pclk = 'A9' }\nhdmi =", &["lcd", "`r` is missing"]),
        ("hdmi =", "sdram = { part = 'x' }\nhdmi =", &["sdram", "`clk` is missing"]),
    ] {
        assert!(right.contains(old), "{old}");
        let (_folder, toml) = on_own_board(&right.replace(old, new), monitor);
        assert_mentions(&toml.refusal(), words);
    }
    let few_pins = |board: &str| {
        lvds(board).with("pins = { vdda_en = 'none', bias_en = 'none', backlight_en = 'none' }")
    };
    let more: String =
        (0..8).map(|n| format!("{{ header = 'Y{n}', ball = 'Y{n}', bank = 1 }}, ")).collect();
    let (_folder, toml) =
        on_own_board(&right.replace("pins = [", &format!("pins = [{more}")), few_pins);
    assert_mentions(&toml.refusal(), &["needs 4 differential pairs, and its headers have 1"]);
}

#[test]
fn naming_a_sockets_own_pin_keeps_the_socket() {
    let named = monitor("tang-nano-9k").with("pins.tmds_clk_p = '69'");
    assert_eq!(balls_of(&named, &TMDS), "69 68 71 70 73 72 75 74");
    assert_mentions(&wiring(&named), &["into the HDMI socket"]);
}

#[test]
fn a_monitor_on_parallel_pins_keeps_out_of_the_lcd_socket() {
    let wiring = wiring(&monitor("tang-nano-9k").with("panel = { link = 'parallel', bits = 4 }"));
    assert!(
        wiring.contains("| `r[0]` | out |") && !wiring.contains("into the LCD socket"),
        "{wiring}"
    );
}

#[test]
fn a_socket_or_a_memory_that_would_not_work_is_refused() {
    let [nine, ulx3s] = [
        include_str!("../../constraints/tang-nano-9k.toml"),
        include_str!("../../constraints/ulx3s.toml"),
    ];
    let with_sdram = |board: &str| monitor(board).with("memory.kind = 'sdram'");
    for (board, edit, words) in [
        (nine, "hdmi.clock = ['80', '79']", &["ball = \"80\"", "1.8 V"][..]),
        (nine, "hdmi.clock = ['68', '69']", &["hdmi = [\"68\", \"69\"]", "`p` first"]),
        (nine, "support-crate = 'alchitry-cu'", &["support-crate", "iCE40"]),
        (ulx3s, "sdram.bank = ['P19']", &["sdram.bank = 1: must be 2"]),
        (ulx3s, "sdram.dqm = []", &["sdram.dqm = 0: must be 2"]),
    ] {
        let (_folder, toml) = on_own_board(&Toml::new(board).with(edit).text(), with_sdram);
        assert_mentions(&toml.refusal(), words);
    }
}
