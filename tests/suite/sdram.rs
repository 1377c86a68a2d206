//! The SDRAM's model, and frame stores in the SDRAM of each board that has one.

use crate::pairs::{Memory, Pair, Panel, Source};
use crate::support::*;
use std::path::Path;
use tcon::Plan;
use tcon::models::Pin::*;
use tcon::models::{FLOATING, PinEvent, RgbImage, Verdict, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, US};

/// Each with the bits of its SDRAM's words.
const BOARDS: [(&str, u32); 2] = [("ulx3s", 16), ("tang-nano-20k", 32)];
const RGB: Source = Source::Rgb { bits: 6, sync_only: false };
const TFT: Panel = Panel::Tft { bits: 6, dither: false };
/// The longest that the SDRAM takes to start.
const START_UP: i64 = 400 * US;

fn stored(source: Source, panel: Panel, size: (u32, u32)) -> Pair {
    let memory = Memory::Words { kind: "sdram", buffers: 2 };
    Pair { memory, from: size, to: size, ..Pair::new(source, panel) }
}

/// The board's own file, with more header pins than it has: a parallel source and panel need those.
fn roomy(board: &str) -> String {
    let text =
        read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("constraints"), &format!("{board}.toml"));
    let mut table: toml::Table = text.parse().unwrap();
    table.retain(|key, _| ["title", "device", "package", "oscillator", "sdram"].contains(&key));
    let pins: Vec<String> =
        (0..99).map(|n| format!("{{ header = 'H{n}', ball = 'X{n}', bank = 0 }}")).collect();
    format!("leds = ['L']\npins = [{}]\n{table}", pins.join(", "))
}

/// The path of a board file with this `text`.
fn saved(name: &str, text: &str) -> String {
    let folder = env!("CARGO_TARGET_TMPDIR");
    let (file, path) =
        (tempfile::NamedTempFile::new_in(folder).unwrap(), format!("{folder}/sdram-{name}.toml"));
    std::fs::write(&file, text).unwrap();
    file.persist(&path).unwrap();
    path
}

fn on(board: &str, pair: &Pair) -> Toml {
    pair.toml().with(&format!("board = '{}'", saved(board, &roomy(board))))
}

fn fact(plan: &Plan, label: &str) -> String {
    let wiring = tcon::export::wiring(plan);
    wiring.lines().find(|line| line.starts_with(&format!("- **{label}:"))).unwrap().to_owned()
}

/// RAS#, CAS# and WE#, then the bank and the address.
type Command = (u64, u64, u64);
const NOP: Command = (0b111, 0, 0);
const PRECHARGE_ALL: Command = (0b010, 0, 1 << 10);
const REFRESH: Command = (0b001, 0, 0);
const WRITE: u64 = 0b100;

