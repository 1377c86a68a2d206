//! `tcon import`, on VESA's XGA in every form that people have it in.

use crate::support::*;
use tcon::Imported;
use tempfile::tempdir;

const XGA: &str = "[source.timing]\nclock-frequency = 65000000\nhactive = 1024\nhfront-porch = 24\nhsync-len = 136\nhback-porch = 160\n\
    vactive = 768\nvfront-porch = 3\nvsync-len = 6\nvback-porch = 29\nhsync-active = 0\nvsync-active = 0\n";
const EDGES: &str = "1024 1048 1184 1344 768 771 777 806";
const PROPERTIES: &str = "clock-frequency = <65000000>; hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
    vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>; hsync-active = <0>; vsync-active = <0>;";
const XGA_DESCRIPTOR: [u8; 18] =
    [0x64, 0x19, 0x00, 0x40, 0x41, 0x00, 0x26, 0x30, 0x18, 0x88, 0x36, 0, 0, 0, 0, 0, 0, 0x18];

fn table(content: impl AsRef<[u8]>) -> String {
    Imported::parse(content.as_ref(), None)
        .unwrap_or_else(|error| panic!("{error:#}\n{}", String::from_utf8_lossy(content.as_ref())))
        .to_string()
}

fn refusal(content: impl AsRef<[u8]>) -> String {
    let error = Imported::parse(content.as_ref(), None).unwrap_err();
    assert!(tcon::BadInput::caused(&error));
    format!("{error:#}")
}

/// An EDID 1.3 with these descriptors. Any beyond four go in a CTA extension.
fn edid(descriptors: &[[u8; 18]]) -> Vec<u8> {
    let mut base =
        [&[0, 255, 255, 255, 255, 255, 255, 0][..], &[0; 10], &[1, 3, 0x80], &[0; 33]].concat();
    base.extend(descriptors.iter().take(4).flatten());
    base.resize(126, 0);
    base.push((descriptors.len() > 4).into());
    let extension =
        (descriptors.len() > 4).then(|| [&[2, 3, 4, 0], descriptors[4..].as_flattened()].concat());
    let sealed = |mut block: Vec<u8>| {
        block.resize(127, 0);
        block.push(block.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte)));
        block
    };
    [base].into_iter().chain(extension).flat_map(sealed).collect()
}

fn rows(bytes: &[u8], row: impl Fn(usize, Vec<String>) -> String) -> String {
    bytes
        .chunks(16)
        .enumerate()
        .map(|(index, bytes)| {
            row(16 * index, bytes.iter().map(|byte| format!("{byte:02x}")).collect()) + "\n"
        })
        .collect()
}

#[test]
fn modelines_are_read_from_every_program_that_prints_them() {
    for text in [
        format!("Section \"Monitor\"\n  # Modeline \"old\" 25 640 656 752 800 480 490 492 525\n  ModeLine \"1024x768 60\" 65.0 {EDGES} -HSync -Vsync # Interlace\nEndSection"),
        format!("xrandr --newmode 1024 65.00 {EDGES} -hsync -vsync"),
        format!("xrandr --newmode \"xga\"\t65\t{EDGES} -hsync -vsync"),
        format!("65 {EDGES} -hsync -vsync"),
        format!("Modeline “xga” 65,00 {EDGES} −hsync −vsync"),
        format!("[  9.1] (II) intel(0): Modeline \"800x600\"x60.3 40.00 800 840 968 1056 600 601 605 628 +hsync +vsync (37.9 kHz e)\n[  9.1] (II) intel(0): Modeline \"1024x768\"x60.0   65.00  {EDGES} -hsync -vsync (48.4 kHz eP)"),
        format!("[ 1.5] [drm:drm_mode_debug_printmodeline] Modeline 27:\"1024x768\" 60 65000 {EDGES} 0x48 0xa"),
        format!("kernel: i915 0000:00:02.0: [drm] \"1024x768\": 60 65000 {EDGES} 0x48 0xa"),
        "Mode \"xga\"\n DotClock 65\n HTimings 1024 1048 1184 1344\n VTimings 768 771 777 806\n Flags \"-HSync\" \"-VSync\"\nEndMode".to_owned(),
        "  1024x768 (0x4a) 65.000MHz -HSync -VSync *current +preferred\n        h: width  1024 start 1048 end 1184 total 1344 skew    0 clock  48.36KHz\n        v: height  768 start  771 end  777 total  806           clock  60.00Hz".to_owned(),
    ] {
        assert_eq!(table(&text), XGA, "{text}");
    }
}

