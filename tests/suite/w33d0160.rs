//! The W33D0160's host and the chip: each against the datasheet's tables, then against each other.

use crate::support::*;
use tcon::models::Pin::*;
use tcon::models::{PinEvent, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, NS, SECOND, US};

/// Seven segments as text, with `?` for any other shape.
pub fn read_glass(bench: &Bench) -> String {
    const SHAPES: [(&str, char); 22] = [
        ("", ' '),
        ("abcdef", '0'),
        ("bc", '1'),
        ("abdeg", '2'),
        ("abcdg", '3'),
        ("bcfg", '4'),
        ("acdfg", '5'),
        ("acdefg", '6'),
        ("abc", '7'),
        ("abcdefg", '8'),
        ("abcdfg", '9'),
        ("g", '-'),
        ("bcefg", 'H'),
        ("adefg", 'E'),
        ("def", 'L'),
        ("ceg", 'n'),
        ("cdeg", 'o'),
        ("ef", 'I'),
        ("acdef", 'G'),
        ("abcefg", 'A'),
        ("bcdeg", 'd'),
        ("defg", 't'),
    ];
    let digits = bench.model.segments().unwrap().map(|digit| {
        let lit: String = ('a'..='g')
            .zip(0..)
            .filter(|(_, bit)| digit >> bit & 1 == 1)
            .map(|(name, _)| name)
            .collect();
        let shape = SHAPES.iter().find(|shape| shape.0 == lit).map_or('?', |shape| shape.1);
        format!("{shape}{}", if digit >> 7 == 1 { "." } else { "" })
    });
    digits.concat().trim_end().to_owned()
}

fn host(keys: &str) -> Bench {
    let toml = Toml::preset("w33d0160").with("w33d0160.refresh = '2 kHz'").with(keys);
    let mut bench = Bench::new(&toml.plan(), Engine::Rust).unwrap();
    bench.take_events();
    bench
}

#[test]
fn the_host_resets_the_address_writes_168_bits_and_reads_48() {
    for (keys, control, ms) in [
        ("", "01000000", 1),
        ("w33d0160.show = 'clock'", "00000000", 0),
        ("w33d0160.blank = true; w33d0160.ms-active = 0", "11000000", 0),
    ] {
        let mut bench = host(&format!("w33d0160.text = '1.H 7'; {keys}"));
        bench.run_for(400 * US);
        let events = bench.take_events();
        let traffic: String = events
            .iter()
            .filter(|event| event.value == 1)
            .filter_map(|event| match event.pin {
                Wclk => Some(value_before(&events, Wdata, event.time).to_string()),
                Rclk => Some("r".to_owned()),
                _ => None,
            })
            .collect();
        // Segments A to H of each digit, from the left.
        let digits = ["01100001", "01101110", "00000000", "11100000"].concat() + &"0".repeat(128);
        assert_eq!(traffic, format!("r{digits}{control}{}", "r".repeat(48)));
        assert_eq!([Ms, Wclk, Rclk].map(|pin| bench.read(pin)), [ms, 1, 1]);
    }
}

#[test]
fn the_host_keeps_the_ac_table_at_its_fastest_and_reads_the_clock() {
    let mut bench = host("w33d0160.clock = '6.66 MHz'");
    bench.run_for(2 * MS);
    assert_eq!(read_glass(&bench), "HELL0 0123456789 3.14");
    // The model's calendar stands at 21 December, 13:45:07, in leap-year count 2.
    assert_eq!((bench.read(ClockBits), bench.read(Led)), (0x02_07_45_13_21_12, 0x07));
    assert!(bench.model.checks().iter().all(|check| check.verdict == tcon::models::Verdict::Pass));
}

#[test]
fn each_row_of_the_ac_table_trips_alone() {
    let trips = |bits: u32, [period, setup, low]: [f64; 3]| {
        let mut wave = Wave::default();
        wave.rest(&[Wclk, Rclk], 1).rest(&[Wdata], 0);
        for start in [1e3, 50e3] {
            wave.set(start, Rclk, 0).set(start + low, Rclk, 1);
        }
        for bit in 0..bits {
            let rise = 2e3 + f64::from(bit) * period;
            wave.set(rise - 70.0, Wclk, 0).set(rise, Wclk, 1).set(
                rise - setup,
                Wdata,
                u64::from(bit % 2),
            );
        }
        wave.trips(&Toml::preset("w33d0160").design())
    };
    assert_eq!(trips(168, [150.0, 50.0, 50.0]), [""; 0]);
    assert_eq!(trips(168, [149.0, 50.0, 50.0]), ["TCLK"]);
    assert_eq!(trips(168, [150.0, 49.0, 50.0]), ["TDS"]);
    assert_eq!(trips(168, [150.0, 101.0, 50.0]), ["TDH"]);
    assert_eq!(trips(168, [150.0, 50.0, 49.0]), ["TAS"]);
    assert_eq!(trips(167, [150.0, 50.0, 50.0]), ["write"]);
    assert_eq!(trips(168, [150.0, 50.0, 1_500.0]), ["rest-high"]);
}

