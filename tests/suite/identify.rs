//! `tcon identify`.

use crate::analyser::Samples;
use crate::hosts::{Bus, CLOCK, DATA, EXTRA, FRAME, Host, LINE, Rgb, Stn};
use crate::scenes::Scene;
use crate::support::*;
use rand::RngExt;
use std::path::Path;
use tcon::flow::OutDir;
use tcon::identify::{Identified, Options, identify};
use tcon::models::RgbImage;
use tempfile::tempdir;

/// Without the replay, which would take most of the time.
pub fn identify_at(path: &Path) -> anyhow::Result<Identified> {
    let mut options = Options::default();
    options.skip_replay = true;
    identify(path, &options, &mut OutDir::open(tempdir().unwrap().path()).unwrap())
}

pub fn identify_samples(samples: &Samples) -> anyhow::Result<Identified> {
    let folder = tempdir().unwrap();
    samples.save_logic_2(folder.path(), 0);
    identify_at(folder.path())
}

/// With the replay. Gives the warning that it led to, if any.
pub fn tried(samples: &Samples) -> (Identified, Option<String>) {
    let folder = tempdir().unwrap();
    samples.save_logic_2(folder.path(), 0);
    let mut out = OutDir::open(folder.path().join("out")).unwrap();
    let found = identify(folder.path(), &Options::default(), &mut out).unwrap();
    let words = ["does not show what source.png", "was not tried", "no common panel"];
    let warning =
        found.warnings.iter().find(|it| words.iter().any(|word| it.contains(word))).cloned();
    (found, warning)
}

#[track_caller]
pub fn refusal(samples: &Samples) -> String {
    let error = identify_samples(samples).map(|found| found.design).unwrap_err();
    assert!(tcon::BadInput::caused(&error), "{error:#}");
    format!("{error:#}")
}

/// Whether it is the host's, but for what no capture shows: light against dark, which colour is
/// which, and in a Game Boy's flat shapes which grey is which.
fn is_picture_of(host: &Host, picture: &RgbImage) -> bool {
    let expected = host.picture();
    if matches!((&host.bus, host.scene), (Bus::GameBoy, Some(Scene::Drawing))) {
        let swapped =
            expected.iter().map(|&level| if level % 255 == 0 { level } else { 255 - level });
        return *picture == expected || swapped.eq(picture.iter().copied());
    }
    let (leeway, may_invert) = match &host.bus {
        Bus::Stn(stn) => (if stn.flashes { 52 } else { 0 }, stn.bus.starts_with("mono")),
        _ => (1, false),
    };
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let orders = &orders[..if matches!(host.bus, Bus::Rgb(_)) { 6 } else { 1 }];
    let matches = |order: &[usize; 3], flip: u8| {
        (picture.pixels().zip(expected.pixels())).all(|(found, sent)| {
            (0..3).all(|colour| (found[order[colour]] ^ flip).abs_diff(sent[colour]) <= leeway)
        })
    };
    picture.dimensions() == host.size
        && orders.iter().any(|order| matches(order, 0) || may_invert && matches(order, 255))
}