#[test]
fn device_trees_are_read_with_triplets_hex_comments_and_native_mode() {
    let other = PROPERTIES.replace("1024", "800");
    for text in [
        PROPERTIES.to_owned(),
        format!(
            "#include <a.h>\n&lcd {{ #address-cells = <1>; label = \"a {{ b; //\"; panel-timing {{ /* hactive = <1>; */ {PROPERTIES} // vactive = <2>;\n }}; }};"
        ),
        format!(
            "panel-timing {{ {} }};",
            PROPERTIES
                .replace("<24>", "<8 24 99>")
                .replace("<1024>", "<0x400>")
                .replace("<136>", "<1>, <136>, <200>")
        ),
        format!(
            "display-timings {{ native-mode = <&b>; a: t0 {{ {other} }}; b: t1 {{ {PROPERTIES} }}; }};"
        ),
        format!(
            "display-timings {{ t0 {{ {other} }}; t1 {{ {PROPERTIES} phandle = <0x2a>; }}; native-mode = <0x2a>; }};"
        ),
    ] {
        assert_eq!(table(&text), XGA, "{text}");
    }
    assert!(
        table(format!("{PROPERTIES} de-active = <0>; pixelclk-active = <1>;"))
            .ends_with("de-active = 0\npixelclk-active = 1\n")
    );
    assert!(table(PROPERTIES.replace("vsync-active = <0>;", "")).ends_with("hsync-active = 0\n"));
}

#[test]
fn overrides_paths_and_cells_that_dtc_prints_as_text_are_followed() {
    let other = PROPERTIES.replace("1024", "800");
    assert_eq!(
        table(format!("/ {{ t: panel-timing {{ {other} }}; }}; &t {{ hactive = <1024>; }};")),
        XGA
    );
    assert_eq!(
        table(format!(
            "/ {{ all {{ native-mode = <&{{/all/b}}>; a {{ {other} }}; b {{ {PROPERTIES} }}; }}; }};"
        )),
        XGA
    );
    for text in [r#""\0=\t""#, r#""", "=\t""#] {
        assert_eq!(
            table(PROPERTIES.replace("<65000000>", text)),
            XGA.replace("65000000", "4000000")
        );
    }
}

/// Device trees that all come to XGA.
fn reopened_trees() -> Vec<String> {
    let other = PROPERTIES.replace("1024", "800");
    let two = format!(
        "/ {{ p: panel@0 {{ d: all {{ native-mode = <&a>; a: t0 {{ {other} }}; b: t1 {{ {PROPERTIES} }}; }}; }}; }};"
    );
    let one = format!(
        "/ {{ x {{ t {{ }}; }}; p: panel@0 {{ l: t {{ {other} de-active = <0>; }}; }}; }};"
    );
    let mend = "hactive = <1024>; /delete-property/ de-active;";
    let cells = PROPERTIES
        .replace("<160>", "<(296 - 17 * 8)>")
        .replace("<24>", "<(3 << 3) (1 < 2 ? 0x18 : 0) (-1)>")
        .replace("<3>", "<(~0 & 010 / 2 - 1 % 3 | !5)>");
    let guarded = PROPERTIES.replace("<1024>", "<WIDTH>").replace("vsync-len = <6>;", "\n#if 0\n#ifdef ANY\nvsync-len = <1>;\n#endif\n#elif defined(WIDTH) && HALF > 9\nvsync-len = <6>;\n#else\nvsync-len = <2>;\n#endif\n");
    vec![
        format!("{one} &p {{ t {{ {mend} }}; }};"),
        format!("{one} &{{/panel@0/t}} {{ {mend} }}; &{{/x/t}} {{ }};"),
        format!("{one} / {{ panel@0 {{ t {{ {mend} }}; }}; }};"),
        format!("{one} n: &l {{ }}; &n {{ {mend} }};"),
        format!("{one} /delete-node/ &l; &p {{ t {{ {PROPERTIES} }}; }};"),
        format!("{two} &d {{ native-mode = <&b>; }};"),
        format!("{two} &p {{ all {{ native-mode = <&{{/panel@0/all/t1}}>; }}; }};"),
        format!("{two} &d {{ /delete-property/ native-mode; /delete-node/ t0; }};"),
        format!("/ {{ t {{ {cells} }}; }};"),
        format!(
            "\n#ifndef GUARD\n#define GUARD\n#define WIDTH (2 * HALF)\n#define HALF 512\n/ {{ t {{ {guarded} }};\n#ifdef FAST\ni2c {{ clock-frequency = <400000>; }};\n#endif\n}};\n#endif\n"
        ),
    ]
}

