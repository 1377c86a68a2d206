//! The seconds that a simulated millisecond of video takes on each engine.

use crate::bare::BareVerilator;
use crate::{Figure, Target, VGA_STN, XGA, interleaved, median, run};
use anyhow::{Context, Result, anyhow, ensure};
use rust_hdl::prelude::{Sim, Simulation};
use std::time::Instant;
use tcon::models::{Pin, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps, US};
use tcon::{Core, Design, Plan};

/// The test card, and then two frames of video or so.
const LONG_RUN: Ps = 60 * MS;
const ROUNDS: usize = 7;
/// Until just after the panel is on. `Simulation` would take an hour over `LONG_RUN`.
const SHORT_RUN: Ps = 700 * US;

pub fn figures() -> Result<Vec<Figure>> {
    println!("| Preset | Rust | Stepped | Verilog | Bare Verilator |\n|---|--:|--:|--:|--:|");
    let mut figures = Vec::new();
    for preset in [XGA, VGA_STN, "qvga-stn-to-tft"] {
        let design = Design::load(preset)?;
        let plan = Plan::new(&design)?.with_short_waits();
        let (width, height) = design.source_timing().context("no video input")?.size();
        // Every pixel differs from the last, which is the most work for an event-driven engine.
        let picture = RgbImage::from_fn(width, height, |x, y| {
            [(x * 4) as u8, (x * 12 + y) as u8, (x * 20) as u8].into()
        });
        let source = VideoSource::new(&design, &picture)?;
        let bare = BareVerilator::new(&plan, &source)?;
        let on = |engine: Engine| on_bench(&plan, engine, &source);
        let rounds = interleaved(
            ROUNDS,
            [&|| on(Engine::Rust), &|| bare.seconds_for(LONG_RUN), &|| on(Engine::Verilog)],
        )?;
        let per_ms = |seconds: f64| seconds * MS as f64 / LONG_RUN as f64;
        let [rust, bare, verilog] =
            [0, 1, 2].map(|run| per_ms(median(rounds.iter().map(|round| round[run]))));
        let stepped = per_ms(on(Engine::Step)?);
        println!("| `{preset}` | {rust:.4} | {stepped:.4} | {verilog:.4} | {bare:.4} |");

        let against_bare = |name: &str, run: usize, most: f64| {
            let ratios = rounds.iter().map(|round| round[run] / round[1]);
            Figure::median_of(
                format!("{name} engine's time / bare Verilator's, `{preset}`"),
                ratios,
                Target::AtMost(most),
            )
        };
        figures.push(against_bare("Rust", 0, 1.0));
        if preset == XGA {
            let stock = in_simulation(&plan, &source)? * MS as f64 / SHORT_RUN as f64;
            figures.push(against_bare("Verilog", 2, 3.0));
            figures.push(Figure::new(
                "Rust engine's speed / `Simulation`'s",
                stock / rust,
                Target::AtLeast(60.0),
            ));
        }
    }
    figures.push(cost_of_dvi()?);
    Ok(figures)
}

/// Both presets send one Game Boy to one mode, so the difference is the link's.
fn cost_of_dvi() -> Result<Figure> {
    let seconds = |preset: &str| {
        let (folder, start) = (tempfile::tempdir()?, Instant::now());
        run(folder.path(), env!("CARGO_BIN_EXE_tcon"), &["sim", preset])?;
        Ok(start.elapsed().as_secs_f64())
    };
    let rounds = interleaved(ROUNDS, [&|| seconds("game-boy-dvi"), &|| seconds("game-boy")])?;
    let ratios = rounds.iter().map(|[dvi, parallel]| dvi / parallel);
    Ok(Figure::median_of(
        "`tcon sim`'s time, `game-boy-dvi` / `game-boy`",
        ratios,
        Target::AtMost(4.0),
    ))
}

fn on_bench(plan: &Plan, engine: Engine, source: &VideoSource) -> Result<f64> {
    let mut bench = Bench::new(plan, engine)?;
    bench.connect(source.clone());
    let start = Instant::now();
    bench.run_for(LONG_RUN);
    ensure!(
        bench.model.frames() >= 2 && bench.model.violations().is_empty(),
        "the scan went wrong"
    );
    Ok(start.elapsed().as_secs_f64())
}

fn in_simulation(plan: &Plan, source: &VideoSource) -> Result<f64> {
    let mut simulation = Simulation::new();
    for (pin, half_period, delay) in
        [(Pin::Clk, 5_000, 0), (Pin::EarlyClk, 3_846, 0), (Pin::PanelClk, 3_846, 2_000)]
    {
        simulation.add_phased_clock(half_period, delay, move |core: &mut Box<Core>| {
            core.set(pin, core.get(pin) ^ 1)
        });
    }
    let events: Vec<_> = source.clone().take_while(|event| event.time < SHORT_RUN).collect();
    simulation.add_testbench(move |mut sim: Sim<Core>| {
        let mut core = sim.init()?;
        core.set(Pin::PllLocked, true);
        for event in &events {
            if event.time as u64 > sim.time() {
                core = sim.wait(event.time as u64 - sim.time(), core)?;
            }
            core.set(event.pin, event.value);
        }
        if core.get(Pin::BacklightEn) == 1 { sim.done(core) } else { sim.halt(core) }
    });
    let core = Box::new(Core::new(plan)?);
    let start = Instant::now();
    simulation.run(core, u64::MAX).map_err(|error| anyhow!("{error:?}"))?;
    Ok(start.elapsed().as_secs_f64())
}
