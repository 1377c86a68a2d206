//! Spikes, ringing, lost pulses and pauses, as jumper wires and real machines bring them.

use crate::machines::{TFT, tiny_host};
use crate::pairs::{Memory, Pair, Source};
use crate::support::*;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tcon::models::Pin::{self, *};
use tcon::models::{PinEvent, RgbImage, VideoSource};
use tcon::sim::Bench;
use tcon::units::{MS, Ps, SECOND};
use tempfile::tempdir;

/// The frames that the panel finishes in `duration`, and whether the video LED stayed lit.
pub fn frames_during(bench: &mut Bench, duration: Ps) -> (Vec<RgbImage>, bool) {
    let (end, mut frames, mut stayed_lit) = (bench.now() + duration, Vec::new(), true);
    loop {
        let count = bench.model.frames();
        let is_dark = |bench: &Bench| bench.read(Led) & 1 == 0;
        let has_news =
            |bench: &Bench| bench.model.frames() != count || (stayed_lit && is_dark(bench));
        if !bench.run_until(end - bench.now(), has_news) {
            return (frames, stayed_lit);
        }
        stayed_lit &= !is_dark(bench);
        if bench.model.frames() != count {
            frames.push(bench.model.picture());
        }
    }
}

fn wrong_rows(shown: &RgbImage, expected: &RgbImage) -> usize {
    shown
        .rows()
        .zip(expected.rows())
        .filter(|(shown, right)| !shown.clone().eq(right.clone()))
        .count()
}

/// How many of about 30 frames differ from `expected`, once a host with these `habits` is up.
pub fn wrong_frames(design: &Toml, habits: &str, picture: &RgbImage, expected: &RgbImage) -> usize {
    let host = VideoSource::new(&design.clone().with(habits).design(), picture).unwrap();
    // Its edges drift through every phase of the samples.
    let host = host.speed(1.003);
    let mut bench = powered(&design.plan());
    plug_in(&mut bench, &host);
    bench.run_for(2 * host.frame_time());
    let (frames, _) = frames_during(&mut bench, 30 * host.frame_time());
    assert_no_violation(&bench, habits);
    assert!(frames.len() >= 15);
    frames.iter().filter(|frame| *frame != expected).count()
}

#[test]
fn spikes_of_25_ns_and_ringing_change_no_frame_unless_the_filter_is_off() {
    let game_boy = Toml::new(
        "source = { kind = 'game-boy', width = 24, height = 8, frame-rate = 2000 }
         panel = { kind = 'tft', width = 24, height = 8, bits = 8, frame-rate = '2 kHz' }",
    );
    let picture = noise((24, 8), 1);
    // This oscillator gives 12 MHz, which is too slow to filter with.
    let slow_board = tiny_host().with("board = 'hx8k-breakout'");
    for (design, expected, spikes) in [
        (tiny_host(), black_and_white(&picture), 8),
        (
            tiny_host().with("source.bus = 'mono-1'; source.frame-rate = 4000"),
            black_and_white(&picture),
            8,
        ),
        (slow_board, black_and_white(&picture), 8),
        (
            game_boy.clone().with("board = 'hx8k-breakout'; source.spike-filter = '25 ns'"),
            four_greys(&picture),
            18,
        ),
        (game_boy, four_greys(&picture), 18),
    ] {
        // One spike in each line, since two that touch are one longer one.
        let spikes = format!("source.host = {{ spikes = {spikes}, spike-width = '25 ns' }}");
        for habits in [&spikes, "source.host.ringing = '24 ns'"] {
            let context = format!("{habits}\n{}", design.text());
            assert_eq!(wrong_frames(&design, habits, &picture, &expected), 0, "{context}");
            let unfiltered = design.clone().with("source.spike-filter = '0 ns'");
            // At 12 MHz, at most one sample falls in the ringing.
            if design.text().contains("breakout") && habits.contains("ringing") {
                continue;
            }
            assert!(wrong_frames(&unfiltered, habits, &picture, &expected) > 0, "{context}");
        }
    }
}

