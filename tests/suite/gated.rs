//! RGB on a clock that stops between lines, and colours that come in turn on the same lines.

use crate::engines::assert_same_events;
use crate::faults::survives;
use crate::machines::TFT;
use crate::pairs::{MEMORIES, Memory, Pair, Panel, Source, WORDS};
use crate::replay::{folder_with, frames_of, own_names, replay, vcd};
use crate::support::*;
use crate::wires::{frames_during, survives_one_slip, wrong_frames};
use std::path::Path;
use tcon::models::Pin::*;
use tcon::models::{PinEvent, RgbImage, VideoSource};
use tcon::sim::Engine;
use tcon::units::{MS, Ps};

const BY_DE: Source = Source::RgbWith("clock = 'gated'", 1);
const BY_SYNCS: Source = Source::RgbWith("clock = 'gated', mode = 'sync-only'", 1);
const BY_RESTS: Source =
    Source::RgbWith("clock = 'gated', mode = 'clock-only', skip-clocks = 1", 1);
const IN_TURN: Source =
    Source::RgbWith("mode = 'sync-only', colour-order = 'rgb', colour-clocks = 2", 6);
const GATED_IN_TURN: Source = Source::RgbWith("clock = 'gated', colour-order = 'gbr'", 3);
const ALL: [Source; 5] = [BY_DE, BY_SYNCS, BY_RESTS, IN_TURN, GATED_IN_TURN];
const STORE: Memory = Memory::Store { buffers: 2 };

fn tiny(source: Source) -> Toml {
    Pair::new(source, TFT).toml()
}

#[test]
fn each_shows_noise_exactly_through_every_memory() {
    for source in ALL {
        for memory in MEMORIES.into_iter().chain([WORDS[1], WORDS[4]]) {
            let pair = Pair { memory, from: (21, 12), to: (24, 16), ..Pair::new(source, TFT) };
            pair.assert_shown(&pair.toml(), 1);
        }
        let smaller = Pair { to: (16, 4), ..Pair::new(source, TFT) };
        smaller.assert_shown(&smaller.toml(), 2);
    }
}

#[test]
fn a_colour_stn_keeps_its_dither_though_pixels_are_several_clocks_apart() {
    for source in [BY_DE, IN_TURN] {
        let memory = Memory::Words { kind: "sram", buffers: 1 };
        let pair = Pair {
            from: (32, 8),
            to: (32, 8),
            memory,
            ..Pair::new(source, Panel::Stn("colour-8"))
        };
        // 32 x 8 pixels of 18 bits are 288 words, so the dither is done before the store.
        let toml = pair.toml().with("source.bits = 6; memory.words = 256");
        assert_mentions(&tcon::export::wiring(&toml.plan()), &["13 bits"]);
        let picture = noise(pair.from, 3);
        let six_bits = Pair { source: Source::Rgb { bits: 6, sync_only: false }, ..pair };
        assert_same_picture(&show(&toml, &picture, 32), &six_bits.expected(&picture), &toml.text());
    }
}

#[test]
fn the_picture_is_the_same_whatever_the_clock_does_outside_it() {
    let (blank, after) = ("source.host.blank-clocks = 'all'", "source.host.surplus-clocks = 12");
    let inverted = "source.timing = { pixelclk-active = 1, de-active = 0, hsync-active = 1, vsync-active = 1 }";
    for source in [BY_DE, BY_SYNCS, BY_RESTS] {
        // The sync and the back porch are 24 clocks, and with 12 more the clock never stops.
        let never_stops = format!("source.skip-clocks = 24; {after}; {blank}");
        let both_inverted = format!("{inverted}; source.host.clock-rests-high = true");
        let mut habits =
            vec![after, "source.skip-clocks = 5", "source.host.clock-rests-high = true"];
        habits.extend([inverted, &both_inverted, "source.mend = false", "board = 'hx8k-breakout'"]);
        habits.extend([blank, &never_stops].into_iter().filter(|_| source != BY_RESTS));
        for (keys, memory) in habits.into_iter().zip([Memory::Auto, STORE].into_iter().cycle()) {
            let pair = Pair { memory, ..Pair::new(source, TFT) };
            pair.assert_shown(&pair.toml().with(keys), 4);
        }
    }
}

#[test]
fn the_fastest_clock_is_taken_at_every_phase_of_the_samples() {
    // This board's oscillator gives 100 MHz, which is four samples.
    let picture = top_bits(&noise((21, 6), 5), 4);
    for source in [BY_DE, BY_SYNCS, BY_RESTS, GATED_IN_TURN] {
        let fast =
            tiny(source).with("source.timing = { clock-frequency = '25 MHz', hback-porch = 90 }");
        assert_eq!(wrong_frames(&fast, "", &picture, &picture), 0, "{source:?}");
    }
}

