//! `tcon check`, on files as analysers and simulators write them.

use crate::pairs::{Pair, Source, panels};
use crate::support::*;
use rand::RngExt;
use serde_json::Value;
use std::fmt::Write;
use std::path::Path;
use tcon::models::{Pin, PinEvent, VideoSource};
use tcon::units::{NS, Ps};
use tempfile::{TempDir, tempdir};

/// A folder with `tiny.toml`, and the events of three frames of `picture()` on its pins.
fn recording() -> (TempDir, Vec<PinEvent>) {
    let (folder, toml) = (tempdir().unwrap(), tiny_wfp());
    write(folder.path(), "tiny.toml", toml.text());
    let (mut bench, source) =
        (powered(&toml.plan()), VideoSource::new(&toml.design(), &picture()).unwrap());
    plug_in(&mut bench, &source);
    // It starts in the middle of a line.
    assert!(bench.run_until(source.frame_time(), |bench| bench.read(Pin::EioN) == 0));
    bench.run_for(300 * NS);
    let start = bench.now();
    let levels: Vec<PinEvent> =
        WFP_PINS.iter().map(|&pin| PinEvent::new(start, pin, bench.read(pin))).collect();
    bench.take_events();
    bench.run_for(3 * source.frame_time());
    let events =
        levels.into_iter().chain(bench.take_events()).filter(|event| WFP_PINS.contains(&event.pin));
    (folder, events.map(|event| PinEvent { time: event.time - start, ..event }).collect())
}

const WFP_PINS: [Pin; 9] = [
    Pin::Dclk,
    Pin::Lp,
    Pin::EioN,
    Pin::DataInv,
    Pin::Stv,
    Pin::Cpv,
    Pin::GateOeN,
    Pin::Pol,
    Pin::D,
];

fn picture() -> image::RgbImage {
    noise((16, 6), 1)
}

/// Every pin and bit, in the order of an analyser's probes.
fn probes() -> impl Iterator<Item = (Pin, u32)> {
    WFP_PINS
        .into_iter()
        .flat_map(|pin| (0..if pin == Pin::D { 18 } else { 1 }).map(move |bit| (pin, bit)))
}

/// One channel for each probe that `name` names, with times rounded down to `grid`.
fn single_bits(
    events: &[PinEvent],
    (timescale, tick): (&str, Ps),
    grid: Ps,
    name: impl Fn(Pin, u32, usize) -> Option<String>,
) -> String {
    let channels: Vec<_> = probes()
        .zip(0..)
        .filter_map(|((pin, bit), index)| {
            Some((pin, bit, char::from(b'!' + index as u8), name(pin, bit, index)?))
        })
        .collect();
    let mut text = format!("$timescale {timescale} $end\n$scope module top $end\n");
    channels
        .iter()
        .for_each(|(.., code, name)| writeln!(text, "$var wire 1 {code} {name} $end").unwrap());
    text += "$upscope $end\n$enddefinitions $end\n";
    for event in events {
        writeln!(text, "#{}", event.time / grid * grid / tick).unwrap();
        channels.iter().filter(|channel| channel.0 == event.pin).for_each(|(_, bit, code, _)| {
            writeln!(text, "{}{code}", event.value >> bit & 1).unwrap()
        });
    }
    text
}

fn named(events: &[PinEvent], bit_name: impl Fn(u32) -> String) -> String {
    single_bits(events, ("1ps", 1), 1, |pin, bit, _| {
        Some(if pin == Pin::D { bit_name(bit) } else { pin.to_string() })
    })
}

fn exact(events: &[PinEvent]) -> String {
    named(events, |bit| format!("d{bit}"))
}

fn run(folder: &Path, vcd: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    write(folder, "capture.vcd", vcd);
    tcon(folder, &[&["check", "tiny.toml", "capture.vcd", "--out", "out"], options].concat())
}

fn finding(folder: &Path, symbol: &str) -> Value {
    json(folder, "out/report.json")["checks"]
        .as_array()
        .unwrap()
        .iter()
        .find(|check| check["symbol"] == symbol)
        .unwrap()
        .clone()
}

