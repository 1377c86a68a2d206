//! Monitors: their modes, how one is chosen, and the presets that have one.

use crate::support::*;
use image::imageops::{self, FilterType};
use tcon::models::{PanelModel, Pin, PinEvent, RgbImage};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps};
use tcon::{Plan, export};
use tempfile::tempdir;

/// From VESA's DMT and CTA-861: kHz, the picture, front porch, sync and back porch across and then down, and the syncs' level.
const STANDARD: [(&str, Ps, [[usize; 4]; 2], u64); 7] = [
    ("640x480@60", 25_175, [[640, 16, 96, 48], [480, 10, 2, 33]], 0),
    ("720x480@60", 27_000, [[720, 16, 62, 60], [480, 9, 6, 30]], 0),
    ("720x576@50", 27_000, [[720, 12, 64, 68], [576, 5, 5, 39]], 0),
    ("800x600@60", 40_000, [[800, 40, 128, 88], [600, 1, 4, 23]], 1),
    ("1024x768@60", 65_000, [[1024, 24, 136, 160], [768, 3, 6, 29]], 0),
    ("1280x720@60", 74_250, [[1280, 110, 40, 220], [720, 5, 5, 20]], 1),
    ("1280x720@50", 74_250, [[1280, 440, 40, 220], [720, 5, 5, 20]], 1),
];

fn monitor(keys: &str) -> Toml {
    Toml::new("source.kind = 'test-card'\npanel.kind = 'monitor'").with(keys)
}

fn started(plan: &Plan) -> Bench {
    let mut bench = Bench::new(plan, Engine::Rust).unwrap();
    bench.take_events();
    bench
}

/// The lengths of the runs in `levels`, without the first and the last.
fn runs<T: PartialEq>(levels: &[T]) -> Vec<usize> {
    let all: Vec<usize> = levels.chunk_by(|a, b| a == b).map(<[T]>::len).collect();
    all[1..all.len() - 1].to_vec()
}

#[test]
fn each_mode_is_sent_exactly() {
    for (mode, kilohertz, [across, down], active) in STANDARD {
        let keys =
            format!("board = 'ulx3s'; panel = {{ mode = '{mode}', link = 'parallel', bits = 3 }}");
        let mut bench = started(&monitor(&keys).plan());
        let (mut levels, mut clocks, mut ends) = ([0; 3], Vec::new(), [None; 2]);
        for _ in 0..24 {
            bench.run_for(MS);
            for event in bench.take_events() {
                match [Pin::De, Pin::Hsync, Pin::Vsync].iter().position(|&pin| pin == event.pin) {
                    Some(index) => levels[index] = event.value,
                    None if (event.pin, event.value) == (Pin::Pclk, 1) => {
                        clocks.push([levels[0] == 1, levels[1] == active, levels[2] == active]);
                        ends = [ends[0].or(Some(event.time)), Some(event.time)];
                    }
                    None => {}
                }
            }
        }
        let sent = (clocks.len() as Ps - 1) * MS / (ends[1].unwrap() - ends[0].unwrap());
        assert!((sent - kilohertz).abs() <= kilohertz / 200, "{mode}: {sent} kHz");
        let starts = (2..clocks.len()).filter(|&at| clocks[at][1] && !clocks[at - 1][1]);
        let starts: Vec<usize> = starts.collect();
        let lines: Vec<_> = starts.windows(2).map(|pair| &clocks[pair[0]..pair[1]]).collect();
        assert!(lines.iter().all(|line| line.len() == across.iter().sum::<usize>()), "{mode}");
        let row = starts[100] - 1;
        assert_eq!(runs(&clocks[row..=starts[101]]), [2, 3, 0, 1].map(|at| across[at]), "{mode}");
        let kinds: Vec<_> =
            lines.iter().map(|line| (line[0][2], line.iter().any(|at| at[0]))).collect();
        assert_eq!(runs(&kinds)[..5], [3, 0, 1, 2, 3].map(|at| down[at]), "{mode}");
        assert_no_violation(&bench, mode);
    }
}

#[test]
fn a_clock_more_than_half_a_percent_off_gets_a_note() {
    let notes = |board: &str| {
        monitor(&format!("board = '{board}'; panel.mode = '640x480@60'")).plan().notes().join("\n")
    };
    assert_eq!(notes("tang-nano-9k"), "");
    // From 25 MHz, five times 25 MHz is the nearest that this PLL makes.
    let folder = tempdir().unwrap();
    let board = include_str!("../../constraints/tang-nano-9k.toml").replace("27 MHz", "25 MHz");
    write(folder.path(), "board.toml", board);
    assert_mentions(
        &notes(folder.path().join("board.toml").to_str().unwrap()),
        &["25.175 MHz", "0.70 % slow"],
    );
}