#[derive(Clone, Copy, Debug)]
enum Edit {
    /// To this time, in nanoseconds from the first ACTIVE.
    Move(&'static str, f64),
    Remove(&'static str),
    Replace(&'static str, Command),
    /// A further change of a pin.
    Drive(f64, tcon::models::Pin, u64),
}
use Edit::*;

/// Power-up, a write, a read and another write. The clock has a pulse for each command only.
fn commands(edits: &[Edit]) -> Wave {
    const ORIGIN: f64 = 202_000.0;
    let mut list = vec![("start", -201_000.0, NOP), ("precharge first", -1000.0, PRECHARGE_ALL)];
    list.extend((0..7).map(|count| ("refreshes", -900.0 + 100.0 * f64::from(count), REFRESH)));
    list.extend([
        ("eighth refresh", -200.0, REFRESH),
        ("mode", -100.0, (0b000, 0, 0x20)),
        ("after mode", -50.0, NOP),
        ("active", 0.0, (0b011, 0, 5)),
        ("write", 30.0, (WRITE, 0, 7)),
        ("after write", 60.0, NOP),
        ("precharge", 80.0, (0b010, 0, 0)),
        ("reopen", 120.0, (0b011, 0, 5)),
        ("between banks", 140.0, NOP),
        ("other bank", 160.0, (0b011, 1, 6)),
        ("read", 180.0, (0b101, 0, 7)),
        ("word comes", 200.0, NOP),
        ("word goes", 220.0, NOP),
        ("other write", 260.0, (WRITE, 1, 8)),
        ("after other write", 280.0, NOP),
        ("close", 320.0, PRECHARGE_ALL),
        ("refresh", 360.0, REFRESH),
        ("last", 460.0, PRECHARGE_ALL),
    ]);
    let mut wave = Wave::default();
    wave.rest(&[SdramClk, SdramCke, SdramCsN, SdramA, SdramBa, SdramDqm], 0);
    wave.rest(&[SdramRasN, SdramCasN, SdramWeN], 1)
        .rest(&[SdramD], FLOATING)
        .set(1500.0, SdramCke, 1);
    for &edit in edits {
        match edit {
            Move(name, time) => list.iter_mut().find(|line| line.0 == name).unwrap().1 = time,
            Remove(name) => list.retain(|line| line.0 != name),
            Replace(name, command) => {
                list.iter_mut().find(|line| line.0 == name).unwrap().2 = command
            }
            Drive(time, pin, value) => drop(wave.set(ORIGIN + time, pin, value)),
        }
    }
    for (_, time, (levels, bank, address)) in list {
        let edge = ORIGIN + time;
        for (pin, value) in [
            (SdramRasN, levels >> 2),
            (SdramCasN, levels >> 1 & 1),
            (SdramWeN, levels & 1),
            (SdramBa, bank),
            (SdramA, address),
        ] {
            wave.set(edge - 3.0, pin, value);
        }
        if levels == WRITE {
            wave.set(edge - 3.0, SdramD, 0x1234).set(edge + 3.0, SdramD, FLOATING);
        }
        wave.pulse(edge, SdramClk, 4.0);
    }
    wave
}

#[test]
fn each_limit_has_a_waveform_that_trips_it() {
    for (board, bits) in BOARDS {
        let design = on(board, &stored(RGB, TFT, (21, 6))).design();
        let model = commands(&[]).play(&design);
        let checks = || model.checks().iter().filter(|check| check.chip == "SDRAM");
        assert_eq!(checks().map(|check| check.verdict).collect::<Vec<_>>(), [Verdict::Pass; 24]);

        // 64 ms over 8192 or 4096 refreshes. The waveform has one, from the mode to 4 ns after `last`.
        let late = 2.0 * 64e6 / if bits == 16 { 8192.0 } else { 4096.0 } - 104.0;
        let no_write = [Remove("write"), Move("after write", 20.0)];
        let mut untripped: Vec<&str> = checks().map(|check| check.symbol).collect();
        for (edits, symbols) in [
            (&[Move("word comes", 190.0), Move("last", late)][..], &[][..]),
            (&[Move("word comes", 189.9)], &["tCK"]),
            (&[Drive(62.4, SdramClk, 0)], &["tCH"]),
            (&[Drive(70.0, SdramClk, 1), Drive(77.6, SdramClk, 0)], &["tCK", "tCL"]),
            (&[Drive(-1.4, SdramA, 9)], &["tIS"]),
            (&[Drive(28.6, SdramD, 9)], &["tIS"]),
            (&[Drive(0.9, SdramRasN, 1)], &["tIH"]),
            (&[Drive(30.9, SdramD, 9)], &["tIH"]),
            (&[Move("write", 20.9)], &["tRCD"]),
            (&[Move("reopen", 100.9)], &["tRP"]),
            (&[Move("refresh", 340.9)], &["tRP"]),
            (&[no_write[0], no_write[1], Move("precharge", 43.9)], &["tRAS"]),
            (&[no_write[0], no_write[1], Move("precharge", 44.0), Move("reopen", 65.9)], &["tRC"]),
            (
                &[Move("close", 100_120.1), Remove("refresh"), Remove("last")],
                &["tRAS max", "tREFI"],
            ),
            (&[Move("last", 425.9)], &["tRFC"]),
            (&[Remove("after write")], &["tDPL"]),
            (&[Remove("after write"), Move("write", 65.1)], &["tDPL", "tWR"]),
            (&[Remove("between banks")], &["tRRD"]),
            (&[Remove("after mode")], &["tMRD"]),
            (&[Drive(225.9, SdramD, 9)], &["tHZ"]),
            (&[Drive(210.0, SdramD, 9)], &["contention"]),
            (&[Drive(28.0, SdramD, FLOATING)], &["undriven"]),
            (&[Move("last", late + 0.1)], &["tREFI"]),
            (&[Move("last", 64e6 + 120.0)], &["tREF", "tREFI"]),
            (&[Move("start", -200_999.9)], &["power-up"]),
            (&[Remove("precharge first")], &["start-up"]),
            (&[Remove("eighth refresh")], &["start-up"]),
            (&[Remove("mode")], &["start-up"]),
            (&[Remove("precharge")], &["state"]),
            (&[Remove("other bank")], &["state"]),
            (&[Remove("close")], &["state"]),
            (&[Replace("mode", (0b000, 0, 0x30))], &["mode"]),
            (&[Replace("read", (0b101, 0, 1 << 10))], &["mode"]),
            (&[Drive(400.0, SdramCke, 0)], &["mode"]),
        ] {
            assert_eq!(commands(edits).trips(&design), symbols, "{edits:?}");
            untripped.retain(|symbol| !symbols.contains(symbol));
        }
        assert_eq!(untripped, [""; 0]);
    }
}

#[test]
fn a_waveform_that_begins_after_power_up_is_judged_from_its_first_precharge_of_all_banks() {
    let design = on(BOARDS[0].0, &stored(RGB, TFT, (21, 6))).design();
    let joined = [Remove("start"), Remove("precharge first"), Remove("mode"), Move("write", 20.9)];
    let model = commands(&joined).play(&design);
    assert_eq!((tripped(&model), check(&model, "power-up").verdict), (vec![], Verdict::NotChecked));
    assert_eq!(commands(&[&joined[..], &[Move("last", 425.9)]].concat()).trips(&design), ["tRFC"]);
}

/// A bench whose panel is on, and whose SDRAM has started.
fn started(toml: &Toml, engine: Engine) -> Bench {
    let mut bench = Bench::new(&toml.plan().with_short_waits(), engine).unwrap();
    bench.run_for(START_UP);
    assert!(bench.run_until(10 * MS, |bench| bench.read(BacklightEn) == 1));
    bench
}

#[track_caller]
fn assert_shown(pair: &Pair, toml: &Toml, engine: Engine) -> Bench {
    let (mut bench, picture) = (started(toml, engine), noise(pair.from, 1));
    plug_in(&mut bench, &VideoSource::new(&toml.design(), &picture).unwrap());
    bench.run_for(pair.lag(2));
    assert_same_picture(&watch(&mut bench, pair.cycle()), &pair.expected(&picture), &toml.text());
    bench.model.finish(bench.now());
    assert_no_violation(&bench, &toml.text());
    assert_eq!(check(&bench.model, "tRCD").verdict, Verdict::Pass);
    bench
}

/// The scan's clocks in one of the SDRAM's.
fn division(bench: &mut Bench) -> usize {
    let rises = |bench: &mut Bench, pin| {
        let mut level = 1;
        (0..4000)
            .filter(|_| {
                bench.run_for(1000);
                std::mem::replace(&mut level, bench.read(pin)) < level
            })
            .count() as f64
    };
    (rises(bench, PanelClk) / rises(bench, SdramClk)).round() as usize
}

/// Pixel clocks in MHz, and the scan's clocks in one of the SDRAM's. The scan is twice as fast.
const SPEEDS: [(u32, usize); 2] = [(13, 1), (37, 2)];

/// With lines so long that the scan need be no faster.
fn at_clock(toml: Toml, megahertz: u32) -> Toml {
    let toml = toml.with("panel.timing = { hfront-porch = 20, hsync-len = 20, hback-porch = 61 }");
    toml.fixed("remove panel.frame-rate").with(&format!("panel.pixel-clock = '{megahertz} MHz'"))
}

#[test]
fn a_picture_over_several_pages_is_exact_at_the_scans_clock_and_at_half_of_it() {
    for (board, _) in BOARDS {
        for (megahertz, expected) in SPEEDS {
            let pair = stored(RGB, TFT, (83, 9));
            let mut bench =
                assert_shown(&pair, &at_clock(on(board, &pair), megahertz), Engine::Rust);
            assert_eq!(division(&mut bench), expected);
        }
    }
}

#[test]
fn dual_scans_turned_pictures_and_every_lane_work() {
    let deep = |bits| (Source::Rgb { bits, sync_only: false }, Panel::Tft { bits, dither: false });
    for (board, _) in BOARDS {
        for ((source, panel), rotate) in [
            (deep(5), 0),
            (deep(8), 90),
            ((Source::GameBoy, TFT), 270),
            ((Source::Dual("mono-4", 1), TFT), 90),
            ((Source::Dual("colour-8", 2), Panel::Dual("mono-4")), 0),
            ((RGB, Panel::Wfp("wfp6462")), 180),
        ] {
            let pair = Pair { rotate, to: (40, 38), ..stored(source, panel, (37, 12)) };
            assert_shown(&pair, &on(board, &pair), Engine::Rust);
        }
    }
}

#[test]
fn greys_are_the_mean_of_the_frames_in_it() {
    let levels = RgbImage::from_fn(80, 6, |x, y| [51 * ((x + y) % 6) as u8; 3].into());
    let greys = "source = { kind = 'stn', bus = 'mono-4', shift-clock = '2 MHz', greys = true, frame-rate = 5000 }
                 memory = { bits = 5, buffers = 1 }; panel.bits = 8";
    for (board, _) in BOARDS {
        let toml = on(board, &stored(Source::GameBoy, TFT, (80, 6))).with(greys);
        let source = VideoSource::new(&toml.design(), &levels).unwrap();
        let mut bench = started(&toml, Engine::Rust);
        plug_in(&mut bench, &source);
        bench.run_for(8 * source.frame_time());
        assert_same_picture(&watch(&mut bench, 2), &levels, board);
        assert_no_violation(&bench, board);
    }
}

fn writes(events: &[PinEvent]) -> u32 {
    let (mut levels, mut count) = (0b111, 0);
    for event in events {
        match [SdramWeN, SdramCasN, SdramRasN].iter().position(|&pin| pin == event.pin) {
            Some(bit) => levels = levels & !(1 << bit) | event.value << bit,
            None => count += u32::from((event.pin, event.value, levels) == (SdramClk, 1, WRITE)),
        }
    }
    count
}

#[test]
fn the_fastest_source_that_a_scan_takes_loses_no_row() {
    const FRAMES: u32 = 12;
    for ((board, bits), (megahertz, expected)) in
        BOARDS.into_iter().flat_map(|board| SPEEDS.map(|speed| (board, speed)))
    {
        let pair = stored(RGB, TFT, (96, 9));
        let toml = at_clock(on(board, &pair), megahertz).with("memory.buffers = 1");
        let sending = |hertz: f64| {
            toml.clone().with(&format!("source.timing.clock-frequency = {}", hertz as u32))
        };
        let scan = |hertz| sending(hertz).try_plan().ok().map(|plan| fact(&plan, "scan"));
        let (mut works, mut fails, usual) = (4e6, 65e6, scan(4e6));
        while fails > 1.002 * works {
            let middle = f64::sqrt(works * fails);
            *(if scan(middle) == usual { &mut works } else { &mut fails }) = middle;
        }
        assert_mentions(&fact(&sending(works).plan(), "traffic"), &["may come 2 % faster"]);

        // The plan promises to follow a source that is 2 % fast.
        let (mut bench, picture) = (started(&sending(works), Engine::Rust), noise(pair.from, 2));
        let source = VideoSource::new(&sending(1.02 * works).design(), &picture).unwrap();
        plug_in(&mut bench, &source);
        // Counts from the third of the five blank lines, in which no copy is under way.
        assert!(bench.run_until(MS, |bench| bench.read(InDe) == 1));
        let idle = bench.read(InVsync);
        assert!(bench.run_until(MS, |bench| bench.read(InVsync) != idle));
        bench.run_for(source.frame_time() / 14);
        bench.take_events();
        bench.run_for(i64::from(FRAMES) * source.frame_time());
        assert_eq!(writes(&bench.take_events()), FRAMES * 9 * 96 * 18 / bits, "{}", toml.text());
        assert_same_picture(&watch(&mut bench, 2), &pair.expected(&picture), &toml.text());
        assert_no_violation(&bench, &toml.text());
        assert_eq!(division(&mut bench), expected);
    }
}

#[test]
fn both_buffers_are_refreshed_through_a_pause_of_more_than_64_ms() {
    let pair = stored(RGB, TFT, (83, 9));
    let (toml, picture) = (on(BOARDS[1].0, &pair), noise(pair.from, 3));
    let mut bench = started(&toml, Engine::Rust);
    let source = VideoSource::new(&toml.design(), &picture).unwrap();
    plug_in(&mut bench, &source);
    bench.run_for(3 * source.frame_time());
    bench.connect([]);
    bench.run_for(66 * MS);
    assert_same_picture(&watch(&mut bench, 2), &pair.expected(&picture), "");
    bench.model.finish(bench.now());
    assert_no_violation(&bench, "");
}

#[test]
fn nothing_that_was_sent_before_the_sdram_started_reaches_the_glass() {
    let pair = stored(RGB, TFT, (21, 6));
    let (toml, picture) = (on(BOARDS[0].0, &pair), noise(pair.from, 4));
    let mut bench = Bench::new(&toml.plan().with_short_waits(), Engine::Rust).unwrap();
    bench.connect(VideoSource::new(&toml.design(), &picture).unwrap());
    let (card, video) = (pair.expected_card(), pair.expected(&picture));
    // The second time, the PLL has lost its lock.
    for _ in 0..2 {
        let mut shown = Vec::new();
        let end = bench.now() + 3 * START_UP;
        while bench.now() < end {
            let seen = bench.model.frames();
            assert!(bench.run_until(10 * MS, |bench| bench.model.frames() > seen));
            shown.push(bench.model.picture());
        }
        assert!(shown.iter().all(|frame| [&card, &video].contains(&frame)));
        assert!(shown.contains(&card) && shown.last() == Some(&video));
        bench.drive(PllLocked, 0);
        bench.run_for(US);
        bench.drive(PllLocked, 1);
    }
    assert_no_violation(&bench, "");
}

#[test]
fn the_stepped_blocks_show_the_same() {
    let pair = stored(RGB, TFT, (21, 6));
    assert_shown(&pair, &on(BOARDS[1].0, &pair), Engine::Step);
}

#[test]
#[ignore = "needs Verilator"]
fn the_verilog_shows_the_same_on_each_board() {
    for ((board, _), (megahertz, _)) in BOARDS.into_iter().zip(SPEEDS) {
        let pair = stored(
            Source::Rgb { bits: 2, sync_only: false },
            Panel::Tft { bits: 3, dither: false },
            (171, 9),
        );
        let toml = at_clock(pair.toml().with(&format!("board = '{board}'")), megahertz);
        assert_shown(&pair, &toml, Engine::Verilog);
    }
}

/// 640x480 at 60 Hz, on a monitor.
fn vga(board: &str, mode: &str, bits: u32) -> Toml {
    Toml::new(&format!("board = '{board}'\npanel = {{ kind = 'monitor', mode = '{mode}@60' }}")).with(&format!(
        "source = {{ kind = 'rgb', bits = {bits} }}
         source.timing = {{ clock-frequency = '25.175 MHz', hactive = 640, hfront-porch = 16, hsync-len = 96, hback-porch = 48 }}
         source.timing = {{ vactive = 480, vfront-porch = 10, vsync-len = 2, vback-porch = 33 }}"
    ))
}

#[test]
fn it_is_chosen_where_block_ram_is_too_small_and_refused_where_it_is_too_slow() {
    for (board, mode, most) in [
        ("tang-nano-20k", "640x480", 6),
        ("tang-nano-20k", "800x600", 4),
        ("tang-nano-20k", "1280x720", 6),
        ("ulx3s-25f", "640x480", 3),
        ("ulx3s-25f", "800x600", 2),
        ("ulx3s-25f", "1280x720", 3),
    ] {
        let kept = |bits| vga(board, mode, bits).with(&format!("memory.bits = {bits}"));
        assert_mentions(
            &fact(&kept(most).plan(), "memory"),
            &["2 frames of 640 x 480", "in the SDRAM"],
        );
        // Beside its HDMI socket, the 20K has no pins for more than 6.
        if most != 6 {
            assert_mentions(&kept(most + 1).refusal(), &["the SDRAM takes"]);
        }
    }
    let small = Toml::preset("game-boy-hdmi").with("board = 'tang-nano-20k'");
    assert_mentions(&fact(&small.plan(), "memory"), &["two buffers in", "block RAMs"]);
    assert!(!tcon::export::wiring(&small.plan()).contains("sdram_"));
}

#[test]
fn vga_is_exact_on_a_monitor_with_a_word_in_nine_of_ten_clocks() {
    let (toml, picture) = (vga("tang-nano-20k", "640x480", 6), noise((640, 480), 5));
    let mut bench = Bench::new(&toml.plan().with_short_waits(), Engine::Rust).unwrap();
    bench.run_for(START_UP);
    plug_in(&mut bench, &VideoSource::new(&toml.design(), &picture).unwrap());
    assert_same_picture(&watch(&mut bench, 1), &top_bits(&picture, 6), "");
    bench.model.finish(bench.now());
    assert_no_violation(&bench, "");
}

#[test]
fn a_board_must_have_an_sdram_that_is_known() {
    let pair = stored(RGB, TFT, (21, 6));
    assert_mentions(&pair.toml().refusal(), &["memory.kind = \"sdram\"", "has no SDRAM"]);
    for (part, words) in [
        ("other", ["sdram.part = \"other\"", "must be \"mt48lc16m16a2\" or"]),
        ("m12l64322a", ["sdram.address = 13", "must be 11"]),
    ] {
        let board = saved(part, &roomy("ulx3s").replace("mt48lc16m16a2", part));
        assert_mentions(&pair.toml().with(&format!("board = '{board}'")).refusal(), &words);
    }
}