#[track_caller]
fn assert_picture(folder: &Path, vcd: impl AsRef<[u8]>, options: &[&str]) {
    run(folder, vcd, options).exits(0);
    assert_same_picture(&png(folder, "out/panel.png"), &top_bits(&picture(), 6), "");
}

#[test]
fn the_waves_of_a_simulation_give_its_picture_and_its_worst_values() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let video = panels().into_iter().map(|panel| Pair::new(Source::WdTft, panel).toml());
    let chips = crate::wd90c55::MODES
        .map(crate::wd90c55::tiny_chip)
        .into_iter()
        .chain(["w33d0160", "w33d0160-chip"].map(Toml::preset));
    for toml in video.chain(chips) {
        write(folder, "tiny.toml", toml.text());
        tcon(folder, &["sim", "tiny.toml", "--waves", "all", "--out", "sim"]).exits(0);
        tcon(folder, &["check", "tiny.toml", "sim/waves.vcd", "--out", "out"]).exits(0);
        assert_same_picture(
            &png(folder, "out/panel.png"),
            &png(folder, "sim/panel.png"),
            &toml.text(),
        );
        assert_eq!(
            json(folder, "out/report.json")["checks"][0],
            json(folder, "sim/report.json")["checks"][0]
        );
    }
}

#[test]
fn any_spelling_timescale_and_line_ending_gives_the_picture() {
    let (folder, events) = recording();
    let folder = folder.path();
    let spellings: [fn(u32) -> String; 6] = [
        |n| format!("d[{n}]"),
        |n| format!("d [{n}]"),
        |n| format!("D{n}"),
        |n| format!("d_{n}"),
        |n| format!("\\d[{n}]"),
        |n| format!("D{}{}", n / 6, n % 6),
    ];
    for spelling in spellings {
        assert_picture(folder, named(&events, spelling), &[]);
    }
    let text = exact(&events);
    assert_picture(
        folder,
        text.replace("dclk", "DCLK")
            .replace("eio_n", "EIO#")
            .replace("data_inv", "Data Inv")
            .replace('\n', "\r\n"),
        &[],
    );
    assert_picture(
        folder,
        format!("\u{feff}$timezero 0 $end\n$scope interface a $end $scope struct b $end\n{text}"),
        &[],
    );
    let hold = finding(folder, "t6")["worst"].clone();
    let in_femtoseconds: Vec<PinEvent> =
        events.iter().map(|event| PinEvent { time: event.time * 100, ..*event }).collect();
    assert_picture(folder, exact(&in_femtoseconds).replace("1ps", "10 fs"), &[]);
    assert_eq!(finding(folder, "t6")["worst"], hold);
}

#[test]
fn a_wrong_waveform_fails_with_its_time_and_value() {
    let (folder, mut events) = recording();
    let rise = times(&events, Pin::Lp, 1)[2];
    let fall = events.iter().position(|event| event.pin == Pin::Lp && event.time > rise).unwrap();
    events[fall].time = rise + 20 * NS;
    events.sort_by_key(|event| event.time);
    assert_mentions(
        &run(folder.path(), exact(&events), &[]).exits(1).stdout,
        &["LP high is 20 ns, and must be at least 50 ns"],
    );
    assert_eq!(json(folder.path(), "out/report.json")["violations"][0]["time_ps"], rise + 20 * NS);
}

#[test]
fn unknown_data_is_a_change_and_unknown_pins_make_no_edges() {
    let (folder, _) = recording();
    let vcd = |until: u32| {
        format!(
            "$timescale 1ps $end $var wire 1 c DCLK $end $var reg 18 d d [17:0] $end $var real 1 v volts $end $enddefinitions $end
             #0 $dumpvars xc bz d r0.5 v $end #1000 1c b1 d #1500 xc #2000 0c bx d #20000 1c #25000 b0 d #30000 0c #{until} bx d #50000 Zc\n"
        )
    };
    run(folder.path(), vcd(38_000), &[]).exits(0);
    assert_eq!(
        ["t5", "t6", "t1"].map(|symbol| finding(folder.path(), symbol)["worst"].clone()),
        [5_000, 8_000, 10_000]
    );
    assert_mentions(&run(folder.path(), vcd(37_000), &[]).exits(1).stdout, &["t6"]);
}

