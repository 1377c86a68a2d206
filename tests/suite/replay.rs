//! `tcon sim --replay` and `--save-frames`.

use crate::machines::{TFT, tiny_host};
use crate::pairs::{Pair, Panel, Source, sources};
use crate::support::*;
use std::collections::BTreeMap;
use std::path::Path;
use tcon::models::{Pin, PinEvent, RgbImage, VideoSource};
use tcon::units::{Ps, SECOND};
use tempfile::{TempDir, tempdir};

/// A VCD with a channel for each bit that `name` has a name for, on a grid of `sample` ps.
pub fn vcd(
    events: impl Iterator<Item = PinEvent>,
    sample: Ps,
    name: impl Fn(Pin, u32) -> Option<String>,
) -> String {
    let (mut codes, mut body, mut last) = (BTreeMap::new(), String::new(), -1);
    for event in events {
        let time = event.time / sample * sample;
        if std::mem::replace(&mut last, time) != time {
            body += &format!("#{time}\n");
        }
        for (bit, name) in (0..16).filter_map(|bit| Some((bit, name(event.pin, bit)?))) {
            let next = format!("c{}", codes.len());
            body += &format!("{}{}\n", event.value >> bit & 1, codes.entry(name).or_insert(next));
        }
    }
    let header: String =
        codes.iter().map(|(name, code)| format!("$var wire 1 {code} {name} $end\n")).collect();
    format!("$timescale 1 ps $end\n{header}$enddefinitions $end\n{body}")
}

pub fn own_names(pin: Pin, bit: u32) -> Option<String> {
    use Pin::*;
    let is_bus = matches!(pin, InD | InR | InG | InB | InUd | InLd | Ud | Ld | Sel);
    if is_bus { Some(format!("{pin}[{bit}]")) } else { (bit == 0).then(|| pin.to_string()) }
}

/// As an analyser names them.
fn probe_names(pin: Pin, bit: u32) -> Option<String> {
    let channel = match (pin, bit) {
        (Pin::InD, 0..4) => bit,
        (Pin::InFp, 0) => 4,
        (Pin::InLp, 0) => 5,
        (Pin::InCp, 0) => 6,
        _ => return None,
    };
    Some(format!("D{channel}"))
}

/// Some frames of a host, from the middle of a line.
pub fn frames_of(
    host: &Toml,
    picture: &RgbImage,
    frames: Ps,
) -> impl Iterator<Item = PinEvent> + use<> {
    let source = VideoSource::new(&host.design(), picture).unwrap();
    let frame = source.frame_time();
    source
        .skip_while(move |event| event.time < frame * 3 / 7)
        .take_while(move |event| event.time < frames * frame)
}

pub fn folder_with(design: &Toml, capture: &str) -> TempDir {
    let folder = tempdir().unwrap();
    write(folder.path(), "tiny.toml", design.text());
    write(folder.path(), "bus.vcd", capture);
    folder
}

pub fn replay(folder: &Path, options: &[&str]) -> Outcome {
    tcon(folder, &[&["sim", "tiny.toml", "--replay", "bus.vcd", "--out", "."], options].concat())
}

#[test]
fn a_capture_of_any_source_shows_its_picture() {
    for source in sources().into_iter().filter(|&source| source != Source::Card) {
        let pair = Pair::new(source, TFT);
        let (toml, picture) = (pair.toml(), noise(pair.from, 1));
        let folder = folder_with(&toml, &vcd(frames_of(&toml, &picture, 12), 1, own_names));
        assert_mentions(
            &replay(folder.path(), &[]).exits(0).stdout,
            &["0 violations", "measured in the capture"],
        );
        assert_same_picture(
            &png(folder.path(), "panel.png"),
            &pair.expected(&picture),
            &toml.text(),
        );
    }
}

#[test]
fn an_stn_panel_shows_none_of_the_card_that_came_before_the_capture() {
    let pair = Pair::new(Source::Stn("mono-4"), Panel::Stn("mono-8"));
    let (toml, picture) = (pair.toml(), noise(pair.from, 2));
    let folder = folder_with(&toml, &vcd(frames_of(&toml, &picture, 7), 1, own_names));
    replay(folder.path(), &[]).exits(0);
    assert_same_picture(&png(folder.path(), "panel.png"), &black_and_white(&picture), "");
}

