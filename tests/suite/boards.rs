//! Boards other than the Cu, and tools other than Debian's.

use crate::pairs::{Pair, Panel, Source};
use crate::support::*;
use tempfile::tempdir;

/// The header pins that a preset takes on a board with room for it.
fn header_pins(preset: &str) -> usize {
    let mut design = tcon::Design::load(preset).unwrap();
    design = design.on_board(tcon::Board::load("olimex-hx8k").unwrap());
    let wiring = tcon::export::wiring(&tcon::Plan::new(&design).unwrap());
    let is_pin = |row: &&str| row.starts_with("| `") && row.split('|').count() == 7;
    let is_for_a_wire = |row: &&str| {
        ["| in |", "| out |", "| inout |"].iter().any(|way| row.contains(way))
            && !row.contains("| on board |")
    };
    wiring.lines().filter(is_pin).filter(is_for_a_wire).count()
}

/// Those that are written for an iCE40.
fn presets() -> impl Iterator<Item = &'static str> {
    let is_for_another = |preset: &tcon::Preset| {
        ["tang-nano", "ulx3s"]
            .iter()
            .any(|board| preset.text().contains(&format!("board = \"{board}")))
    };
    tcon::Preset::all().filter(move |preset| !is_for_another(preset)).map(tcon::Preset::name)
}

