//! `machine = NAME`, and the presets that use it.

use crate::support::*;
use tcon::{Machine, export};
use tempfile::tempdir;

/// With no limit on its clock, it follows any source.
pub const ANY_TFT: &str = "panel = { kind = 'tft', width = 800, height = 600 }";

fn named(machine: &str) -> Toml {
    Toml::new(ANY_TFT).with(&format!("source.machine = '{machine}'"))
}

fn verilog(toml: &Toml) -> String {
    export::chip_verilog(&toml.plan()).unwrap()
}

/// IBM's colours, by their numbers.
const CGA: [u32; 16] = [
    0x000000, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa, 0x555555,
    0x5555ff, 0x55ff55, 0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff,
];

pub fn cga_colour(index: u32) -> u32 {
    CGA[index as usize]
}

/// The index is rgbRGB.
pub fn ega_colour(index: u32) -> u32 {
    let level = |bit: u32| 0xaa * (index >> bit & 1) + 0x55 * (index >> (bit + 3) & 1);
    level(2) << 16 | level(1) << 8 | level(0)
}

pub fn cga_colour_on_ega(index: u32) -> u32 {
    cga_colour(index & 7 | (index >> 4 & 1) << 3)
}

pub fn palette(bits: u32, colour: fn(u32) -> u32) -> toml::Value {
    (0..1 << bits).map(|index| format!("#{:06x}", colour(index))).collect::<Vec<_>>().into()
}

#[test]
fn each_machine_has_its_published_line_and_frame_and_plans() {
    // The line rate in kHz and the frame rate in Hz, of each mode.
    let rates: [(&str, &[(f64, f64)]); 17] = [
        ("amstrad-cpc", &[(15.625, 50.08)]),
        ("atari-st", &[(15.666, 50.05), (15.79, 60.04)]),
        ("atari-st-mono", &[(35.809, 71.47)]),
        ("bbc-micro", &[(15.625, 50.08)]),
        ("bbc-mode-7", &[(15.625, 50.08)]),
        ("cga", &[(15.7, 59.92)]),
        ("ega", &[(21.851, 59.87), (15.7, 59.92)]),
        ("electron", &[(15.625, 50.08)]),
        ("hercules", &[(18.141, 49.03), (18.519, 50.05)]),
        ("hp-1662as", &[(25.0, 59.95)]),
        ("lisa", &[(22.739, 60.0)]),
        ("macintosh", &[(22.255, 60.15)]),
        ("mda", &[(18.432, 49.82)]),
        ("meldas", &[(23.999, 50.52)]),
        ("pet-2001", &[(15.625, 60.1)]),
        ("tektronix-571", &[(17.554, 50.16)]),
        ("z1013", &[(15.625, 51.74)]),
    ];
    let names: Vec<&str> = rates.iter().map(|(name, _)| *name).collect();
    assert_eq!(Machine::all().map(Machine::name).collect::<Vec<_>>(), names);
    for (name, modes) in rates {
        let toml = named(name);
        for (&(khz, hz), number) in modes.iter().zip(1..) {
            let design = toml.design().sending(&format!("{number}")).unwrap();
            let timing = design.source_timing().unwrap();
            let mhz: f64 = timing.modeline().split(' ').nth(2).unwrap().parse().unwrap();
            let line = 1e3 * mhz / f64::from(timing.htotal());
            let frame = 1e3 * line / f64::from(timing.vtotal());
            assert!(
                (line - khz).abs() < 0.002 && (frame - hz).abs() < 0.02,
                "{name}: {line} {frame}"
            );
        }
        toml.plan();
    }
}

#[test]
fn a_machine_gives_the_hardware_of_its_keys_typed_out() {
    let typed = |source: &str| {
        Toml::new(ANY_TFT).with("source = { kind = 'indexed', clock = 'none' }").with(source)
    };
    let cga = typed(
        "source.bits = 4; source.timing = { clock-frequency = 14318181, hactive = 640, hfront-porch = 112, hsync-len = 64, \
         hback-porch = 96, vactive = 200, vfront-porch = 24, vsync-len = 3, vback-porch = 35, hsync-active = 1, vsync-active = 1 }",
    );
    let with_brown =
        verilog(&cga.clone().with(&format!("fit.palette = {}", palette(4, cga_colour))));
    assert!(verilog(&named("CGA")) == with_brown);
    let dark_yellow = palette(4, |index| if index == 6 { 0xaaaa00 } else { cga_colour(index) });
    let dark_yellow = format!("fit.palette = {dark_yellow}");
    let overridden = verilog(&named("cga").with(&dark_yellow));
    assert!(overridden == verilog(&cga.with(&dark_yellow)) && overridden != with_brown);

    let ega = |first: fn(u32) -> u32, second: fn(u32) -> u32| {
        let [first, second] = [first, second].map(|colour| palette(6, colour));
        verilog(&named("ega").with(&format!(
            "source.timing = [{{ fit.palette = {first} }}, {{ fit.palette = {second} }}]"
        )))
    };
    let own = verilog(&named("ega"));
    assert!(own == ega(ega_colour, cga_colour_on_ega) && own != ega(ega_colour, ega_colour));
}

