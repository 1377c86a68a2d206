//! `tcon identify` on captures with the habits of real ones.

use crate::analyser::Samples;
use crate::hosts::{Bus, CLOCK, DATA, EXTRA, FRAME, Host, LINE, Rgb, Stn};
use crate::identify::*;
use crate::scenes::Scene;
use crate::support::*;
use tempfile::tempdir;

/// Seconds, a channel and its new level.
type Edge = (f64, usize, bool);

fn seconds(samples: &Samples) -> f64 {
    samples.count as f64 / samples.rate
}

/// The first levels come before zero.
fn edges(samples: &Samples) -> Vec<Edge> {
    let (mut edges, mut last) = (Vec::new(), !samples.changes[0].1);
    for &(sample, levels) in &samples.changes {
        let moved = (0..samples.names.len()).filter(|channel| (levels ^ last) >> channel & 1 == 1);
        let time = (sample as f64 - 0.5) / samples.rate;
        edges.extend(moved.map(|channel| (time, channel, levels >> channel & 1 == 1)));
        last = levels;
    }
    edges
}

/// Sampled again at 100 MHz, with what `add` gives for each edge and its number on its channel.
fn with(samples: &Samples, channels: usize, add: impl Fn(Edge, usize) -> Vec<Edge>) -> Samples {
    let (mut all, mut counts) = (Vec::new(), vec![0; channels]);
    for edge in edges(samples) {
        counts[edge.1] += 1;
        all.push(edge);
        all.extend(add(edge, counts[edge.1]));
    }
    Samples::take(vec![String::new(); channels], 100e6, all, seconds(samples))
}

/// Each after so many seconds of nothing.
fn in_turn(parts: &[(f64, &Samples)]) -> Samples {
    let (mut all, mut now) = (Vec::new(), 0.0);
    for (silence, samples) in parts {
        now += silence;
        all.extend(edges(samples).into_iter().map(|edge| (now + edge.0, edge.1, edge.2)));
        now += seconds(samples);
    }
    Samples::take(parts[0].1.names.clone(), parts[0].1.rate, all, now)
}

fn stn(stn: Stn) -> Host {
    Host { strays: 0, ..plain_host(Bus::Stn(Stn { m: None, ..stn })) }
}

/// Gives the notes.
#[track_caller]
fn assert_found(host: &Host, channels: &[Option<usize>], samples: &Samples) -> String {
    let found = identify_samples(samples).unwrap();
    assert_eq!((fault(host, channels, &found), doubts(&found)), (None, vec![]), "{}", found.design);
    found.notes.join("\n")
}

#[test]
fn a_late_start_and_a_pause_change_neither_the_picture_nor_the_rate() {
    for host in [stn(plain_stn()), plain_host(Bus::Rgb(plain_rgb()))] {
        let (samples, channels) = host.capture();
        let paused = in_turn(&[(2.0, &samples), (0.3, &samples)]);
        assert_mentions(&assert_found(&host, &channels, &paused), &["1 pause of up to 300"]);
        let summary = |samples| identify_samples(samples).unwrap().summary;
        assert_eq!(summary(&paused), summary(&samples));
        assert_eq!(assert_found(&host, &channels, &in_turn(&[(2.0, &samples)])), "");
    }
}

#[test]
fn of_a_long_capture_a_part_with_a_still_picture_is_read() {
    let still = Host { frames: 40.0, ..stn(plain_stn()) };
    let (samples, channels) = still.capture();
    // The same wires, with a picture that is inverted every 90 ms, and then with a blank one.
    let is_data = |channel| channels[DATA..].contains(&Some(channel));
    let data: u64 = (0..8).map(|channel| u64::from(is_data(channel)) << channel).sum();
    let [mut moving, mut blank] = [samples.clone(), samples.clone()];
    for (sample, levels) in &mut moving.changes {
        *levels ^= data * ((*sample as f64 / samples.rate / 0.09) as u64 % 2);
    }
    blank.changes.iter_mut().for_each(|change| change.1 &= !data);
    let long = in_turn(&[(0.0, &blank), (0.02, &samples), (0.02, &moving), (0.02, &blank)]);
    assert_found(&still, &channels, &long);
}

