//! Tiny designs, pictures, and ways to run them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use tcon::models::{Check, PanelModel, Pin, PinEvent, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps};
use tcon::{BadInput, Design, Plan};

/// A design file that can be changed key by key.
#[derive(Clone, Debug)]
pub struct Toml(toml::Table);

impl Toml {
    pub fn new(text: &str) -> Self {
        Self(text.parse().unwrap())
    }

    pub fn preset(name: &str) -> Self {
        Self::new(tcon::Preset::named(name).unwrap().text())
    }

    /// Merges keys in, such as `panel.width = 8`. A semicolon separates them, as a new line does.
    pub fn with(mut self, keys: &str) -> Self {
        fn merge(into: &mut toml::Table, from: toml::Table) {
            for (key, value) in from {
                match (into.get_mut(&key), value) {
                    (Some(toml::Value::Table(inner)), toml::Value::Table(more)) => {
                        merge(inner, more)
                    }
                    (_, value) => drop(into.insert(key, value)),
                }
            }
        }
        for line in keys.split([';', '\n']) {
            merge(&mut self.0, line.parse().unwrap());
        }
        self
    }

    /// Does what one of a refusal's [`fixes`] says.
    pub fn fixed(mut self, fix: &str) -> Self {
        let edits = fix.split(", if ").next().unwrap();
        let (set, removed) = edits.split_once("remove ").unwrap_or((edits, ""));
        let items = |list: &str| list.replace(" and ", ";").replace(',', ";");
        for key in items(removed).split(';').map(str::trim).filter(|key| !key.is_empty()) {
            let (table, name) = key.split_once('.').unwrap_or(("pins", ""));
            assert!(!name.is_empty() || key == "the header pins in [pins]", "{fix}");
            let table = self.0[table].as_table_mut().unwrap();
            let count = table.len();
            table.retain(|key, value| {
                if name.is_empty() { value.as_str() == Some("none") } else { key != name }
            });
            assert!(table.len() < count, "{key} is not there to remove");
        }
        self.with(&items(set.trim_start_matches("set ")))
    }

    pub fn text(&self) -> String {
        self.0.to_string()
    }

    pub fn design(&self) -> Design {
        Design::parse("tiny", &self.text())
            .unwrap_or_else(|error| panic!("{error:#}\n{}", self.text()))
    }

    pub fn try_plan(&self) -> anyhow::Result<Plan> {
        Plan::new(&Design::parse("tiny", &self.text())?)
    }

    pub fn plan(&self) -> Plan {
        self.try_plan().unwrap_or_else(|error| panic!("{error:#}\n{}", self.text()))
    }

    pub fn refusal(&self) -> String {
        let error = self.try_plan().err().unwrap_or_else(|| panic!("accepted:\n{}", self.text()));
        assert!(BadInput::caused(&error), "{error:#}");
        format!("{error:#}")
    }
}

pub fn presets_on_ice40() -> impl Iterator<Item = tcon::Preset> {
    let ending = |name| tcon::export::constraints(&Toml::preset(name).plan())[0].0;
    tcon::Preset::all().filter(move |preset| ending(preset.name()) == "pcf")
}

/// Those that a refusal offers.
pub fn fixes(refusal: &str) -> Vec<&str> {
    refusal.lines().filter_map(|line| line.strip_prefix("  - ")).collect()
}

/// 16x6 in a raster of 40x10, at 4 us a line.
pub const TINY_TIMING: &str = "source.timing = { clock-frequency = '10 MHz', hactive = 16, hfront-porch = 8, \
    hsync-len = 8, hback-porch = 8, vactive = 6, vfront-porch = 1, vsync-len = 1, vback-porch = 2 }";
pub const FAST_GATE: &str = "panel.gate = { stv-setup = '50 ns', stv-hold = '50 ns', cpv-high = '200 ns', \
    cpv-low = '200 ns', oe-min = '200 ns', oe-max = '1.5 us' }";

pub const FAST_STN: &str = "panel.limits = { max-clock = '12 MHz', clock-high = '20 ns', clock-low = '20 ns', \
    data-setup = '20 ns', data-hold = '20 ns', min-frame-rate = 100, max-frame-rate = '200 kHz' }";

/// How many seeds a random test draws: `usual` times `TCON_SEEDS`. `scripts/test` sets that to 1.
pub fn seeds(usual: u64) -> u64 {
    (usual as f64 * std::env::var("TCON_SEEDS").map_or(0.5, |times| times.parse().unwrap())) as u64
}