#[test]
fn an_analysers_channels_need_a_map_and_the_message_lists_them() {
    let (folder, events) = recording();
    let folder = folder.path();
    let saleae =
        single_bits(&events, ("1 ns", NS), 2 * NS, |_, _, index| Some(format!("Channel_{index}")));
    assert_mentions(
        &run(folder, &saleae, &[]).exits(2).stderr,
        &["capture.vcd", "clock", "--map dclk=", "top.Channel_0, top.Channel_1"],
    );
    let map: Vec<String> = probes()
        .zip(0..)
        .map(|((pin, bit), index)| {
            if pin == Pin::D {
                format!("d[{bit}]=channel {index}")
            } else {
                format!("{pin}=top.Channel_{index}")
            }
        })
        .collect();
    assert_picture(folder, &saleae, &["--map", &map.join(",")]);
    assert_mentions(&json(folder, "out/report.json")["notes"].to_string(), &["500 MHz"]);
    for (entry, words) in [
        ("dclk=Channel_99", "no channel `Channel_99`"),
        ("dclck=Channel_0", "`dclk`"),
        ("dclk", "PIN=CHANNEL"),
    ] {
        assert_mentions(&run(folder, &saleae, &["--map", entry]).exits(2).stderr, &[words]);
    }

    let sigrok = single_bits(&events, ("1 ns", NS), 2 * NS, |_, _, index| {
        (index < 8).then(|| format!("D{index}"))
    });
    run(folder, sigrok, &["--map", "dclk=D0", "--map", "lp=D1"]).exits(0);
    assert_eq!(
        ["t7", "t5"].map(|symbol| finding(folder, symbol)["verdict"].clone()),
        ["pass", "not-checked"]
    );
}

#[test]
fn two_clocks_of_one_name_are_ambiguous_until_one_is_chosen() {
    let (folder, events) = recording();
    let vcd = format!(
        "$scope module other $end $var wire 1 ~ dclk $end $var wire 1 ~~ lp $end $upscope $end\n{}",
        exact(&events)
    );
    assert_mentions(
        &run(folder.path(), &vcd, &[]).exits(2).stderr,
        &["ambiguous", "other.dclk", "top.dclk", "top.lp"],
    );
    assert_picture(folder.path(), &vcd, &["--map", "dclk=top.dclk"]);
}

#[test]
fn a_few_lines_and_a_few_pins_are_checked_as_far_as_they_go() {
    let (folder, events) = recording();
    let folder = folder.path();
    for absent in WFP_PINS {
        let vcd = single_bits(&events, ("1ps", 1), 1, |pin, bit, _| {
            (pin != absent).then(|| if pin == Pin::D { format!("d{bit}") } else { pin.to_string() })
        });
        let stdout =
            run(folder, vcd, &["--map", &format!("{absent}=none"), "--still"]).exits(0).stdout;
        assert!(
            stdout.lines().any(|line| line.contains("lacks") && line.contains(&absent.to_string())),
            "{stdout}"
        );
    }
    for first in (WFP_PINS.len()..400).step_by(13) {
        let levels = WFP_PINS
            .map(|pin| PinEvent::new(0, pin, value_before(&events, pin, events[first].time)));
        let few = [&levels[..], &events[first..first + 200]].concat();
        run(folder, exact(&few), &[]).exits(0);
        assert_mentions(&json(folder, "out/report.json")["not_checked"].to_string(), &["max-dc"]);
    }
    assert_mentions(
        &run(folder, exact(&events[..WFP_PINS.len()]), &[]).exits(2).stderr,
        &["nothing could be checked"],
    );
}

