//! From a design to a bitstream and a programmer.

use crate::support::*;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use tempfile::tempdir;

/// Puts a shell script in `folder`/bin under a tool's name.
pub fn mock(folder: &Path, name: &str, script: &str) {
    let bin = folder.join("bin");
    std::fs::create_dir_all(&bin).unwrap();
    write(&bin, name, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(bin.join(name), std::fs::Permissions::from_mode(0o755)).unwrap();
}

/// Runs tcon with the mocks before the real tools, or in their place.
pub fn with_mocks(folder: &Path, real_tools: bool, arguments: &[&str]) -> Outcome {
    let rest = if real_tools { std::env::var("PATH").unwrap() } else { String::new() };
    Outcome::of(
        tcon_command(folder, arguments).env("PATH", format!("{}/bin:{rest}", folder.display())),
    )
}

#[test]
fn a_missing_tool_is_named_with_its_install_command() {
    let folder = tempdir().unwrap();
    let stderr = |arguments: &[&str]| with_mocks(folder.path(), false, arguments).exits(1).stderr;
    assert_mentions(&stderr(&["synth", "--bitstream"]), &["apt-get install yosys"]);
    assert_mentions(&stderr(&["flash"]), &["apt-get install fpga-icestorm", "openFPGALoader"]);
    assert_mentions(&stderr(&["sim", "--engine", "verilog"]), &["apt-get install verilator"]);
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn every_ice40_preset_closes_timing_with_a_tenth_to_spare() {
    let folder = tempdir().unwrap();
    // The other families' tools are slow, so each builds one small design in its own tests.
    for name in presets_on_ice40().map(tcon::Preset::name) {
        tcon(folder.path(), &["synth", name, "--bitstream", "--out", "."]).exits(0);
        // The size of a UP5K's configuration, or of an HX8K's.
        assert_eq!(
            std::fs::metadata(folder.path().join(format!("{name}.bin"))).unwrap().len(),
            if name == "velo-500" { 104_090 } else { 135_100 }
        );
        let report = json(folder.path(), "report.json");
        let most = match name {
            "xga-wfp6540b" => 640,
            "wd90c55" => 300,
            "game-boy-dvi" => 1_000,
            "vga-color-stn" => 900,
            _ => 7_680,
        };
        assert!(
            (1..=most).contains(&report["logic_cells"].as_u64().unwrap()),
            "{name}: {}",
            report["logic_cells"]
        );
        assert!(report["block_rams"].is_u64());
        for clock in report["clocks"].as_array().unwrap() {
            assert!(
                clock["achieved_mhz"].as_f64().unwrap()
                    >= 1.1 * clock["needed_mhz"].as_f64().unwrap(),
                "{name}: {clock}"
            );
        }
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn flash_takes_only_a_bitstream_of_the_design_as_it_is_now() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let flashed = || std::fs::read(folder.join("flashed")).ok();
    let bin = folder.join("build/tiny/tiny.bin");
    mock(folder, "iceprog", "cp \"$1\" flashed");
    write(folder, "tiny.toml", tiny_wfp().text());
    with_mocks(folder, true, &["flash", "tiny.toml"]).exits(0);
    let first = flashed().unwrap();
    assert_eq!(first, std::fs::read(&bin).unwrap());

    // `scripts/test` would otherwise hand back the first run's files.
    let again = ["synth", "tiny.toml", "--bitstream"];
    Outcome::of(tcon_command(folder, &again).env_remove("SHARED_RUNS")).exits(0);
    assert_eq!(
        first,
        std::fs::read(&bin).unwrap(),
        "the same design and tools give the same bitstream"
    );

    mock(folder, "yosys", "echo out of cheese; exit 3");
    with_mocks(folder, true, &["flash", "tiny.toml"]).exits(0);
    std::fs::remove_file(folder.join("flashed")).unwrap();
    write(folder, "tiny.toml", tiny_wfp().with("panel.inversion = 'frame'").text());
    assert_mentions(
        &with_mocks(folder, true, &["flash", "tiny.toml"]).exits(1).stderr,
        &["yosys failed", "out of cheese"],
    );
    assert!(flashed().is_none() && !bin.exists());

    std::fs::remove_file(folder.join("bin/yosys")).unwrap();
    with_mocks(folder, true, &["synth", "tiny.toml", "--bitstream", "--board", "alchitry-cu-v2"])
        .exits(0);
    mock(folder, "iceprog", "exit 2");
    assert_mentions(
        &with_mocks(folder, true, &["flash", "tiny.toml", "--board", "alchitry-cu-v2"])
            .exits(1)
            .stderr,
        &["iceprog failed"],
    );

    std::fs::remove_file(folder.join("bin/iceprog")).unwrap();
    mock(folder, "openFPGALoader", "echo \"$@\" > arguments");
    with_mocks(folder, false, &["flash", "tiny.toml", "--board", "alchitry-cu-v2"]).exits(0);
    assert_mentions(&read(folder, "arguments"), &["--verify", "-b ice40_generic /", "tiny.bin"]);
    let card = "board = 'upduino-3'\nsource.kind = 'test-card'\npanel = { kind = 'stn', bus = 'mono-4', width = 8, height = 4 }";
    write(folder, "card.toml", Toml::new(card).text());
    with_mocks(folder, true, &["synth", "card.toml", "--bitstream"]).exits(0);
    with_mocks(folder, false, &["flash", "card.toml"]).exits(0);
    assert_mentions(&read(folder, "arguments"), &["-b ice40_generic -c ft232 /"]);
    for (printed, code) in [
        ("Verifying write\\nDone", 0),
        ("Verification failed at 4096", 1),
        ("Wait for CDONE \\033[31mFAIL", 1),
        ("Error: block protection", 1),
    ] {
        mock(folder, "openFPGALoader", &format!("printf '{printed}\\n'"));
        with_mocks(folder, false, &["flash", "tiny.toml", "--board", "alchitry-cu-v2"]).exits(code);
    }
}

#[test]
#[ignore = "needs yosys, nextpnr and icestorm"]
fn a_missed_seed_is_followed_by_others_and_missed_timing_leaves_no_bitstream() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(folder, "tiny.toml", tiny_wfp().text());
    let real = which::which("nextpnr-ice40").unwrap();
    // Arms of a `case` on the arguments, which set what every clock reaches. The fastest needs 100.
    let reaching = |arms: &str| {
        let spoil = r#"sed -i "s/\"achieved\": [0-9.]*/\"achieved\": $mhz/g" routed.json"#;
        mock(
            folder,
            "nextpnr-ice40",
            &format!("{} \"$@\" || exit\ncase \" $* \" in {arms};; esac\n{spoil}", real.display()),
        );
        with_mocks(folder, true, &["synth", "tiny.toml", "--bitstream"])
    };
    reaching("*'--seed 1 '*) mhz=1;; *'--seed 2 '*) mhz=101;; *) mhz=150").exits(0);
    assert_eq!(json(folder, "build/tiny/report.json")["seed"], 3);
    reaching("*'--seed 2 '*) mhz=101;; *) mhz=1").exits(0);
    assert_eq!(json(folder, "build/tiny/report.json")["seed"], 2);
    assert_mentions(
        &reaching("*) mhz=1").exits(1).stderr,
        &["timing is not met", "panel_clk reaches 1.0 MHz"],
    );
    assert!(!folder.join("build/tiny/tiny.bin").exists());
}

#[test]
#[ignore = "needs yosys, nextpnr, icestorm and verilator"]
fn quotes_spaces_and_semicolons_in_names_stay_text() {
    let folder = tempdir().unwrap();
    let name = "1 \"odd\"; !touch hacked; $(name) `é'";
    let file = format!("{name}.toml");
    write(folder.path(), &file, tiny_wfp().text());
    tcon(folder.path(), &["synth", &file, "--bitstream", "--out", "a b; 'c'"]).exits(0);
    tcon(folder.path(), &["sim", &file, "--engine", "verilog", "--out", "a b; 'c'"]).exits(0);
    assert!(folder.path().join(format!("a b; 'c'/{name}.bin")).exists());
    assert!(!folder.path().join("hacked").exists());
}

#[test]
fn nothing_drives_the_upduinos_led_which_has_no_resistors() {
    for preset in ["velo-500", "vga-dual-stn", "w33d0160"] {
        let folder = tempdir().unwrap();
        tcon(folder.path(), &["synth", preset, "--board", "upduino-3", "--out", "."]).exits(0);
        let pcf = read(folder.path(), &format!("{preset}.pcf"));
        let balls: Vec<&str> = pcf.lines().filter_map(|line| line.rsplit(' ').next()).collect();
        assert!(balls.contains(&"20"), "{pcf}");
        assert!(!["39", "40", "41"].iter().any(|ball| balls.contains(ball)), "{pcf}");
        assert_mentions(&read(folder.path(), "wiring.md"), &["swaps the labels of GND and 12 MHz"]);
    }
    let toml = Toml::preset("vga-dual-stn").with("board = 'upduino-3'");
    assert_mentions(&toml.clone().with("pins.lp = '40'").refusal(), &["pins.lp", "burn it out"]);

    let folder = tempdir().unwrap();
    let built_in = include_str!("../../constraints/upduino-3.toml");
    write(folder.path(), "own.toml", built_in.replace("left-alone =", "leds = ['39', '41'] #"));
    let own = toml.with(&format!("board = '{}'", folder.path().join("own.toml").display()));
    assert_mentions(&tcon::export::wiring(&own.plan()), &["balls 39, 41", "burn it out"]);
}

#[test]
fn the_olimex_boards_fine_headers_are_warned_of_and_avoided_where_gpio1_has_room() {
    let wiring = |toml: &Toml| tcon::export::wiring(&toml.plan());
    let small = Toml::preset("vga-dual-stn").with("board = 'olimex-hx8k'");
    let by_default = wiring(&small);
    assert_mentions(&by_default, &["1.27 mm pitch of EXT1.", "| EXT1-7 |"]);
    let table = by_default.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let moved = wiring(&small.with(&format!("\n{}", table.trim()).replace('\n', "\npins.")));
    assert!(moved.contains("| GPIO1-") && !moved.contains("EXT"), "{moved}");

    let large = wiring(&Toml::preset("vga-to-dstn"));
    assert_mentions(&large, &["pitch of EXT1, EXT2, EXT3.", "you need an adapter"]);
    assert!(!large.contains("```toml"));
}