#[test]
fn nodes_merge_and_cells_and_conditions_are_worked_out() {
    reopened_trees().iter().for_each(|text| assert_eq!(table(text), XGA, "{text}"));
    for (condition, property) in [
        ("ifdef BIG", "hactive = <1>;"),
        ("if MODEL == 2", "pixelclk-active = <1>;"),
        ("ifndef SLOW", "clock-frequency = <1>;"),
    ] {
        let text = format!("t {{ {PROPERTIES}\n#{condition}\n#else\n{property}\n#endif\n}};");
        assert_mentions(
            &refusal(text),
            &[&format!("`#{condition}` cannot be decided"), property, "#if 1"],
        );
    }
    for (before, inside, after) in [
        ("hactive =", "<1>", ";"),
        ("clock-frequency =", "<1>", ";"),
        ("#define EDGE pixelclk-active = <1>;", "EDGE", ""),
        ("};", "/delete-node/ &a;", "b {"),
    ] {
        let text =
            format!("a: t {{ {PROPERTIES}\n{before}\n#ifdef BIG\n{inside}\n#endif\n{after} }};");
        assert_mentions(&refusal(text), &["`#ifdef BIG` cannot be decided"]);
    }
    assert_eq!(
        table(format!("t {{ {PROPERTIES}\n#if 0 - 1 > 0\nhactive = <1>;\n#endif\n}};")),
        XGA
    );
    assert_mentions(&refusal(PROPERTIES.replace("<160>", "<(1 / 0)>")), &["hback-porch"]);
}

#[test]
#[ignore = "needs dtc and cpp"]
fn dtc_merges_them_in_the_same_way() {
    let folder = tempdir().unwrap();
    for text in reopened_trees() {
        write(folder.path(), "a.in", format!("/dts-v1/; {text}"));
        tool(folder.path(), "cpp", &["-P", "-undef", "-x", "assembler-with-cpp", "a.in", "a.dts"]);
        tool(folder.path(), "dtc", &["-q", "-o", "a.dtb", "a.dts"]);
        assert_eq!(
            table(tool(folder.path(), "dtc", &["-q", "-I", "dtb", "-O", "dts", "a.dtb"])),
            table(&text),
            "{text}"
        );
    }
}

#[test]
fn the_clocks_edges_are_kept_or_said_to_be_missing() {
    let notes = |text: &[u8]| Imported::parse(text, None).unwrap().notes.join("\n");
    for text in
        [format!("Modeline \"x\" 65 {EDGES} -hsync -vsync").into_bytes(), edid(&[XGA_DESCRIPTOR])]
    {
        assert_mentions(&notes(&text), &["clock's edge", "Raspberry Pi", "pixelclk-active = 1"]);
    }
    let text = format!("{PROPERTIES} pixelclk-active = <1>; syncclk-active = <0>;");
    assert_eq!(
        (table(&text), notes(text.as_bytes())),
        (format!("{XGA}pixelclk-active = 1\nsyncclk-active = 0\n"), String::new())
    );
}

