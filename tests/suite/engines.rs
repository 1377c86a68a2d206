//! The compiled code, the exported Verilog and the bitstream do what rust-hdl's `update` does.

use crate::pairs::{Memory, Pair, Panel, Source, WORDS};
use crate::support::*;
use tcon::models::{FLOATING, Pin, PinEvent, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, NS, Ps, US};
use tcon::{Plan, Preset};
use tempfile::tempdir;

/// Compares every pin event with the stepping engine's for `duration`, and through a power-down
/// after it. Gives the picture. The other engines share the lowering to expressions, and that one has no part in it.
pub fn assert_same_events(
    toml: &Toml,
    plan: &Plan,
    engines: &[Engine],
    duration: Ps,
) -> image::RgbImage {
    let (design, context) = (toml.design(), toml.text());
    let start = |&engine: &Engine| {
        let mut bench = Bench::new(plan, engine).unwrap();
        assert_eq!(bench.engine(), engine, "{context}");
        if let Some(size) = design.source_size() {
            bench.connect(VideoSource::new(&design, &noise(size, 1)).unwrap());
        }
        bench.take_events();
        bench
    };
    let (mut stepped, mut others): (_, Vec<Bench>) =
        (start(&Engine::Step), engines.iter().map(start).collect());
    let mut count = 0;
    for step in 0..44 {
        let advance = |bench: &mut Bench| {
            bench.drive(Pin::PdownN, u64::from(step < 40));
            bench.run_for(duration / 40);
            bench.take_events()
        };
        let events = advance(&mut stepped);
        count += events.len();
        for other in &mut others {
            // icestorm cannot read the iCEBreaker's LEDs back.
            let has_pin =
                |event: &&PinEvent| event.pin != Pin::Led || other.read(Pin::Led) != FLOATING;
            let expected: Vec<PinEvent> = events.iter().filter(has_pin).copied().collect();
            assert_same_lists(&advance(other), &expected, &context);
            if other.engine() == Engine::Rust {
                assert_same_lists(&other.internals(), &stepped.internals(), &context);
            }
        }
    }
    assert!(count > 200, "only {count} events\n{context}");
    for other in others {
        assert_no_violation(&other, &context);
        assert_same_picture(&other.model.picture(), &stepped.model.picture(), &context);
    }
    stepped.model.picture()
}

#[track_caller]
fn assert_same_lists<T: PartialEq + std::fmt::Debug>(left: &[T], right: &[T], context: &str) {
    assert_eq!(left.iter().zip(right).find(|(a, b)| a != b), None, "{context}");
    assert_eq!(left.len(), right.len(), "{context}");
}

#[test]
#[ignore = "needs verilator"]
fn every_preset_gives_the_same_pin_events_stepped_compiled_and_in_verilog() {
    // The other families' serialisers have their own latency, so their tests compare pictures.
    for preset in presets_on_ice40() {
        let toml = Toml::preset(preset.name());
        // Long enough for the test card, and then a frame of video.
        let duration = match preset.name() {
            "w33d0160-chip" => 3_000 * MS,
            "game-boy" | "game-boy-dvi" | "qvga-stn-to-tft" | "velo-500" | "stn-to-spi" => 55 * MS,
            // With no clock, the dots must be found first. The four such presets have the same blocks.
            "ega" => 100 * MS,
            _ => 40 * MS,
        };
        let plan = toml.plan().with_short_waits();
        assert_same_events(&toml, &plan, &[Engine::Rust, Engine::Verilog], duration);
    }
}

#[test]
fn every_preset_starts_the_same_compiled_and_stepped() {
    for name in Preset::all().map(Preset::name) {
        let toml = Toml::preset(name);
        let duration = match name {
            "w33d0160-chip" => 3_000 * MS,
            "w33d0160" => 10 * MS,
            "stn-to-spi" => 3 * MS,
            // Fifty lines, because its power-down does not wait for a word to end.
            "wd90c55" => 1_589 * US,
            _ => MS,
        };
        assert_same_events(&toml, &toml.plan().with_short_waits(), &[Engine::Rust], duration);
    }
}

#[test]
fn random_designs_give_the_same_pin_events_compiled_and_stepped() {
    let mut compared = 0;
    for seed in 0..seeds(60) {
        let (pair, toml) = Pair::random_design(seed);
        let Ok(plan) = toml.try_plan() else { continue };
        let source = VideoSource::new(&toml.design(), &noise(pair.from, 1));
        let duration = MS + pair.lag(2) + source.map_or(0, |source| 4 * source.frame_time());
        assert_same_events(&toml, &plan.with_short_waits(), &[Engine::Rust], duration);
        compared += 1;
    }
    assert!(compared >= seeds(30), "only {compared} designs");
}

#[test]
fn clocks_read_the_same_compiled_and_stepped() {
    let plan = tiny_wfp().plan().with_short_waits();
    let [compiled, stepped] = [Engine::Rust, Engine::Step].map(|engine| {
        let (mut bench, mut levels) = (Bench::new(&plan, engine).unwrap(), Vec::new());
        let read = |bench: &Bench| [Pin::Clk, Pin::PanelClk].map(|pin| bench.read(pin));
        bench.run_until(400 * US, |bench| {
            levels.push(read(bench));
            false
        });
        for step in 0..200 {
            match step % 50 {
                20 => bench.stop_pll(),
                30 => bench.start_pll(170),
                _ => bench.run_for(NS),
            }
            levels.push(read(&bench));
        }
        levels
    });
    assert!([[0, 0], [0, 1], [1, 0], [1, 1]].iter().all(|levels| stepped.contains(levels)));
    assert_same_lists(&compiled, &stepped, "");
}

