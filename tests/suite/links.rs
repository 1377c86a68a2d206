//! DVI, LVDS and serial RGB: what is on their pins, and what their receivers make of it.

use crate::engines::assert_same_events;
use crate::pairs::{Memory, Pair, Panel, Source, sources};
use crate::support::*;
use tcon::models::{FLOATING, Pin, PinEvent, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps, US};

const TMDS: [Pin; 4] = [Pin::TmdsClkP, Pin::TmdsClkN, Pin::TmdsDP, Pin::TmdsDN];
const LVDS: [Pin; 4] = [Pin::LvdsClkP, Pin::LvdsClkN, Pin::LvdsDP, Pin::LvdsDN];
/// DVI 1.0's, for C1 and C0 from 00 to 11, with bit 9 on the left.
const CONTROL: [u32; 4] = [0b1101010100, 0b0010101011, 0b0101010100, 0b1010101011];

/// The scan is the serial clock.
const DVI_ON_CU: &str = "panel = { link = 'dvi', pixel-clock = '25 MHz' }";
/// The PLL makes a serial clock too.
const DVI_ON_TANG: &str =
    "board = 'tang-nano-20k'; panel = { link = 'dvi', pixel-clock = '54 MHz' }";
const LVDS_ON_ULX3S: &str = "board = 'ulx3s'; panel = { link = 'lvds', pixel-clock = '50 MHz' }";

/// 32x8 of 8 bits, which has room for every level.
fn tiny(link: &str) -> Toml {
    let pair =
        Pair::new(Source::Rgb { bits: 8, sync_only: false }, Panel::Tft { bits: 8, dither: false });
    Pair { from: (32, 8), to: (32, 8), ..pair }.toml().with(link)
}

fn every_level() -> RgbImage {
    RgbImage::from_fn(32, 8, |x, y| [1, 77, 171].map(|step| ((32 * y + x) * step) as u8).into())
}

/// Three of the source's frames, once `picture` is up.
fn events_of(toml: &Toml, picture: &RgbImage) -> Vec<PinEvent> {
    let (mut bench, source) =
        (powered(&toml.plan()), VideoSource::new(&toml.design(), picture).unwrap());
    plug_in(&mut bench, &source);
    bench.take_events();
    bench.run_for(3 * source.frame_time());
    assert_no_violation(&bench, &toml.text());
    bench.take_events()
}

/// The value of `data` in the middle of each bit, from the second rise of `clock`.
fn bits_of(events: &[PinEvent], [clock, data]: [Pin; 2], bits: Ps) -> Vec<u64> {
    let changes: Vec<_> = events.iter().filter(|event| event.pin == data).collect();
    let value_at = |time| changes[changes.partition_point(|event| event.time < time) - 1].value;
    let rises = times(events, clock, 1);
    let periods = rises.windows(2).filter(|pair| pair[0] > changes[0].time);
    let middles = periods.flat_map(|pair| {
        (0..bits).map(|bit| pair[0] + (pair[1] - pair[0]) * (2 * bit + 1) / (2 * bits))
    });
    middles.map(value_at).collect()
}

/// The coding of DVI 1.0, step by step.
fn tmds(level: u8, balance: &mut i32) -> u32 {
    let bit = |word: u32, index: u32| word >> index & 1;
    let (level, ones) = (u32::from(level), level.count_ones());
    let is_xnor = ones > 4 || ones == 4 && bit(level, 0) == 0;
    let q = (1..8).fold(bit(level, 0), |q, at| {
        q | (bit(q, at - 1) ^ bit(level, at) ^ u32::from(is_xnor)) << at
    });
    let own = 2 * q.count_ones() as i32 - 8;
    let inverts = if *balance == 0 || own == 0 { is_xnor } else { (*balance > 0) == (own > 0) };
    let word = if inverts { q ^ 0x2ff } else { q } | u32::from(!is_xnor) << 8;
    *balance += 2 * word.count_ones() as i32 - 10;
    word
}

