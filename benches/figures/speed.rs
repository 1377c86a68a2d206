//! How long a simulated millisecond of XGA video takes, as the median of three runs.

use crate::{Figure, Target, XGA, median, run};
use anyhow::{Result, anyhow, ensure};
use rust_hdl::prelude::{Sim, Simulation};
use std::time::Instant;
use tcon::models::{Pin, RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps, US};
use tcon::{Core, Design, Plan};

/// A frame of test card, and two of video.
const LONG_RUN: Ps = 50 * MS;
/// Until just after the panel is on. `Simulation` would take an hour over `LONG_RUN`.
const SHORT_RUN: Ps = 700 * US;

pub fn figures() -> Result<Vec<Figure>> {
    let design = Design::load(XGA)?;
    let plan = Plan::new(&design)?.with_short_waits();
    // Every pixel differs from the last, which is the most work for an event-driven engine.
    let picture = RgbImage::from_fn(1024, 768, |x, y| {
        [(x * 4) as u8, (x * 12 + y) as u8, (x * 20) as u8].into()
    });
    let source = VideoSource::new(&design, &picture)?;

    println!("| Engine | Seconds for 1 ms | Seconds for a frame |\n|---|--:|--:|");
    let pace = |name: &str, simulated: Ps, seconds: &dyn Fn() -> Result<f64>| {
        let per_ps = median([seconds()?, seconds()?, seconds()?]) / simulated as f64;
        println!(
            "| {name} | {:.4} | {:.2} |",
            per_ps * MS as f64,
            per_ps * source.frame_time() as f64
        );
        anyhow::Ok(per_ps)
    };
    let rust = pace("Rust, with the models", LONG_RUN, &|| on_bench(&plan, Engine::Rust, &source))?;
    let stock = pace("rust-hdl's `Simulation`, without them", SHORT_RUN, &|| {
        in_simulation(&plan, &source)
    })?;
    let verilog =
        pace("Verilog, with the models", LONG_RUN, &|| on_bench(&plan, Engine::Verilog, &source))?;
    let folder = compile_bare(&plan)?;
    let bare = pace("Bare Verilator", LONG_RUN, &|| {
        let program = folder.path().join("obj_dir/bare");
        Ok(run(folder.path(), &program.to_string_lossy(), &[&LONG_RUN.to_string()])?
            .trim()
            .parse()?)
    })?;
    Ok(vec![
        Figure::new("Rust engine's speed / `Simulation`'s", stock / rust, Target::AtLeast(60.0)),
        Figure::new(
            "Verilog engine's time / bare Verilator's",
            verilog / bare,
            Target::AtMost(3.0),
        ),
    ])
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

fn compile_bare(plan: &Plan) -> Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("core.v"), tcon::export::core_verilog(plan)?)?;
    std::fs::write(folder.path().join("bare.cpp"), include_str!("bare.cpp"))?;
    let options = "--cc --exe --build -j 2 -O3 --x-assign 0 --x-initial 0 -MAKEFLAGS OPT_FAST=-O2 --prefix Vcore -o bare core.v bare.cpp";
    run(folder.path(), "verilator", &options.split(' ').collect::<Vec<_>>())?;
    Ok(folder)
}
