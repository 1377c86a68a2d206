//! Every source with every panel, on tiny rasters, against a formula.

use crate::support::*;
use image::imageops;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use regex::Regex;
use std::sync::OnceLock;
use tcon::models::RgbImage;
use tcon::units::{Ps, SECOND};

pub const STN_BUSES: [&str; 7] =
    ["mono-1", "mono-2", "mono-4", "mono-8", "colour-8", "colour-8-two-clocks", "colour-16"];
const BAYER: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Card,
    Rgb {
        bits: u32,
        sync_only: bool,
    },
    /// RGB of 4 bits with these further keys, and so many clocks for each pixel.
    RgbWith(&'static str, u32),
    WdStn,
    WdTft,
    Stn(&'static str),
    /// An STN bus as it comes, from a host whose habits are drawn from the seed.
    Host(&'static str, u64),
    /// The same, with a dual scan.
    Dual(&'static str, u64),
    GameBoy,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Panel {
    Wfp(&'static str),
    Jbt { bits: u32 },
    Stn(&'static str),
    Dual(&'static str),
    Tft { bits: u32, dither: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    Scale,
    Centre,
    Integer,
    Aspect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Memory {
    /// The source has blanking to spare, and the planner chooses.
    Auto,
    /// Line buffers, with as little blanking as the source can have.
    Deep,
    Store {
        buffers: u32,
    },
    /// A frame store in this `memory.kind`, on a board that has it.
    Words {
        kind: &'static str,
        buffers: u32,
    },
}

pub const FITS: [Fit; 4] = [Fit::Scale, Fit::Centre, Fit::Integer, Fit::Aspect];
pub const MEMORIES: [Memory; 4] =
    [Memory::Auto, Memory::Deep, Memory::Store { buffers: 1 }, Memory::Store { buffers: 2 }];

pub const WORDS: [Memory; 5] = [
    Memory::Words { kind: "block-ram", buffers: 1 },
    Memory::Words { kind: "spram", buffers: 1 },
    Memory::Words { kind: "spram", buffers: 2 },
    Memory::Words { kind: "sram", buffers: 1 },
    Memory::Words { kind: "sram", buffers: 2 },
];

/// The path of a board with a UP5K, and more pins than any real one has.
fn roomy_up5k() -> &'static str {
    static PATH: OnceLock<String> = OnceLock::new();
    PATH.get_or_init(|| {
        let pins: Vec<String> = (0..99).map(|n| format!("{{ header = 'H{n}', ball = 'B{n}', bank = 0 }}")).collect();
        let head = "title = 'Roomy'\ndevice = 'up5k'\npackage = 'any'\nleds = ['L']\nbutton = 'K'\noscillator = { ball = 'C', frequency = '100 MHz' }";
        let (folder, path) = (env!("CARGO_TARGET_TMPDIR"), concat!(env!("CARGO_TARGET_TMPDIR"), "/roomy-up5k.toml"));
        let file = tempfile::NamedTempFile::new_in(folder).unwrap();
        std::fs::write(&file, format!("{head}\npins = [{}]", pins.join(", "))).unwrap();
        file.persist(path).unwrap();
        path.to_owned()
    })
}

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub source: Source,
    pub panel: Panel,
    pub from: (u32, u32),
    pub to: (u32, u32),
    pub fit: Fit,
    pub memory: Memory,
    pub mirror: bool,
    pub rotate: u32,
}

const BORDER: [u8; 3] = [255, 85, 0];

pub fn sources() -> Vec<Source> {
    let others = [
        Source::Card,
        Source::Rgb { bits: 8, sync_only: false },
        Source::Rgb { bits: 5, sync_only: true },
        Source::WdStn,
        Source::WdTft,
        Source::GameBoy,
    ];
    let hosts = STN_BUSES.into_iter().zip(0..).map(|(bus, seed)| Source::Host(bus, seed));
    others.into_iter().chain(STN_BUSES.map(Source::Stn)).chain(hosts).collect()
}

pub fn panels() -> Vec<Panel> {
    let others = [
        Panel::Wfp("wfp6540b"),
        Panel::Wfp("wfp6462"),
        Panel::Jbt { bits: 6 },
        Panel::Tft { bits: 8, dither: false },
        Panel::Tft { bits: 3, dither: true },
    ];
    others.into_iter().chain(STN_BUSES.map(Panel::Stn)).collect()
}

impl Pair {
    pub fn new(source: Source, panel: Panel) -> Self {
        Self {
            source,
            panel,
            from: (21, 6),
            to: (21, 6),
            fit: Fit::Scale,
            memory: Memory::Auto,
            mirror: false,
            rotate: 0,
        }
    }

    pub fn toml(&self) -> Toml {
        let Self { from, to, fit, mirror, rotate, .. } = *self;
        let source = match self.source {
            Source::Card => "kind = 'test-card'".to_owned(),
            Source::Rgb { bits, sync_only } => format!(
                "kind = 'rgb', bits = {bits}, mode = '{}'",
                if sync_only { "sync-only" } else { "de" }
            ),
            Source::RgbWith(keys, _) => format!("kind = 'rgb', bits = 4, {keys}"),
            Source::WdStn => "kind = 'wd90c2x-stn'".to_owned(),
            Source::WdTft => "kind = 'wd90c2x-tft'".to_owned(),
            Source::Stn(bus) | Source::Host(bus, _) => format!("kind = 'stn', bus = '{bus}'"),
            Source::Dual(bus, _) => format!("kind = 'stn', bus = '{bus}', dual-scan = true"),
            Source::GameBoy => "kind = 'game-boy'".to_owned(),
        };
        let panel = match self.panel {
            Panel::Wfp(chip) => format!("panel.kind = '{chip}'; {FAST_GATE}"),
            Panel::Jbt { bits } => format!("panel = {{ kind = 'jbt6k47', bits = {bits} }}"),
            Panel::Stn(bus) | Panel::Dual(bus) => {
                let dual = self.halves() == 2;
                format!(
                    "panel = {{ kind = 'stn', bus = '{bus}', dual-scan = {dual}, m-lines = 2 }}; {FAST_STN}"
                )
            }
            Panel::Tft { bits, dither } => {
                format!("panel = {{ kind = 'tft', bits = {bits}, dither = {dither} }}")
            }
        };
        // A JBT6K47's row takes 45 us to settle.
        let is_slow = matches!(self.panel, Panel::Jbt { .. });
        let (megahertz, back_porch) =
            if is_slow { (1, 64 * to.1.div_ceil(from.1)) } else { (8, 16 * to.1.div_ceil(from.1)) };
        let toml = Toml::new("").with(&format!(
            "source = {{ {source} }}; {panel}; panel = {{ width = {}, height = {} }}
             fit = {{ mode = '{fit:?}', mirror = {mirror}, rotate = {rotate}, border = {BORDER:?} }}",
            to.0, to.1
        ));
        let blank = match self.memory {
            Memory::Deep => u32::from(!matches!(self.source, Source::Stn(_))),
            _ if fit == Fit::Scale => 5,
            _ if to.1 < from.1 => from.1 + 5,
            _ => to.1 - from.1 + 5,
        };
        let frame_rate =
            1_000_000 * megahertz / (from.0 + 20 + back_porch) / (from.1 + blank.max(5));
        let size = format!("source = {{ width = {}, height = {} }}", from.0, from.1);
        let toml = match self.source {
Source::Host(bus, seed) | Source::Dual(bus, seed) => toml.with(&size).with(&habits(bus, from, frame_rate, seed)),
Source::GameBoy => toml.with(&size).with(&format!("source.frame-rate = {}", 4_000_000 / (from.0 + 130) / (from.1 + 10))),
_ => toml.with(&format!(
                "source.timing = {{ clock-frequency = '{megahertz} MHz', hactive = {}, vactive = {}, hfront-porch = 12, hsync-len = 8, \
                 hback-porch = {back_porch}, vfront-porch = {}, vsync-len = {}, vback-porch = {} }}",
from.0, from.1, u32::from(blank > 1), blank.min(1), blank.saturating_sub(2))),
};
        let toml = match self.source {
            Source::RgbWith(_, clocks) => {
                toml.with(&format!("source.timing.hactive = {}", clocks * from.0))
            }
            _ => toml,
        };
        // Sixty frames a second would make a tiny raster slow to simulate.
        let own_rate = format!("panel.frame-rate = {}", self.own_rate());
        match self.memory {
            _ if self.source == Source::Card => toml,
            Memory::Store { buffers } => {
                toml.with(&own_rate).with(&format!("memory.buffers = {buffers}"))
            }
            Memory::Words { kind, buffers } => {
                let board = match kind {
                    "spram" => roomy_up5k(),
                    "sram" => "olimex-hx8k",
                    _ => "hx8k-breakout",
                };
                let keys = format!(
                    "board = '{board}'; memory = {{ kind = '{kind}', buffers = {buffers} }}"
                );
                toml.with(&own_rate).with(&keys)
            }
            _ if self.has_store() => toml.with(&own_rate),
            Memory::Deep => toml.with("memory.kind = 'line-buffer'"),
            Memory::Auto => toml,
        }
    }

    /// The same with keys that leave no doubt of its frame rate, which the models' limits go by.
    pub fn toml_with_its_pace(&self) -> Toml {
        match self.has_store() || self.source == Source::Card {
            true => self.toml(),
            false => self.toml().with("memory.kind = 'line-buffer'"),
        }
    }

    pub fn has_store(&self) -> bool {
        matches!(self.memory, Memory::Store { .. } | Memory::Words { .. })
            || self.is_sized()
            || (self.rotate, self.halves()) != (0, 1)
    }

    /// Whether the source is given by its size, in place of a timing.
    pub fn is_sized(&self) -> bool {
        matches!(self.source, Source::Host(..) | Source::Dual(..) | Source::GameBoy)
    }

    /// Of the panel.
    pub fn halves(&self) -> u32 {
        if matches!(self.panel, Panel::Dual(_)) { 2 } else { 1 }
    }

    /// The panel's frame rate behind a frame store.
    pub fn own_rate(&self) -> u32 {
        let lines_a_second = if matches!(self.panel, Panel::Jbt { .. }) {
            14_000
        } else {
            2_000_000 / (self.to.0 + 12)
        };
        lines_a_second / (self.to.1 + 3)
    }

    /// What it may take, beyond the source's frames, for a change to reach the glass.
    pub fn lag(&self, panel_frames: u32) -> Ps {
        if self.has_store() {
            Ps::from(panel_frames) * SECOND / Ps::from(self.own_rate())
        } else {
            0
        }
    }

    /// Frames in which the glass comes round.
    pub fn cycle(&self) -> u32 {
        if matches!(self.panel, Panel::Stn(_) | Panel::Dual(_)) { 32 } else { 2 }
    }

    pub fn expected(&self, picture: &RgbImage) -> RgbImage {
        let sent = match self.source {
            Source::Card => return self.expected_card(),
            Source::Rgb { bits, .. } => top_bits(picture, bits),
            Source::RgbWith(..) => top_bits(picture, 4),
            Source::WdTft => top_bits(picture, 3),
            Source::Stn(bus) | Source::Host(bus, _) | Source::Dual(bus, _)
                if bus.starts_with("mono") =>
            {
                black_and_white(picture)
            }
            Source::WdStn | Source::Stn(_) | Source::Host(..) | Source::Dual(..) => {
                top_bits(picture, 1)
            }
            Source::GameBoy => four_greys(picture),
        };
        let turned =
            |size: (u32, u32)| if self.rotate % 180 == 90 { (size.1, size.0) } else { size };
        let (from, to) = (turned(self.from), self.to);
        let whole =
            |from: u32, to: u32| if from <= to { to - to % from } else { from / from.div_ceil(to) };
        let size = match self.fit {
            Fit::Scale => to,
            Fit::Centre => from,
            Fit::Integer => (whole(from.0, to.0), whole(from.1, to.1)),
            Fit::Aspect if to.0 * from.1 <= to.1 * from.0 => (to.0, to.0 * from.1 / from.0),
            Fit::Aspect => (to.1 * from.0 / from.1, to.1),
        };
        let size = (size.0.max(2), size.1.max(2));
        // A picture is scaled down as it comes, and then turned, mirrored and scaled up.
        let ((width, height), room) = (self.from, turned(size));
        let odd_row = if matches!(self.source, Source::Dual(..)) { room.1 % 2 } else { 0 };
        let kept = (width.min(room.0), height.min(room.1 - odd_row));
        let sent = RgbImage::from_fn(kept.0, kept.1, |x, y| {
            sent[(x * width / kept.0, y * height / kept.1)]
        });
        let sent = (0..self.rotate / 90).fold(sent, |sent, _| imageops::rotate90(&sent));
        let from = sent.dimensions();
        let place = |n: u32, from: u32, size: u32, to: u32| {
            n.checked_sub((to - size) / 2).filter(|&n| n < size).map(|n| n * from / size)
        };
        self.on_glass(|x, y| {
            match (place(x, from.0, size.0, to.0), place(y, from.1, size.1, to.1)) {
                (Some(x), Some(y)) => sent[(if self.mirror { from.0 - 1 - x } else { x }, y)].0,
                _ => BORDER,
            }
        })
    }

    pub fn expected_card(&self) -> RgbImage {
        let card = test_card(self.to);
        self.on_glass(|x, y| card[(if self.mirror { self.to.0 - 1 - x } else { x }, y)].0)
    }

    fn on_glass(&self, pixel: impl Fn(u32, u32) -> [u8; 3]) -> RgbImage {
        RgbImage::from_fn(self.to.0, self.to.1, |x, y| {
            let row = y % (self.to.1 / self.halves());
            let (pixel, bayer) =
                (pixel(x, y), |size: u32| BAYER[(row % size) as usize][(x % size) as usize]);
            let [r, g, b] = pixel.map(u32::from);
            // Of 16 frames, those whose threshold the level beats.
            let grey = |level: u32| {
                let lit = (0..16)
                    .filter(|frame| level / 4 + level / 128 > 4 * frame + bayer(2) / 4)
                    .count();
                ((255 * lit + 8) / 16) as u8
            };
            match self.panel {
                Panel::Wfp(_) => pixel.map(|level| quantised(level, 6)),
                Panel::Jbt { bits } => pixel.map(|level| quantised(quantised(level, bits), 6)),
                Panel::Stn(bus) | Panel::Dual(bus) if bus.starts_with("mono") => {
                    [grey((5 * r + 9 * g + 2 * b) / 16); 3]
                }
                Panel::Stn(_) | Panel::Dual(_) => [r, g, b].map(grey),
                Panel::Tft { bits, dither } => pixel.map(|level| {
                    quantised(
                        level.saturating_add(u8::from(dither) * ((bayer(4) * 16) >> bits) as u8),
                        bits,
                    )
                }),
            }
            .into()
        })
    }

    #[track_caller]
    pub fn assert_shown(&self, toml: &Toml, seed: u64) {
        let picture = noise(self.from, seed);
        assert_same_picture(
            &show(toml, &picture, self.cycle()),
            &self.expected(&picture),
            &toml.text(),
        );
    }

    /// A random pair whose picture fits its panel, from a source with time to spare. It must work.
    fn working_design(seed: u64) -> (Self, Toml) {
        let (mut pair, mut rng) = Self::of_seed(seed);
        let (from, to) = (pair.from, pair.to);
        let turned = if pair.rotate % 180 == 90 { (from.1, from.0) } else { from };
        if pair.fit == Fit::Centre && (turned.0 > to.0 || turned.1 > to.1) {
            pair.fit = Fit::Aspect;
        }
        if pair.is_sized() {
            return (pair, pair.toml());
        }
        // In the source's clocks, a row takes a JBT6K47 45 us, and an STN a clock for each pixel.
        let row = match pair.panel {
            Panel::Jbt { .. } => 64,
            Panel::Stn(_) | Panel::Dual(_) => 16 + to.0,
            _ => 16,
        };
        let least =
            [("hfront-porch", 12), ("hsync-len", 8), ("hback-porch", row * to.1.div_ceil(from.1))];
        let toml = least.into_iter().fold(pair.toml(), |toml, (key, least)| {
            toml.with(&format!("source.timing.{key} = {}", least + rng.random_range(0..12)))
        });
        (pair, toml)
    }

    fn of_seed(seed: u64) -> (Self, ChaCha8Rng) {
        let mut rng = rng(seed);
        let pair = Self::random(&mut rng);
        (if seed.is_multiple_of(3) { pair.with_random_store(&mut rng) } else { pair }, rng)
    }

    /// A random pair with random timing, which may well be refused.
    pub fn random_design(seed: u64) -> (Self, Toml) {
        let (pair, mut rng) = Self::of_seed(seed);
        let mut toml = pair.toml();
        for (key, range) in [
            ("hfront-porch", 0..40),
            ("hsync-len", 0..20),
            ("hback-porch", 0..120),
            ("vfront-porch", 0..6),
            ("vsync-len", 0..3),
            ("vback-porch", 0..20),
            ("clock-frequency", 1_000_000..40_000_000),
        ] {
            if rng.random() && !pair.is_sized() {
                toml = toml.with(&format!("source.timing.{key} = {}", rng.random_range(range)));
            }
        }
        let has_store = |plan| tcon::export::wiring(&plan).contains("a frame store of");
        if pair.source != Source::Card && toml.try_plan().is_ok_and(has_store) {
            toml = toml.with(&format!("panel.frame-rate = {}", pair.own_rate()));
        }
        (pair, toml)
    }

    fn random(rng: &mut ChaCha8Rng) -> Self {
        let source = match *sources().choose(rng).unwrap() {
            Source::Rgb { sync_only, .. } => {
                Source::Rgb { bits: rng.random_range(1..=8), sync_only }
            }
            Source::Host(bus, _) => Source::Host(bus, rng.random()),
            other => other,
        };
        let panel = match *panels().choose(rng).unwrap() {
            Panel::Tft { dither, .. } => Panel::Tft { bits: rng.random_range(3..=8), dither },
            Panel::Jbt { .. } => Panel::Jbt { bits: *[6, 4, 1].choose(rng).unwrap() },
            other => other,
        };
        let from = (rng.random_range(4..40), rng.random_range(4..10));
        let mut larger = |size: u32| {
            if rng.random_ratio(1, 3) { size } else { rng.random_range(size..3 * size) }
        };
        let to = (larger(from.0), larger(from.1));
        Self {
            source,
            panel,
            from,
            to,
            fit: *FITS.choose(rng).unwrap(),
            memory: *MEMORIES.choose(rng).unwrap(),
            mirror: rng.random(),
            rotate: 0,
        }
    }

    /// The same pair with some of what needs a store of words, and perhaps a smaller panel.
    pub fn with_random_store(mut self, rng: &mut ChaCha8Rng) -> Self {
        if let (Source::Host(bus, seed), true) = (self.source, rng.random()) {
            (self.source, self.from.1) =
                (Source::Dual(bus, seed), self.from.1.next_multiple_of(2).max(8));
        }
        if rng.random_ratio(1, 3) {
            self.to = (rng.random_range(4..=self.to.0), rng.random_range(4..=self.to.1));
        }
        if let (Panel::Stn(bus), true) = (self.panel, rng.random()) {
            (self.panel, self.to.1) = (Panel::Dual(bus), self.to.1.next_multiple_of(2));
        }
        if rng.random_ratio(4, 5) {
            self.memory = *WORDS.choose(rng).unwrap();
            self.rotate = *[0, 0, 0, 90, 180, 270].choose(rng).unwrap();
        }
        self
    }
}

/// The keys of a host with a random few of the habits that real ones have.
fn habits(bus: &str, (width, height): (u32, u32), frame_rate: u32, seed: u64) -> String {
    let mut rng = rng(seed);
    let mut pick = |choices: &[&'static str]| *choices.choose(&mut rng).unwrap();
    let [blank_lines, surplus, lp] =
        [&["0", "0", "1", "2", "9"][..], &["0", "0", "1", "5"], &["after", "across", "inside"]]
            .map(&mut pick);
    let [invert, fp_early, gapless, rests_high] =
        [(); 4].map(|()| pick(&["true", "false"]) == "true");
    let (keep, blank_clocks, spread) =
        (pick(&["first", "last"]), pick(&["none", "alternate", "all"]), pick(&["0", "1.2", "20"]));
    let (dots, word) = match bus.split('-').collect::<Vec<_>>()[..] {
        ["mono", lines] => (width, lines.parse().unwrap()),
        ["colour", "8"] => (3 * width, 8),
        _ => (3 * width, 16),
    };
    let words = dots.div_ceil(word) + surplus.parse::<u32>().unwrap();
    // Across a line's only clock, with no gap, LP would never fall.
    let lp = if (words, lp, gapless) == (1, "across", true) { "inside" } else { lp };
    let clocks = words * (height + blank_lines.parse::<u32>().unwrap());
    // Slow enough to sample at one and a half times the rate.
    let frame_rate = frame_rate.min(1_000_000 / clocks);
    format!(
        "source = {{ frame-rate = {frame_rate}, shift-clock = {}, invert = {invert}, fp-early = {fp_early}, keep-dots = '{keep}' }}
         source.host = {{ blank-lines = {blank_lines}, blank-clocks = '{blank_clocks}', surplus-clocks = {surplus}, lp = '{lp}' }}
         source.host = {{ line-spread = {spread}, clock-rests-high = {} }}",
(clocks * frame_rate * if gapless { 1 } else { 3 }).max(10_000), rests_high && !gapless && lp == "after")
}

#[test]
fn every_source_shows_on_every_panel_through_deep_line_buffers_and_a_frame_store() {
    for (source, turn) in sources().into_iter().filter(|&source| source != Source::Card).zip(0..) {
        for (panel, memory) in panels().into_iter().zip(MEMORIES[1..].iter().cycle().skip(turn)) {
            let pair = Pair {
                memory: *memory,
                from: (21, 12),
                to: (24, 16),
                fit: FITS[turn % 4],
                ..Pair::new(source, panel)
            };
            pair.assert_shown(&pair.toml(), 4);
        }
    }
}

#[test]
fn every_source_shows_on_every_panel() {
    for source in sources() {
        for panel in panels() {
            let pair = Pair::new(source, panel);
            pair.assert_shown(&pair.toml(), 1);
        }
    }
}

#[test]
fn a_smaller_source_is_scaled_or_centred_and_may_be_mirrored() {
    for panel in panels() {
        for (to, fit, mirror) in [
            ((34, 11), Fit::Scale, false),
            ((63, 6), Fit::Scale, true),
            ((22, 12), Fit::Scale, false),
            ((30, 9), Fit::Centre, false),
            ((22, 10), Fit::Centre, true),
            ((65, 13), Fit::Integer, true),
            ((45, 16), Fit::Aspect, false),
            ((45, 9), Fit::Aspect, false),
        ] {
            let pair = Pair {
                to,
                fit,
                mirror,
                ..Pair::new(Source::Rgb { bits: 6, sync_only: false }, panel)
            };
            pair.assert_shown(&pair.toml(), 2);
        }
    }
}

#[test]
fn every_pair_shows_the_card_without_a_signal_and_the_picture_after() {
    for source in sources().into_iter().filter(|&source| source != Source::Card) {
        for panel in panels() {
            let pair = Pair::new(source, panel);
            let toml = pair.toml().with("source.longest-pause = 0");
            let picture = noise(pair.from, 3);
            let (mut bench, video) = (
                powered(&toml.plan()),
                tcon::models::VideoSource::new(&toml.design(), &picture).unwrap(),
            );
            plug_in(&mut bench, &video);
            bench.connect([]);
            let frames = if pair.has_store() { 3 } else { 3 + pair.cycle() };
            bench.run_for(video.frame_time() * i64::from(frames) + pair.lag(2 + pair.cycle()));
            assert_same_picture(&bench.model.picture(), &pair.expected_card(), &toml.text());
            plug_in(&mut bench, &video);
            bench.run_for(pair.lag(1));
            assert_same_picture(
                &watch(&mut bench, pair.cycle()),
                &pair.expected(&picture),
                &toml.text(),
            );
            assert_no_violation(&bench, &toml.text());
        }
    }
}

#[test]
fn a_random_design_that_should_work_shows_the_right_picture() {
    // Other seeds than the next test's.
    for seed in (0..seeds(400)).map(|seed| seed + 1_000_000) {
        let (pair, toml) = Pair::working_design(seed);
        pair.assert_shown(&toml, seed);
    }
}

#[test]
fn a_design_with_any_timing_shows_the_right_picture_or_is_refused_for_what_was_drawn() {
    let first_line =
        Regex::new(r"^tiny: (board|(source|panel|fit|memory)\.[a-z.-]+) = [^:]+: .*\d").unwrap();
    let mut refused = 0;
    for seed in 0..seeds(300) {
        let (pair, toml) = Pair::random_design(seed);
        if toml.try_plan().is_ok() {
            pair.assert_shown(&toml, seed);
            continue;
        }
        let refusal = toml.refusal();
        assert!(first_line.is_match(&refusal), "{refusal}");
        // Its timing or its fit is the cause, since the pair plans without them.
        Pair::working_design(seed).1.plan();
        refused += 1;
    }
    assert!((seeds(15)..=seeds(60)).contains(&refused), "{refused} refused");
}

#[test]
fn a_pair_that_cannot_work_is_refused_with_its_numbers() {
    // The second source has 60 Hz, and may be 0.5 % slow.
    for (preset, keys, words) in [
        ("vga-to-xga", "fit.mode = 'centre'", &["288 border rows", "fit.mode = \"scale\""][..]),
        (
            "qvga-mono-stn",
            "source.timing.clock-frequency = '5.856 MHz'",
            &["min-frame-rate = 70 Hz", "59.701 Hz"],
        ),
        (
            "vga-color-stn",
            "panel.limits.max-clock = '2 MHz'",
            &["max-clock = 2 MHz", "120 shift clocks"],
        ),
        (
            "vga-color-stn",
            "panel.dual-scan = true",
            &["640 x 480 pixels of 13 bits", "8192", "olimex-hx8k"],
        ),
        (
            "qcif-jbt6k47",
            "source.timing.clock-frequency = '6 MHz'",
            &["45 us of settling", "111.111 Hz"],
        ),
        ("qcif-jbt6k47", "panel.word-clock = '6 MHz'", &["panel.word-clock = 6 MHz", "5 MHz"]),
        ("stn-to-tft", "board = 'icebreaker'", &["header pins", "24"]),
    ] {
        assert_mentions(&Toml::preset(preset).with(keys).refusal(), words);
    }
}

#[test]
fn the_wiring_gives_an_rgb_source_its_timing_in_two_forms() {
    assert_mentions(
        &tcon::export::wiring(&Toml::preset("qvga-mono-stn").plan()),
        &[
            "Modeline \"320x240\" 7.32 320 336 368 400 240 241 242 244 -hsync -vsync",
            "panel-timing {",
            "clock-frequency = <7320000>;",
        ],
    );
}

#[test]
fn changing_the_source_moves_none_of_the_panels_pins() {
    for (panel, board) in panels()
        .into_iter()
        .zip(["alchitry-cu-v1", "alchitry-cu-v2", "hx8k-breakout"].into_iter().cycle())
    {
        let pcf = |source| {
            Pair::new(source, panel)
                .toml()
                .with(&format!("board = '{board}'"))
                .try_plan()
                .map(|plan| tcon::export::pcf(&plan))
        };
        let card = pcf(Source::Card).unwrap();
        let others: Vec<String> =
            sources().into_iter().filter_map(|source| pcf(source).ok()).collect();
        assert!(others.len() > 2);
        for other in others {
            for place in card.lines().filter(|line| line.starts_with("set_io")) {
                assert!(other.lines().any(|line| line == place), "{place} moved:\n{other}");
            }
        }
    }
}