#[test]
fn every_source_shows_over_every_link() {
    let links = [
        (DVI_ON_CU, 25, 8),
        (DVI_ON_TANG, 54, 8),
        (LVDS_ON_ULX3S, 50, 6),
        (
            "board = 'tang-nano-20k'; panel = { link = 'lvds', mapping = 'jeida-24', pixel-clock = '54 MHz' }",
            54,
            8,
        ),
        (
            "board = 'ulx3s'; panel = { link = 'lvds', mapping = 'vesa-24', pixel-clock = '50 MHz' }",
            50,
            5,
        ),
        ("panel = { link = 'serial-rgb', pixel-clock = '25 MHz' }", 25, 8),
        ("panel = { link = 'serial-rgb', pixel-clock = '75 MHz' }", 75, 4),
    ];
    let memories = [Memory::Auto, Memory::Store { buffers: 2 }, Memory::Deep];
    for (turn, source) in sources().into_iter().enumerate() {
        for (index, (link, megahertz, bits)) in
            links.into_iter().enumerate().skip(turn % 2).step_by(2)
        {
            let panel = Panel::Tft { bits, dither: bits < 6 };
            let memory = memories[(turn + index) % 3];
            let pair = Pair { from: (21, 12), to: (24, 16), memory, ..Pair::new(source, panel) };
            let mut toml = pair.toml().with(link);
            if link.contains("tang")
                && toml.try_plan().is_err_and(|error| format!("{error:#}").contains("header pin"))
            {
                continue;
            }
            if pair.has_store() && source != Source::Card {
                let line = if link.contains("serial") { 3 * 24 + 12 } else { 24 + 12 };
                toml =
                    toml.with(&format!("panel.frame-rate = {}", megahertz * 1_000_000 / line / 19));
            }
            pair.assert_shown(&toml, 5);
        }
    }
}

#[test]
fn dvi_codes_every_level_as_the_standard_does() {
    for link in [DVI_ON_CU, "board = 'ulx3s'; panel = { link = 'dvi', pixel-clock = '40 MHz' }"] {
        let picture = every_level();
        let bits = bits_of(&events_of(&tiny(link), &picture), [Pin::TmdsClkP, Pin::TmdsDP], 10);
        for (lane, colour) in [(0, 2), (1, 1), (2, 0)] {
            let word = |bits: &[u64]| {
                bits.iter().rfold(0, |word, bit| word << 1 | (bit >> lane & 1) as u32)
            };
            let words: Vec<u32> = bits.chunks_exact(10).map(word).collect();
            let rows: Vec<&[u32]> =
                words.split(|word| CONTROL.contains(word)).filter(|row| row.len() == 32).collect();
            for row in picture.rows() {
                let mut balance = 0;
                let expected: Vec<u32> =
                    row.map(|pixel| tmds(pixel[colour], &mut balance)).collect();
                assert!(rows.contains(&&*expected), "{link}: lane {lane} lacks {expected:x?}");
            }
            // Both syncs are active low, and only lane 0 has them.
            let sent = CONTROL.map(|control| words.contains(&control));
            assert_eq!(sent, [true, lane == 0, lane == 0, lane == 0], "{link}");
        }
    }
}