/// What is wrong with it, if anything.
pub fn fault(host: &Host, channels: &[Option<usize>], found: &Identified) -> Option<String> {
    let file: toml::Table = found.design.parse().unwrap();
    let value = |path: &str| {
        path.split('.')
            .try_fold(&toml::Value::Table(file.clone()), |table, key| table.get(key))
            .map(toml::Value::to_string)
    };
    let channel = |wire: usize| {
        format!(
            "{:?}",
            channels[wire].map_or("none".to_owned(), |channel| format!("Channel {channel}"))
        )
    };
    let is_inverted = |wire: usize| (host.inverted >> wire & 1) as u32;
    let expected: Vec<(&str, String)> = match &host.bus {
        Bus::GameBoy => vec![
            ("source.kind", "\"game-boy\"".into()),
            ("capture.in_clk", channel(CLOCK)),
            ("capture.in_vsync", channel(FRAME)),
        ],
        Bus::Stn(stn) => vec![
            ("source.bus", format!("{:?}", stn.bus)),
            ("source.greys", stn.flashes.to_string()),
            ("capture.in_cp", channel(CLOCK)),
            ("capture.in_lp", channel(LINE)),
            ("capture.in_fp", channel(FRAME)),
        ],
        Bus::Rgb(Rgb { bits, porches: [across, down], has_syncs, .. }) => {
            let syncs = [
                ("source.timing.hsync-len", across[1]),
                ("source.timing.hback-porch", across[2]),
                ("source.timing.vfront-porch", down[0]),
                ("source.timing.vback-porch", down[2]),
                ("source.timing.hsync-active", 1 - is_inverted(LINE)),
                ("source.timing.vsync-active", 1 - is_inverted(FRAME)),
            ];
            let always =
                [("source.bits", *bits), ("source.timing.pixelclk-active", 1 - is_inverted(CLOCK))];
            let numbers = always
                .into_iter()
                .chain(syncs.into_iter().filter(|_| *has_syncs))
                .map(|(key, number)| (key, number.to_string()));
            numbers
                .chain([("capture.in_de", channel(EXTRA)), ("capture.in_hsync", channel(LINE))])
                .collect()
        }
    };
    let wrong = expected.into_iter().find(|(key, expected)| value(key).as_ref() != Some(expected));
    let wrong = wrong.map(|(key, expected)| format!("{key} is {:?}, not {expected}", value(key)));
    wrong.or((!is_picture_of(host, &found.picture))
        .then(|| format!("the picture is wrong: {}", found.summary)))
}

/// Not those on a replay, or on a panel for so small and slow a source.
pub fn doubts(found: &Identified) -> Vec<&String> {
    found
        .warnings
        .iter()
        .filter(|warning| !["--replay", "panel", "board"].iter().any(|word| warning.contains(word)))
        .collect()
}

/// docs/figures.md has what this prints with `TCON_SEEDS=10`.
#[test]
fn random_hosts_come_out_right_and_none_is_wrong_without_a_warning() {
    let (hosts, mut wrong, mut doubted, mut silent) = (seeds(60), 0, 0, Vec::new());
    for host in (0..hosts).map(Host::random) {
        let (samples, channels) = host.capture();
        let (fault, is_warned) = match identify_samples(&samples) {
            Ok(found) => (fault(&host, &channels, &found), !doubts(&found).is_empty()),
            Err(error) => (Some(format!("{error:#}")), true),
        };
        doubted += u64::from(is_warned && fault.is_none());
        if let Some(fault) = fault {
            println!("warned {is_warned}: {fault}\n    {host:?}");
            wrong += 1;
            silent.extend((!is_warned).then_some(host.seed));
        }
    }
    println!("{} of {hosts} are right, {doubted} of them with a warning", hosts - wrong);
    assert!(silent.is_empty(), "wrong with no warning: {silent:?}");
    assert!(20 * wrong <= hosts, "{wrong} of {hosts} are wrong");
}

#[test]
fn hosts_that_look_like_others_are_right_or_warned_of() {
    for host in [507, 573].map(Host::random) {
        let (samples, channels) = host.capture();
        let found = identify_samples(&samples).unwrap();
        assert!(
            fault(&host, &channels, &found).is_none() || !doubts(&found).is_empty(),
            "{host:?}\n{channels:?}\n{}",
            found.design
        );
    }
}

/// The Velo's habits, on a smaller screen.
pub fn plain_stn() -> Stn {
    Stn {
        bus: "mono-4",
        is_dual: false,
        rest: 30.0,
        blank_lines: 0,
        blanks_have_clocks: false,
        surplus: 0,
        keeps_last: false,
        fp_early: false,
        flashes: false,
        dither: None,
        is_inverted: true,
        m: Some(0),
        long_lp: None,
    }
}