#[test]
fn what_the_display_cannot_show_is_refused_by_name() {
    let refusal =
        |text: &str| Toml::preset("w33d0160").with(&format!("w33d0160.text = '{text}'")).refusal();
    assert_mentions(&refusal("HELLO WORLD"), &["w33d0160.text", "'W'"]);
    assert_mentions(&refusal(&"8".repeat(21)), &["21 digits", "20"]);
    assert_mentions(
        &Toml::preset("w33d0160").with("w33d0160.clock = '7 MHz'").refusal(),
        &["7 MHz", "6.667 MHz"],
    );
}

#[test]
fn a_status_display_shows_what_arrives_whatever_was_planned() {
    // The source sends 23x7 in 47x11 at 5 MHz, which is 9671.2 frames a second.
    for (keys, shown) in [
        ("source.mode = 'de'", "  23    7  9671.2"),
        ("source.mode = 'sync-only'", "  47   11  9671.2"),
        ("source.kind = 'wd90c2x-tft'", "  23    7  9671.2"),
    ] {
        let toml = tiny_wfp().with("status-display.refresh = '500 Hz'").with(keys);
        let other = toml
            .clone()
            .with("source.timing = { hactive = 23, vactive = 7, clock-frequency = '5 MHz' }");
        let mut bench = powered(&toml.plan());
        bench.run_for(3 * MS);
        assert_eq!(read_glass(&bench), "no 5IGnAL");
        bench.connect(
            VideoSource::new(&other.design(), &noise((23, 7), 1)).unwrap().starting_at(bench.now()),
        );
        bench.run_for(8 * MS);
        assert_eq!(read_glass(&bench), shown);
        bench.connect([]);
        bench.run_for(5 * MS);
        assert_eq!(read_glass(&bench), "no 5IGnAL");
        assert_no_violation(&bench, keys);
    }
}

/// The chip, with a microprocessor and a finger to work it.
struct Chip(Bench);

impl Chip {
    fn powered(keys: &str) -> Self {
        Self(Bench::new(&Toml::preset("w33d0160-chip").with(keys).plan(), Engine::Rust).unwrap())
    }

    /// Just after the power-on flash, with MS low.
    fn ready(keys: &str) -> Self {
        let mut chip = Self::powered(keys);
        chip.0.run_for(2_010 * MS);
        chip
    }

    fn clock(&mut self, pin: tcon::models::Pin) -> u64 {
        self.0.drive(pin, 0);
        self.0.run_for(75 * NS);
        let rdata = self.0.read(Rdata);
        self.0.drive(pin, 1);
        self.0.run_for(75 * NS);
        rdata
    }

    fn write(&mut self, bits: &str) {
        for bit in bits.chars().filter_map(|bit| bit.to_digit(2)) {
            self.0.drive(Wdata, bit.into());
            self.clock(Wclk);
        }
    }

    /// A dummy read, then all 168 bits: the digits from the left, and bits 160 and 161.
    fn write_all(&mut self, digits: &str, control: &str) {
        self.read(1);
        self.write(&format!("{:0<160}{control:0<8}", digits.replace(' ', "")));
    }

    fn read(&mut self, bits: usize) -> String {
        (0..bits).map(|_| self.clock(Rclk).to_string()).collect()
    }

    /// Month, day, hour, minute, second and leap year. The edge of MS is not used, so the glass stays.
    fn time(&mut self) -> String {
        let bits = self.read(48);
        let fields = bits.as_bytes().chunks(8).map(|field| {
            format!("{:02x}", field.iter().rfold(0, |value, bit| value << 1 | (bit & 1)))
        });
        fields.collect::<Vec<_>>().join(" ")
    }

    fn press(&mut self, key: tcon::models::Pin, times: u32) {
        for level in (0..times).flat_map(|_| [1, 0]) {
            self.0.drive(key, level);
            self.0.run_for(35 * MS);
        }
    }

    fn glass(&mut self) -> String {
        self.0.run_for(140 * MS);
        read_glass(&self.0)
    }

    /// What the glass shows in the next `duration`, without repeats or frames that a change fell in.
    fn glass_for(&mut self, duration: i64) -> Vec<String> {
        let samples: Vec<String> = (0..duration / (32 * MS))
            .map(|_| {
                self.0.run_for(32 * MS);
                read_glass(&self.0)
            })
            .collect();
        let mut shown: Vec<String> = samples
            .windows(2)
            .filter(|pair| pair[0] == pair[1])
            .map(|pair| pair[0].clone())
            .collect();
        shown.dedup();
        shown
    }
}