#[test]
fn the_vcd_is_the_same_compiled_and_stepped() {
    let folder = tempdir().unwrap();
    write(folder.path(), "tiny.toml", tiny_wfp().text());
    for options in [&["--waves", "all"][..], &["--internals"]] {
        let [compiled, stepped] = ["rust", "step"].map(|engine| {
            let command = ["sim", "tiny.toml", "--out", engine, "--engine", engine];
            tcon(folder.path(), &[&command, options].concat()).exits(0);
            read(&folder.path().join(engine), "waves.vcd")
        });
        assert!(stepped.lines().count() > 1000);
        assert!(compiled == stepped, "{options:?}");
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn a_bitstream_with_the_rarer_options_gives_the_same_pin_events() {
    let toml = tiny_wfp().with(
        "source.mode = 'sync-only'; source.timing.pixelclk-active = 1; source.timing.clock-frequency = '5 MHz'
         panel.direction = 'reverse'; panel.clk2x = true; panel.reduce-toggles = true; panel.eio-lead = 1; fit.mirror = true",
    );
    assert_same_events(&toml, &toml.plan().with_short_waits(), &[Engine::Bitstream], 5 * MS);
}

#[test]
#[ignore = "needs verilator"]
fn each_memory_gives_the_same_pin_events_in_verilog() {
    for (source, memory) in [
        (Source::Rgb { bits: 3, sync_only: false }, Memory::Store { buffers: 2 }),
        (Source::Host("colour-8-two-clocks", 1), Memory::Store { buffers: 1 }),
        (Source::Stn("mono-1"), Memory::Deep),
    ] {
        let toml =
            Pair { memory, ..Pair::new(source, Panel::Tft { bits: 6, dither: false }) }.toml();
        assert_same_events(&toml, &toml.plan().with_short_waits(), &[Engine::Verilog], 4 * MS);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn spram_and_an_sram_give_the_same_pin_events_on_every_engine() {
    let (host, panel) = (Source::Dual("mono-1", 3), Panel::Tft { bits: 3, dither: false });
    let greys = "board = 'icebreaker'; source.greys = true; memory.bits = 3";
    for (memory, keys) in [(WORDS[1], greys), (WORDS[4], "fit.rotate = 90")] {
        let toml =
            Pair { memory, from: (21, 8), to: (21, 8), ..Pair::new(host, panel) }.toml().with(keys);
        let engines = [Engine::Rust, Engine::Verilog, Engine::Bitstream];
        let shown = assert_same_events(&toml, &toml.plan().with_short_waits(), &engines, 5 * MS);
        assert!(shown.pixels().all(|pixel| pixel[0] == pixel[2]), "it is still the test card");
    }
}

/// Runs `tcon sim` on noise, and gives the noise and what the glass shows.
pub fn simulate(preset: &str, options: &[&str]) -> (image::RgbImage, image::RgbImage) {
    let folder = tempdir().unwrap();
    let picture = noise(Toml::preset(preset).design().source_size().unwrap_or((8, 8)), 7);
    picture.save(folder.path().join("noise.png")).unwrap();
    tcon(
        folder.path(),
        &[&["sim", preset, "--image", "noise.png", "--out", "."], options].concat(),
    )
    .exits(0);
    let report = json(folder.path(), "report.json");
    assert_eq!(report["violations"], serde_json::json!([]));
    assert_eq!(
        report["notes"].to_string().contains("shortened"),
        !options.contains(&"bitstream") && report["plan"]["power"].is_string()
    );
    (picture, png(folder.path(), "panel.png"))
}

#[test]
#[ignore = "needs verilator"]
fn the_wfp_presets_show_the_picture_on_the_verilog_engine() {
    for preset in ["xga-wfp6540b", "xga-wfp6540b-2x", "svga-wfp6462", "svga-wfp6462-2v5"] {
        let (sent, shown) = simulate(preset, &["--engine", "verilog"]);
        assert_same_picture(&shown, &top_bits(&sent, 6), preset);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn the_xga_bitstream_shows_the_picture() {
    let (sent, shown) = simulate("xga-wfp6540b", &["--engine", "bitstream"]);
    assert_same_picture(&shown, &top_bits(&sent, 6), "");
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn the_wd90c55_bitstream_shows_the_picture() {
    for (mode, bits) in [("stn-8", 1), ("tft-wd90c20", 3)] {
        let (sent, shown) = simulate("wd90c55", &["--engine", "bitstream", "--mode", mode]);
        assert_same_picture(&shown, &top_bits(&sent, bits), mode);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn an_stn_bitstream_shows_the_greys_that_its_rust_does() {
    let [bitstream, rust] =
        ["bitstream", "rust"].map(|engine| simulate("qvga-mono-stn", &["--engine", engine]).1);
    assert_same_picture(&bitstream, &rust, "");
    assert!(rust.pixels().collect::<std::collections::HashSet<_>>().len() >= 17);
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn the_frame_stores_bitstream_shows_an_stn_bus() {
    let (sent, shown) = simulate("qvga-stn-to-tft", &["--engine", "bitstream"]);
    assert_same_picture(&shown, &black_and_white(&sent), "");
}

#[test]
#[ignore = "needs iverilog and verilator"]
fn every_core_lints_clean_and_all_fit_in_one_project() {
    let folder = tempdir().unwrap();
    let mut files = Vec::new();
    for name in Preset::all().map(Preset::name) {
        tcon(folder.path(), &["synth", name, "--out", "."]).exits(0);
        files.push(format!("{name}_core.v"));
        tool(folder.path(), "verilator", &["--lint-only", "-Wall", &files[files.len() - 1]]);
    }
    let files: Vec<&str> = files.iter().map(String::as_str).collect();
    tool(folder.path(), "iverilog", &[&["-g2005", "-o", "all"], &files[..]].concat());
    assert!(folder.path().join("all").exists());
}
