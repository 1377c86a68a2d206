//! Seeded faults of every kind of source. `TCON_SEEDS` says how many.

use crate::pairs::{Fit, MEMORIES, Memory, Pair, Panel, Source, WORDS, panels, sources};
use crate::support::*;
use crate::wd90c55::{MODES, as_sent, tiny_chip};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use tcon::models::Pin::{self, *};
use tcon::models::{PinEvent, Verdict, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, NS, Ps};

const CLOCKS: [Pin; 7] = [InClk, InPclk, InSclk, InCp, InCp2, Pclk, Sclk];
const SYNCS: [Pin; 9] = [InDe, InHsync, InVsync, InWgtclk, InLp, InFp, Wgtclk, Lp, Fp];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    ClockStops {
        high: bool,
    },
    ClockGlitches,
    CablePulled,
    /// One key of the timing is wrong, which makes lines or frames short or long.
    Raster,
    ModeChanges,
    SyncIsNoise,
    Reset,
}

const FAULTS: [Fault; 8] = [
    Fault::ClockStops { high: true },
    Fault::ClockStops { high: false },
    Fault::ClockGlitches,
    Fault::CablePulled,
    Fault::Raster,
    Fault::ModeChanges,
    Fault::SyncIsNoise,
    Fault::Reset,
];

/// A good source, and the bench that it is plugged into.
struct Rig {
    toml: Toml,
    /// The key of the source's timing.
    table: &'static str,
    bench: Bench,
    source: VideoSource,
    rng: ChaCha8Rng,
}

impl Rig {
    fn other_timing(&mut self, keys: &[&str]) -> VideoSource {
        let (width, height) = self.toml.design().source_timing().unwrap().size();

        let mut toml = self.toml.clone();
        if !toml.text().contains("hactive") {
            return self.other_size(keys);
        }
        for key in keys {
            let value = match *key {
                "hactive" if toml.text().contains("colour-order") => {
                    12 * self.rng.random_range(2..width)
                }
                "hactive" => 2 * self.rng.random_range(2..width),
                "vactive" => 2 * self.rng.random_range(2..height),
                "hback-porch" => self.rng.random_range(8..200),
                _ => self.rng.random_range(1..30),
            };
            toml = toml.with(&format!("{}.{key} = {value}", self.table));
        }
        self.source.clone().timing(toml.design().source_timing().unwrap())
    }

    /// The same for a source that is given by its size, which has that in place of a timing.
    fn other_size(&mut self, keys: &[&str]) -> VideoSource {
        let (width, height) = self.toml.design().source_size().unwrap();
        let halves = height / self.toml.design().source_timing().unwrap().size().1;
        let mut toml = self.toml.clone();
        for key in keys {
            toml = toml.with(&match key.starts_with('h') {
                true => format!("source.width = {}", self.rng.random_range(4..width)),
                false => format!(
                    "source.height = {}",
                    self.rng.random_range(4..height) / halves * halves + 4 * (halves - 1)
                ),
            });
        }
        VideoSource::new(&toml.design(), &noise((width, height), 99)).unwrap()
    }

    /// Lets good video run for a while, then has `fault` strike at any moment and last up to three frames.
    fn strike(&mut self, fault: Fault) {
        let frame = self.source.frame_time();
        let start = self.bench.now() + self.rng.random_range(0..4 * frame);
        let end = start + (3.0 * frame as f64 * self.rng.random::<f64>().powi(2)) as Ps + 1;
        let good = self.source.clone().starting_at(self.bench.now());
        let until =
            |source: VideoSource, time: Ps| source.take_while(move |event| event.time < time);
        let mut events: Vec<PinEvent> = until(good.clone(), end).collect();
        match fault {
            Fault::ClockStops { high } => {
                events.retain(|event| event.time < start || !CLOCKS.contains(&event.pin));
                events.extend(CLOCKS.map(|pin| PinEvent::new(start, pin, high)));
            }
            Fault::ClockGlitches => {
                for _ in 0..self.rng.random_range(1..200) {
                    let (at, width) =
                        (self.rng.random_range(start..end), self.rng.random_range(1..20 * NS));
                    events.extend(CLOCKS.into_iter().flat_map(|pin| {
                        [PinEvent::new(at, pin, true), PinEvent::new(at + width, pin, false)]
                    }));
                }
            }
            Fault::CablePulled => {
                events.retain(|event| event.time < start);
                let level: bool = self.rng.random();
                events.extend(
                    CLOCKS.into_iter().chain(SYNCS).map(|pin| PinEvent::new(start, pin, level)),
                );
            }
            Fault::Raster | Fault::ModeChanges => {
                let keys = ["hactive", "hback-porch", "vactive", "vback-porch"];
                let key = *keys.choose(&mut self.rng).unwrap();
                let other = match fault {
                    Fault::Raster => self.other_timing(&[key]),
                    _ => self.other_timing(&keys).speed(self.rng.random_range(0.5..2.0)),
                };
                events.retain(|event| event.time < start);
                events.extend(until(other.starting_at(start), end));
            }
            Fault::SyncIsNoise => {
                for _ in 0..self.rng.random_range(1..3_000) {
                    events.push(PinEvent::new(
                        self.rng.random_range(start..end),
                        *SYNCS.choose(&mut self.rng).unwrap(),
                        self.rng.random::<bool>(),
                    ));
                }
            }
            Fault::Reset => {
                let pin = *[RstN, PdownN].choose(&mut self.rng).unwrap();
                events
                    .extend([PinEvent::new(start, pin, false), PinEvent::new(start, Reset, true)]);
                events.extend([PinEvent::new(end, pin, true), PinEvent::new(end, Reset, false)]);
            }
        }
        events.retain(|event| event.time <= end);
        events.sort_by_key(|event| event.time);
        // The source comes back anywhere in its frame: where it would have been, or somewhere new.
        let origin = end - self.rng.random_range(0..frame);
        let back = if self.rng.random() { good } else { self.source.clone().starting_at(origin) };
        let mut levels: Vec<PinEvent> = until(back.clone(), end).collect();
        levels.reverse();
        let restored = CLOCKS.into_iter().chain(SYNCS).map(|pin| {
            PinEvent::new(
                end,
                pin,
                levels.iter().find(|event| event.pin == pin).map_or(0, |event| event.value),
            )
        });
        events.extend(restored);
        self.bench
            .connect(events.into_iter().chain(back.skip_while(move |event| event.time < end)));
        self.bench.run_for(end - self.bench.now());
    }
}

