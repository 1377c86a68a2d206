//! Cells and clock speeds after place and route, as the median of five seeds.

use crate::{Figure, Target, XGA, median, raster, run};
use anyhow::{Context, Result};
use std::ops::RangeInclusive;
use tcon::flow::Netlist;
use tcon::{Design, Plan, Preset, Report};

const SEEDS: RangeInclusive<u32> = 1..=5;
const MOST_CELLS: [(&str, f64); 11] = [
    ("dos-to-tft", 1100.0),
    ("stn-to-spi", 1100.0),
    ("velo-500", 1300.0),
    ("dstn-to-tft", 1800.0),
    ("vga-to-dstn", 1600.0),
    (XGA, 640.0),
    ("qvga-stn-to-tft", 689.0),
    ("game-boy", 705.0),
    ("game-boy-dvi", 1000.0),
    ("vga-color-stn", 900.0),
    ("wd90c55", 300.0),
];

pub fn figures() -> Result<Vec<Figure>> {
    let mut figures = raster_figures()?;
    let mut least_headroom = f64::MAX;
    println!("| Preset | Cells | RAMs | Each clock's MHz, reached / needed |\n|---|--:|--:|---|");
    for name in crate::presets().into_iter().map(Preset::name) {
        let plan = Plan::new(&Design::load(name)?)?;
        let netlist = Netlist::new(&plan)?;
        let reports: Vec<Report> = SEEDS.map(|seed| netlist.place(seed)).collect::<Result<_>>()?;
        let cells = median(reports.iter().flat_map(|report| report.logic_cells).map(f64::from));
        let mut clocks = Vec::new();
        for (index, clock) in reports[0].clocks.iter().enumerate() {
            let reached = median(reports.iter().map(|report| report.clocks[index].achieved_mhz));
            least_headroom = least_headroom.min(reached / clock.needed_mhz);
            clocks.push(format!("`{}` {reached:.0} / {:.1}", clock.name, clock.needed_mhz));
        }
        println!(
            "| `{name}` | {cells} | {} | {} |",
            reports[0].block_rams.unwrap_or(0),
            clocks.join(", ")
        );
        if let Some(&(_, most)) = MOST_CELLS.iter().find(|row| row.0 == name) {
            figures.push(Figure::new(format!("`{name}`, cells"), cells, Target::AtMost(most)));
        }
    }
    figures.push(Figure::new(
        "Any clock of any preset, reached / needed",
        least_headroom,
        Target::AtLeast(1.1),
    ));
    Ok(figures)
}

fn raster_figures() -> Result<Vec<Figure>> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    std::fs::write(folder.join("bars.v"), raster::verilog()?)?;
    run(folder, "yosys", &["-p", "synth_ice40 -top colour_bars -json bars.json", "bars.v"])?;
    let (mut cells, mut speeds) = (Vec::new(), Vec::new());
    for seed in SEEDS {
        let options = format!(
            "--hx8k --package cb132 --freq 65 --json bars.json --report routed.json --seed {seed}"
        );
        run(folder, "nextpnr-ice40", &options.split(' ').collect::<Vec<_>>())?;
        let routed: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("routed.json"))?)?;
        let clock = routed["fmax"].as_object().and_then(|clocks| clocks.values().next());
        speeds.push(clock.and_then(|clock| clock["achieved"].as_f64()).context("no clock")?);
        cells.push(routed["utilization"]["ICESTORM_LC"]["used"].as_f64().context("no cells")?);
    }
    Ok(vec![
        Figure::new("XGA raster with colour bars, cells", median(cells), Target::AtMost(66.0)),
        Figure::new("XGA raster with colour bars, MHz", median(speeds), Target::AtLeast(245.0)),
    ])
}
