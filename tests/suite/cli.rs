//! The commands, with no outside tool.

use crate::support::*;
use std::process::Command;
use tempfile::tempdir;

#[test]
fn the_synth_binary_writes_the_default_design_with_no_tools() {
    let folder = tempdir().unwrap();
    Outcome::of(Command::new(env!("CARGO_BIN_EXE_synth")).current_dir(&folder).env("PATH", ""))
        .exits(0);
    let out = folder.path().join("build/xga-wfp6540b");
    assert_mentions(&read(&out, "xga-wfp6540b.v"), &["module xga_wfp6540b (", "SB_PLL40_2F_CORE"]);
    assert!(!read(&out, "xga-wfp6540b_core.v").contains("SB_"));
    assert_mentions(
        &read(&out, "xga-wfp6540b.pcf"),
        &["set_io clk P7", "set_io -pullup yes pdown_n"],
    );
    assert_mentions(&read(&out, "wiring.md"), &["Header pin"]);
}

#[test]
fn every_listed_preset_prints_as_a_file_that_gives_the_same_verilog() {
    let folder = tempdir().unwrap();
    let (folder, list) = (folder.path(), tcon(folder.path(), &["list"]).exits(0).stdout);
    for name in tcon::Preset::all().map(tcon::Preset::name) {
        assert_mentions(&list, &[name, "alchitry-cu-v2"]);
        let file = format!("{name}.toml");
        write(folder, &file, tcon(folder, &["new", name]).exits(0).stdout);
        tcon(folder, &["synth", name, "--out", "preset"]).exits(0);
        tcon(folder, &["synth", &file, "--out", "file"]).exits(0);
        assert_eq!(
            read(folder, &format!("preset/{name}.v")),
            read(folder, &format!("file/{name}.v"))
        );
    }
}

/// People solder to these, so they must not move.
#[test]
fn default_pins_stay_where_they_were_released() {
    let (mut pins, keyword) = (String::new(), r"set_io(?: -pullup yes)?|IO_LOC|LOCATE COMP");
    let place =
        regex::Regex::new(&format!(r#"(?:{keyword}) "?([^ "]+)"? (?:SITE ")?([\w,]+)"#)).unwrap();
    for preset in tcon::Preset::all() {
        let pcf = tcon::export::pcf(&Toml::preset(preset.name()).plan());
        let places = place.captures_iter(&pcf).map(|found| format!("{}={}", &found[1], &found[2]));
        pins += &format!("{}: {}\n", preset.name(), places.collect::<Vec<_>>().join(" "));
    }
    for released in include_str!("../data/default-pins.txt").lines() {
        assert!(pins.lines().any(|line| line == released), "moved from:\n{released}\nto:\n{pins}");
    }
    assert_eq!(
        pins.lines().count(),
        include_str!("../data/default-pins.txt").lines().count(),
        "add the new preset:\n{pins}"
    );
}

#[test]
fn bad_input_exits_with_2_and_names_the_file() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(folder, "typo.toml", tiny_wfp().with("panel.clk3x = true").text());
    write(folder, "broken.toml", "[panel\n");
    write(folder, "tiny.toml", tiny_wfp().text());
    write(folder, "text.png", "not a picture");
    for (arguments, words) in [
        (&["synth", "typo.toml"][..], &["typo.toml", "panel.clk3x = true", "`clk2x`"][..]),
        (&["synth", "broken.toml"], &["broken.toml", "line 1"]),
        (&["synth", "missing.toml"], &["missing.toml"]),
        (&["synth", "xga-wfp6540"], &["did you mean `xga-wfp6540b`"]),
        (&["synth", "--board", "nope"], &["nope", "alchitry-cu-v1"]),
        (&["synth", "--out", "tiny.toml"], &["--out tiny.toml"]),
        (&["new", "xga"], &["xga"]),
        (&["sim", "tiny.toml", "--image", "text.png"], &["text.png", "PNG"]),
        (&["sim", "tiny.toml", "--image", "missing.png"], &["missing.png"]),
        (&["sim", "tiny.toml", "--frames", "0"], &["--frames = 0", "from 1"]),
        (&["sim", "tiny.toml", "--waves", "2ms..1ms"], &["--waves"]),
    ] {
        assert_mentions(&tcon(folder, arguments).exits(2).stderr, words);
    }
}

#[test]
fn a_violation_exits_with_1_and_is_in_the_report() {
    let folder = tempdir().unwrap();
    write(folder.path(), "dc.toml", tiny_wfp().with("panel.voltages.vcom = [0.0, 4.0]").text());
    assert_mentions(
        &tcon(folder.path(), &["sim", "dc.toml"]).exits(1).stdout,
        &["max-dc", "500 mV", "100 mV"],
    );
    assert_eq!(json(folder.path(), "build/dc/report.json")["violations"][0]["symbol"], "max-dc");
}

#[test]
fn files_that_tcon_did_not_write_are_never_touched() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(folder, "notes.txt", "mine");
    write(folder, "wiring.md", "mine too");
    assert_mentions(
        &tcon(folder, &["synth", "--out", "."]).exits(2).stderr,
        &["wiring.md", "not written by tcon"],
    );
    assert_eq!(read(folder, "wiring.md"), "mine too");
    assert!(!folder.join("xga-wfp6540b.v").exists());

    std::fs::remove_file(folder.join("wiring.md")).unwrap();
    write(folder, "xga-wfp6540b.bin", "a bitstream of mine");
    tcon(folder, &["synth", "--out", "."]).exits(0);
    tcon(folder, &["synth", "--out", "."]).exits(0);
    assert_eq!(
        (read(folder, "notes.txt"), read(folder, "xga-wfp6540b.bin")),
        ("mine".into(), "a bitstream of mine".into())
    );

    write(folder, "xga-wfp6540b.pcf", "edited");
    assert_mentions(&tcon(folder, &["synth", "--out", "."]).exits(2).stderr, &[".pcf", "edited"]);
    write(folder, "tiny.toml", tiny_wfp().text());
    tcon(folder, &["sim", "tiny.toml", "--out", "."]).exits(0);
    write(folder, "waves.gtkw", "rearranged");
    tcon(folder, &["sim", "tiny.toml", "--out", "."]).exits(0);
    assert_eq!(
        [read(folder, "xga-wfp6540b.pcf"), read(folder, "waves.gtkw")],
        ["edited", "rearranged"]
    );
}