const ONE: &str = "01100000";
const H: &str = "01101110";
const ALL_LIT: &str = "8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.8.";

#[test]
fn the_write_address_restarts_after_a_read_after_ms_rises_and_after_168_bits() {
    let mut chip = Chip::ready("");
    chip.0.drive(Ms, 1);
    chip.write(&format!("{ONE} {ONE} 000"));
    assert_eq!(chip.glass(), "11");
    chip.read(1);
    chip.write(H);
    assert_eq!(chip.glass(), "H1");
    chip.0.drive(Ms, 0);
    chip.write(H);
    chip.0.drive(Ms, 1);
    chip.write(ONE);
    assert_eq!(chip.glass(), "1H");
    chip.write_all(&format!("{}{H}", "0".repeat(152)), "");
    chip.write("11100001");
    assert_eq!(chip.glass(), format!("7.{:18}H", ""));
}

#[test]
fn the_read_address_restarts_after_a_write_after_ms_falls_and_after_48_bits() {
    // 1 January, 00:00:02, in a leap year.
    let time = ["10000000", "10000000", "00000000", "00000000", "01000000", "00000000"].concat();
    let mut chip = Chip::ready("");
    assert_eq!(chip.read(48 + 5), time.clone() + &time[..5]);
    chip.write("0");
    assert_eq!(chip.read(11), time[..11]);
    chip.0.drive(Ms, 1);
    assert_eq!(chip.read(3), time[11..14]);
    chip.0.drive(Ms, 0);
    assert_eq!(chip.read(48), time);
}

#[test]
fn ms_and_the_two_control_bits_choose_what_shows_as_in_table_1() {
    let text = H.repeat(20);
    for ms_active in [0, 1] {
        for (normal, control, shown) in [
            (true, "00", "HHHHHHHHHHHHHHHHHHHH"),
            (true, "10", ""),
            (false, "01", "HHHHHHHHHHHHHHHHHHHH"),
            (false, "11", ""),
            (false, "00", "HH 1H 1HHH00H00H02H ."),
            (false, "10", "   1  1   00 00 02  ."),
        ] {
            let mut chip = Chip::ready(&format!("w33d0160-chip.ms-active = {ms_active}"));
            chip.0.drive(Ms, if normal { ms_active } else { 1 - ms_active });
            chip.write_all(&text, control);
            assert_eq!(chip.glass(), shown);
        }
    }
    assert_eq!(Chip::ready("w33d0160-chip.leading-zero = false").glass(), "   1  1    0  0  2  .");
}

#[test]
fn mode_and_set_adjust_each_field_and_restart_the_seconds() {
    let mut chip = Chip::ready("");
    for presses in [1, 27, 23, 59, 5] {
        chip.press(Mode, 1);
        chip.press(Set, presses);
    }
    assert_eq!(chip.time(), "02 28 23 59 00 01");
    chip.0.drive(H12, 1);
    assert_eq!(
        (chip.time(), chip.glass()),
        ("02 28 11 59 00 01".into(), "   2 28   11 59 00 1".into())
    );
    chip.press(Mode, 1);
    chip.0.run_for(60 * SECOND);
    assert_eq!(
        (chip.time(), chip.glass()),
        ("03 01 12 00 00 01".into(), "   3  1   12 00 00".into())
    );
}

#[test]
fn keys_are_debounced_and_set_repeats_every_125_ms_after_2_s() {
    let mut chip = Chip::ready("");
    chip.press(Mode, 4);
    for level in [1, 0].repeat(10) {
        chip.0.drive(Set, level);
        chip.0.run_for(20 * MS);
    }
    assert_eq!(chip.time(), "01 01 00 00 02 00");
    chip.0.drive(Set, 1);
    for (wait, minute) in [(1_990, "01"), (60, "02"), (1_000, "10")] {
        chip.0.run_for(wait * MS);
        assert_eq!(chip.time(), format!("01 01 00 {minute} 00 00"));
    }
}

#[test]
fn the_field_flashes_until_15_s_pass_with_no_key() {
    let mut chip = Chip::ready("");
    chip.press(Mode, 1);
    chip.press(Set, 1);
    let (lit, dark) = ("   2  1   00 00 00  .", "      1   00 00 00  .");
    assert_eq!(chip.glass_for(14_912 * MS)[1..], [dark, lit].repeat(15)[..29]);
    chip.0.run_for(200 * MS);
    chip.press(Set, 1);
    assert_eq!(chip.glass_for(1_600 * MS), [lit, "   2  1   00 00 01  ."]);
}