#[test]
fn the_filter_is_planned_from_the_bus_and_a_key_overrides_it() {
    let summary = |toml: &Toml| tcon::export::wiring(&toml.plan());
    // At 100 MHz, a pulse of n samples outlasts a spike of (n - 1) / 3 in its middle.
    for (keys, words) in [
        ("source.shift-clock = '1 MHz'", "up to 50 ns, and passes pulses of 60 ns"),
        ("source.shift-clock = '2 MHz'", "up to 30 ns, and passes pulses of 40 ns"),
        ("source.shift-clock = '6 MHz'", "up to 20 ns, and passes pulses of 30 ns"),
        ("source.shift-clock = '5 MHz'", "up to 30 ns, and passes pulses of 40 ns"),
        ("source.shift-clock = '12 MHz'", "up to 10 ns, and passes pulses of 20 ns"),
        ("source.spike-filter = '75 ns'", "up to 80 ns, and passes pulses of 90 ns"),
        ("source.spike-filter = '120 ns'", "up to 120 ns unless they split a short pulse"),
    ] {
        assert_mentions(&summary(&tiny_host().with(keys)), &[words]);
    }
    let picture = black_and_white(&noise((24, 8), 2));
    let wide = "source.host = { spikes = 8, spike-width = '75 ns' }";
    assert!(wrong_frames(&tiny_host(), wide, &picture, &picture) > 0);
    let longer = tiny_host().with("source.spike-filter = '75 ns'");
    assert_eq!(wrong_frames(&longer, wide, &picture, &picture), 0);

    for (keys, words) in [
        ("source.spike-filter = '130 ns'", &["source.spike-filter = 130 ns", "125 ns"][..]),
        ("source.longest-pause = '4000 s'", &["source.longest-pause", "3600 s"]),
        ("source.host.spikes = -1", &["source.host.spikes = -1", "from 0"]),
        ("source.host.spike = 1", &["source.host.spike", "did you mean `spikes`"]),
        ("source = { skip-clocks = 2, keep-dots = 'last' }", &["source.skip-clocks = 2", "last"]),
    ] {
        assert_mentions(&tiny_host().with(keys).refusal(), words);
    }
    assert_mentions(&tiny_wfp().with("source.host.lp = 'long'").refusal(), &["source.host.lp"]);
}

#[derive(Clone, Copy, Debug)]
enum Slip {
    Extra(Pin),
    Missing(Pin),
}

/// Puts one pulse into `events`, or takes one out, in the `span` that begins at `start`.
fn slip(
    events: &mut Vec<PinEvent>,
    fault: Slip,
    [start, span, frame, half]: [Ps; 4],
    rng: &mut ChaCha8Rng,
) {
    let (Slip::Extra(pin) | Slip::Missing(pin)) = fault;
    let edges: Vec<PinEvent> = events.iter().copied().filter(|event| event.pin == pin).collect();
    let pulses = edges.windows(2).filter(|pair| (start..start + span).contains(&pair[0].time));
    if let Slip::Missing(_) = fault {
        let pulses: Vec<_> =
            pulses.filter(|pair| pair[1].time - pair[0].time < frame / 8).collect();
        let pulses: Vec<_> =
            pulses.into_iter().filter(|pair| pin != InLp || pair[0].value == 1).collect();
        let pulse = pulses.choose(rng).unwrap();
        return events.retain(|event| event.pin != pin || !pulse.contains(event));
    }
    let longest = edges.windows(2).map(|pair| pair[1].time - pair[0].time).max().unwrap();
    let width = if longest > 8 * half { 2 * half } else { half / 3 };
    let (at, level) = loop {
        let at = start + rng.random_range(0..span);
        let next = edges.partition_point(|edge| edge.time <= at - width / 2);
        if edges.get(next).is_none_or(|edge| edge.time > at + width + width / 2) {
            break (at, edges[next - 1].value);
        }
    };
    events.extend([PinEvent::new(at, pin, 1 - level), PinEvent::new(at + width, pin, level)]);
    events.sort_by_key(|event| event.time);
}