/// The signals of a VCD, and its first and last times.
fn survey(text: &str) -> (Vec<String>, u64, u64) {
    let mut parser = vcd::Parser::new(text.as_bytes());
    parser.parse_header().unwrap();
    let times: Vec<u64> = parser
        .filter_map(|command| {
            if let vcd::Command::Timestamp(time) = command.unwrap() { Some(time) } else { None }
        })
        .collect();
    assert!(times.is_sorted());
    let names = text
        .lines()
        .filter(|line| line.starts_with("$var"))
        .map(|line| line.split(' ').nth(4).unwrap().to_owned());
    (names.collect(), times[0], times[times.len() - 1])
}

#[test]
fn the_vcd_covers_a_frame_start_a_range_or_everything() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(folder, "tiny.toml", tiny_wfp().text());
    let waves = |options: &[&str]| {
        tcon(folder, &[&["sim", "tiny.toml", "--out", "out"], options].concat()).exits(0);
        read(folder, "out/waves.vcd")
    };
    let text = waves(&[]);
    let (names, first, last) = survey(&text);
    assert!((20_000_000..28_000_000).contains(&(last - first)), "six lines of 4 us");
    let stv = text.lines().find(|line| line.contains(" stv ")).unwrap().split(' ').nth(3).unwrap();
    assert!(text.contains(&format!("\n1{stv}\n")));
    let layout = read(folder, "out/waves.gtkw");
    assert!(names.iter().all(|name| layout.contains(&format!("pins.{name}"))), "{layout}");

    let (_, first, last) = survey(&waves(&["--waves", "0.5ms..510us"]));
    assert_eq!((first, last), (500_000_000, 510_000_001));
    assert_eq!(survey(&waves(&["--waves", "all"])).1, 0);
    assert!(survey(&waves(&["--internals"])).0.iter().any(|name| name == "read_address"));
}