#[test]
fn a_coarse_sample_period_neither_passes_nor_fails_a_fine_limit() {
    let (folder, events) = recording();
    let folder = folder.path();
    for grid in [40, 100, 250] {
        let vcd = single_bits(&events, ("10 ns", 10 * NS), grid * NS, |pin, bit, _| {
            Some(if pin == Pin::D { format!("d{bit}") } else { pin.to_string() })
        });
        assert_mentions(
            &run(folder, vcd, &[]).exits(0).stdout,
            &["too coarse", &format!("{grid} ns apart")],
        );
        assert_eq!(
            ["t6", "cpv-low"].map(|symbol| finding(folder, symbol)["verdict"].clone()),
            ["undecided", "pass"]
        );
    }
    assert_mentions(
        &run(folder, exact(&events), &["--sample-rate", "fast"]).exits(2).stderr,
        &["--sample-rate = fast"],
    );
}

/// What an analyser would have of `vcd`, had it been started at `start`.
fn resampled(vcd: &str, start: Ps, period: Ps) -> String {
    let line = |line: &str| match line.strip_prefix('#').and_then(|time| time.parse::<Ps>().ok()) {
        Some(time) => format!("#{}\n", ((time - start).max(0) + period - 1) / period * period),
        None => format!("{line}\n"),
    };
    vcd.lines().map(line).collect()
}

#[test]
fn a_right_waveform_fails_at_no_sample_rate_wherever_the_capture_starts() {
    let cards = panels().into_iter().map(|panel| Pair::new(Source::Card, panel).toml());
    let chips = crate::wd90c55::MODES.map(crate::wd90c55::tiny_chip);
    let long_vsync = Toml::new(
        "source = { kind = 'test-card', frame-rate = 10000 }\npanel = { kind = 'tft', width = 16, height = 4, timing.vsync-len = 4 }",
    );
    for (toml, seed) in cards.chain(chips).chain([long_vsync]).zip(0..) {
        let (folder, mut rng) = (tempdir().unwrap(), rng(seed));
        let folder = folder.path();
        write(folder, "tiny.toml", toml.text());
        tcon(folder, &["sim", "tiny.toml", "--waves", "all", "--frames", "3", "--out", "."])
            .exits(0);
        let (vcd, end) = (
            read(folder, "waves.vcd"),
            json(folder, "report.json")["figures"]["simulated_ms"].as_f64().unwrap() * 1e9,
        );
        for _ in 0..seeds(24) {
            let (start, period) =
                (rng.random_range(0.0..end) as Ps, 2f64.powf(rng.random_range(10.0..21.0)) as Ps);
            let rate = (1e12 / period as f64).to_string();
            let outcome = run(folder, resampled(&vcd, start, period), &["--sample-rate", &rate]);
            assert!(
                outcome.code == 0 || outcome.stderr.contains("nothing could be checked"),
                "from {start} every {period}\n{}{}{}",
                toml.text(),
                outcome.stdout,
                outcome.stderr
            );
        }
    }
}

#[test]
fn a_cut_off_or_malformed_file_is_refused_with_its_line() {
    let (folder, events) = recording();
    let text = exact(&events);
    let lines = text.lines().count();
    let last = format!("line {}", lines + 1);
    for (vcd, words) in [
        (text[..100].to_owned(), ["line 5", "cut off"]),
        (format!("{text}b0101"), [&last, "cut off"]),
        (format!("{text}#1"), [&last, "cut off"]),
        (format!("{text}1@@\n"), [&last, "`@@`"]),
        (format!("{text}?\n#9999999999\n"), [&last, "unexpected character"]),
        (format!("{text}#18446744073709551615\n"), [&last, "beyond"]),
        (text.replace("1ps", "1 parsec"), ["line 1", "timescale"]),
        ("dear diary\n".to_owned(), ["line 1", "not a VCD"]),
        (String::new(), ["line 1", "is empty"]),
    ] {
        assert_mentions(&run(folder.path(), vcd, &[]).exits(2).stderr, &words);
    }
    assert_mentions(
        &run(folder.path(), text.trim_end(), &[]).exits(0).stdout,
        &["may be cut off", &format!("line {lines}")],
    );
}