#[test]
fn a_wd90c55_is_driven_from_its_hosts_pins() {
    let (toml, picture) = (crate::wd90c55::tiny_chip("stn-8"), noise((32, 6), 3));
    let no_straps =
        |pin, bit| own_names(pin, bit).filter(|_| !matches!(pin, Pin::Sel | Pin::Reset));
    let source = VideoSource::new(&toml.design(), &picture).unwrap();
    let end = 4 * source.frame_time();
    let folder =
        folder_with(&toml, &vcd(source.take_while(|event| event.time < end), 1, no_straps));
    replay(folder.path(), &[]).exits(0);
    assert_same_picture(&png(folder.path(), "panel.png"), &top_bits(&picture, 1), "");
}

const CAPTURE: &str = "capture = { in_cp = 'D6', in_lp = 'D5', in_fp = 'D4', in_d = ['D0', 'D1', 'D2', 'D3'], pclk = 'D7' }";

fn sampled_host(host: &Toml, picture: &RgbImage) -> String {
    vcd(frames_of(host, picture, 9), 40_000, probe_names)
}

#[test]
fn channels_come_from_the_map_then_the_design_then_their_names() {
    let (host, picture) = (tiny_host(), black_and_white(&noise((24, 8), 4)));
    let shows = |design: &Toml, capture: &str, options: &[&str]| {
        let folder = folder_with(design, capture);
        replay(folder.path(), options).exits(0);
        assert_same_picture(&png(folder.path(), "panel.png"), &picture, &design.text());
    };
    let capture = sampled_host(&host, &picture);
    shows(&host.clone().with(CAPTURE), &capture, &[]);
    shows(
        &host,
        &capture,
        &["--map", "in_cp=D6,in_lp=D5,in_fp=D4,in_d0=D0,in_d1=D1,in_d[2]=D2,in_d3=D3"],
    );
    shows(
        &host.clone().with(CAPTURE).with("capture.in_lp = 'gone'"),
        &capture,
        &["--map", "in_lp=D5"],
    );
    shows(
        &host,
        &capture.replace(" D4 ", " FP ").replace(" D5 ", " LP ").replace(" D6 ", " CP "),
        &[],
    );

    let folder = folder_with(&host.clone().with("capture.in_cp = 'D9'"), &capture);
    for (options, words) in [
        (&[][..], &["bus.vcd", "capture.in_cp = \"D9\"", "The channels are"][..]),
        (&["--map", "dclk=D0"], &["--map = dclk=D0", "the source has no such pin"]),
        (&["--image", "bus.vcd"], &["--replay", "--image"]),
    ] {
        assert_mentions(&replay(folder.path(), options).exits(2).stderr, words);
    }
    assert_mentions(
        &replay(folder_with(&host, &capture).path(), &[]).exits(2).stderr,
        &["no channel is the clock, in_cp", "[capture]"],
    );
}

#[test]
fn check_takes_the_panels_channels_from_the_design_too() {
    let folder =
        folder_with(&tiny_host().with("capture = { pclk = 'clock', in_cp = 'absent' }"), "");
    tcon(folder.path(), &["sim", "tiny.toml", "--waves", "all", "--out", "sim"]).exits(0);
    write(
        folder.path(),
        "bus.vcd",
        read(folder.path(), "sim/waves.vcd").replace(" pclk ", " clock "),
    );
    tcon(folder.path(), &["check", "tiny.toml", "bus.vcd", "--out", "."]).exits(0);
    assert_same_picture(&png(folder.path(), "panel.png"), &png(folder.path(), "sim/panel.png"), "");
}

