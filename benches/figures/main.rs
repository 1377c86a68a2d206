//! Prints the tables of `docs/figures.md` from real runs: `cargo bench`, or `cargo bench -- speed`
//! for one section. It fails if a target is missed.

mod bare;
mod boards;
mod commands;
mod jitter;
mod memory;
mod planner;
#[expect(dead_code, reason = "the example's main")]
#[path = "../../examples/raster.rs"]
mod raster;
#[path = "../../tests/suite/realistic.rs"]
mod realistic;
mod size;
mod speed;
mod spikes;

use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;
use tcon::Preset;

const XGA: &str = "xga-wfp6540b";
const VGA_STN: &str = "vga-color-stn";

enum Target {
    AtMost(f64),
    AtLeast(f64),
}

struct Figure {
    name: String,
    /// The figure is their median.
    samples: Vec<f64>,
    target: Target,
}

impl Figure {
    fn new(name: impl Into<String>, value: f64, target: Target) -> Self {
        Self::median_of(name, [value], target)
    }

    fn median_of(
        name: impl Into<String>,
        samples: impl IntoIterator<Item = f64>,
        target: Target,
    ) -> Self {
        Self { name: name.into(), samples: samples.into_iter().collect(), target }
    }
}

type Section = fn() -> Result<Vec<Figure>>;

fn main() -> Result<()> {
    let sections: [(&str, Section); 8] = [
        ("size", size::figures),
        ("boards", boards::figures),
        ("speed", speed::figures),
        ("commands", commands::figures),
        ("planner", planner::figures),
        ("memory", memory::figures),
        ("spikes", spikes::figures),
        ("jitter", jitter::figures),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let mut figures = Vec::new();
    for (name, measure) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            figures.extend(measure()?);
            println!();
        }
    }
    ensure!(
        !figures.is_empty(),
        "the sections are {}",
        sections.map(|section| section.0).join(", ")
    );

    println!("| Figure | Measured | Target |\n|---|--:|---|");
    let mut missed = Vec::new();
    for Figure { name, samples, target } in figures {
        let value = median(samples.iter().copied());
        let (words, limit, met) = match target {
            Target::AtMost(limit) => ("at most", limit, value <= limit),
            Target::AtLeast(limit) => ("at least", limit, value >= limit),
        };
        println!("| {name} | {value:.*} | {words} {limit} |", if limit < 10.0 { 2 } else { 0 });
        if !met {
            missed.push(format!(
                "{name} is {value:.3}, and should be {words} {limit}. The runs gave {samples:.3?}"
            ));
        }
    }
    ensure!(missed.is_empty(), "targets were missed:\n{}", missed.join("\n"));
    Ok(())
}

/// Those that the command line names, or else all.
fn presets() -> Vec<Preset> {
    let is_named = |preset: &Preset| std::env::args().any(|word| word == preset.name());
    let takes_all = !Preset::all().any(|preset| is_named(&preset));
    Preset::all().filter(|preset| takes_all || is_named(preset)).collect()
}

/// Takes `runs` in turn, `rounds` times, so that a busy moment slows all sides of a ratio alike.
fn interleaved<const N: usize>(
    rounds: usize,
    runs: [&dyn Fn() -> Result<f64>; N],
) -> Result<Vec<[f64; N]>> {
    let mut results = vec![[0.0; N]; rounds];
    for round in &mut results {
        for (seconds, run) in round.iter_mut().zip(runs) {
            *seconds = run()?;
        }
    }
    Ok(results)
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Runs a program that must succeed, and gives what it printed.
fn run(folder: &Path, program: &str, arguments: &[&str]) -> Result<String> {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.with_context(|| {
        format!("cannot run {program}; scripts/install-tools installs the tools")
    })?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}