/// `pins` are the bus's clock, its line pulse, and its frame pulse if it has one.
pub fn survives_one_slip(source: Source, pins: &[Pin], memories: &[Memory]) {
    let faults: Vec<Slip> =
        pins.iter().flat_map(|&pin| [Slip::Extra(pin), Slip::Missing(pin)]).collect();
    for &memory in memories {
        let pair = Pair { from: (48, 18), to: (48, 18), memory, ..Pair::new(source, TFT) };
        let (toml, pictures) = (pair.toml(), [1, 2].map(|seed| noise(pair.from, seed)));
        let hosts = pictures.each_ref().map(|sent| VideoSource::new(&toml.design(), sent).unwrap());
        let expected = pictures.each_ref().map(|picture| pair.expected(picture));
        let (mut bench, frame) = (powered(&toml.plan()), hosts[0].frame_time());
        let (mut end, mut host) =
            (bench.now(), hosts[0].clone().starting_at(bench.now()).peekable());
        let mut send = |frames: Ps| -> Vec<PinEvent> {
            end += frames * frame;
            std::iter::from_fn(|| host.next_if(|event| event.time < end)).collect()
        };
        let first = send(7);
        let clocks: Vec<Ps> =
            first.iter().filter(|event| event.pin == pins[0]).map(|event| event.time).collect();
        let half = clocks[1..].windows(2).map(|pair| pair[1] - pair[0]).min().unwrap();
        bench.connect(first);
        bench.run_for(7 * frame);
        // The clock's faults come last, since a few of those end the mending of DE.
        let each =
            faults.iter().rev().flat_map(|fault| std::iter::repeat_n(fault, seeds(8) as usize));
        for (seed, &fault) in (0..).zip(each) {
            let context = format!("seed {seed}, {fault:?}, {source:?}, {memory:?}");
            let mut events = send(5);
            // Nothing tells line buffers when the top row is due, if only a gap comes before it.
            let [from, span] = match (source, memory) {
                (Source::WdStn, Memory::Auto) => [frame + frame * 3 / 4, frame / 5],
                (Source::RgbWith(keys, _), Memory::Auto) if !keys.contains("sync-only") => {
                    [frame + frame * 3 / 10, frame * 7 / 10]
                }
                _ => [frame, frame],
            };
            slip(&mut events, fault, [bench.now() + from, span, frame, half], &mut rng(seed));
            bench.connect(events);
            let (frames, stayed_lit) = frames_during(&mut bench, 5 * frame);
            assert!(stayed_lit, "the test card came: {context}");
            let most = frames.iter().map(|frame| wrong_rows(frame, &expected[0])).max().unwrap();
            // The rest of a split line lies in the next row until that row's own dots come.
            let is_exposed = matches!(fault, Slip::Extra(InLp | InWgtclk | InHsync))
                && !matches!(source, Source::Rgb { .. })
                && memory == Memory::Store { buffers: 1 };
            assert!(
                most <= 1 + usize::from(is_exposed),
                "{most} rows are wrong: {context}\n{}",
                toml.text()
            );
            assert_no_violation(&bench, &context);
        }
        // A still picture cannot tell a row that was stored from one that was left as it was.
        for &fault in faults.iter().take(4).filter(|_| memory == Memory::Store { buffers: 1 }) {
            let mut bench = powered(&toml.plan());
            let (began, changes) = (bench.now(), bench.now() + 6 * frame);
            let part = |host: &VideoSource, from: Ps, end: Ps| {
                let events = host.clone().starting_at(began);
                events
                    .skip_while(move |event| event.time < from)
                    .take_while(move |event| event.time < end)
            };
            let mut events: Vec<PinEvent> = part(&hosts[0], began, changes).collect();
            events.extend(part(&hosts[1], changes, changes + frame + frame / 30));
            slip(&mut events, fault, [changes + frame / 2, frame / 4, frame, half], &mut rng(7));
            bench.connect(events);
            bench.run_for(10 * frame);
            let lower =
                |picture: &RgbImage| image::imageops::crop_imm(picture, 0, 1, 48, 16).to_image();
            let wrong = wrong_rows(&lower(&bench.model.picture()), &lower(&expected[1]));
            assert!(wrong <= 1, "{wrong} rows are old or wrong: {fault:?}\n{}", toml.text());
        }
    }
}