#[test]
fn lvds_has_each_bit_in_the_slot_that_its_mapping_gives() {
    let low_first = "G0 R5 R4 R3 R2 R1 R0, B1 B0 G5 G4 G3 G2 G1, DE VS HS B5 B4 B3 B2";
    for (mapping, bits, table) in [
        ("jeida-18", 6, low_first.to_owned()),
        ("vesa-24", 8, format!("{low_first}, 00 B7 B6 G7 G6 R7 R6")),
        ("jeida-24", 8, "G2 R7 R6 R5 R4 R3 R2, B3 B2 G7 G6 G5 G4 G3, DE VS HS B7 B6 B5 B4, 00 B1 B0 G1 G0 R1 R0".to_owned()),
    ] {
        let keys = format!("panel = {{ mapping = '{mapping}', bits = {bits}, timing.vsync-active = 1 }}");
        let picture = noise((32, 8), 9);
        let events = events_of(&tiny(LVDS_ON_ULX3S).with(&keys), &picture);
        // The clock's 1100011 rises for its last two slots.
        assert_eq!(bits_of(&events, [Pin::LvdsClkP; 2], 7)[2..9], [1, 1, 0, 0, 0, 1, 1]);
        let sent = bits_of(&events, [Pin::LvdsClkP, Pin::LvdsDP], 7);
        let slots_of = |pixel: &image::Rgb<u8>| {
            let level = |name: &str| match (name, "RGB".find(&name[..1])) {
                (_, Some(colour)) => pixel[colour] >> (8 - bits + name[1..].parse::<u32>().unwrap()) & 1,
                ("DE" | "HS", _) => 1,
                _ => 0,
            };
            let lanes: Vec<Vec<u8>> = table.split(", ").map(|lane| lane.split(' ').map(level).collect()).collect();
            (0..7).map(move |slot| lanes.iter().rfold(0, |all, lane| all << 1 | u64::from(lane[slot])))
        };
        let expected: Vec<u64> = picture.rows().nth(3).unwrap().flat_map(slots_of).collect();
        assert!(sent[2..].windows(expected.len()).step_by(7).any(|row| row == expected), "{mapping}");
    }
}

#[test]
fn serial_rgb_sends_red_green_and_blue_in_turn() {
    let picture = every_level();
    let events =
        events_of(&tiny("panel = { link = 'serial-rgb', pixel-clock = '25 MHz' }"), &picture);
    let (mut levels, mut sent) = ([0; 2], Vec::new());
    for event in events {
        match (event.pin, event.value) {
            (Pin::De, level) => levels[0] = level,
            (Pin::D, level) => levels[1] = level,
            (Pin::Pclk, 1) if levels[0] == 1 => sent.push(levels[1] as u8),
            _ => {}
        }
    }
    assert!(sent.windows(3 * 32 * 8).any(|frame| frame == picture.as_raw()));
}

/// Each word has a lane's bits from its lowest, and the clock's is the last. A bit lasts `bit` ns.
fn wave(pins: [Pin; 4], words: &[[u32; 5]], bits: u32, bit: f64) -> Wave {
    let mut wave = Wave::default();
    wave.rest(&pins, 0);
    let slots = words
        .iter()
        .flat_map(|word| (0..bits).map(move |slot| word.map(|lane| u64::from(lane >> slot & 1))));
    for (index, [zero, one, two, three, clock]) in slots.enumerate() {
        let (data, lanes) =
            (zero | one << 1 | two << 2 | three << 3, if bits == 7 { 15 } else { 7 });
        for (pin, value) in pins.into_iter().zip([clock, clock ^ 1, data, data ^ lanes]) {
            wave.set(100.0 + bit * index as f64, pin, value);
        }
    }
    wave
}

