//! The ECP5: its PLL, its constraints, its primitives against the Rust engine, and its tools.

use crate::engines::assert_same_events;
use crate::pairs::{Memory, Pair, Panel, Source};
use crate::support::*;
use tcon::export;
use tcon::models::{Pin, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::MS;
use tempfile::tempdir;

const ULX3S: &str = "board = 'ulx3s-12f'";

fn test_card_on(panel: &str) -> Toml {
    Toml::new("source.kind = 'test-card'").with(ULX3S).with(&format!("panel = {{ {panel} }}"))
}

fn tiny_lvds() -> Toml {
    test_card_on("kind = 'tft', link = 'lvds', mapping = 'jeida-18', width = 32, height = 16")
        .with("panel.pixel-clock = '65 MHz'")
}

/// What the parameters of a design's EHXPLLL make of 25 MHz.
struct Pll {
    verilog: String,
}

impl Pll {
    /// Checks the ranges that Project Trellis's `ecppll` keeps to.
    fn of(toml: &Toml) -> Self {
        let pll = Self { verilog: export::chip_verilog(&toml.plan()).unwrap() };
        assert!((3.125..=400.0).contains(&(25.0 / pll.parameter("CLKI_DIV"))));
        assert!((400.0..=800.0).contains(&pll.vco_mhz()), "{}", pll.vco_mhz());
        assert!(pll.parameter("CLKFB_DIV") <= 80.0);
        assert!(["CLKOP", "CLKOS"].iter().all(|it| pll.parameter(&format!("{it}_DIV")) <= 128.0));
        pll
    }

    fn parameter(&self, name: &str) -> f64 {
        let (_, rest) = self.verilog.split_once(&format!(".{name}(")).unwrap();
        rest.split_once(')').unwrap().0.parse().unwrap()
    }

    fn vco_mhz(&self) -> f64 {
        25.0 * self.parameter("CLKFB_DIV") * self.parameter("CLKOP_DIV")
            / self.parameter("CLKI_DIV")
    }

    fn mhz(&self, output: &str) -> f64 {
        self.vco_mhz() / self.parameter(&format!("{output}_DIV"))
    }
}

#[test]
fn the_pll_makes_the_pixel_clock_and_the_serial_clock_of_each_link() {
    let monitor = |mode: &str| test_card_on(&format!("kind = 'monitor', mode = '{mode}'"));
    for (toml, pixel, tolerance, bits) in [
        (monitor("640x480@60"), 25.175, 0.005, 10.0),
        (monitor("720x480@60"), 27.0, 1e-9, 10.0),
        (monitor("800x600@60"), 40.0, 1e-9, 10.0),
        (monitor("1280x720@60"), 74.25, 0.005, 10.0),
        (tiny_lvds(), 65.0, 1e-9, 7.0),
    ] {
        let pll = Pll::of(&toml);
        assert!((pll.mhz("CLKOS") / pixel - 1.0).abs() < tolerance, "{}", pll.mhz("CLKOS"));
        assert_eq!(2.0 * pll.parameter("CLKOS_DIV"), bits * pll.parameter("CLKOS2_DIV"));
        assert_mentions(&pll.verilog, &[".CLKOS(panel_clk)", ".CLKOS2(serial_clk)"]);
    }
    // 742.5 Mbit/s is more than a pad's DDR register takes.
    assert_mentions(&monitor("1280x720@60").plan().notes().join("\n"), &["reach only 500"]);
}

#[test]
fn the_early_clock_leads_by_as_much_as_the_margins_count_on() {
    let toml = Toml::preset("xga-wfp6540b").with(ULX3S);
    let (pll, wiring) = (Pll::of(&toml), export::wiring(&toml.plan()));
    assert_eq!([pll.mhz("CLKOS"), pll.mhz("CLKOS2")], [130.0; 2]);
    let cycles = |output: &str| {
        pll.parameter(&format!("{output}_CPHASE"))
            + pll.parameter(&format!("{output}_FPHASE")) / 8.0
    };
    let lead_ps = (cycles("CLKOS") - cycles("CLKOS2")) * 1e6 / pll.vco_mhz();
    let counted = regex::Regex::new(r"(\d+) taps of (\d+) ps").unwrap();
    let counted: Vec<f64> = (counted.captures_iter(&wiring))
        .map(|found| found.extract::<2>().1.map(|it| it.parse::<f64>().unwrap()).iter().product())
        .collect();
    assert!(counted.iter().any(|&ps| ps <= lead_ps), "{lead_ps} {counted:?}");
    assert!(counted.iter().any(|&ps| ps >= lead_ps), "{lead_ps} {counted:?}");
}

#[test]
fn the_constraints_have_each_pad_and_each_clock() {
    assert_mentions(
        &export::pcf(&tiny_lvds().plan()),
        &[
            "LOCATE COMP \"clk\" SITE \"G2\";",
            "LOCATE COMP \"led[7]\" SITE \"H3\";",
            "IOBUF PORT \"rst\" IO_TYPE=LVCMOS33 PULLMODE=DOWN;",
            "IOBUF PORT \"pdown_n\" IO_TYPE=LVCMOS33 PULLMODE=UP;",
            "IOBUF PORT \"lvds_d_n[2]\" IO_TYPE=LVCMOS33 PULLMODE=DOWN SLEWRATE=FAST;",
            // The ESP32's GPIO0.
            "LOCATE COMP \"pulled_up\" SITE \"L2\";\nIOBUF PORT \"pulled_up\" IO_TYPE=LVCMOS33 PULLMODE=UP;",
            "FREQUENCY PORT \"clk\" 25.000 MHZ;",
            "FREQUENCY NET \"panel_clk\" 65.000 MHZ;",
            "FREQUENCY NET \"serial_clk\" 227.500 MHZ;",
        ],
    );
}

#[test]
fn each_size_has_its_own_block_rams() {
    // A frame of 640 x 480 pixels of 18 bits is more than the largest has. Each RAM has 1,024 words.
    let store = Toml::preset("vga-to-lvds").with("memory.kind = 'block-ram'");
    for (size, rams) in [("12f", 32), ("25f", 56), ("45f", 108), ("85f", 208)] {
        let refusal = store.clone().with(&format!("board = 'ulx3s-{size}'")).refusal();
        let has = |amount: u32| refusal.contains(&format!("has {amount}."));
        assert!(has(rams) || has(1024 * rams), "{refusal}");
    }
}

#[test]
#[ignore = "needs verilator"]
fn registered_pads_and_the_early_clock_give_the_same_events_in_verilog() {
    let source = Source::RgbWith("timing.pixelclk-active = 1", 1);
    let memory = Memory::Words { kind: "sram", buffers: 1 };
    let stored =
        Pair { memory, ..Pair::new(Source::Stn("mono-4"), Panel::Tft { bits: 3, dither: false }) };
    for (pair, keys) in
        [(Pair::new(source, Panel::Wfp("wfp6540b")), ""), (stored, "memory.words = 1024")]
    {
        let toml = pair.toml().with(ULX3S).with(keys);
        let plan = toml.plan().with_short_waits();
        // The source's pads, or the SRAM's write pulse, are on the falling edge.
        assert_mentions(&export::chip_verilog(&plan).unwrap(), &["CLKMUX(\"INV\")"]);
        let shown = assert_same_events(&toml, &plan, &[Engine::Verilog], 2 * MS + pair.lag(2));
        assert_same_picture(&shown, &pair.expected(&noise(pair.from, 1)), &toml.text());
    }
}

/// The DDR registers take longer than the Rust engine's, so only the picture and the limits can agree.
#[test]
#[ignore = "needs verilator"]
fn double_rate_pads_give_the_same_picture_in_verilog() {
    let raster = "hactive = 32, hfront-porch = 16, hsync-len = 12, hback-porch = 28, \
        vactive = 16, vfront-porch = 5, vsync-len = 3, vback-porch = 8";
    let tube =
        test_card_on("kind = 'tft', width = 32, height = 16, bits = 3, pixel-clock = '80 MHz'")
            .with("source = { kind = 'indexed', bits = 1, clock = 'none' }")
            .with(&format!("source.timing = {{ clock-frequency = '25 MHz', {raster} }}"));
    let dots = black_and_white(&noise((32, 16), 1));
    for (toml, primitive, expected) in
        [(tube, "IDDRX1F", dots), (tiny_lvds(), "ODDRX1F", top_bits(&test_card((32, 16)), 6))]
    {
        let plan = toml.plan().with_short_waits();
        assert_mentions(&export::chip_verilog(&plan).unwrap(), &[primitive, "ODDRX1F"]);
        let mut bench = Bench::new(&plan, Engine::Verilog).unwrap();
        if let Ok(source) = VideoSource::new(&toml.design(), &expected) {
            bench.connect(source);
            bench.run_for(3 * MS);
        }
        assert!(bench.run_until(10 * MS, |bench| bench.read(Pin::BacklightEn) == 1));
        assert_same_picture(&watch(&mut bench, 2), &expected, primitive);
        bench.drive(Pin::Rst, 1);
        assert!(bench.run_until(10 * MS, |bench| bench.read(Pin::VddaEn) == 0));
        assert_no_violation(&bench, primitive);
    }
}

#[test]
#[ignore = "needs yosys 0.70, nextpnr-ecp5 and ecppack"]
fn a_small_design_becomes_a_bitstream_for_its_size_of_fpga() {
    let folder = tempdir().unwrap();
    write(folder.path(), "tiny.toml", tiny_lvds().text());
    tcon(folder.path(), &["synth", "tiny.toml", "--bitstream", "--out", "."]).exits(0);
    let bitstream = std::fs::read(folder.path().join("tiny.bit")).unwrap();
    // The command that checks the JTAG ID, and the 12F's.
    let check_id = [0xe2, 0, 0, 0, 0x21, 0x11, 0x10, 0x43];
    assert!(bitstream.windows(8).any(|bytes| bytes == check_id));
    let report = json(folder.path(), "report.json");
    let clocks = report["clocks"].as_array().unwrap();
    let serial = clocks.iter().find(|clock| clock["name"] == "serial_clk").unwrap();
    assert!(serial["achieved_mhz"].as_f64().unwrap() > 1.1 * 227.5, "{serial}");
    // Each leg has its DDR register in its I/O cell.
    assert_eq!(read(folder.path(), "nextpnr.log").matches("_ddr connected to PIO").count(), 8);
}