pub fn tiny_wfp() -> Toml {
    Toml::new("source.kind = 'rgb'\npanel = { kind = 'wfp6540b', width = 16, height = 6 }")
        .with(TINY_TIMING)
        .with(FAST_GATE)
}

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn noise((width, height): (u32, u32), seed: u64) -> RgbImage {
    let mut rng = rng(seed);
    RgbImage::from_fn(width, height, |_, _| rng.random::<[u8; 3]>().into())
}

/// A level cut to its top `bits`, at full scale again.
pub fn quantised(level: u8, bits: u32) -> u8 {
    let top = level >> (8 - bits) << (8 - bits);
    (0..8).step_by(bits as usize).fold(0, |all, shift| all | top >> shift)
}

pub fn top_bits(picture: &RgbImage, bits: u32) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        picture[(x, y)].0.map(|level| quantised(level, bits)).into()
    })
}

/// Lit from half of BT.601's luma up.
pub fn black_and_white(picture: &RgbImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [r, g, b] = picture[(x, y)].0.map(u32::from);
        [if 2 * (299 * r + 587 * g + 114 * b) >= 255_000 { 255 } else { 0 }; 3].into()
    })
}

/// The top two bits of BT.601's luma.
pub fn four_greys(picture: &RgbImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [r, g, b] = picture[(x, y)].0.map(f64::from);
        let luma = ((299.0 * r + 587.0 * g + 114.0 * b) / 1000.0).round();
        [85 * (luma as u8 / 64); 3].into()
    })
}

/// Eight bars above a ramp, in a white border.
pub fn test_card((width, height): (u32, u32)) -> RgbImage {
    const BARS: [[u8; 3]; 8] =
        [[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0, 0, 0]];
    RgbImage::from_fn(width, height, |x, y| match () {
        _ if x == 0 || y == 0 || x == width - 1 || y == height - 1 => [255; 3].into(),
        _ if y < height / 2 => BARS[(8 * x / width) as usize].map(|on| 255 * on).into(),
        _ => [(256 * x / width) as u8; 3].into(),
    })
}

#[track_caller]
pub fn assert_same_picture(shown: &RgbImage, expected: &RgbImage, context: &str) {
    assert_eq!(shown.dimensions(), expected.dimensions(), "{context}");
    let wrong: Vec<_> =
        shown.enumerate_pixels().filter(|&(x, y, pixel)| *pixel != expected[(x, y)]).collect();
    if let Some(&(x, y, pixel)) = wrong.first() {
        panic!(
            "{} pixels are wrong; ({x}, {y}) is {:?}, not {:?}\n{context}",
            wrong.len(),
            pixel.0,
            expected[(x, y)].0
        );
    }
}

#[track_caller]
pub fn assert_no_violation(bench: &Bench, context: &str) {
    if let Some(violation) = bench.model.violations().first() {
        panic!("{violation}\n{context}");
    }
}

#[track_caller]
pub fn assert_mentions(message: &str, words: &[&str]) {
    for word in words {
        assert!(message.contains(word), "no {word:?} in: {message}");
    }
}

/// A bench whose panel has just come fully on.
pub fn powered(plan: &Plan) -> Bench {
    let mut bench = Bench::new(&plan.with_short_waits(), Engine::Rust).unwrap();
    assert!(bench.run_until(10 * MS, |bench| bench.read(Pin::BacklightEn) == 1));
    bench
}

/// Plugs `source` in now, and waits the three frames that it may take to appear.
pub fn plug_in(bench: &mut Bench, source: &VideoSource) {
    bench.connect(source.clone().starting_at(bench.now()));
    bench.run_for(3 * source.frame_time());
}

/// The glass after `frames` more frames, in which the picture must not change.
pub fn watch(bench: &mut Bench, frames: u32) -> RgbImage {
    bench.model.expect_still_picture();
    assert!(
        bench.run_until(100 * MS * Ps::from(frames), |bench| bench.model.still_frames() >= frames),
        "the scan stopped"
    );
    bench.model.picture()
}

/// What the glass shows of `picture`, with no violation on the way.
#[track_caller]
pub fn show(toml: &Toml, picture: &RgbImage, frames: u32) -> RgbImage {
    let mut bench = powered(&toml.plan());
    if let Ok(source) = VideoSource::new(&toml.design(), picture) {
        plug_in(&mut bench, &source);
    }
    let shown = watch(&mut bench, frames);
    assert_no_violation(&bench, &toml.text());
    shown
}

/// The times at which `pin` took `value`.
pub fn times(events: &[PinEvent], pin: Pin, value: u64) -> Vec<Ps> {
    events
        .iter()
        .filter(|event| (event.pin, event.value) == (pin, value))
        .map(|event| event.time)
        .collect()
}