#[test]
fn a_key_overrides_the_machines_and_a_changed_total_is_pointed_out() {
    let moved = named("cga").with("source.timing.hback-porch = 104");
    assert_eq!(moved.design().source_timing().unwrap().htotal(), 920);
    assert_mentions(
        &moved.plan().notes().join("\n"),
        &["920 dots", "sends 912", "hfront-porch by -8"],
    );
    let mended = moved.with("source.timing.hfront-porch = 104");
    assert_mentions(
        &mended.design().source_timing().unwrap().modeline(),
        &["640 744 808 912 200 224 227 262"],
    );
    assert!(!mended.plan().notes().join("\n").contains("sends"));

    let cropped =
        named("ega").with("source.timing = [{}, { vactive = 192, vfront-porch = 33 }]").design();
    assert_eq!(cropped.source_size(), Some((640, 350)));
    assert_eq!(cropped.sending("2").unwrap().source_size(), Some((640, 192)));

    let pins = |toml: Toml| export::pcf(&toml.plan());
    assert_mentions(&pins(named("cga").with("source.sync = 'composite'")), &["in_csync"]);
    assert_mentions(&pins(named("cga").with("source = { kind = 'rgb', bits = 1 }")), &["in_r"]);
    assert_mentions(
        &pins(named("cga").with("source = { clock = 'free', mode = 'sync-only' }")),
        &["in_clk"],
    );
}

#[test]
fn a_wrong_name_and_an_unclear_override_are_refused() {
    for (toml, words) in [
        (named("macintsoh"), &["source.machine = \"macintsoh\"", "`macintosh`", "tcon list"][..]),
        (named("bbc"), &["`bbc-micro` or `bbc-mode-7`"]),
        (named("IBM CGA"), &["did you mean `cga`"]),
        (named("amiga"), &["expected one of", "z1013"]),
        (named("cga").with("source.machine = 5"), &["source.machine = 5", "string"]),
        (
            named("ega").with("source.timing.hback-porch = 8"),
            &["2 modes", "[[source.timing]]", "640x350 in 365 lines, 640x200"],
        ),
        (named("ega").with("source.timing = [{}, {}, {}]"), &["2 modes", "gives 3"]),
        (named("cga").with("source.timing = []"), &["source.timing", "from 1 to 8"]),
        (named("cga").with("source.timing = 5"), &["source.timing = 5"]),
        (named("cga").with("source.timing.hbackporch = 5"), &["`hback-porch`"]),
        (named("cga").with("source.bits = 3"), &["source.bits = 3", "are for 4", "fit.palette"]),
        (named("cga").with("source.kind = 'stn'"), &["source.kind = \"stn\"", "rgb or an indexed"]),
    ] {
        assert_mentions(&toml.refusal(), words);
    }
    named("cga").with("source.bits = 3; fit.palette = ['#000000', '#ffffff']").plan();
}

#[test]
fn wires_cautions_and_assumptions_reach_the_user() {
    let wiring = |name: &str| export::wiring(&named(name).plan());
    let cga = wiring("cga");
    for (bit, wire) in
        ["blue, DE-9 pin 5", "green, DE-9 pin 4", "red, DE-9 pin 3", "intensity, DE-9 pin 6"]
            .iter()
            .enumerate()
    {
        let row = cga.lines().find(|row| row.starts_with(&format!("| `in_d[{bit}]`")));
        assert_mentions(row.unwrap(), &[wire]);
    }
    assert_mentions(&wiring("ega"), &["40 columns", "752"]);
    for analogue in ["amstrad-cpc", "hp-1662as"] {
        assert_mentions(
            &wiring(analogue),
            &["two comparators", &format!("assumed of machine `{analogue}`")],
        );
    }

    let folder = tempdir().unwrap();
    let list = tcon(folder.path(), &["list"]).exits(0).stdout;
    for machine in Machine::all() {
        assert_mentions(&list, &[machine.name(), machine.title(), &machine.figures_from()]);
        let manual = include_str!("../../docs/known-machines.md");
        assert_mentions(manual, &[&format!("| `{}` |", machine.name())]);
    }
    assert_mentions(&list, &["in_d, from bit 0: blue, DE-9 pin 5; green"]);
    let printed = tcon(folder.path(), &["synth", "cga", "--out", "."]).exits(0).stdout;
    assert_mentions(&printed, &["Caveat: assumed of machine `cga`"]);
}