/// What the refusal of a preset must say, if the board cannot hold it.
fn reason(board: &str, preset: &str) -> Option<Vec<String>> {
    // The HX8K has 32 block RAMs of 256 words, and the iCEBreaker 24 header pins.
    let too_large =
        |size: &str| vec![format!("of {size} pixels"), format!("block RAM has {}", 32 * 256)];
    match (board, preset) {
        ("hx8k-breakout", "dstn-to-tft" | "vga-to-dstn") => Some(too_large("640 x 480")),
        ("hx8k-breakout", "velo-500") => Some(too_large("640 x 240")),
        ("hx8k-breakout", _) => None,
        // DVI needs a scan at five times its pixel clock.
        (_, "game-boy-dvi") => Some(vec!["reaches 14 MHz".into()]),
        // SPI at 50 MHz needs a scan at twice that.
        (_, "stn-to-spi") => Some(vec!["clock must be 99 MHz".into(), "reaches 70 MHz".into()]),
        _ => Some(header_pins(preset))
            .filter(|&pins| pins > 24)
            .map(|pins| vec![format!("needs {pins} header pins, and it has 24")]),
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn each_preset_that_fits_closes_timing_on_the_other_boards() {
    let (folder, mut built) = (tempdir().unwrap(), 0);
    for board in ["icebreaker", "hx8k-breakout"] {
        for name in presets().filter(|name| reason(board, name).is_none()) {
            tcon(folder.path(), &["synth", name, "--board", board, "--bitstream"]).exits(0);
            built += 1;
        }
    }
    assert!(built >= 20, "{built}");
}

#[test]
fn each_preset_that_does_not_fit_is_refused_for_what_the_board_lacks() {
    for board in ["icebreaker", "hx8k-breakout"] {
        for name in presets() {
            let design =
                tcon::Design::load(name).unwrap().on_board(tcon::Board::load(board).unwrap());
            match (tcon::Plan::new(&design), reason(board, name)) {
                (Ok(_), None) => {}
                (Err(refusal), Some(words)) => {
                    let refusal = format!("{refusal:#}");
                    let words: Vec<&str> = words.iter().map(String::as_str).collect();
                    assert_mentions(refusal.lines().next().unwrap(), &words);
                }
                (plan, reason) => panic!("{name} on {board}: {:?}, not {reason:?}", plan.err()),
            }
        }
    }
}

#[test]
fn each_preset_becomes_verilog_on_the_other_families_unless_it_lacks_pins() {
    // Two frames of 13 bits need more than 100 MHz of a 16-bit SDRAM.
    let is_too_slow = |board, name| (board, name) == ("ulx3s", "vga-to-dstn");
    for (board, most_pins) in [("tang-nano-9k", 37), ("tang-nano-20k", 28), ("ulx3s", 56)] {
        for name in presets().filter(|name| !is_too_slow(board, *name)) {
            let design =
                tcon::Design::load(name).unwrap().on_board(tcon::Board::load(board).unwrap());
            match tcon::Plan::new(&design) {
                Ok(plan) => drop(tcon::export::chip_verilog(&plan).unwrap()),
                Err(refusal) => {
                    let refusal = format!("{refusal:#}");
                    let short =
                        format!("needs {} header pins, and it has {most_pins}", header_pins(name));
                    let is_short =
                        refusal.contains(&short) || refusal.contains("beside its LCD socket");
                    assert!(is_short, "{name} on {board}: {refusal}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn video_runs_on_the_icebreaker_through_its_pll_pad() {
    let folder = tempdir().unwrap();
    let pair = Pair::new(Source::Rgb { bits: 1, sync_only: false }, Panel::Stn("mono-4"));
    write(folder.path(), "tiny.toml", pair.toml().with("board = 'icebreaker'; source.timing.clock-frequency = '3 MHz'; power.bias-to-backlight = '1 ms'").text());
    noise(pair.from, 1).save(folder.path().join("noise.png")).unwrap();
    for engine in ["rust", "verilog", "bitstream"] {
        tcon(
            folder.path(),
            &["sim", "tiny.toml", "--image", "noise.png", "--engine", engine, "--out", "."],
        )
        .exits(0);
        assert_same_picture(
            &png(folder.path(), "panel.png"),
            &pair.expected(&noise(pair.from, 1)),
            engine,
        );
    }
}

/// A 640x480 mono dual-scan host at 76 Hz, to a 9-bit TFT.
fn laptop_on_the_upduino() -> Toml {
    Toml::preset("dstn-to-tft").with(
        "board = 'upduino-3'; panel.bits = 3; source = { bus = 'mono-4', shift-clock = '3.2 MHz', frame-rate = 76 }",
    )
}

#[test]
fn a_mono_dual_scan_laptop_shows_on_the_upduino() {
    let (toml, picture) = (laptop_on_the_upduino(), black_and_white(&noise((640, 480), 1)));
    assert_same_picture(&show(&toml, &picture, 1), &picture, "");
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn a_mono_dual_scan_laptop_closes_timing_on_the_upduino() {
    let folder = tempdir().unwrap();
    write(folder.path(), "laptop.toml", laptop_on_the_upduino().text());
    tcon(folder.path(), &["synth", "laptop.toml", "--bitstream"]).exits(0);
}

const OWN_BOARD: &str = "title = 'Mine'\ndevice = 'up5k'\npackage = 'sg48'\noscillator = { ball = '20', frequency = '48 MHz' }
    pins = [{ header = 'X1', ball = '2' }, { header = 'X2', ball = '3' }, { header = 'X3', ball = '4' }, { header = 'X4', ball = '6' }, { header = 'X5', ball = '9' }]";

#[test]
fn a_mistake_in_a_board_file_is_named() {
    let folder = tempdir().unwrap();
    for (right, wrong, words) in [
        ("up5k", "up6k", &["mine.toml", "device", "`up5k`"][..]),
        ("ball = '3'", "bal = '3'", &["pins[1].bal", "`ball`"]),
        ("ball = '3'", "ball = '2'", &["\"2\"", "twice"]),
        ("sg48", "sg48; rm", &["package", "letters and digits"]),
        ("48 MHz", "1 MHz", &["oscillator.frequency = 1 MHz", "10 MHz"]),
    ] {
        write(folder.path(), "mine.toml", OWN_BOARD.replace(right, wrong));
        assert_mentions(
            &tcon(folder.path(), &["synth", "w33d0160", "--board", "mine.toml"]).exits(2).stderr,
            words,
        );
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn a_board_file_beside_a_design_builds() {
    let folder = tempdir().unwrap();
    std::fs::create_dir(folder.path().join("project")).unwrap();
    write(folder.path(), "project/mine.toml", OWN_BOARD);
    write(
        folder.path(),
        "project/sign.toml",
        Toml::preset("w33d0160").with("board = 'mine.toml'; pins.ms = 'x1'").text(),
    );
    tcon(folder.path(), &["synth", "project/sign.toml", "--bitstream"]).exits(0);
    assert_mentions(
        &read(folder.path(), "build/sign/sign.pcf"),
        &["set_io ms 2\n", "set_io clk 20\n"],
    );
}

#[test]
#[ignore = "needs the YoWASP tools, which scripts/install-tools puts in target/yowasp"]
fn the_yowasp_tools_are_found_and_build_the_default_preset() {
    let folder = tempdir().unwrap();
    let tools = concat!(env!("CARGO_MANIFEST_DIR"), "/target/yowasp/bin");
    Outcome::of(
        tcon_command(folder.path(), &["synth", "--bitstream", "--out", "."]).env("PATH", tools),
    )
    .exits(0);
    assert_eq!(std::fs::metadata(folder.path().join("xga-wfp6540b.bin")).unwrap().len(), 135_100);
}