const STORES: [Memory; 3] = [
    Memory::Store { buffers: 1 },
    Memory::Store { buffers: 2 },
    Memory::Words { kind: "sram", buffers: 1 },
];

fn every_memory() -> Vec<Memory> {
    [&[Memory::Auto, Memory::Deep][..], &STORES].concat()
}

#[test]
fn one_slip_of_an_rgb_source_with_de_spoils_one_line_at_most() {
    survives_one_slip(Source::Rgb { bits: 2, sync_only: false }, &[InClk, InDe], &every_memory());
    survives_one_slip(Source::WdTft, &[InPclk, InWgtclk], &[Memory::Auto]);
}

#[test]
fn one_slip_of_an_rgb_source_with_syncs_spoils_one_line_at_most() {
    let source = Source::Rgb { bits: 2, sync_only: true };
    survives_one_slip(source, &[InClk, InHsync, InVsync], &every_memory());
}

#[test]
fn one_slip_of_a_typed_stn_bus_spoils_one_line_at_most() {
    survives_one_slip(Source::Stn("mono-4"), &[InCp, InLp, InFp], &every_memory());
}

#[test]
fn one_slip_of_an_stn_host_spoils_one_line_at_most() {
    for (bus, seed) in [("mono-4", 0), ("mono-1", 1), ("colour-8", 2), ("mono-2", 3)] {
        survives_one_slip(Source::Host(bus, seed), &[InCp, InLp, InFp], &STORES[..2]);
    }
}

#[test]
fn one_slip_of_a_game_boy_spoils_one_line_at_most() {
    survives_one_slip(Source::GameBoy, &[InClk, InHsync, InVsync], &STORES);
}

#[test]
fn one_slip_of_a_wd90c2x_stn_bus_spoils_one_line_at_most() {
    survives_one_slip(Source::WdStn, &[InSclk, InWgtclk], &[Memory::Auto, STORES[1]]);
}

#[test]
fn a_host_whose_blanking_varies_is_soon_left_alone_and_at_once_with_mend_off() {
    let rgb = Source::Rgb { bits: 2, sync_only: false };
    for (source, memory) in
        [(rgb, Memory::Store { buffers: 2 }), (Source::Stn("mono-4"), Memory::Deep)]
    {
        let pair = Pair { from: (24, 60), to: (24, 60), memory, ..Pair::new(source, TFT) };
        let toml = match source == rgb {
            true => pair.toml(),
            false => pair.toml().with("source.host.blank-clocks = 'all'"),
        };
        let picture = noise(pair.from, 6);
        let [toml, longer] =
            [0, 1].map(|lines| toml.clone().with(&format!("source.timing.vback-porch = {lines}")));
        let hosts =
            [&toml, &longer].map(|host| VideoSource::new(&host.design(), &picture).unwrap());
        for (keys, settling) in [("", 24), ("source.mend = false", 6)] {
            let mut bench = powered(&toml.clone().with(keys).plan());
            let (mut start, mut events) = (bench.now(), Vec::new());
            for frame in 0..45 {
                let host = &hosts[usize::from(frame % 5 == 4)];
                let end = start + host.frame_time();
                events.extend(host.clone().starting_at(start).take_while(|event| event.time < end));
                start = end;
            }
            bench.connect(events);
            bench.run_for(settling * hosts[0].frame_time());
            let (frames, stayed_lit) = frames_during(&mut bench, 18 * hosts[0].frame_time());
            let right = frames.iter().all(|frame| *frame == pair.expected(&picture));
            assert!(stayed_lit && right, "{source:?}, {keys}");
        }
    }
}