#[test]
fn an_indexed_source_may_be_gated() {
    let toml = tiny(BY_SYNCS).with("source = { kind = 'indexed', bits = 2 }");
    let picture = noise((21, 6), 6);
    assert_same_picture(&show(&toml, &picture, 2), &four_greys(&picture), "");
}

#[test]
fn a_source_that_is_not_as_typed_gets_the_card() {
    for (source, other) in [
        (BY_DE, "source.timing.hactive = 22"),
        (BY_SYNCS, "source.timing = { hactive = 20, hfront-porch = 13 }"),
        (BY_SYNCS, "source.timing.vback-porch = 4"),
        (BY_RESTS, "source.skip-clocks = 0"),
        (BY_RESTS, "source.timing.vactive = 7"),
        (BY_RESTS, "source.host.blank-clocks = 'all'"),
        (GATED_IN_TURN, "source.timing.hactive = 60"),
    ] {
        for memory in [Memory::Auto, STORE] {
            let pair = Pair { memory, ..Pair::new(source, TFT) };
            let host = VideoSource::new(&pair.toml().with(other).design(), &noise(pair.from, 7));
            let mut bench = powered(&pair.toml().plan());
            plug_in(&mut bench, &host.unwrap());
            assert_same_picture(&watch(&mut bench, 6), &pair.expected_card(), other);
        }
    }
}

#[test]
fn the_colours_come_in_the_order_that_is_typed() {
    let picture = RgbImage::from_pixel(21, 6, [0x10, 0x20, 0x30].into());
    for (order, levels) in [
        ("rgb", [1, 2, 3]),
        ("rbg", [1, 3, 2]),
        ("grb", [2, 1, 3]),
        ("gbr", [2, 3, 1]),
        ("brg", [3, 1, 2]),
        ("BGR", [3, 2, 1]),
    ] {
        let toml =
            tiny(IN_TURN).with(&format!("source = {{ mode = 'de', colour-order = '{order}' }}"));
        let data = VideoSource::new(&toml.design(), &picture).unwrap();
        let data = data.filter(|event| event.pin == InD && event.value > 0);
        assert!(data.map(|event| event.value).take(3).eq(levels), "{order}");
        assert_same_picture(&show(&toml, &picture, 2), &top_bits(&picture, 4), order);
    }
    let slowest = Pair::new(Source::RgbWith("colour-order = 'brg', colour-clocks = 8", 24), TFT);
    slowest.assert_shown(&slowest.toml(), 8);
}

#[test]
fn spikes_and_ringing_change_no_frame_unless_the_filter_is_off() {
    let picture = top_bits(&noise((21, 6), 9), 4);
    for source in [BY_DE, BY_SYNCS, BY_RESTS] {
        let design = tiny(source).with("source.timing.clock-frequency = '4 MHz'");
        let unfiltered = design.clone().with("source.spike-filter = '0 ns'");
        // One spike in each line, since two that touch are one longer one.
        for habits in ["source.host.spikes = 11", "source.host.ringing = '24 ns'"] {
            assert_eq!(wrong_frames(&design, habits, &picture, &picture), 0, "{source:?}");
            assert!(wrong_frames(&unfiltered, habits, &picture, &picture) > 0, "{source:?}");
        }
    }
}

#[test]
fn one_slip_spoils_one_line_at_most() {
    let memories = [Memory::Auto, STORE];
    survives_one_slip(BY_DE, &[InClk, InDe], &memories);
    survives_one_slip(BY_SYNCS, &[InClk, InHsync, InVsync], &memories);
    survives_one_slip(BY_RESTS, &[InClk], &memories);
    survives_one_slip(IN_TURN, &[InClk], &memories[..1]);
}

#[test]
fn a_panel_survives_any_fault() {
    // Each of the eight faults, of which one is a pulled cable, strikes each source.
    for seed in 0..seeds(80) {
        survives(ALL[seed as usize % ALL.len()], MEMORIES[seed as usize % 3], seed);
    }
}

#[test]
fn a_pulled_cable_brings_the_card_and_a_pause_does_not() {
    for (source, memory) in ALL.into_iter().flat_map(|one| [(one, Memory::Auto), (one, STORE)]) {
        let (pair, context) = (Pair { memory, ..Pair::new(source, TFT) }, format!("{source:?}"));
        let (toml, picture) =
            (pair.toml().with("source.longest-pause = '1 ms'"), noise(pair.from, 10));
        let pausing = "source.host = { pause = '300 us', frames-between-pauses = 7 }";
        let host = toml.clone().with(if memory == STORE { pausing } else { "" });
        let host = VideoSource::new(&host.design(), &picture).unwrap();
        let (mut bench, frame) = (powered(&toml.plan()), host.frame_time());
        plug_in(&mut bench, &host);
        bench.run_for(2 * frame + pair.lag(1));
        let (frames, stayed_lit) = frames_during(&mut bench, 12 * frame + MS / 2);
        assert!(
            stayed_lit && frames.iter().all(|shown| *shown == pair.expected(&picture)),
            "{context}"
        );
        bench.connect([]);
        bench.run_for(MS + 6 * frame);
        assert_same_picture(&watch(&mut bench, 2), &pair.expected_card(), &context);
        assert_no_violation(&bench, &context);
    }
}