/// The DC on an STN through `events`: the most selections that any row is ahead by in one polarity,
/// and the most time that M is. A panel whose supply goes off starts afresh.
fn stn_dc(events: &[PinEvent], mut m: u64, mut fp: u64, rows: usize) -> (i32, Ps) {
    let (mut ahead, mut selected) = (vec![0i32; rows], None);
    let (mut balance, mut at_latch, mut last, mut on) = (0, 0, events[0].time, true);
    let (mut worst_row, mut worst_time) = (0, 0);
    for event in events {
        balance += (event.time - std::mem::replace(&mut last, event.time))
            * if !on { 0 } else { 2 * m as Ps - 1 };
        worst_time = worst_time.max(balance.abs());
        match (event.pin, event.value) {
            (M, level) => m = level,
            (Fp, level) => fp = level,
            (BiasEn, level) => {
                (on, balance, at_latch, ahead, selected) = (level == 1, 0, 0, vec![0; rows], None)
            }
            (Lp, 0) => {
                if let Some(row) = selected.filter(|_| on) {
                    ahead[row] += (balance - at_latch).signum() as i32;
                    worst_row = worst_row.max(i32::abs(ahead[row]));
                }
                selected = if fp == 1 {
                    Some(0)
                } else {
                    selected.map(|row| row + 1).filter(|&row| row < rows)
                };
                at_latch = balance;
            }
            _ => {}
        }
    }
    (worst_row, worst_time)
}

pub fn survives(source: Source, memory: Memory, seed: u64) {
    let mut rng = rng(seed);
    let fault = FAULTS[seed as usize % FAULTS.len()];
    let (to, fit) = *[
        ((21, 6), Fit::Scale),
        ((21, 6), Fit::Scale),
        ((30, 10), Fit::Scale),
        ((30, 10), Fit::Centre),
    ]
    .choose(&mut rng)
    .unwrap();
    let source = if let Source::Host(bus, _) = source { Source::Host(bus, seed) } else { source };
    // Deep line buffers need more rows than the panel has blank lines.
    let taller = if memory == Memory::Deep { 3 } else { 1 };
    let mut pair = Pair {
        from: (21, 6 * taller),
        to: (to.0, to.1 + 6 * (taller - 1)),
        fit,
        memory,
        ..Pair::new(source, *panels().choose(&mut rng).unwrap())
    };
    if let Memory::Words { .. } = memory {
        pair = Pair { memory, fit: Fit::Aspect, ..pair.with_random_store(&mut rng) };
    } else if seed.is_multiple_of(7) && pair.to.0 == 21 {
        pair.to = (16, pair.to.1 * 2 / 3);
    }
    let (toml, picture) = (pair.toml_with_its_pace(), noise(pair.from, seed));
    let context = format!("seed {seed}, {fault:?}, {pair:?}");
    let video = VideoSource::new(&toml.design(), &picture).unwrap().speed(
        rng.random_range(if let Source::Host(..) = source { 0.5..1.5 } else { 0.995..1.005 }),
    );
    let frame = video.frame_time();
    let mut rig =
        Rig { bench: powered(&toml.plan()), table: "source.timing", source: video, toml, rng };
    let is_stn = matches!(pair.panel, Panel::Stn(_) | Panel::Dual(_));
    let (m, fp) = (rig.bench.read(M), rig.bench.read(Fp));
    if is_stn {
        rig.bench.take_events();
    }
    rig.strike(fault);

    let bench = &mut rig.bench;
    if fault == Fault::Reset {
        bench.run_until(MS / 4, |bench| bench.read(BacklightEn) == 0);
        assert!(bench.run_until(5 * MS, |bench| bench.read(BacklightEn) == 1), "{context}");
    }
    // A frame store shows a frame only once the next has begun.
    bench.run_for(3 * frame + if pair.has_store() { frame / 2 + pair.lag(1) } else { 0 });
    assert_same_picture(&watch(bench, pair.cycle()), &pair.expected(&picture), &context);
    if is_stn {
        let mut events = bench.take_events();
        let starts = times(&events, Fp, 1);
        let panel_frame = starts[starts.len() - 1] - starts[starts.len() - 2];
        let (rows, time) = stn_dc(&events, m, fp, (pair.to.1 / pair.halves()) as usize);
        assert!(rows == 1 && time <= panel_frame, "{rows} selections, {time} ps: {context}");
        events.retain(|event| event.pin != M);
        let (rows, time) = stn_dc(&events, m, fp, (pair.to.1 / pair.halves()) as usize);
        assert!(rows > 1 && time > panel_frame, "a dead M must show: {context}");
    }
    assert_no_violation(bench, &context);
    let dc = bench.model.checks().iter().find(|check| check.chip == "glass");
    assert!(dc.is_none_or(|dc| dc.verdict == Verdict::Pass), "{context}");
}