/// The value of `pin` just before `time`.
pub fn value_before(events: &[PinEvent], pin: Pin, time: Ps) -> u64 {
    events
        .iter()
        .rfind(|event| event.pin == pin && event.time < time)
        .map_or(0, |event| event.value)
}

/// A waveform written by hand, in nanoseconds. Each pin's first value is its resting level.
#[derive(Clone, Default)]
pub struct Wave(pub Vec<PinEvent>);

impl Wave {
    pub fn set(&mut self, ns: f64, pin: Pin, value: u64) -> &mut Self {
        self.0.push(PinEvent::new((ns * 1e3).round() as Ps, pin, value));
        self
    }

    pub fn rest(&mut self, pins: &[Pin], value: u64) -> &mut Self {
        self.0.extend(pins.iter().map(|&pin| PinEvent::new(0, pin, value)));
        self
    }

    pub fn pulse(&mut self, ns: f64, pin: Pin, width: f64) -> &mut Self {
        self.set(ns, pin, 1).set(ns + width, pin, 0)
    }

    pub fn sorted(&self) -> Vec<PinEvent> {
        let mut events = self.0.clone();
        events.sort_by_key(|event| event.time);
        events
    }

    pub fn play(&self, design: &Design) -> PanelModel {
        let (mut model, events) = (PanelModel::new(design), self.sorted());
        events.iter().for_each(|&event| model.event(event));
        model.finish(events.last().unwrap().time);
        model
    }

    /// The symbols of the limits that it violates, sorted.
    pub fn trips(&self, design: &Design) -> Vec<&'static str> {
        tripped(&self.play(design))
    }
}

/// The symbols of the limits that were violated, sorted.
pub fn tripped(model: &PanelModel) -> Vec<&'static str> {
    let symbols: BTreeSet<_> =
        model.violations().iter().map(|violation| violation.symbol).collect();
    symbols.into_iter().collect()
}

pub fn check<'a>(model: &'a PanelModel, symbol: &str) -> &'a Check {
    model.checks().iter().find(|check| check.symbol == symbol).unwrap()
}

/// Finds which sub-pixel each data line carries at each falling clock, highest line first, from
/// the events of a line in which only one of its `dots` is lit.
pub fn bus_order(
    dots: usize,
    lines: usize,
    clocks: &[Pin],
    line_with: impl Fn(usize) -> Vec<PinEvent>,
) -> Vec<String> {
    let mut table: Vec<Vec<String>> = Vec::new();
    for dot in 0..dots {
        let events = line_with(dot);
        for (word, fall) in events
            .iter()
            .filter(|event| clocks.contains(&event.pin) && event.value == 0)
            .enumerate()
        {
            if word == table.len() {
                table.push([vec![fall.pin.to_string()], vec!["-".to_owned(); lines]].concat());
            }
            for line in
                (0..lines).filter(|line| value_before(&events, Pin::D, fall.time) >> line & 1 == 1)
            {
                let name = format!("{}{}", ['R', 'G', 'B'][dot % 3], dot / 3);
                assert_eq!(std::mem::replace(&mut table[word][lines - line], name), "-");
            }
        }
    }
    table.iter().map(|word| word.join(" ")).collect()
}

pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output =
            command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }
}

pub fn tcon_command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tcon"));
    command.args(arguments).current_dir(folder);
    command
}

pub fn tcon(folder: &Path, arguments: &[&str]) -> Outcome {
    Outcome::of(&mut tcon_command(folder, arguments))
}

/// Runs an outside program that must succeed, and gives what it printed.
#[track_caller]
pub fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    Outcome::of(Command::new(program).args(arguments).current_dir(folder)).exits(0).stdout
}

/// A text as Windows, an old Mac and a stuck shift key leave it. TOML's own words keep their case.
pub fn as_people_save(text: &str) -> Vec<Vec<u8>> {
    let crlf = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        crlf.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        crlf.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        crlf.into(),
        text.replace('\n', "\r").into(),
        text.to_uppercase().replace("TRUE", "true").replace("FALSE", "false").into(),
    ]
}

pub fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

pub fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    std::fs::write(folder.join(name), content).unwrap();
}

pub fn json(folder: &Path, name: &str) -> serde_json::Value {
    serde_json::from_str(&read(folder, name)).unwrap()
}

pub fn png(folder: &Path, name: &str) -> RgbImage {
    image::open(folder.join(name)).unwrap().into_rgb8()
}