#[test]
fn a_capture_that_is_never_accepted_exits_with_1_and_says_what_was_measured() {
    let (design, picture) = (tiny_host().with(CAPTURE), noise((24, 8), 5));
    let no_leds = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/constraints/hx8k-breakout.toml"
    ))
    .unwrap();
    let mut board: toml::Table = no_leds.parse().unwrap();
    board.remove("leds").unwrap();
    for design in
        [design.clone(), design.with("board = 'board.toml'; source.shift-clock = '2 MHz'")]
    {
        for (keys, options, code, words) in [
            ("", &[][..], 0, &["clocks a line 6;", "frame rate 5 kHz"][..]),
            (
                "source.width = 16",
                &[],
                1,
                &["never accepted", "clocks a line: measured 4, typed 6 (source.width = 24)"],
            ),
            (
                "source.height = 6",
                &[],
                1,
                &["lines with clocks a frame: measured 6, typed 8 (source.height = 8)"],
            ),
            ("", &["--map", "in_fp=none"], 1, &["in_fp never changes", "0 whole frames"]),
        ] {
            let folder = folder_with(&design, &sampled_host(&tiny_host().with(keys), &picture));
            write(folder.path(), "board.toml", board.to_string());
            assert_mentions(&replay(folder.path(), options).exits(code).stdout, words);
            if code == 1 {
                assert_eq!(
                    json(folder.path(), "report.json")["violations"][0]["symbol"],
                    "accepted"
                );
                assert_same_picture(&png(folder.path(), "panel.png"), &test_card((24, 8)), keys);
            }
        }
    }
}

#[test]
fn an_hour_in_which_nothing_changes_is_left_out_and_the_lost_frames_are_counted() {
    let (host, picture) = (tiny_host().with("source.longest-pause = '2 ms'"), noise((24, 8), 6));
    let later = frames_of(&host, &picture, 9)
        .map(|event| PinEvent { time: event.time + 3_600 * SECOND, ..event });
    let folder = folder_with(&host, &vcd(frames_of(&host, &picture, 9).chain(later), 1, own_names));
    assert_mentions(
        &replay(folder.path(), &[]).exits(0).stdout,
        &["was left out", "fell back to the test card", "Lock was lost once"],
    );
    assert_same_picture(&png(folder.path(), "panel.png"), &black_and_white(&picture), "");
}

/// The verdict of a replay, and all that stands beside it in the terminal.
fn verdict_of(design: &Toml, capture: &str, options: &[&str]) -> (String, String) {
    let folder = folder_with(design, capture);
    let printed = replay(folder.path(), options).exits(0).stdout;
    let (report, page) = (json(folder.path(), "report.json"), read(folder.path(), "report.html"));
    let beside = printed.split_once("Verdict: ").unwrap().1.split_once("0 violations").unwrap().0;
    let on_page = page.split_once("Verdict: ").unwrap().1.split_once("</div>").unwrap().0;
    for line in beside.lines() {
        assert_mentions(on_page, &[line.trim()]);
    }
    (report["verdict"].as_str().unwrap().to_owned(), beside.to_owned())
}

#[test]
fn a_replay_is_all_shown_only_if_the_picture_would_be_right() {
    let (host, picture) = (tiny_host().with("source.longest-pause = '2 ms'"), noise((24, 8), 9));
    let frame = SECOND / 5_000;
    let of = |keys: &str| frames_of(&host.clone().with(keys), &picture, 12);
    let then_silence = |time: Ps| vcd(of(""), 1, own_names) + &format!("#{}\n", 12 * frame + time);
    let no_d2 = |pin, bit| own_names(pin, bit).filter(|name| name != "in_d[2]");
    let spiky = vcd(of("source.host = { spikes = 40, spike-width = '20 ns' }"), 1, own_names);
    let unfiltered = host.clone().with("source.spike-filter = '0 ns'");
    // FP is seen in frames 2 to 12, which enclose ten. The first proves the source, and the
    // panel turns to video during the second.
    let clean = [
        "8 of the source's 10 frames were shown",
        "Lock was never lost",
        "waits were shortened",
        "assumed: max-clock",
    ];
    for (design, capture, options, is_shown, words) in [
        (&host, vcd(of(""), 1, own_names), &[][..], true, &clean[..]),
        (&host, spiky.clone(), &[], true, &["Lock was never lost"]),
        (&host, spiky.clone(), &["--replay-for", "1.5ms"], true, &["only the first 1.5"]),
        (&unfiltered, spiky, &[], false, &["more or fewer clocks than the rest"]),
        (&host, vcd(of(""), 1, no_d2), &[], false, &["no channel for in_d[2]"]),
        (&host, then_silence(8 * frame), &[], false, &["the picture is an old one"]),
        (
            &host,
            then_silence(30 * frame),
            &[],
            false,
            &["ended without lock", "Lock was lost once"],
        ),
        (
            &host,
            vcd(of("source.lp-active = 0; source.host.lp = 'overlapping'"), 1, own_names),
            &[],
            false,
            &["source.lp-active"],
        ),
    ] {
        let (verdict, beside) = verdict_of(design, &capture, options);
        assert_eq!(verdict == "all-shown", is_shown, "{beside}");
        assert_mentions(&beside, words);
    }
    let typed = host.clone().with("panel.limits.max-clock = '20 MHz'");
    assert!(!verdict_of(&typed, &vcd(of(""), 1, own_names), &[]).1.contains("max-clock"));
    let folder = folder_with(&host, "");
    assert_mentions(
        &replay(folder.path(), &["--replay-for", "3"]).exits(2).stderr,
        &["--replay-for = 3"],
    );
}