#[test]
fn a_frame_store_keeps_the_picture_for_the_longest_pause_and_then_shows_the_card() {
    let picture = black_and_white(&noise((24, 8), 3));
    // The slow board makes the default second quick to simulate.
    let by_default = ("board = 'hx8k-breakout'; panel.frame-rate = 200", SECOND);
    let typed =
        ["memory.buffers = 1", "memory.buffers = 2", "board = 'olimex-hx8k'; memory.kind = 'sram'"]
            .map(|keys| format!("{keys}; source.longest-pause = '5 ms'"));
    for (keys, pause) in typed.iter().map(|keys| (&keys[..], 5 * MS)).chain([by_default]) {
        let toml = tiny_host().with(keys);
        let host = VideoSource::new(&toml.design(), &picture).unwrap();
        let (mut bench, frame) = (powered(&toml.plan()), host.frame_time());
        let stops = bench.now() + 20 * MS + frame / 2;
        let (before, after) =
            (host.clone().starting_at(bench.now()), host.starting_at(bench.now()));
        let resumed = after.skip_while(move |event| event.time < stops);
        let resumed = resumed.take_while(move |event| event.time < stops + 3 * frame);
        let late = resumed.map(move |event| PinEvent { time: event.time + pause, ..event });
        bench.connect(before.take_while(move |event| event.time < stops).chain(late));
        bench.run_for(stops - bench.now());
        let (frames, stayed_lit) = frames_during(&mut bench, 2 * pause + 3 * frame);
        assert!(stayed_lit && frames.iter().all(|shown| *shown == picture), "{keys}");
        assert!(!frames_during(&mut bench, 6 * frame).1, "{keys}");
        assert_same_picture(&watch(&mut bench, 1), &test_card((24, 8)), keys);
        assert_no_violation(&bench, keys);
    }
}

#[test]
fn a_long_lp_and_skipped_clocks_show_the_picture() {
    let picture = black_and_white(&noise((24, 8), 4));
    for keys in [
        "source.host.lp = 'long'",
        "source.host.lp = 'overlapping'; source.lp-active = 0",
        "source.skip-clocks = 12; source.host.surplus-clocks = 18",
    ] {
        assert_eq!(wrong_frames(&tiny_host().with(keys), "", &picture, &picture), 0, "{keys}");
    }
}

#[test]
fn the_game_boys_model_has_three_clock_edges_in_hsync() {
    let host = VideoSource::new(&Toml::preset("game-boy").design(), &noise((160, 144), 5)).unwrap();
    let events: Vec<PinEvent> = host.take(5_000).collect();
    let (rise, fall) = (times(&events, InHsync, 1)[1], times(&events, InHsync, 0)[1]);
    let inside =
        events.iter().filter(|event| event.pin == InClk && (rise..fall).contains(&event.time));
    assert_eq!(inside.count(), 3);
}

#[test]
fn a_simulation_with_habits_says_what_became_of_the_picture() {
    for (habits, verdict, words) in [
        (
            "spikes = 8, ringing = '20 ns'",
            "all-shown",
            "spikes of 25 ns (8 a frame), ringing for 20 ns",
        ),
        ("pause = '3 ms'", "all-shown", "stayed up through a pause of 3 ms"),
        ("pause = '3 ms', frames-between-pauses = 1", "all-shown", "stayed up through a pause"),
        ("spikes = 8, spike-width = '35 ns'", "not-all-shown", "may or may not pass"),
        ("missing-clocks = 0.5", "not-all-shown", "more or fewer clocks than the rest"),
        ("extra-clocks = 1", "not-all-shown", "had wrong dots"),
    ] {
        let folder = tempdir().unwrap();
        let toml = tiny_host().with(&format!("source.host = {{ {habits} }}"));
        write(folder.path(), "tiny.toml", toml.text());
        let printed = tcon(folder.path(), &["sim", "tiny.toml", "--out", "."]).exits(0).stdout;
        assert_mentions(&printed, &[words, "Lock was never lost"]);
        assert_eq!(json(folder.path(), "report.json")["verdict"], verdict, "{printed}");
    }
}