#[test]
fn the_mode_that_is_chosen_suits_the_source_and_the_board() {
    let stn = |width, height| {
        format!(
            "source = {{ kind = 'stn', bus = 'mono-4', width = {width}, height = {height}, shift-clock = {} }}",
            20 * width * height
        )
    };
    let game_boy = "source.kind = 'game-boy'".to_owned();
    for (board, source, fit, mode, picture) in [
        ("alchitry-cu-v1", game_boy.clone(), "", "640x480@60", "480x432"),
        ("tang-nano-9k", game_boy.clone(), "", "800x600@60", "640x576"),
        ("tang-nano-9k", game_boy, "fit.mode = 'scale'", "1280x720@60", "1280x720"),
        ("tang-nano-9k", stn(320, 240), "", "640x480@60", "640x480"),
        ("tang-nano-9k", stn(240, 64), "", "1280x720@60", "1200x320"),
        ("tang-nano-9k", stn(640, 200), "", "640x480@60", "640x400"),
        // Sampling this bus takes a faster scan than 800x600 has.
        ("tang-nano-20k", stn(800, 600), "", "1024x768@60", "800x600"),
        // 720p would be filled, but this FPGA's pads are not taken to reach it.
        ("ulx3s", stn(320, 180), "", "640x480@60", "640x360"),
        ("tang-nano-20k", stn(320, 180), "", "1280x720@60", "1280x720"),
    ] {
        let wiring =
            export::wiring(&monitor(&format!("board = '{board}'; {source}; {fit}")).plan());
        assert_mentions(
            &wiring,
            &[&format!("monitor in {mode}"), &format!("**picture:** {picture}")],
        );
    }
}

#[test]
fn a_mode_is_read_as_people_write_it() {
    for name in ["1280x720", "1280X720@60", "1280×720p60", "1280 x 720 @ 60 Hz"] {
        let plan = monitor(&format!("board = 'tang-nano-9k'; panel.mode = '{name}'")).plan();
        assert_mentions(&export::wiring(&plan), &["monitor in 1280x720@60"]);
    }
}

#[test]
fn a_monitor_has_no_power_pins_and_refuses_keys_that_are_not_its_own() {
    let wiring = export::wiring(&Toml::preset("game-boy-hdmi").plan());
    assert_mentions(&wiring, &["Plug the monitor into the HDMI socket"]);
    assert!(
        !["vddd_en", "backlight_en", "pdown_n"].iter().any(|pin| wiring.contains(pin)),
        "{wiring}"
    );
    for (keys, words) in [
        ("panel.mode = '1920x1080@60'", &["panel.mode = \"1920x1080@60\"", "1280x720@60"][..]),
        ("panel.width = 800", &["panel.width = 800", "mode"]),
        ("panel.module = 'vga-640x480'", &["panel.module", "panel.mode"]),
        ("panel.link = 'serial-rgb'", &["panel.link", "tft"]),
        ("power.off-time = '1 s'", &["[power]", "monitor"]),
        ("source.frame-rate = 50", &["source.frame-rate = 50 Hz", "panel.mode"]),
        ("pins.backlight_en = 'none'", &["pins.backlight_en", "monitor"]),
        ("source.kind = 'game-boy'; memory.kind = 'line-buffer'", &["memory.kind", "frame store"]),
        ("panel.mode = '1280x720@60'", &["27 MHz", "remove panel.mode", "board = \"tang-nano"]),
        ("board = 'icebreaker'", &["board = \"icebreaker\"", "24.67"]),
    ] {
        assert_mentions(&monitor(keys).refusal(), words);
    }
}

#[test]
fn the_model_finds_an_open_mode_and_forgives_no_longer_line() {
    let open = monitor("panel = { link = 'parallel', bits = 8 }");
    let mut bench = started(&open.clone().with("panel.mode = '720x480@60'").plan());
    bench.run_for(36 * MS);
    let events = bench.take_events();
    let play = |toml: &Toml, events: &[PinEvent]| {
        let mut wave = Wave(events.to_vec());
        wave.rest(&[Pin::Pclk, Pin::De, Pin::Hsync, Pin::Vsync, Pin::R, Pin::G, Pin::B], 0);
        wave.play(&toml.design())
    };
    let model: PanelModel = play(&open, &events);
    assert_eq!(tripped(&model), [""; 0]);
    assert_same_picture(&model.picture(), &test_card((720, 480)), "");

    // One HSYNC that comes a clock late makes its line longer, and the next one shorter.
    let mut late = events.clone();
    let is_sync =
        |event: &&mut PinEvent| (event.pin, event.value) == (Pin::Hsync, 0) && event.time > 20 * MS;
    late.iter_mut().find(is_sync).unwrap().time += 37_037;
    assert_eq!(tripped(&play(&open, &late)), ["hsync-len", "max-htotal", "min-htotal"]);
    let mut sparse = events[..20_000].to_vec();
    sparse.retain(|event| event.pin != Pin::Pclk || event.time / 100_000 % 8 > 0);
    assert_eq!(tripped(&play(&open, &sparse)), ["mode"]);
}