pub fn plain_host(bus: Bus) -> Host {
    Host {
        seed: 1,
        bus,
        size: (128, 64),
        scene: Some(Scene::Photograph),
        inverted: 0,
        samples_per_clock: 5.3,
        frames: 5.1,
        strays: 1,
        unprobed: Vec::new(),
    }
}

pub fn plain_rgb() -> Rgb {
    Rgb { bits: 4, porches: [[8, 6, 10], [2, 2, 4]], has_de: true, has_syncs: true }
}

#[test]
fn a_clear_capture_has_no_warning_and_says_what_was_measured_and_assumed() {
    let host = plain_host(Bus::Stn(Stn {
        surplus: 3,
        blank_lines: 2,
        m: Some(13),
        flashes: true,
        ..plain_stn()
    }));
    let (samples, channels) = host.capture();
    let found = identify_samples(&samples).unwrap();
    assert_eq!((fault(&host, &channels, &found), doubts(&found)), (None, vec![]));
    let m = format!("\"Channel {}\" is M, which changes after 13 lines", channels[EXTRA].unwrap());
    assert_mentions(
        &found.design,
        &[
            "35 clocks, of which 3 are surplus",
            "66 lines, of which 2 are blank",
            &m,
            "Not part of the bus",
            "frame-rate = \"69.9",
        ],
    );
    assert_mentions(
        found.design.lines().find(|line| line.starts_with("invert")).unwrap(),
        &["assumed", "negative"],
    );
}

#[test]
fn rgb_whose_clock_was_not_probed_is_read_by_its_syncs() {
    let host = Host { unprobed: vec![CLOCK, EXTRA], ..plain_host(Bus::Rgb(plain_rgb())) };
    let found = identify_samples(&host.capture().0).unwrap();
    assert!(is_picture_of(&host, &found.picture), "{}", found.design);
    assert_mentions(&found.warnings.concat(), &["probe the clock"]);
}

#[test]
fn what_cannot_be_read_gets_a_message_and_never_a_guess() {
    for bus in [Bus::Stn(plain_stn()), Bus::Rgb(plain_rgb())] {
        let host = plain_host(bus);
        for (host, words) in [
            (
                Host { samples_per_clock: 2.4, ..host.clone() },
                ["too few samples", "4 times the clock"],
            ),
            (Host { samples_per_clock: 1.3, ..host.clone() }, ["few samples", "clock"]),
            (Host { frames: 0.7, ..host.clone() }, ["less than a whole frame", "100 ms"]),
            (Host { scene: None, ..host.clone() }, ["blank", "photograph"]),
            (
                Host { unprobed: vec![FRAME], ..host.clone() },
                ["frame pulse was not probed", "Probe"],
            ),
        ] {
            assert_mentions(&refusal(&host.capture().0), &words);
        }
    }
    let no_clock = Host { unprobed: vec![CLOCK], ..plain_host(Bus::Stn(plain_stn())) };
    assert_mentions(&refusal(&no_clock.capture().0), &["Probe the clock"]);
    // SPI, with a select for each byte; I2S; and nothing at all.
    for (select, words) in
        [([8, 10], "another kind"), ([16, 32], "another kind"), ([0, 0], "no channel moves")]
    {
        let (mut edges, mut rng) = (Vec::new(), rng(0));
        for bit in 0..select[1] * 1_000 {
            let (time, is_selected) = (f64::from(bit) * 1e-5, bit % select[1] < select[0]);
            edges.extend([
                (time, 0, is_selected),
                (time, 1, rng.random()),
                (time, 2, false),
                (time + 5e-6, 2, is_selected || select[0] == 16),
            ]);
        }
        assert_mentions(
            &refusal(&Samples::take(vec![String::new(); 3], 1e6, edges, 0.1)),
            &[words],
        );
    }
}