#[test]
fn the_dvi_receiver_reports_each_fault() {
    let design = tiny("panel.link = 'dvi'").design();
    // Blanking, and then eight pixels of one level on pair 1.
    let line = |level: u8| {
        let mut words = vec![[CONTROL[3], CONTROL[0], CONTROL[0], 0, 0b11111]; 18];
        let mut balances = [0; 3];
        for word in &mut words[8..16] {
            (0..3).for_each(|lane| word[lane] = tmds([0, level, 0][lane], &mut balances[lane]));
        }
        words
    };
    let changed = |level: u8, at: usize, lane: usize, change: fn(u32) -> u32| {
        let mut words = line(level);
        words[at][lane] = change(words[at][lane]);
        wave(TMDS, &words, 10, 4.0)
    };
    let good = wave(TMDS, &line(0x10), 10, 4.0);
    let with = |pin: Pin, change: fn(&mut PinEvent)| {
        let mut wave = good.clone();
        wave.0.iter_mut().filter(|event| event.pin == pin && event.time > 500_000).for_each(change);
        wave
    };
    let mut never_inverted = line(0);
    never_inverted[8..16].iter_mut().for_each(|word| word[1] = 0x100);
    for (wave, symbols) in [
        (good.clone(), &[][..]),
        // The same level, by the other kind of chain.
        (changed(0x10, 15, 1, |word| word ^ 0x355), &["coding"]),
        (changed(0x10, 15, 1, |word| word ^ 0x2ff), &["inversion"]),
        (wave(TMDS, &never_inverted, 10, 4.0), &["balance", "inversion"]),
        (changed(0x10, 6, 2, |_| CONTROL[1]), &["control"]),
        (changed(0x10, 6, 4, |_| 0b111), &["duty"]),
        (changed(0x10, 6, 4, |_| 0b1111111), &["duty"]),
        (with(Pin::TmdsDN, |event| event.value &= 3), &["legs"]),
        (with(Pin::TmdsClkN, |event| event.value = 0), &["legs"]),
        (with(Pin::TmdsDP, |event| event.time += 500), &[]),
        (with(Pin::TmdsDP, |event| event.time += 700), &["jitter"]),
        (wave(TMDS, &line(0x10), 10, 4.1), &["clock"]),
        (wave(TMDS, &line(0x10), 10, 1.5), &["max-clock"]),
        (wave(TMDS, &line(0x10), 10, 0.6), &["clock", "max-clock"]),
    ] {
        assert_eq!(wave.trips(&design), symbols);
    }
}

#[test]
fn the_lvds_receiver_reports_each_fault() {
    let design = tiny("panel = { link = 'lvds', mapping = 'vesa-24' }").design();
    let blank =
        |fourth: u32, clock: u32, bit: f64| wave(LVDS, &[[0, 0, 0b110, fourth, clock]; 12], 7, bit);
    let mut unpowered = blank(0, 0b1100011, 4.0);
    unpowered.rest(&[Pin::VdddEn], 0);
    for (wave, symbols) in [
        (blank(0, 0b1100011, 4.0), &[][..]),
        (blank(1, 0b1100011, 4.0), &["reserved"]),
        (blank(0, 0b1100001, 4.0), &["duty"]),
        (blank(0, 0b1100011, 7.2), &["clock"]),
        (unpowered, &["VIN"]),
    ] {
        assert_eq!(wave.trips(&design), symbols);
    }
}

#[test]
fn pairs_rest_while_their_panel_is_off_and_the_picture_comes_back() {
    for (link, pins) in [(DVI_ON_CU, TMDS), (LVDS_ON_ULX3S, LVDS)] {
        let toml = tiny(link);
        let mut bench = powered(&toml.plan());
        for stops_clock in [false, true] {
            match stops_clock {
                true => bench.stop_pll(),
                false => bench.drive(Pin::PdownN, 0),
            }
            assert!(bench.run_until(5 * MS, |bench| bench.read(Pin::VddaEn) == 0), "{link}");
            assert!(pins.iter().all(|&pin| [0, FLOATING].contains(&bench.read(pin))), "{link}");
            bench.drive(Pin::PdownN, 1);
            bench.start_pll(0);
            assert!(bench.run_until(5 * MS, |bench| bench.read(Pin::BacklightEn) == 1), "{link}");
            assert_same_picture(&watch(&mut bench, 2), &test_card((32, 8)), link);
            // The sequencer takes longer than two of these tiny frames to find that the clock is lost.
            let mut violations = bench.model.violations().iter();
            assert!(violations.all(|violation| stops_clock && violation.chip == "scan"), "{link}");
        }
    }
}