#[test]
fn a_panel_has_the_ranges_of_its_triplets_and_plans() {
    let text = PROPERTIES
        .replace("<65000000>", "<50000000 65000000 80000000>")
        .replace("<24>", "<8 24 100>")
        .replace("<3>", "<1 3 50>");
    let panel = |text: &[u8]| Imported::parse(text, None).unwrap().panel().0;
    let limits = "[panel.limits]\nmin-clock = 50000000\nmax-clock = 80000000\nmax-htotal = 1420\nmax-vtotal = 853\n";
    assert_eq!(panel(text.as_bytes()), format!("{}\n{limits}", panel(&edid(&[XGA_DESCRIPTOR]))));
    let plan = Toml::new(&panel(text.as_bytes())).with("source.kind = 'test-card'").plan();
    assert_mentions(
        &tcon::export::wiring(&plan),
        &["1024x768", "TFT at 65 MHz", "806 lines", "test card at 60.004 Hz"],
    );
}

#[test]
fn borders_fillers_copies_and_rows_of_digits_do_not_mislead() {
    let decoded = "DTD 1: 1024x768 60 Hz 4:3 48 kHz 65.000000 MHz\n Hfront 16 Hsync 136 Hback 152 Hpol N Hborder 8\n Vfront 1 Vsync 6 Vback 27 Vpol N Vborder 2\n";
    assert_eq!(table(decoded), XGA);
    assert_mentions(&refusal(edid(&[[1; 18]])), &["no detailed timing"]);
    assert_mentions(&refusal(decoded.replace("1024x768", "1x1")), &["no detailed timing"]);

    // The second descriptor is text, whose row is all decimal digits; the extension is mostly zeros.
    let mut name = [0x20; 18];
    name[..5].copy_from_slice(&[0, 0, 0, 0x10, 0]);
    let once = edid(&[XGA_DESCRIPTOR, name, [1; 18], name, [0; 18]]);
    let twice = [&once[..], &once[..200]].concat();
    let mut squeezed: Vec<String> =
        rows(&twice, |at, row| format!("{at:08x}  {}  |....|", row.join(" ")))
            .lines()
            .map(str::to_owned)
            .collect();
    for start in [26, 10] {
        squeezed.splice(start..start + if start == 10 { 5 } else { 1 }, ["*".to_owned()]);
    }
    let wide = twice.chunks(32).zip(0..).map(|(row, n)| {
        let words: Vec<String> =
            row.chunks(2).map(|pair| format!("{:02x}{:02x}", pair[0], pair[1])).collect();
        format!("{:08x}: {}  ....\n", 32 * n, words.join(" "))
    });
    for text in [squeezed.join("\n"), wide.collect(), rows(&once, |_, row| row.join(" "))] {
        let imported = Imported::parse(text.as_bytes(), None)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((imported.to_string(), imported.notes.len()), (XGA.to_owned(), 1), "{text}");
    }
}

#[test]
fn an_edid_is_read_as_bytes_and_from_any_dump() {
    let bytes = edid(&[XGA_DESCRIPTOR]);
    assert_eq!(table(&bytes), XGA);
    for text in [
        rows(&bytes, |_, row| row.join(" ").to_uppercase()),
        rows(&bytes, |_, row| row.concat()).replace('\n', ""),
        format!(
            "LVDS-1 connected\n\tEDID: \n{}\tscaling mode: Full",
            rows(&bytes, |_, row| format!("\t\t{}", row.concat()))
        ),
        rows(&bytes, |_, row| format!("[    21.004] (II) modeset(0): \t{}", row.concat())),
        rows(&bytes, |at, row| {
            format!(
                "{at:08x}: {}  face",
                row.chunks(2).map(|pair| pair.concat()).collect::<Vec<_>>().join(" ")
            )
        }),
        rows(&bytes, |at, row| format!("{at:08x}  {}  |....|", row.join(" "))),
        format!(
            "     0  1  2  3\n{}",
            rows(&bytes, |at, row| format!("{at:02x}: {}    ....", row.join(" ")))
        ),
        format!(
            "const uint8_t edid[] = {{\n{}}};",
            rows(&bytes, |_, row| format!("0x{},", row.join(", 0x")))
        ),
    ] {
        assert_eq!(table(&text), XGA, "{text}");
    }
}