#[test]
fn a_capture_is_measured_and_shows_its_picture() {
    for (source, clocks, lines) in [
        (BY_DE, 21, 6),
        (BY_SYNCS, 21, 6),
        (BY_RESTS, 22, 6),
        (IN_TURN, 162, 11),
        (GATED_IN_TURN, 63, 6),
    ] {
        let pair = Pair::new(source, TFT);
        let (toml, picture) = (pair.toml(), noise(pair.from, 11));
        let folder = folder_with(&toml, &vcd(frames_of(&toml, &picture, 12), 1, own_names));
        let measured = format!("clocks a line {clocks}; lines with clocks a frame {lines};");
        let printed = replay(folder.path(), &[]).exits(0).stdout;
        assert_mentions(&printed, &["0 violations", "Lock was never lost", &measured]);
        assert_eq!(json(folder.path(), "report.json")["verdict"], "all-shown", "{printed}");
        assert_same_picture(&png(folder.path(), "panel.png"), &pair.expected(&picture), &printed);
    }
}

#[test]
#[ignore = "needs verilator"]
fn verilog_gives_the_same_pin_events() {
    let every_block = "source = { mode = 'sync-only', skip-clocks = 2, host.spikes = 3 }";
    for toml in [tiny(GATED_IN_TURN).with(every_block), tiny(BY_RESTS)] {
        let (plan, engines) = (toml.plan().with_short_waits(), [Engine::Rust, Engine::Verilog]);
        let shown = assert_same_events(&toml, &plan, &engines, 3 * MS);
        assert_ne!(shown, test_card((21, 6)));
    }
}

/// The example of the manual that has these words.
fn from_the_manual(words: &str) -> Toml {
    let page = read(Path::new(env!("CARGO_MANIFEST_DIR")), "docs/design-files.md");
    let mut examples = page.split("```").filter_map(|block| block.strip_prefix("toml"));
    Toml::new(examples.find(|example| example.contains(words)).unwrap())
}

/// What the panel shows in the fourth frame of a machine, whose `frame` lasts so many nanoseconds.
fn shown_of(toml: &Toml, wave: &Wave, frame: f64) -> RgbImage {
    let (mut bench, events) = (powered(&toml.plan()), wave.sorted());
    let (began, frame, count) = (bench.now(), (frame * 1e3) as Ps, events.len());
    bench.connect((0..).map(move |index: usize| {
        let event = events[index % count];
        PinEvent { time: began + (index / count) as Ps * frame + event.time, ..event }
    }));
    bench.run_for(3 * frame);
    let shown = watch(&mut bench, 1);
    assert_no_violation(&bench, "");
    shown
}

#[test]
fn a_game_boy_advance_written_by_hand_shows_its_picture() {
    let (picture, period) = (top_bits(&noise((240, 160), 12), 5), 1e9 / 4_194_304.0);
    // The clock rests high, and the data follows its fall. The first of 241 clocks carries junk.
    let mut wave = Wave::default();
    for (y, edge) in (0..160).flat_map(|y| (0..241).map(move |edge| (y, edge))) {
        let at = f64::from(308 * (y + 5) + 20 + edge) * period;
        wave.set(at, InClk, 0).set(at + 0.55 * period, InClk, 1);
        let pixel = if edge == 0 { [255, 0, 255] } else { picture[(edge - 1, y)].0 };
        for (pin, level) in [InR, InG, InB].into_iter().zip(pixel) {
            wave.set(at + 25.0, pin, u64::from(level >> 3));
        }
    }
    let toml = from_the_manual("hactive = 240").with("panel.bits = 8");
    let doubled = RgbImage::from_fn(480, 320, |x, y| picture[(x / 2, y / 2)]);
    assert_same_picture(&shown_of(&toml, &wave, 308.0 * 228.0 * period), &doubled, "");
}