#[test]
fn the_gearbox_loads_each_word_two_serial_clocks_or_more_from_its_changes() {
    for (link, word, shifter, [clock, length]) in [
        (
            "board = 'ulx3s'; panel = { link = 'dvi', pixel-clock = '40 MHz' }",
            "blue_balancer.word",
            "tmds_clk0",
            [5_000, 5],
        ),
        (LVDS_ON_ULX3S, "lvds_d2_joiner.both", "lvds_clk0", [5_714, 7]),
    ] {
        let mut bench = powered(&tiny(link).plan());
        let value = |bench: &Bench, path: &str| {
            bench.internals().into_iter().find(|(name, _)| name == path).unwrap().1
        };
        let (shifter, mut last) =
            (format!("{shifter}_shifter.waiting"), (value(&bench, word), u64::MAX));
        let (mut changed, mut waits) = (None, Vec::new());
        while waits.len() < 3 {
            bench.run_for(1_000);
            let now = (value(&bench, word), value(&bench, &shifter));
            changed = changed.or((now.0 != last.0).then_some(bench.now()));
            // A shift only makes the clock's word smaller.
            waits.extend(changed.take_if(|_| now.1 > last.1).map(|time| bench.now() - time));
            last = now;
        }
        let middle = 2 * clock - 1_000..=(length - 2) * clock;
        assert!(waits.iter().all(|wait| middle.contains(wait)), "{link}: {waits:?}");
    }
}

#[test]
fn each_link_gives_the_same_pin_events_compiled_and_stepped() {
    for link in [DVI_ON_CU, LVDS_ON_ULX3S, "panel.link = 'serial-rgb'"] {
        let toml = tiny(link);
        assert_same_events(&toml, &toml.plan().with_short_waits(), &[Engine::Rust], 1_400 * US);
    }
}

#[test]
fn a_link_refuses_what_it_cannot_carry() {
    for (keys, words) in [
        ("panel.link = 'hdmi'", &["panel.link = \"hdmi\"", "dvi", "lvds", "serial-rgb"][..]),
        ("panel = { link = 'dvi', mapping = 'vesa-24' }", &["panel.mapping", "lvds"]),
        ("panel = { link = 'lvds', mapping = 'vesa-18' }", &["panel.mapping = \"vesa-18\""]),
        ("panel = { link = 'lvds', mapping = 'jeida-18' }", &["panel.bits = 8", "3 to 6"]),
        (
            "panel = { link = 'dvi', pixel-clock = '9 MHz' }",
            &["panel.pixel-clock = 9 MHz", "165 MHz"],
        ),
        (
            "panel = { link = 'lvds', pixel-clock = '90 MHz' }",
            &["panel.pixel-clock = 90 MHz", "85 MHz"],
        ),
        ("panel = { link = 'dvi', timing.de-active = 0 }", &["panel.timing.de-active = 0"]),
        ("panel = { link = 'lvds', vddd = 5 }", &["panel.vddd = 5"]),
        ("panel.link = 'dvi'; pins.de = 'none'", &["pins.de"]),
        ("panel.link = 'lvds'", &["3.5 times the pixel clock", "board = \""]),
        ("panel = { link = 'dvi', pixel-clock = '40 MHz' }", &["36 MHz", "27 MHz", "board = \""]),
    ] {
        assert_mentions(&tiny(keys).refusal(), words);
    }
}

#[test]
fn pairs_faster_than_the_pads_are_taken_to_be_get_a_note() {
    let notes = |clock: &str| {
        tiny(LVDS_ON_ULX3S)
            .with(&format!("panel.pixel-clock = '{clock}'"))
            .plan()
            .notes()
            .join("\n")
    };
    assert!(!notes("65 MHz").contains("Mbit/s"));
    assert_mentions(&notes("75 MHz"), &["525 Mbit/s", "500"]);
}

#[test]
fn the_verdict_says_what_is_assumed_of_a_pairs_speed() {
    let folder = tempfile::tempdir().unwrap();
    let verdict = |preset: &str| tcon(folder.path(), &["synth", preset]).exits(0).stdout;
    // 65 MHz times 7, and 25.25 MHz times 10.
    assert_mentions(
        &verdict("vga-to-lvds"),
        &["455 Mbit/s on each pair, though they are rated for only 400"],
    );
    assert_mentions(&verdict("game-boy-dvi"), &["252 Mbit/s on each pair."]);
    assert!(!verdict("game-boy").contains("Mbit/s"));
    let core = read(folder.path(), "build/vga-to-lvds/vga-to-lvds_core.v");
    assert_mentions(&core, &["Give it serial_clk at 227.5 MHz"]);
}