#[test]
fn a_bus_of_one_line_answers_to_its_bits_number() {
    let host = tiny_host().with("source.bus = 'mono-1'; source.frame-rate = 4000");
    let picture = black_and_white(&noise((24, 8), 10));
    for (name, keys, options) in [
        ("in_d0", "", &[][..]),
        ("in_d", "", &[]),
        ("dots", "", &["--map", "in_d0=dots"]),
        ("dots", "capture.in_d = ['dots']", &[]),
    ] {
        let named = |pin, bit| match pin {
            Pin::InD => (bit == 0).then(|| name.to_owned()),
            _ => own_names(pin, bit),
        };
        let folder =
            folder_with(&host.clone().with(keys), &vcd(frames_of(&host, &picture, 9), 1, named));
        replay(folder.path(), options).exits(0);
        assert_same_picture(&png(folder.path(), "panel.png"), &picture, name);
    }
}

#[test]
fn saved_frames_are_numbered_and_replace_only_tcons_own() {
    let (host, picture) = (tiny_host().with(CAPTURE), noise((24, 8), 7));
    let folder = folder_with(&host, &sampled_host(&host, &picture));
    let folder = folder.path();
    let saved = || std::fs::read_dir(folder.join("frames")).unwrap().count() as f64;
    tcon(folder, &["sim", "tiny.toml", "--save-frames", "--frames", "30", "--out", "."]).exits(0);
    assert!(saved() > 30.0);
    assert_mentions(&replay(folder, &["--save-frames"]).exits(0).stdout, &["frames/, "]);
    assert_eq!(saved(), json(folder, "report.json")["figures"]["frames"]);
    assert_same_picture(&png(folder, "frames/0001.png"), &test_card((24, 8)), "");
    assert_same_picture(
        &png(folder, &format!("frames/{:04}.png", saved())),
        &png(folder, "panel.png"),
        "",
    );

    write(folder, "frames/0002.png", "mine");
    assert_mentions(
        &replay(folder, &["--save-frames"]).exits(2).stderr,
        &["0002.png", "not written by tcon"],
    );
    assert_eq!(read(folder, "frames/0002.png"), "mine");
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn every_engine_replays_a_capture_through_each_memory() {
    // The line buffers are one bit wide and deeper than a block RAM, which yosys builds with a write mask.
    let deep = crate::machines::typed(8_000_000, [128, 8, 4, 4], [64, 0, 0, 0], (128, 64))
        .with("panel.bits = 8; panel.timing.vback-porch = 20; memory.kind = 'line-buffer'");
    let on_the_pll = tiny_host().with("board = 'icebreaker'; panel.bits = 3; source.bus = 'mono-2'; source.shift-clock = '4 MHz'; source.keep-dots = 'last'; source.host.surplus-clocks = 2; fit.mirror = true");
    for (toml, mirrored) in [(deep, false), (on_the_pll, true)] {
        let toml = toml.with("power = { vdda-to-vddd = '0 ms', vddd-to-signals = '0 ms', bias-to-backlight = '0 ms' }");
        let picture = black_and_white(&noise(toml.design().source_timing().unwrap().size(), 8));
        let expected =
            if mirrored { image::imageops::flip_horizontal(&picture) } else { picture.clone() };
        let folder = folder_with(&toml, &vcd(frames_of(&toml, &picture, 9), 1, own_names));
        for engine in ["rust", "verilog", "bitstream"] {
            replay(folder.path(), &["--engine", engine]).exits(0);
            assert_same_picture(&png(folder.path(), "panel.png"), &expected, engine);
        }
    }
}