#[test]
fn both_resets_flash_for_2_s_and_only_power_on_clears_the_calendar() {
    let mut chip = Chip::powered("");
    chip.0.drive(Ms, 1);
    chip.0.run_for(64 * MS);
    assert_eq!(chip.glass_for(3 * SECOND), [ALL_LIT, ""].repeat(4));
    chip.write_all(H, "");
    assert_eq!(chip.glass(), "H");
    chip.0.drive(RstN, 0);
    chip.0.take_events();
    chip.0.run_for(2 * SECOND);
    let wfg: Vec<PinEvent> =
        chip.0.take_events().into_iter().filter(|event| event.pin == Wfg).collect();
    assert!(
        wfg.len() == 4
            && wfg.windows(2).all(|pair| (pair[1].time - pair[0].time - SECOND / 2).abs() < NS)
    );
    chip.0.drive(RstN, 1);
    assert_eq!(chip.glass_for(3 * SECOND), [ALL_LIT, ""].repeat(4));
    assert_eq!(chip.time(), "01 01 00 00 08 00");
    assert_no_violation(&chip.0, "");
}

#[test]
fn no_segment_gets_dc_and_the_rms_ratio_is_root_three_at_each_frame_rate() {
    for rate in [16, 32, 64] {
        let mut chip = Chip::ready(&format!("w33d0160-chip.frame-rate = {rate}"));

        for digits in [H, ONE].repeat(50) {
            chip.write_all(&digits.repeat(20), "");
            chip.0.run_for(10 * MS);
        }
        assert!((check(&chip.0.model, "FLCD").worst.unwrap() - SECOND / rate).abs() < NS);
        assert_eq!(check(&chip.0.model, "dc").worst, Some(0));
        assert!((chip.0.model.figures()[0].1 - 3f64.sqrt()).abs() < 1e-6);
        assert_no_violation(&chip.0, "");
    }
}

#[test]
fn glass_that_is_driven_wrongly_trips() {
    // COM1 is selected in the first slot, and SEG1 lit there. Each slot has two halves.
    let trips = |slot_ms: f64, coms: [[u64; 2]; 2], segs: [[u64; 2]; 2]| {
        let mut wave = Wave::default();
        wave.rest(&[ComMsb, ComLsb, SegMsb, SegLsb], 0);
        for half in 0..32 {
            let (at, slot, side) = (1.0 + half as f64 * slot_ms * 0.5e6, half / 2 % 4, half % 2);
            let plane = |levels: [[u64; 2]; 2], pins: usize, chosen: Option<usize>, bit: u32| {
                (0..pins)
                    .map(|pin| (levels[usize::from(Some(pin) != chosen)][side] >> bit & 1) << pin)
                    .sum()
            };
            let seg = (slot == 0).then_some(0);
            wave.set(at, ComMsb, plane(coms, 4, Some(slot), 1)).set(
                at,
                ComLsb,
                plane(coms, 4, Some(slot), 0),
            );
            wave.set(at, SegMsb, plane(segs, 40, seg, 1)).set(at, SegLsb, plane(segs, 40, seg, 0));
        }
        wave.trips(&Toml::preset("w33d0160-chip").design())
    };
    let (coms, segs) = ([[3, 0], [1, 2]], [[0, 3], [2, 1]]);
    assert_eq!(trips(7.8125, coms, segs), [""; 0]);
    assert_eq!(trips(8.0, coms, segs), ["FLCD"]);
    assert!(trips(7.8125, coms, [[0, 2], [2, 1]]).contains(&"dc"));
    assert_eq!(trips(7.8125, [[3, 0], [2, 1]], [[0, 3], [2, 1]]), ["rms-ratio"]);
}

#[test]
fn the_host_and_the_chip_work_together() {
    let (mut chip, mut host) =
        (Chip::ready(""), host("w33d0160.show = 'clock'; w33d0160.text = 'd   -   t   -  -'"));
    // The chip may be anywhere in a transfer when the host starts.
    chip.write("1111111111111");
    for _ in 0..10_000 {
        for pin in [Ms, Wdata, Wclk, Rclk] {
            chip.0.drive(pin, host.read(pin));
        }
        // The bench's own model answers 50 ns after RCLK falls; the chip's answer replaces it.
        host.drive(Rdata, chip.0.read(Rdata));
        chip.0.run_for(100 * NS);
        host.run_for(100 * NS);
    }
    assert_eq!(host.read(ClockBits), 0x00_02_00_00_01_01);
    assert_eq!(chip.glass(), "d  1- 1 t 00-00-02  .");
}

#[test]
fn sim_draws_the_twenty_digits_for_both_presets() {
    let folder = tempfile::tempdir().unwrap();
    for preset in ["w33d0160", "w33d0160-chip"] {
        tcon(folder.path(), &["sim", preset, "--out", "."]).exits(0);
        let picture = png(folder.path(), "panel.png");
        // Both texts begin with a letter that has segment G and lacks A.
        assert!(
            picture.width() == 20 * 48 && picture[(21, 44)][0] < 64 && picture[(21, 14)][0] > 128
        );
    }
}