#[test]
fn eight_channels_of_a_wide_bus_give_the_timing_and_what_is_missing() {
    let rgb = Host {
        unprobed: (DATA..DATA + 8).collect(),
        strays: 0,
        ..plain_host(Bus::Rgb(plain_rgb()))
    };
    let found = identify_samples(&rgb.capture().0).unwrap();
    assert_mentions(
        &found.design,
        &[
            "hactive = 128",
            "vactive = 64",
            "hback-porch = 10",
            "\"none\"",
            "only 4 data lines",
            "missing",
        ],
    );
    let stn = Stn { bus: "mono-8", m: None, flashes: true, ..plain_stn() };
    let stn = Host { unprobed: (DATA..DATA + 3).collect(), strays: 0, ..plain_host(Bus::Stn(stn)) };
    let found = identify_samples(&stn.capture().0).unwrap();
    assert_mentions(
        &found.design,
        &["16 clocks", "64 lines", "\"none\"", "5 data lines move", "missing", "all 8 channels"],
    );
    let stn = Host { unprobed: (DATA..DATA + 4).collect(), strays: 1, ..stn };
    assert_mentions(
        &identify_samples(&stn.capture().0).unwrap().design,
        &["some data lines are missing"],
    );
}

#[test]
fn a_dot_clock_beside_an_stn_bus_is_not_taken_for_its_clock() {
    let host = Host {
        samples_per_clock: 20.0,
        strays: 0,
        ..plain_host(Bus::Stn(Stn { rest: 0.0, ..plain_stn() }))
    };
    let (mut samples, channels) = host.capture();
    let (channel, mut changes) = (samples.names.len(), samples.changes.iter().peekable());
    let mut levels = 0;
    let with_dot_clock = (0..samples.count).map(|sample| {
        levels = changes.next_if(|change| change.0 == sample).map_or(levels, |change| change.1);
        (sample, levels | u64::from(sample % 5 < 2) << channel)
    });
    samples.changes = with_dot_clock.collect();
    samples.names.push(String::new());
    assert_eq!(fault(&host, &channels, &identify_samples(&samples).unwrap()), None);
}

/// Identifies `host` as a user does, with names that must stay text, and gives the folder.
fn identified_on_the_command_line(host: &Host) -> tempfile::TempDir {
    let (folder, mut samples) = (tempdir().unwrap(), host.capture().0);
    for (name, odd) in samples.names.iter_mut().zip(["A+", "A-", "d.0", "\"# ]\\", "D1", "Größe"])
    {
        *name = odd.to_owned();
    }
    write(folder.path(), "cable.vcd", samples.vcd());
    let outcome = tcon(folder.path(), &["identify", "cable.vcd"]).exits(0);
    assert_mentions(&outcome.stderr, &["Found 128x64", "build/cable", "source.png"]);
    assert!(!outcome.stderr.contains("does not show"), "{}", outcome.stderr);
    assert!(is_picture_of(host, &png(folder.path(), "build/cable/source.png")));
    write(folder.path(), "mine.toml", outcome.stdout);
    folder
}

#[test]
fn the_printed_design_replays_its_capture_with_no_edit() {
    let inverted = Host {
        inverted: 7,
        ..plain_host(Bus::Stn(Stn { surplus: 2, keeps_last: true, ..plain_stn() }))
    };
    let folder = identified_on_the_command_line(&inverted);
    tcon(folder.path(), &["sim", "mine.toml", "--replay", "cable.vcd"]).exits(0);
    let (shown, sent) =
        (png(folder.path(), "build/mine/panel.png"), png(folder.path(), "build/cable/source.png"));
    // Five times the size, in the middle of 640x480.
    let middle = RgbImage::from_fn(128, 64, |x, y| shown[(5 * x + 2, 80 + 5 * y + 2)]);
    assert_same_picture(&middle, &sent, "");
}

#[test]
#[ignore = "needs yosys and nextpnr"]
fn the_printed_design_builds_a_bitstream_with_no_edit() {
    let folder =
        identified_on_the_command_line(&plain_host(Bus::Stn(Stn { flashes: true, ..plain_stn() })));
    tcon(folder.path(), &["synth", "mine.toml", "--bitstream"]).exits(0);
}
