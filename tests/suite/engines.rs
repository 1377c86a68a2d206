//! The exported Verilog and the bitstream do what the Rust does.

use crate::support::*;
use tcon::models::{Pin, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps};
use tcon::{Plan, Preset};
use tempfile::tempdir;

/// Compares every pin event for `duration`, and through a power-down after it.
pub fn assert_same_events(toml: &Toml, plan: &Plan, engine: Engine, duration: Ps) {
    let design = toml.design();
    let mut benches = [Engine::Rust, engine].map(|engine| {
        let mut bench = Bench::new(plan, engine).unwrap();
        if let Some(timing) = design.source_timing() {
            bench.connect(VideoSource::new(&design, &noise(timing.size(), 1)).unwrap());
        }
        bench.take_events();
        bench
    });
    let mut count = 0;
    for step in 0..44 {
        let [rust, other] = benches.each_mut().map(|bench| {
            bench.drive(Pin::PdownN, u64::from(step < 40));
            bench.run_for(duration / 40);
            bench.take_events()
        });
        assert_eq!(rust.iter().zip(&other).find(|(a, b)| a != b), None, "{}", toml.text());
        assert_eq!(rust.len(), other.len(), "{}", toml.text());
        count += rust.len();
    }
    assert!(count > 200, "only {count} events");
    assert_no_violation(&benches[1], &toml.text());
    assert_same_picture(&benches[1].model.picture(), &benches[0].model.picture(), &toml.text());
}

#[test]
#[ignore = "needs verilator"]
fn every_presets_verilog_gives_the_same_pin_events_as_its_rust() {
    for preset in Preset::all() {
        let toml = Toml::preset(preset.name());
        // Long enough for the test card, and then a frame of video.
        let duration = match preset.name() {
            "w33d0160-chip" => 3_000 * MS,
            "game-boy" | "qvga-stn-to-tft" => 55 * MS,
            _ => 40 * MS,
        };
        assert_same_events(&toml, &toml.plan().with_short_waits(), Engine::Verilog, duration);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn a_bitstream_with_the_rarer_options_gives_the_same_pin_events() {
    let toml = tiny_wfp().with(
        "source.mode = 'sync-only'; source.timing.pixelclk-active = 1; source.timing.clock-frequency = '5 MHz'
         panel.direction = 'reverse'; panel.clk2x = true; panel.reduce-toggles = true; panel.eio-lead = 1; fit.mirror = true",
    );
    assert_same_events(&toml, &toml.plan().with_short_waits(), Engine::Bitstream, 5 * MS);
}

#[test]
#[ignore = "needs verilator"]
fn each_memory_gives_the_same_pin_events_in_verilog() {
    use crate::pairs::{Memory, Pair, Panel, Source};
    for (source, memory) in [
        (Source::Rgb { bits: 3, sync_only: false }, Memory::Store { buffers: 2 }),
        (Source::Host("colour-8-two-clocks", 1), Memory::Store { buffers: 1 }),
        (Source::Stn("mono-1"), Memory::Deep),
    ] {
        let toml =
            Pair { memory, ..Pair::new(source, Panel::Tft { bits: 6, dither: false }) }.toml();
        assert_same_events(&toml, &toml.plan().with_short_waits(), Engine::Verilog, 4 * MS);
    }
}

/// Runs `tcon sim` on noise, and gives the noise and what the glass shows.
pub fn simulate(preset: &str, options: &[&str]) -> (image::RgbImage, image::RgbImage) {
    let folder = tempdir().unwrap();
    let picture = noise(
        Toml::preset(preset).design().source_timing().map_or((8, 8), |timing| timing.size()),
        7,
    );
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