fn survive_all(wanted: fn(&Source) -> bool, memories: &[Memory]) {
    let sources: Vec<Source> = sources().into_iter().filter(wanted).collect();
    for seed in 0..seeds(320) {
        let turn = (seed / 8) as usize;
        survives(
            sources[turn / memories.len() % sources.len()],
            memories[turn % memories.len()],
            seed,
        );
    }
}

#[test]
fn a_panel_survives_any_fault_of_an_rgb_source() {
    survive_all(|source| matches!(source, Source::Rgb { .. }), &[Memory::Auto]);
}

#[test]
fn a_panel_survives_any_fault_of_a_wd90c2x() {
    survive_all(|source| matches!(source, Source::WdStn | Source::WdTft), &[Memory::Auto]);
}

#[test]
fn a_panel_survives_any_fault_of_an_stn_bus() {
    survive_all(|source| matches!(source, Source::Stn(_)), &[Memory::Auto]);
}

#[test]
fn a_panel_survives_any_fault_behind_deep_line_buffers_and_a_frame_store() {
    survive_all(
        |source| !matches!(source, Source::Card | Source::Host(..) | Source::GameBoy),
        &MEMORIES[1..],
    );
}

#[test]
fn a_panel_survives_any_fault_of_a_game_boy_or_of_a_host_with_real_habits() {
    survive_all(|source| matches!(source, Source::Host(..) | Source::GameBoy), &MEMORIES[2..]);
}

#[test]
fn a_panel_survives_any_fault_behind_spram_and_an_sram() {
    let sources: Vec<Source> =
        sources().into_iter().filter(|&source| source != Source::Card).collect();
    for seed in 0..seeds(160) {
        survives(sources[seed as usize % sources.len()], WORDS[seed as usize % WORDS.len()], seed);
    }
}

#[test]
fn a_panel_with_the_test_card_survives_a_reset_at_any_moment() {
    for (seed, panel) in (0..seeds(80)).zip(panels().into_iter().cycle()) {
        let (pair, mut rng) = (Pair::new(Source::Card, panel), rng(seed));
        let mut bench = Bench::new(&pair.toml().plan().with_short_waits(), Engine::Rust).unwrap();
        for level in [0, 1, 0, 1] {
            bench.run_for(rng.random_range(1..MS));
            bench.drive(RstN, level);
        }
        bench.run_for(3 * MS);
        assert_same_picture(
            &watch(&mut bench, pair.cycle()),
            &pair.expected_card(),
            &format!("seed {seed}"),
        );
        assert_no_violation(&bench, &format!("seed {seed}"));
    }
}

#[test]
fn the_wd90c55_shows_the_right_picture_after_any_fault() {
    for (seed, mode) in (0..seeds(400)).zip(MODES.into_iter().cycle()) {
        let (toml, picture) = (tiny_chip(mode), noise((32, 6), seed));
        let source = VideoSource::new(&toml.design(), &picture).unwrap();
        let bench = Bench::new(&toml.plan(), Engine::Rust).unwrap();
        let mut rig = Rig { table: "wd90c55.host.timing", rng: rng(seed), bench, source, toml };
        rig.bench.connect(rig.source.clone());
        rig.bench.run_for(rig.source.frame_time());
        rig.strike(FAULTS[seed as usize % FAULTS.len()]);
        rig.bench.run_for(3 * rig.source.frame_time());
        assert_same_picture(
            &rig.bench.model.picture(),
            &as_sent(&picture, mode),
            &format!("seed {seed}, {mode}"),
        );
    }
}
