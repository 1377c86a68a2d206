//! `tcon identify` and `tcon sim --replay` on video with no clock. The captures are written here, and not by tcon's model.

use crate::analyser::Samples;
use crate::identify::{identify_samples, refusal, tried};
use crate::support::*;
use rand::RngExt;
use tcon::identify::Identified;
use tcon::models::RgbImage;
use tempfile::tempdir;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Syncs {
    Separate,
    /// As a sync separator gives them: HSYNC loses, gains and moves pulses round VSYNC.
    Separated,
    And,
    Xor,
    Broadcast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scene {
    /// Random dots of this width, inside a bright frame.
    Dots(usize),
    /// The same, and new in each frame.
    Moving,
    /// Random dots with a dark margin.
    Margin(usize),
    /// In the bright frame: two words of a font in cells of 8 dots, or a 50 % grey with a patch.
    Words,
    Desktop,
    Rectangle,
    Blank,
}

/// A machine, and the analyser that records it. Pairs are across, then down.
#[derive(Clone, Debug)]
struct Tube {
    seed: u64,
    hertz: f64,
    total: [usize; 2],
    start: [usize; 2],
    size: [usize; 2],
    sync: [usize; 2],
    syncs: Syncs,
    active: [bool; 2],
    is_interlaced: bool,
    wires: usize,
    is_inverted: bool,
    scene: Scene,
    /// In dots: of all the data, of its falling edges after its rising ones, and of each edge either way.
    lag: f64,
    stretch: f64,
    jitter: f64,
    /// In parts a second.
    drift: f64,
    samples_per_dot: f64,
    frames: f64,
    /// Probes that pick up hum and spikes, and one that is idle.
    has_strays: bool,
}

fn plain_tube() -> Tube {
    Tube {
        seed: 0,
        hertz: 6.1e6,
        total: [160, 60],
        start: [36, 12],
        size: [104, 44],
        sync: [12, 3],
        syncs: Syncs::Separate,
        active: [false; 2],
        is_interlaced: false,
        wires: 1,
        is_inverted: false,
        scene: Scene::Dots(1),
        lag: 0.4,
        stretch: 0.0,
        jitter: 0.02,
        drift: 0.0,
        samples_per_dot: 1.5037,
        frames: 8.5,
        has_strays: false,
    }
}

fn random_tube(seed: u64) -> Tube {
    let mut rng = rng(seed);
    let total = [rng.random_range(120..260), rng.random_range(56..90)];
    let syncs = [Syncs::Separate, Syncs::Separated, Syncs::And, Syncs::Xor, Syncs::Broadcast]
        [seed as usize % 5];
    let start = [rng.random_range(16..40), rng.random_range(9..14)];
    // A wide HSYNC overlaps the picture, and the widest is a square wave.
    let widths = [total[0] / 14, total[0] * 2 / 5, total[0] / 2];
    let width = widths[if syncs == Syncs::Separate { rng.random_range(0..3) } else { 0 }];
    Tube {
        seed,
        hertz: rng.random_range(4e6..17e6),
        size: [
            total[0] - start[0] - rng.random_range(6..24),
            total[1] - start[1] - rng.random_range(3..8),
        ],
        sync: [width, rng.random_range(2..5)],
        active: rng.random(),
        is_interlaced: rng.random_bool(0.25),
        wires: [1, 3][rng.random_range(0..2)],
        scene: [Scene::Dots(1), Scene::Moving, Scene::Words, Scene::Desktop]
            [rng.random_range(0..4)],
        lag: rng.random_range(0.0..1.0),
        stretch: rng.random_range(-0.3..0.3),
        jitter: rng.random_range(0.0..0.06),
        drift: rng.random_range(-5e-3..5e-3),
        samples_per_dot: [1.5, 2.0, 3.0, 6.0][rng.random_range(0..4)] * rng.random_range(1.0..1.2),
        frames: rng.random_range(2.6..9.0),
        has_strays: rng.random(),
        ..Tube { total, start, syncs, ..plain_tube() }
    }
}

impl Tube {
    /// The data wires' levels in each dot, row by row.
    fn dots(&self, frame: usize) -> Vec<Vec<u8>> {
        let mut rng =
            rng(self.seed + if self.scene == Scene::Moving { 1000 * frame as u64 } else { 0 });
        let ([width, height], all) = (self.size, (1 << self.wires) - 1);
        let wide = if let Scene::Dots(wide) = self.scene { wide } else { 1 };
        let row = |y: usize| {
            let mut dot = |x: usize| match (
                self.scene,
                x.min(y).min(width / wide - 1 - x).min(height - 1 - y),
            ) {
                (Scene::Blank, _) => 0,
                (Scene::Margin(margin), inside) if inside < margin => 0,
                (Scene::Rectangle, _) | (_, 0) => all,
                (Scene::Words, _) => {
                    let is_in_letter = (16..80).contains(&x) && (8..16).contains(&y) && x % 8 < 5;
                    if is_in_letter && rng.random() { all } else { 0 }
                }
                (Scene::Desktop, _) if x > 40 || y > 12 => all * ((x + y) % 2) as u8,
                _ => rng.random::<u8>() & all,
            };
            (0..width / wide).flat_map(|x| vec![dot(x); wide]).collect()
        };
        (0..height).map(row).collect()
    }

    fn picture(&self, frame: usize) -> RgbImage {
        let dots = self.dots(frame);
        RgbImage::from_fn(self.size[0] as u32, self.size[1] as u32, |x, y| {
            [0, 1, 2]
                .map(|colour| 255 * (dots[y as usize][x as usize] >> (colour % self.wires) & 1))
                .into()
        })
    }

    /// Whether each sync is active at a dot, counted from the first frame's start.
    fn syncs_at(&self, dot: usize) -> [bool; 2] {
        let ([line, lines], [pulse, broad]) =
            (self.total.map(|total| 2 * total), self.sync.map(|sync| 2 * sync));
        let (half, field) = (line / 2, lines + usize::from(self.is_interlaced));
        let (x, in_half, halves) = (2 * dot % line, 2 * dot % half, 2 * dot / half % field);
        let (h, v) = (x < pulse, halves < broad);
        let is_near = halves < broad + 4 || halves + 4 >= field;
        let across = match self.syncs {
            Syncs::Separated if v => false,
            Syncs::Separated if is_near => (3..pulse).contains(&in_half),
            Syncs::And => h || v,
            Syncs::Xor => h != v,
            Syncs::Broadcast if v => in_half < half - pulse,
            Syncs::Broadcast if is_near => in_half < pulse / 2,
            _ => h,
        };
        [across, v]
    }

    fn capture(&self) -> Samples {
        let mut rng = rng(self.seed + 1);
        let ([line, lines], is_composite) =
            (self.total, !matches!(self.syncs, Syncs::Separate | Syncs::Separated));
        let begin = (line * lines) as f64 * 0.6;
        let end = begin + (line * lines) as f64 * self.frames;
        let (mut edges, mut levels) = (Vec::new(), [None; 16]);
        let mut set = |dot: f64, channel: usize, level: bool| {
            if levels[channel].replace(level) != Some(level) {
                let time = (dot - begin + self.jitter * rng.random_range(-1.0..1.0)) / self.hertz;
                edges.push((time * (1.0 + self.drift * time / 2.0), channel, level));
            }
        };
        let halves = 2 * lines + usize::from(self.is_interlaced);
        let pictures: Vec<_> =
            (0..self.frames as usize + 3).map(|frame| self.dots(frame)).collect();
        for dot in 0..end as usize {
            let [across, down] = self.syncs_at(dot);
            set(dot as f64, 1, across == self.active[0]);
            set(dot as f64, 0, !is_composite && down == self.active[1]);
            // A field's first line is the one in which its VSYNC begins.
            let middle = 2 * (dot / line) + 1;
            let row = (middle % halves / 2)
                .checked_sub(self.start[1])
                .and_then(|y| pictures[middle / halves].get(y));
            let word =
                row.zip((dot % line).checked_sub(self.start[0])).and_then(|(row, x)| row.get(x));
            for wire in 0..self.wires {
                let is_lit = word.is_some_and(|word| word >> wire & 1 == 1);
                let late = self.lag + self.stretch * if is_lit { -0.5 } else { 0.5 };
                set(dot as f64 + late, 2 + wire, is_lit != self.is_inverted);
            }
            if self.has_strays {
                set(dot as f64, 2 + self.wires, dot * 200 / (101 * line * lines) % 2 == 1);
                set(
                    dot as f64 + (dot as f64 * 0.37).fract(),
                    3 + self.wires,
                    dot * dot % 1009 == 4,
                );
            }
        }
        let names = (0..2 + self.wires + 3 * usize::from(self.has_strays))
            .map(|channel| format!("Channel {channel}"));
        Samples::take(
            names.collect(),
            (self.hertz * self.samples_per_dot).round(),
            edges,
            (end - begin) / self.hertz,
        )
    }

    fn identified(&self) -> Identified {
        identify_samples(&self.capture()).unwrap_or_else(|error| panic!("{error:#}\n{self:?}"))
    }

    fn shows(&self, picture: &RgbImage) -> bool {
        (0..self.frames as usize + 3).any(|frame| self.picture(frame) == *picture)
    }
}

/// The warnings that say that the picture or the timing may be wrong.
fn doubts(found: &Identified) -> Vec<&String> {
    let others = ["tcon sim --replay", "no common panel", "no listed module", "takes all 8"];
    found
        .warnings
        .iter()
        .filter(|warning| !others.iter().any(|other| warning.contains(other)))
        .collect()
}

fn timing(found: &Identified, key: &str) -> i64 {
    found.design.parse::<toml::Table>().unwrap()["source"]["timing"][key].as_integer().unwrap()
}

#[test]
fn random_machines_give_their_picture_and_timing_or_a_warning() {
    let (count, mut clean) = (seeds(40), 0);
    for tube in (0..count).map(random_tube) {
        let found = tube.identified();
        let sum = |axis: &str| {
            ["active", "front-porch", "sync-len", "back-porch"]
                .map(|part| timing(&found, &format!("{axis}{part}")))
        };
        let is_exact = tube.shows(&found.picture)
            && ["h", "v"].map(|axis| sum(axis).iter().sum::<i64>() as usize) == tube.total
            && (sum("v")[2] + sum("v")[3]) as usize == tube.start[1]
            && found.design.contains("interlaced") == tube.is_interlaced;
        assert!(is_exact || !doubts(&found).is_empty(), "{tube:?}\n{}", found.design);
        if is_exact && doubts(&found).is_empty() {
            clean += 1;
        } else {
            println!("exact: {is_exact}. {tube:?}\n{:#?}", doubts(&found));
        }
    }
    assert!(10 * clean >= 8 * count, "{clean} of {count}");
}

#[test]
fn edges_that_cancel_when_counted_together_still_give_the_dots() {
    for (stretch, samples_per_dot) in [(0.5, 4.013), (-0.55, 4.013), (-0.35, 1.5037)] {
        let tube = Tube { stretch, samples_per_dot, frames: 12.0, ..plain_tube() };
        let found = tube.identified();
        assert_same_picture(&found.picture, &tube.picture(0), &format!("{stretch}"));
        assert_eq!(
            doubts(&found).iter().any(|it| it.contains("half a dot apart")),
            stretch != -0.35
        );
    }
}

#[test]
fn an_analyser_in_step_with_the_machine_still_gives_the_dots() {
    for samples_per_dot in [1.5, 2.0, 2.5, 3.0] {
        let tube = Tube { samples_per_dot, hertz: 8e6, jitter: 0.0, lag: 0.3, ..plain_tube() };
        assert_same_picture(
            &tube.identified().picture,
            &tube.picture(0),
            &format!("{samples_per_dot}"),
        );
    }
}

/// A compact Macintosh, 1 % slow.
fn macintosh() -> Tube {
    let (total, start, size, sync) = ([704, 370], [178, 28], [512, 342], [288, 4]);
    Tube {
        hertz: 15.6672e6 * 0.99,
        total,
        start,
        size,
        sync,
        frames: 1.6,
        samples_per_dot: 3.07,
        ..plain_tube()
    }
}

#[test]
fn a_known_machine_is_named_and_gives_its_window() {
    let tube = Tube { scene: Scene::Margin(60), ..macintosh() };
    let found = tube.identified();
    assert_mentions(&found.summary, &["512x342", "macintosh"]);
    assert_same_picture(&found.picture, &tube.picture(0), "a dark margin");
    assert_eq!((timing(&found, "hback-porch"), doubts(&found).len()), (-110, 0));

    let tube = Tube { scene: Scene::Dots(2), is_inverted: true, ..macintosh() };
    let found = tube.identified();
    assert_same_picture(&found.picture, &tube.picture(0), "wide dots");
    assert_mentions(&found.warnings.concat(), &["needs only 352 dots", "high was taken as dark"]);
}

#[test]
fn a_window_or_a_count_that_the_picture_does_not_show_is_called_a_guess() {
    let found = Tube { scene: Scene::Margin(5), ..plain_tube() }.identified();
    assert_mentions(&found.warnings.concat(), &["94x34 is lit", "a guess"]);
    let found = Tube { scene: Scene::Dots(4), ..plain_tube() }.identified();
    assert_mentions(&found.warnings.concat(), &["40 dots in a line are few"]);
}

#[test]
fn what_shows_no_dots_is_refused() {
    for (tube, words) in [
        (Tube { samples_per_dot: 0.93, ..plain_tube() }, ["Too few samples", "Sample faster"]),
        (Tube { scene: Scene::Blank, ..plain_tube() }, ["blank", "text"]),
        (Tube { scene: Scene::Rectangle, ..plain_tube() }, ["too little detail", "text"]),
        (Tube { frames: 1.1, ..plain_tube() }, ["whole frame", "200 ms"]),
    ] {
        assert_mentions(&refusal(&tube.capture()), &words);
    }
}

/// The design's source and channels, on a panel of the picture's own size. Gives the report and the panel's picture.
fn replayed(design: &str, tube: &Tube, changes: &str) -> (serde_json::Value, RgbImage) {
    let mut table: toml::Table = design.parse().unwrap();
    table.retain(|key, _| !["panel", "fit"].contains(&key));
    let panel = format!(
        "panel = {{ kind = 'tft', width = {}, height = {}, bits = 3 }}",
        tube.size[0], tube.size[1]
    );
    let folder = tempdir().unwrap();
    write(
        folder.path(),
        "tube.toml",
        Toml::new(&table.to_string()).with(&panel).with(changes).text(),
    );
    write(folder.path(), "tube.sr", tube.capture().sigrok_session());
    tcon(folder.path(), &["sim", "tube.toml", "--replay", "tube.sr", "--out", "out"]).exits(0);
    (json(folder.path(), "out/report.json"), png(folder.path(), "out/panel.png"))
}

#[test]
fn a_replay_shows_the_picture_and_rebuilds_only_a_coarse_capture() {
    for (syncs, samples_per_dot) in
        [(Syncs::Separate, 1.5037), (Syncs::Xor, 1.5037), (Syncs::Broadcast, 160.3)]
    {
        let tube =
            Tube { syncs, samples_per_dot, wires: 3, frames: 12.0, stretch: 0.1, ..plain_tube() };
        let (report, shown) = replayed(&tube.identified().design, &tube, "");
        assert_same_picture(
            &black_and_white_channels(shown),
            &tube.picture(0),
            &format!("{syncs:?}"),
        );
        assert_eq!(report["verdict"], "all-shown", "{report}");
        assert_eq!(report["caveats"].to_string().contains("were rebuilt"), samples_per_dot < 2.0);
    }
}

fn black_and_white_channels(mut picture: RgbImage) -> RgbImage {
    picture.iter_mut().for_each(|level| *level = if *level < 128 { 0 } else { 255 });
    picture
}

#[test]
fn a_replay_through_other_dots_is_not_called_shown() {
    let tube = Tube { frames: 12.0, ..plain_tube() };
    let other = "source.timing.hfront-porch = 28; source.timing.clock-frequency = '6.405 MHz'";
    let (report, _) = replayed(&tube.identified().design, &tube, other);
    assert_eq!(report["verdict"], "not-all-shown");
    assert_mentions(&report.to_string(), &["design's number of dots"]);
}

#[test]
fn the_printed_design_is_tried_on_the_capture() {
    let (total, start, size) = ([200, 250], [40, 20], [144, 220]);
    let tube = Tube {
        total,
        start,
        size,
        hertz: 3.1e6,
        is_interlaced: true,
        syncs: Syncs::Broadcast,
        frames: 3.6,
        ..plain_tube()
    };
    let (found, warning) = tried(&tube.capture());
    assert_eq!(warning, None);
    assert_same_picture(&found.picture, &tube.picture(0), "interlace");
}