#[test]
fn any_encoding_line_ending_and_case_gives_the_same_table() {
    for text in [
        format!("Modeline \"xga\" 65 {EDGES} -hsync -vsync\n"),
        PROPERTIES.to_owned(),
        rows(&edid(&[XGA_DESCRIPTOR]), |_, row| row.join(" ")),
    ] {
        for saved in as_people_save(&text) {
            assert_eq!(table(saved), XGA);
        }
        assert_eq!(table(format!("\x1b[1;32m{}", text.replace('\n', "\x1b[0m\n"))), XGA);
    }
}

#[test]
fn what_cannot_be_used_is_named() {
    let (mut bad_sum, mut interlaced, mut no_clock) =
        (edid(&[XGA_DESCRIPTOR]), XGA_DESCRIPTOR, XGA_DESCRIPTOR);
    bad_sum[60] ^= 1;
    interlaced[17] |= 0x80;
    no_clock[..2].fill(0);
    for (content, words) in [
        (bad_sum, "bad checksum"),
        (edid(&[interlaced]), "interlaced"),
        (edid(&[no_clock]), "zero"),
        (edid(&[]), "no detailed timing"),
        (edid(&[XGA_DESCRIPTOR])[..100].to_vec(), "100 bytes"),
        (format!("Modeline \"i\" 65 {EDGES} Interlace").into(), "interlaced"),
        (format!("\"i\": 60 65000 {EDGES} 0x40 0x1a").into(), "interlaced"),
        (format!("Modeline \"d\" 65 {EDGES} DoubleScan").into(), "DoubleScan"),
        (format!("Modeline \"z\" 0.00 {EDGES}").into(), "zero"),
        ("Modeline \"b\" 65 1024 1000 1184 1344 768 771 777 806".into(), "hfront-porch = -24"),
        (PROPERTIES.replace("65000000", "0").into(), "zero"),
        (PROPERTIES.replace("<160>", "<BACK>").into(), "hback-porch = <back>"),
        (PROPERTIES.replace("vsync-len = <6>;", "").into(), "`vsync-len` is missing"),
        (format!("{PROPERTIES} interlaced;").into(), "interlaced"),
        (format!("Modeline \"i\" 65 {EDGES} +vsync Interlace;").into(), "interlaced"),
        (format!("Modeline \"v\" 65 {EDGES} vscan 2").into(), "VScan"),
        (format!("\"c\": 60 65000 {EDGES} 0x40 0x100a").into(), "doubleclk"),
        ("dear diary".into(), "no timing was found"),
    ] {
        assert_mentions(&refusal(content), &[words]);
    }
}

#[test]
fn of_several_timings_one_is_taken_and_the_message_says_how_to_take_another() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    write(
        folder,
        "two.dts",
        format!(
            "a {{ panel-timing {{ {} }}; }}; b {{ panel-timing {{ {PROPERTIES} }}; }};",
            PROPERTIES.replace("1024", "800")
        ),
    );
    let first = tcon(folder, &["import", "two.dts"]).exits(0);
    assert_mentions(&first.stdout, &["hactive = 800"]);
    assert_mentions(
        &first.stderr,
        &["number 1 was taken", "--pick 2: 1024x768 at 60.004 Hz, 65 MHz (b/panel-timing)"],
    );
    let second = tcon(folder, &["import", "two.dts", "--pick", "2"]).exits(0).stdout;
    assert_mentions(
        &tcon(folder, &["import", "two.dts", "--pick", "3"]).exits(2).stderr,
        &["--pick = 3", "1 to 2"],
    );
    Toml::new(&format!(
        "source.kind = 'rgb'\npanel = {{ kind = 'wfp6540b', width = 1024, height = 768 }}\n{second}"
    ))
    .plan();
    assert_eq!(second, XGA);
}

