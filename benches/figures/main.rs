//! Prints the tables of `docs/figures.md` from real runs: `cargo bench`, or `cargo bench -- speed`
//! for one of `size`, `speed` and `memory`. It fails if a target is missed.

mod memory;
#[expect(dead_code, reason = "the example's main")]
#[path = "../../examples/raster.rs"]
mod raster;
mod size;
mod speed;

use anyhow::{Context, Result, ensure};
use std::path::Path;
use std::process::Command;

const XGA: &str = "xga-wfp6540b";

enum Target {
    AtMost(f64),
    AtLeast(f64),
}

struct Figure {
    name: String,
    value: f64,
    target: Target,
}

impl Figure {
    fn new(name: impl Into<String>, value: f64, target: Target) -> Self {
        Self { name: name.into(), value, target }
    }
}

type Section = fn() -> Result<Vec<Figure>>;

fn main() -> Result<()> {
    let sections: [(&str, Section); 3] =
        [("size", size::figures), ("speed", speed::figures), ("memory", memory::figures)];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let mut figures = Vec::new();
    for (name, measure) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            figures.extend(measure()?);
            println!();
        }
    }
    ensure!(!figures.is_empty(), "the sections are size, speed and memory");

    println!("| Figure | Measured | Target |\n|---|--:|---|");
    let mut missed = Vec::new();
    for Figure { name, value, target } in figures {
        let (words, limit, met) = match target {
            Target::AtMost(limit) => ("at most", limit, value <= limit),
            Target::AtLeast(limit) => ("at least", limit, value >= limit),
        };
        println!("| {name} | {value:.*} | {words} {limit} |", if limit < 10.0 { 2 } else { 0 });
        missed.extend((!met).then_some(name));
    }
    ensure!(missed.is_empty(), "missed: {}", missed.join("; "));
    Ok(())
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