#[test]
fn a_game_gear_written_by_hand_shows_its_picture() {
    let (picture, period) = (top_bits(&noise((160, 144), 13), 4), 1e9 / 32.215e6);
    let mut wave = Wave::default();
    for clock in 0..262 * 2052 {
        wave.set(f64::from(clock) * period, InClk, 0).set(
            (f64::from(clock) + 0.5) * period,
            InClk,
            1,
        );
    }
    let at = |line: u32, clock: u32| f64::from(2052 * line + clock) * period + 3.0;
    wave.pulse(at(0, 40), InVsync, 3.0 * 2052.0 * period);
    for line in 0..262 {
        wave.pulse(at(line, 0), InHsync, 156.0 * period);
    }
    for (x, y, pixel) in picture.enumerate_pixels() {
        for (colour, level) in (0..).zip(pixel.0) {
            // Each colour has settled only by its second clock.
            let first = 600 + 6 * x + 2 * colour;
            wave.set(at(35 + y, first), InD, u64::from(!level >> 4));
            wave.set(at(35 + y, first + 1), InD, u64::from(level >> 4));
        }
    }
    let toml = from_the_manual("colour-clocks = 2").with("panel.bits = 8");
    let shown = shown_of(&toml, &wave, 262.0 * 2052.0 * period);
    let middle = image::imageops::crop_imm(&shown, 80, 48, 160, 144).to_image();
    assert_same_picture(&middle, &picture, "");
}

#[test]
fn what_cannot_work_is_refused_with_what_to_change() {
    let free = Source::Rgb { bits: 4, sync_only: false };
    for (source, keys, words) in [
        (free, "source.clock = 'gate'", &["source.clock", "did you mean `gated`"][..]),
        (free, "source.skip-clocks = 1", &["source.skip-clocks = 1", "clock = \"gated\""]),
        (free, "source.spike-filter = '9 ns'", &["source.spike-filter", "clock = \"gated\""]),
        (free, "source.mode = 'clock-only'", &["source.mode", "clock = \"gated\""]),
        (free, "source.host.surplus-clocks = 1", &["source.host.surplus-clocks", "unknown key"]),
        (BY_DE, "source.lag = '5 ns'", &["source.lag", "clock = \"none\""]),
        (IN_TURN, "source.clock = 'none'", &["source.colour-order", "\"free\" or \"gated\""]),
        (free, "source.colour-clocks = 2", &["source.colour-clocks = 2", "source.colour-order"]),
        (BY_DE, "source.timing.clock-frequency = '34 MHz'", &["= 34 MHz", "most is 33.75 MHz"]),
        (
            BY_DE,
            "board = 'upduino-3'; source = { bits = 1, timing.clock-frequency = '18 MHz' }; panel.bits = 3",
            &["sample the source", "72 MHz", "reaches 70 MHz"],
        ),
        // Half a period is 62.5 ns, and 1.5 samples at 135 MHz are 11.1 ns.
        (BY_DE, "source.skew = '52 ns'", &["source.skew = 52 ns", "most is 51.3"]),
        (BY_DE, "source.skip-clocks = 25", &["source.skip-clocks = 25", "most is 24"]),
        (BY_DE, "source.host.surplus-clocks = 13", &["surplus-clocks = 13", "0 to 12"]),
        (
            BY_RESTS,
            "source = { skip-clocks = 24, timing.hfront-porch = 4 }",
            &["hfront-porch = 4", "at least 5 periods"],
        ),
        (IN_TURN, "source.timing.hactive = 160", &["hactive = 160", "160 pixels take 960"]),
        (IN_TURN, "source.timing.hactive = 18", &["hactive = 18", "from 24"]),
        (IN_TURN, "source.colour-order = 'rrb'", &["colour-order = \"rrb\"", "once each"]),
        (IN_TURN, "source.colour-clocks = 9", &["source.colour-clocks = 9", "1 to 8"]),
        (IN_TURN, "source.kind = 'indexed'", &["source.colour-order", "kind = \"rgb\""]),
        // The pins' margins go by the clock, and not by the pixels' rate.
        (IN_TURN, "source.skew = '61 ns'", &["cannot sample a source at 8 MHz"]),
    ] {
        assert_mentions(&tiny(source).with(keys).refusal(), words);
    }
    for keys in ["source.clock = 'gated'", "source = { colour-order = 'rgb' }"] {
        let toml = Toml::new(&Toml::preset("dos-to-tft").text().replace("= 640", "= 636"));
        assert_mentions(&toml.with(keys).refusal(), &["only one mode"]);
    }
}

#[test]
fn the_wiring_says_what_the_clock_must_do() {
    let wiring = |source| tcon::export::wiring(&tiny(source).plan());
    assert_mentions(&wiring(IN_TURN), &["`source.clock = \"gated\"`", "21x6 at", "in_d[3]"]);
    assert_mentions(&wiring(BY_RESTS), &["follow 1 clock with none", "rejects spikes"]);
    assert_mentions(&wiring(GATED_IN_TURN), &["with DE active", "green, blue, red"]);
    let verilog = |toml: Toml| tcon::export::core_verilog(&toml.plan()).unwrap();
    assert!(verilog(tiny_wfp()) == verilog(tiny_wfp().with("source.clock = 'free'")));
}