#[test]
fn ringing_and_spikes_are_set_aside_with_a_note_and_the_design_rejects_them() {
    let host = stn(plain_stn());
    let (samples, channels) = host.capture();
    let count = samples.names.len();
    let bounces = |(time, channel, level): Edge, _| {
        (1..=4).map(|n| (time + f64::from(n) * 10e-9, channel, level == (n % 2 == 0))).collect()
    };
    let notes = assert_found(&host, &channels, &with(&samples, count, bounces));
    assert_mentions(&notes, &["ringing", "10 ns"]);

    let with_spikes = |width: f64| {
        with(&samples, count, |(time, channel, level), number| {
            let has_spike = [CLOCK, LINE].iter().any(|&wire| channels[wire] == Some(channel));
            let spike = [(time + 1e-6, channel, !level), (time + 1e-6 + width, channel, level)];
            if has_spike && number % 37 == 0 { spike.to_vec() } else { Vec::new() }
        })
    };
    // These are too wide for the filter that a design has unless it asks.
    let (found, warning) = tried(&with_spikes(150e-9));
    assert_eq!((fault(&host, &channels, &found), warning), (None, None));
    assert_mentions(&found.design, &["as spikes", "150 ns", "spike-filter"]);
}

#[test]
fn a_design_that_would_not_show_the_picture_is_warned_of() {
    let host = stn(Stn { long_lp: Some(1.0), ..plain_stn() });
    let (samples, channels) = host.capture();
    // No design filters out a spike this wide, so some lines begin with a false clock.
    let samples = with(&samples, samples.names.len(), |(time, channel, level), number| {
        let clock = channels[CLOCK].unwrap();
        let spike = [(time + 40e-6, clock, true), (time + 40.5e-6, clock, false)];
        let has_spike = channels[LINE] == Some(channel) && !level && number % 15 == 0;
        if has_spike { spike.to_vec() } else { Vec::new() }
    });
    let (found, warning) = tried(&samples);
    assert_eq!(fault(&host, &channels, &found), None);
    assert_mentions(
        &warning.unwrap(),
        &["does not show what source.png shows", "% of the picture"],
    );
    assert_mentions(&found.design, &["warning: the design does not show"]);
}

#[test]
fn a_design_for_a_board_has_a_monitor_if_that_has_a_socket() {
    let folder = tempdir().unwrap();
    let host = Host { size: (160, 144), frames: 5.1, ..plain_host(Bus::GameBoy) };
    std::fs::create_dir(folder.path().join("bus")).unwrap();
    host.capture().0.save_logic_2(&folder.path().join("bus"), 0);
    let run = |board: &str| tcon(folder.path(), &["identify", "bus", "--board", board]);
    for (board, panel) in [
        ("tang-nano-9k", "kind = \"monitor\""),
        ("hx8k-breakout", "module = "),
        ("ulx3s-25f", "monitor"),
    ] {
        let found = run(board).exits(0);
        assert_mentions(&found.stdout, &[&format!("board = \"{board}\""), panel]);
        assert!(!found.stderr.contains("warning"), "{}", found.stderr);
    }
    assert_mentions(&run("tang-nano-9").exits(2).stderr, &["did you mean `tang-nano-9k`"]);
}

#[test]
fn the_designs_for_rgb_and_for_a_game_boy_pass_their_replay() {
    let game_boy = Host { size: (160, 144), frames: 4.1, ..plain_host(Bus::GameBoy) };
    let rgb = Rgb { porches: [[16, 8, 16], [4, 2, 8]], ..plain_rgb() };
    for host in [game_boy, plain_host(Bus::Rgb(rgb))] {
        let (samples, channels) = host.capture();
        let (found, warning) = tried(&samples);
        assert_eq!((fault(&host, &channels, &found), warning), (None, None));
    }
}

#[test]
fn loose_probes_are_not_taken_for_the_bus() {
    let host = stn(plain_stn());
    let (samples, channels) = host.capture();
    let count = samples.names.len();
    let ghosts_of = |wires: &[usize], delay: f64| {
        with(&samples, count + wires.len(), |(time, channel, level), _| {
            let place = wires.iter().position(|&wire| channels[wire] == Some(channel));
            place.map(|place| (time + delay, count + place, level)).into_iter().collect()
        })
    };
    let data = [DATA, DATA + 1, DATA + 2, DATA + 3];
    // The last is seen late at only some of its edges.
    for (wires, delay) in [(&data[..], 10e-9), (&[CLOCK, LINE, DATA], 30e-9), (&data, 3e-9)] {
        let notes = assert_found(&host, &channels, &ghosts_of(wires, delay));
        assert_mentions(&notes, &["ghosts", &format!("Channel {}", count + wires.len() - 1)]);
    }
    let found = identify_samples(&ghosts_of(&data, 0.0)).unwrap();
    assert_mentions(&found.warnings.concat(), &["loose probes"]);
}

#[test]
fn a_long_lp_is_read_even_where_it_overlaps_the_next_lines_clocks() {
    // The clock rests for 80 of its periods.
    for (length, is_overlap) in [(70.0, false), (90.0, true)] {
        let host = stn(Stn { rest: 80.0, long_lp: Some(length), ..plain_stn() });
        let (samples, channels) = host.capture();
        let (found, warning) =
            if is_overlap { tried(&samples) } else { (identify_samples(&samples).unwrap(), None) };
        assert_eq!((fault(&host, &channels, &found), warning), (None, None), "{}", found.design);
        assert_eq!(found.design.contains("lp-active = 0"), is_overlap);
    }
}