/// `picture` enlarged to `size`, in the middle of a black `screen`.
fn centred(picture: &RgbImage, size: (u32, u32), screen: (u32, u32)) -> RgbImage {
    let mut shown = RgbImage::new(screen.0, screen.1);
    let corner = [screen.0 - size.0, screen.1 - size.1].map(|room| i64::from(room / 2));
    imageops::replace(
        &mut shown,
        &imageops::resize(picture, size.0, size.1, FilterType::Nearest),
        corner[0],
        corner[1],
    );
    shown
}

/// What `tcon sim` shows of `picture`, with every limit met.
fn simulated(preset: &str, picture: &RgbImage, options: &[&str]) -> RgbImage {
    let folder = tempdir().unwrap();
    picture.save(folder.path().join("sent.png")).unwrap();
    let command = ["sim", preset, "--image", "sent.png", "--out", ".", "--strict"];
    tcon(folder.path(), &[&command, options].concat()).exits(0);
    png(folder.path(), "panel.png")
}

#[test]
fn game_boy_hdmi_shows_its_picture_four_times_the_size() {
    let picture = four_greys(&noise((160, 144), 1));
    assert_same_picture(
        &simulated("game-boy-hdmi", &picture, &[]),
        &centred(&picture, (640, 576), (800, 600)),
        "",
    );
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn the_bitstream_of_game_boy_dvi_shows_its_picture_three_times_the_size() {
    let picture = four_greys(&noise((160, 144), 2));
    let shown = simulated("game-boy-dvi", &picture, &["--engine", "bitstream"]);
    assert_same_picture(&shown, &centred(&picture, (480, 432), (640, 480)), "");
}

#[test]
fn macintosh_hdmi_shows_its_picture_twice_the_size() {
    let picture = black_and_white(&noise((512, 342), 3));
    assert_same_picture(
        &simulated("macintosh-hdmi", &picture, &[]),
        &centred(&picture, (1024, 684), (1280, 720)),
        "",
    );
}

#[test]
fn cga_hdmi_shows_its_colours_with_tall_dots() {
    let colours = [[0, 0, 0xaa], [0xaa, 0x55, 0], [0x55, 0xff, 0x55], [0xff; 3]];
    let mut picture = noise((640, 200), 4);
    picture.pixels_mut().for_each(|pixel| pixel.0 = colours[usize::from(pixel[0] % 4)]);
    assert_same_picture(
        &simulated("cga-hdmi", &picture, &[]),
        &centred(&picture, (1280, 600), (1280, 720)),
        "",
    );
}

#[test]
fn vga_to_lvds_fills_its_panel() {
    let picture = top_bits(&noise((640, 480), 5), 6);
    let expected = RgbImage::from_fn(1024, 768, |x, y| picture[(x * 640 / 1024, y * 480 / 768)]);
    assert_same_picture(&simulated("vga-to-lvds", &picture, &[]), &expected, "");
}

#[test]
fn a_source_with_no_clock_plans_on_a_monitor_on_a_faster_fpga_too() {
    let wiring =
        export::wiring(&Toml::preset("macintosh-hdmi").with("board = 'tang-nano-20k'").plan());
    // 74.25 MHz over the Macintosh's 15.667.
    assert_mentions(&wiring, &["4.7 samples a dot"]);
}

#[test]
fn a_source_that_no_large_mode_can_show_is_told_so() {
    let of = |board: &str, source: &str| {
        Toml::new(&format!("board = '{board}'\npanel.kind = 'monitor'\n{source}"))
    };
    // A smaller mode would hold half of the picture, but its clock is not what is in the way.
    let hercules = of("tang-nano-9k", "source.machine = 'hercules'");
    assert_mentions(&hercules.refusal(), &["29952"]);
    assert_mentions(&export::wiring(&hercules.with("source.bits = 1").plan()), &["1280x720@60"]);
    let large = of(
        "tang-nano-20k",
        "source = { kind = 'stn', bus = 'mono-8', width = 1400, height = 300, shift-clock = '5 MHz' }",
    );
    assert_mentions(&large.plan().notes().join("\n"), &["scaled down"]);
}

#[test]
fn a_scan_at_the_serial_clock_is_within_half_a_percent_on_an_ecp5() {
    let plan = Toml::preset("cga-hdmi").with("board = 'ulx3s'; panel.mode = '640x480@60'").plan();
    assert_mentions(
        &export::wiring(&plan),
        &["over DVI at 25.2 MHz", "126 MHz, which place and route may not"],
    );
}