#[test]
fn no_damage_to_a_file_makes_a_panic() {
    use rand::RngExt;
    let samples = [
        edid(&[XGA_DESCRIPTOR; 5]),
        PROPERTIES.into(),
        reopened_trees().concat().into(),
        format!("Modeline \"x\" 65 {EDGES}").into(),
        rows(&edid(&[XGA_DESCRIPTOR]), |at, row| format!("{at:07x} {}\n*", row.join(" "))).into(),
    ];
    let (mut rng, mut refused) = (rng(1), 0);
    for mut sample in samples.into_iter().cycle().take(4_000) {
        let at = rng.random_range(0..sample.len());
        let insert: &[u8] =
            [&b"99999999999999999999"[..], b"}", b"\xc3\xa9", b"\n", b"", b"-", b"0"]
                [rng.random_range(0..7)];
        sample.splice(at..(at + rng.random_range(0..3)).min(sample.len()), insert.iter().copied());
        refused += u32::from(
            Imported::parse(&sample, None).is_err_and(|error| tcon::BadInput::caused(&error)),
        );
    }
    assert!((1_000..4_000).contains(&refused));
}

#[test]
#[ignore = "needs edid-decode, cvt, dtc and hexdump"]
fn debians_tools_agree() {
    use rand::RngExt;
    let folder = tempdir().unwrap();
    let (folder, mut rng) = (folder.path(), rng(2));
    for _ in 0..20 {
        // Random bytes, with blanking that is long enough for its porches.
        let descriptors = [(); 6].map(|()| {
            let mut bytes: [u8; 18] = rng.random();
            (bytes[1], bytes[4], bytes[7], bytes[15], bytes[16], bytes[17]) =
                (bytes[1] | 0x10, bytes[4] | 0x18, bytes[7] | 0x11, 0, 0, bytes[17] & 6 | 0x18);
            bytes
        });
        let bytes = edid(&descriptors);
        write(folder, "edid.bin", &bytes);
        let modelines =
            tool(folder, "edid-decode", &["--skip-hex-dump", "--xmodeline", "edid.bin"]);
        let texts = [
            modelines
                .lines()
                .filter(|line| line.contains("Modeline"))
                .collect::<Vec<_>>()
                .join("\n"),
            tool(folder, "edid-decode", &["--skip-hex-dump", "edid.bin"]),
            tool(folder, "edid-decode", &["edid.bin"]),
            tool(folder, "hexdump", &["edid.bin"]),
            tool(folder, "hexdump", &["-C", "edid.bin"]),
            tool(folder, "od", &["-t", "x1", "edid.bin"]),
        ];
        for (text, pick) in
            texts.iter().flat_map(|text| (1..=6).map(move |pick| (text, Some(pick))))
        {
            let timing = |content: &[u8]| {
                Imported::parse(content, pick)
                    .unwrap_or_else(|error| panic!("{error}\n{text}"))
                    .timing
            };
            assert_eq!(timing(text.as_bytes()), timing(&bytes), "{text}");
        }
    }
    for arguments in [&["640", "480"][..], &["1024", "600", "75"], &["-r", "1280", "800"]] {
        let printed = tool(folder, "cvt", arguments);
        let numbers = |line: &str| {
            line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>()
        };
        assert_eq!(
            numbers(&Imported::parse(printed.as_bytes(), None).unwrap().timing.modeline()),
            numbers(printed.lines().nth(1).unwrap())
        );
    }
    let other = PROPERTIES.replace("1024", "800");
    write(
        folder,
        "a.dts",
        format!(
            "/dts-v1/; / {{ display-timings {{ native-mode = <&b>; t0 {{ {other} }}; b: t1 {{ {PROPERTIES} }}; }}; }};"
        ),
    );
    tool(folder, "dtc", &["-o", "a.dtb", "a.dts"]);
    assert_eq!(table(tool(folder, "dtc", &["-I", "dtb", "-O", "dts", "a.dtb"])), XGA);
    assert_mentions(&refusal(std::fs::read(folder.join("a.dtb")).unwrap()), &["dtc -I dtb"]);
}