#[test]
#[ignore = "needs sigrok-cli"]
fn a_file_that_sigrok_wrote_gives_the_picture() {
    let (folder, events) = recording();
    let folder = folder.path();
    let (mut samples, mut word) = (Vec::new(), 0u32);
    for event in &events {
        samples.resize((event.time / (4 * NS)) as usize, word);
        for ((_, bit), index) in probes().zip(0..).filter(|((pin, _), _)| *pin == event.pin) {
            word = word & !(1 << index) | (event.value as u32 >> bit & 1) << index;
        }
    }
    write(
        folder,
        "samples.bin",
        samples.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>(),
    );
    let names: Vec<String> = probes()
        .zip(0..)
        .map(|((pin, bit), index)| {
            if pin == Pin::D {
                format!("{index}=D{bit}")
            } else {
                format!("{index}={}", pin.to_string().to_uppercase())
            }
        })
        .collect();
    tool(
        folder,
        "sigrok-cli",
        &[
            "-i",
            "samples.bin",
            "-I",
            "binary:numchannels=26:samplerate=250000000",
            "-C",
            &names.join(","),
            "-o",
            "session.sr",
        ],
    );
    assert_picture(folder, tool(folder, "sigrok-cli", &["-i", "session.sr", "-O", "vcd"]), &[]);
    assert_mentions(
        &json(folder, "out/report.json")["notes"].to_string(),
        &["250 MHz", "as the file says"],
    );
    let direct = tool(
        folder,
        "sigrok-cli",
        &["-i", "samples.bin", "-I", "binary:numchannels=26:samplerate=250000000", "-O", "vcd"],
    );
    run(folder, direct, &["--map", "dclk=0,lp=1"]).exits(0);
    assert_eq!(finding(folder, "t7")["verdict"], "pass");
}

/// Somebody else's controller, which changes its data as DCLK rises.
const RIVAL: &str = "`timescale 1ns / 1ps
module controller(input clk, output dclk, output reg lp = 0, output reg [17:0] d = 0);
    reg [5:0] x = 0;
    reg open = 0;
    assign dclk = clk & open;
    always @(negedge clk) open <= x >= 16 && x < 32;
    always @(posedge clk) begin x <= x + 1; d <= {3{x}}; lp <= x >= 40 && x < 46; end
endmodule
module bench;
    reg clk = 0;
    wire dclk, lp;
    wire [17:0] d;
    controller dut(clk, dclk, lp, d);
    always #7.7 clk = !clk;
    initial begin $dumpfile(\"rival.vcd\"); $dumpvars; #5000 $finish; end
endmodule
";

#[test]
#[ignore = "needs iverilog, verilator and gtkwave"]
fn icarus_verilator_and_gtkwave_show_the_same_fault_in_another_controller() {
    let (folder, _) = recording();
    let folder = folder.path();
    let assert_fails_t6 = |vcd: String| {
        run(folder, vcd, &[]).exits(1);
        assert!(
            json(folder, "out/report.json")["violations"]
                .as_array()
                .unwrap()
                .iter()
                .all(|violation| violation["symbol"] == "t6" && violation["measured"] == 7_700)
        );
        assert_eq!(png(folder, "out/panel.png")[(3, 0)].0, [quantised(19 << 2, 6); 3]);
    };
    write(folder, "rival.v", RIVAL);
    tool(folder, "iverilog", &["-o", "rival", "rival.v"]);
    tool(folder, "vvp", &["rival"]);
    assert_fails_t6(read(folder, "rival.vcd"));
    tool(folder, "vcd2fst", &["rival.vcd", "rival.fst"]);
    assert_fails_t6(tool(folder, "fst2vcd", &["rival.fst"]));
    std::fs::remove_file(folder.join("rival.vcd")).unwrap();
    write(folder, "main.cpp", "#include \"Vrival.h\"\nint main() { VerilatedContext c; c.traceEverOn(true); Vrival top{&c};
        while (!c.gotFinish()) { top.eval(); c.time(top.nextTimeSlot()); } }");
    tool(
        folder,
        "verilator",
        &["--cc", "--exe", "--build", "--timing", "--trace", "-Wno-fatal", "rival.v", "main.cpp"],
    );
    tool(folder, "./obj_dir/Vrival", &[]);
    assert_fails_t6(read(folder, "rival.vcd"));
}
