//! `tcon import` of RGBtoHDMI's profiles. These are made up, since the real ones are under the GPL.

use crate::known_machines::{ANY_TFT, cga_colour, cga_colour_on_ega, ega_colour, palette};
use crate::support::*;
use std::path::Path;
use tcon::{BadInput, Imported};
use tempfile::tempdir;

/// 400x240 in 640x280 at 10 MHz, 100 dots and 20 lines after the syncs.
const GEOMETRY: &str = "geometry=100,20,400,240,420,250,1,1,0,1,10000000,640,3000,280,1,3,0";

/// With its numbers 11, 15 and 18.
fn sampling(delay: u32, edge: u32, bits: u32) -> String {
    format!("sampling=1,1,1,1,1,1,1,0,0,0,{delay},0,0,0,{edge},0,0,{bits},0,0,9,9,9,9,9,9,9,9")
}

fn profile(bits: u32, more: &str) -> String {
    format!("{more}\n{}\n{GEOMETRY}\n", sampling(4, 0, bits))
}

/// Its `[source]`, which plans, and its notes.
fn planned(imported: anyhow::Result<Imported>) -> (toml::Value, String) {
    let imported = imported.unwrap_or_else(|error| panic!("{error:#}"));
    let text = imported.to_string();
    Toml::new(&text).with(ANY_TFT).plan();
    (text.parse::<toml::Table>().unwrap()["source"].clone(), imported.notes.join("\n"))
}

fn import(text: &str) -> (toml::Value, String) {
    planned(Imported::parse(text.as_bytes(), None))
}

fn lengths(timing: &toml::Value, axis: &str) -> [i64; 4] {
    ["active", "front-porch", "sync-len", "back-porch"]
        .map(|part| timing[format!("{axis}{part}")].as_integer().unwrap())
}

fn put(root: &Path, name: &str, text: &str) {
    std::fs::create_dir_all(root.join(name).parent().unwrap()).unwrap();
    write(root, name, text);
}

#[test]
fn a_window_becomes_porches_from_either_edge_of_hsync() {
    let (source, notes) = import(&profile(0, "scanline_level=3"));
    // The delay of 4 starts earlier, and the converter's own 10 dots and 1 line are added. 4.7 us is 47 dots.
    let expected = "kind = 'rgb'\nbits = 1\nclock = 'none'\ntiming = { clock-frequency = 10000000, hactive = 400, \
        hfront-porch = 87, hsync-len = 47, hback-porch = 106, vactive = 240, vfront-porch = 16, vsync-len = 3, \
        vback-porch = 21, hsync-active = 1, vsync-active = 0 }";
    assert_eq!(source, expected.parse::<toml::Table>().unwrap().into());
    assert_mentions(
        &notes,
        &[
            "hsync-len = 47 and vsync-len = 3 are assumed",
            "not carried over: scanline_level",
            "comparators",
        ],
    );
    let (leading, _) = import(&format!("{} {GEOMETRY}", sampling(4, 1, 0)));
    assert_eq!(lengths(&leading["timing"], "h"), [400, 134, 47, 59]);

    // An assumed width gives way. A window that still runs into the next line is reported.
    let at = |x: &str| import(&profile(0, "").replace("=100,20", x));
    let (tight, notes) = at("=210,38");
    assert_eq!(
        ["h", "v"].map(|axis| lengths(&tight["timing"], axis)),
        [[400, 4, 20, 216], [240, 0, 1, 39]]
    );
    assert!(!notes.contains("not shown"), "{notes}");
    assert_mentions(&at("=240,20").1, &["12 of the window's dots", "not shown"]);
}