/// At 1 MHz, with times that are whole half periods. `frames` gives each frame's rest in clocks, and its dots.
fn exact_stn(count: u32, frames: impl Fn(u32) -> (u32, Box<dyn Fn(u32, u32) -> bool>)) -> Samples {
    let (mut edges, mut now) = (Vec::new(), 0.0);
    let mut set =
        |time: f64, wire: usize, level: bool| edges.push((time * 1e-6 - 1e-9, wire, level));
    for (rest, dot) in (0..count).map(frames) {
        for y in 0..64 {
            set(now, FRAME, y == 0);
            for word in 0..32 {
                (0..4).for_each(|bit| set(now, 3 + bit as usize, dot(4 * word + 3 - bit, y)));
                set(now, CLOCK, true);
                set(now + 0.5, CLOCK, false);
                now += 1.0;
            }
            set(now + 1.0, LINE, true);
            set(now + 2.0, LINE, false);
            now += f64::from(rest);
        }
    }
    Samples::take((0..7).map(|wire| format!("D{wire}")).collect(), 2e6, edges, now * 1e-6)
}

#[test]
fn frames_that_are_bit_planes_are_weighed_by_their_time_or_warned_of() {
    let scene = Scene::Photograph.draw((128, 64), true, &mut rng(3));
    let shade = |x: u32, y: u32| (scene[(x, y)][1] / 32).clamp(2, 5) - 2;
    let identified = |rests: [u32; 2]| {
        let shades: Vec<u8> = (0..128 * 64).map(|at| shade(at % 128, at / 128)).collect();
        let samples = exact_stn(10, |frame| {
            let shades = shades.clone();
            let dot = move |x: u32, y: u32| shades[(128 * y + x) as usize] >> (frame % 2) & 1 == 1;
            (rests[frame as usize % 2], Box::new(dot))
        });
        let folder = tempdir().unwrap();
        write(folder.path(), "exact.vcd", samples.vcd());
        identify_at(&folder.path().join("exact.vcd")).unwrap()
    };
    // Lines of 64 and of 128 clocks.
    let weighed = identified([32, 96]);
    assert_mentions(&weighed.warnings.concat(), &["2 bit planes", "weighs all planes alike"]);
    let flip = if weighed.design.contains("invert = true") { 255 } else { 0 };
    for (x, y, pixel) in weighed.picture.enumerate_pixels() {
        assert!((pixel[0] ^ flip).abs_diff(85 * shade(x, y)) <= 1, "{x}, {y}: {pixel:?}");
    }
    let alike = identified([64, 64]).warnings.concat();
    assert_mentions(&alike, &["Supervision", "middle shades"]);
    assert!(!alike.contains("samples"), "exact times need no more: {alike}");
}

#[test]
fn machines_that_no_design_can_take_are_said_to_be_not_supported() {
    let host = Host { strays: 0, ..plain_host(Bus::Rgb(plain_rgb())) };

    for (bits, scene) in [(5, Scene::Photograph), (4, Scene::Drawing), (6, Scene::Text)] {
        let host =
            Host { bus: Bus::Rgb(Rgb { bits, ..plain_rgb() }), scene: Some(scene), ..host.clone() };
        let (mut samples, channels) = host.capture();
        let [clock, de] = [CLOCK, EXTRA].map(|wire| 1 << channels[wire].unwrap());
        // The gate opens and shuts while the clock is low.
        let mut is_open = false;
        for (_, levels) in &mut samples.changes {
            is_open = if *levels & clock == 0 { *levels & de != 0 } else { is_open };
            *levels &= if is_open { !0 } else { !clock };
        }
        assert_mentions(&refusal(&samples), &["clock that stops", "clock = \"gated\""]);
    }
}

#[test]
fn the_practice_capture_comes_out_dark_on_light() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    for invert in [false, true] {
        let source = format!("source = {{ width = 128, height = 64, invert = {invert} }}");
        write(folder, "small.toml", Toml::preset("qvga-stn-to-tft").with(&source).text());
        write(folder, "bus.vcd", tcon(folder, &["sample", "small.toml"]).exits(0).stdout);
        let found = identify_at(&folder.join("bus.vcd")).unwrap();
        assert_mentions(&found.design, &[&format!("invert = {invert}")]);
        assert!(doubts(&found).is_empty(), "{:?}", found.warnings);
        // The margin, the frame, and the bar of the T of "TOP LEFT".
        let row: Vec<u8> = (0..11).map(|x| found.picture[(x, 5)][0]).collect();
        assert_eq!(row, [255, 255, 0, 255, 255, 0, 0, 0, 0, 0, 255]);
    }
}