#[test]
fn each_kind_of_sync_and_interlace_is_carried_over() {
    let with = |sync: &str| import(&profile(0, "").replace("280,1,3,0", &format!("280,{sync}")));
    for (number, [hsync, vsync]) in [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().enumerate() {
        let timing = &with(&format!("{number},3,0")).0["timing"];
        assert_eq!(
            [&timing["hsync-active"], &timing["vsync-active"]],
            [&hsync.into(), &vsync.into()]
        );
        assert_eq!(timing.get("interlaced"), None);
    }
    let (inverted, _) = with("5,1,1");
    assert_eq!(inverted["sync"], "composite".into());
    assert_eq!(inverted["timing"]["hsync-active"], 1.into());
    assert_eq!(inverted["timing"]["interlaced"], true.into());
    assert_mentions(&with("4,0,0").1, &["leaves interlace open"]);
    assert_mentions(&with("4,5,0,3").1, &["plain pulse", "every second dot"]);
}

#[test]
fn dots_of_32_mhz_plan() {
    let (_, notes) = import(&profile(8, "").replace("10000000", "32000000"));
    assert_mentions(&notes, &["`jitter` is assumed"]);
}

#[test]
fn a_known_raster_gives_the_widths_of_the_syncs() {
    let text = format!(
        "{}\ngeometry=170,23,512,342,512,342,1,1,0,0,15667000,704,900,370,0",
        sampling(2, 1, 8)
    );
    let (source, notes) = import(&text);
    assert_eq!(
        ["h", "v"].map(|axis| lengths(&source["timing"], axis)),
        [[512, 14, 288, -110], [342, 0, 4, 24]]
    );
    assert_mentions(&notes, &["machine = \"macintosh\""]);
}

#[test]
fn palettes_bits_and_inversion_give_the_colours() {
    let colours =
        |bits: u32, keys: &str| import(&profile(bits, keys)).0["timing"]["fit"]["palette"].clone();
    assert_eq!(colours(1, "palette=RGBI_(CGA)"), palette(4, cga_colour));
    assert_eq!(colours(1, "palette=RrGgBb_(EGA)"), palette(6, ega_colour));
    assert_eq!(colours(1, "palette=MDA-Hercules"), palette(2, |index| 0x555555 * index));
    assert_eq!(
        colours(0, "palette=Mono_(2_level) output_invert=2"),
        palette(1, |index| 0xffffff * (1 - index))
    );
    let rgb = |index: u32| (0..3).map(|bit| (0xff * (index >> bit & 1)) << (8 * bit)).sum::<u32>();
    let listed = |flipped: u32| {
        (0..8).map(|index| format!("#{:06x}", rgb(index ^ flipped))).collect::<Vec<_>>()
    };
    assert_eq!(colours(0, "output_invert=1"), listed(7).into());
    assert_eq!(colours(0, "output_invert=2"), listed(2).into());

    let (deep, notes) = import(&profile(5, "palette=RrGgBb_(EGA) output_invert=1"));
    assert_eq!([&deep["kind"], &deep["bits"]], [&"rgb".into(), &4.into()]);
    assert_mentions(&notes, &["output_invert=1 was not carried over"]);
    assert_mentions(&import(&profile(1, "palette=Mine")).1, &["palette=Mine was not carried over"]);
}

#[test]
fn a_folder_gives_modes_on_top_of_its_defaults() {
    let root = tempdir().unwrap();
    let root = root.path();
    put(root, "Profiles/Default.txt", &profile(0, "palette=RGB geometry2=1,1,64,64"));
    put(
        root,
        "Profiles/RGB/Card/DEFAULT.TXT",
        &format!("palette=RrGgBb_(EGA) {}", sampling(4, 0, 1)),
    );
    put(root, "Profiles/RGB/Card/a.txt", "geometry=90,20,416");
    put(
        root,
        "Profiles/RGB/Card/b.txt",
        &format!("palette=RGBI_(CGA) {}", GEOMETRY.replace(",280,", ",300,")),
    );
    put(root, "Profiles/RGB/Card/c.txt", "geometry=110,20,320");
    put(root, "Profiles/RGB/Card/d.txt", &GEOMETRY.replace("280,1", "320,4"));
    put(root, "Profiles/RGB/Card/readme.txt", "These are mine.");
    let card = root.join("Profiles/RGB/Card");

    let (source, notes) = planned(Imported::load(&card, None));
    let [first, second] = &source["timing"].as_array().unwrap()[..] else { panic!("{source}") };
    assert_eq!(lengths(first, "h"), [416, 81, 47, 96]);
    assert_eq!(lengths(second, "v"), [240, 36, 3, 21]);
    assert_eq!(first["fit"]["palette"], palette(6, ega_colour));
    assert_eq!(second["fit"]["palette"], palette(6, cga_colour_on_ega));
    assert_mentions(
        &notes,
        &[
            "c.txt was left out, and --pick 3",
            "told apart",
            "d.txt was left out",
            "other wires",
            "DEFAULT.TXT",
        ],
    );

    let (picked, _) = planned(Imported::load(&card, Some(3)));
    assert_eq!(picked, planned(Imported::load(card.join("c.txt"), None)).0);
    assert_eq!((lengths(&picked["timing"], "h")[0], &picked["bits"]), (320, &6.into()));
    let printed = tcon(&card, &["import", "c.txt"]).exits(0).stdout;
    assert_eq!(printed.parse::<toml::Table>().unwrap()["source"], picked);
    assert_mentions(&printed, &["# in_d[0] takes", "blue"]);

    for (arguments, words) in [
        (&["import", ".", "--pick", "5"][..], "from 1 to 4"),
        (&["import", "c.txt", "--panel"], "no panel"),
        (&["import", ".."], "holds no RGBtoHDMI profile"),
    ] {
        assert_mentions(&tcon(&card, arguments).exits(2).stderr, &[words]);
    }
}

#[test]
fn a_second_geometry_is_a_mode_if_it_can_be_told_apart() {
    let with = |second: &str| {
        import(&profile(0, &format!("geometry2=80,20,300,240,300,240,1,1,0,1,{second}")))
    };
    assert_eq!(lengths(&with("8000000,480").0["timing"][1], "h"), [300, 59, 35, 86]);
    let (same_line, notes) = with("7500000,480");
    assert!(same_line["timing"].is_table());
    assert_mentions(&notes, &["the second mode of the profile was left out", "--pick 2"]);
}

#[test]
fn a_profile_is_read_as_people_save_it_and_the_first_of_a_key_wins() {
    let text = profile(1, "palette=RGBI_(CGA)");
    let expected = Imported::parse(text.as_bytes(), None).unwrap().to_string();
    let typed = [
        text.replace(',', ", ").replace('=', " = "),
        text.replace('\n', " "),
        format!("# geometry=1,2\n{text}palette=RGB"),
    ];
    for saved in as_people_save(&text).into_iter().chain(typed.map(String::into_bytes)) {
        assert_eq!(Imported::parse(&saved, None).unwrap().to_string(), expected);
    }
}

#[test]
fn a_bad_profile_is_refused_with_its_number() {
    let text = profile(0, "");
    for (from, to, words) in [
        (",640,3000,280,1,3,0", "", &["`geometry` has 11 numbers", "Default.txt"][..]),
        (",400,", ",4OO,", &["number 3", "4OO"]),
        (",400,", ",700,", &["number 3 (width) = 700", "to 640"]),
        (",640,", ",0,", &["number 12", "= 0"]),
        ("280,1", "280,6", &["number 15 (sync) = 6", "0 to 5"]),
        ("10000000", "0", &["clock-frequency", "10 kHz"]),
        (",0,0,0,9,", ",12,0,0,9,", &["number 18 (bits) = 12"]),
    ] {
        let error = Imported::parse(text.replace(from, to).as_bytes(), None).unwrap_err();
        assert!(BadInput::caused(&error), "{error:#}");
        assert_mentions(&format!("{error:#}"), words);
    }
    // No number, however wrong, may cause a panic.
    let numbers: Vec<&str> = text.split(',').collect();
    for (place, wrong) in
        (1..numbers.len()).flat_map(|place| ["0", "1", "4294967295"].map(|wrong| (place, wrong)))
    {
        let mut changed = numbers.clone();
        changed[place] = wrong;
        let error = Imported::parse(changed.join(",").as_bytes(), None).err();
        assert!(error.is_none_or(|error| BadInput::caused(&error)), "{place}: {wrong}");
    }
}
