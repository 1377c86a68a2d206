//! The first build and a whole `tcon sim`, against those of the first release.

use crate::{Figure, Target, VGA_STN, XGA, interleaved, median, run};
use anyhow::Result;
use std::path::Path;
use std::time::Instant;

const BASELINE: &str = "e9b6203";
const ROUNDS: usize = 5;

pub fn figures() -> Result<Vec<Figure>> {
    let (project, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    let (folder, old_project) = (folder.path(), folder.path().join("project"));
    run(project, "git", &["clone", "--quiet", ".", &old_project.to_string_lossy()])?;
    run(&old_project, "git", &["checkout", "--quiet", BASELINE])?;
    let targets = ["new", "old"].map(|name| folder.join(name));

    println!("| Command | Seconds | Seconds at `{BASELINE}` |\n|---|--:|--:|");
    let (new, old) = (cold_build(project, &targets[0])?, cold_build(&old_project, &targets[1])?);
    println!("| The first `cargo run --bin synth` | {new:.0} | {old:.0} |");
    let name = format!("First build's time / that at `{BASELINE}`");
    let mut figures = vec![Figure::new(name, new / old, Target::AtMost(1.0))];
    for preset in [XGA, VGA_STN] {
        let simulate = |target: &Path| {
            timed(folder, &target.join("debug/tcon").to_string_lossy(), &["sim", preset])
        };
        let rounds = interleaved(ROUNDS, [&|| simulate(&targets[0]), &|| simulate(&targets[1])])?;
        let [new, old] = [0, 1].map(|run| median(rounds.iter().map(|round| round[run])));
        println!("| `tcon sim {preset}` | {new:.1} | {old:.1} |");
        figures.push(Figure::median_of(
            format!("Time of `tcon sim {preset}` / that at `{BASELINE}`"),
            rounds.iter().map(|[new, old]| new / old),
            Target::AtMost(0.33),
        ));
    }
    Ok(figures)
}

/// Times the build of `synth` alone, with its crates fetched, and then builds `tcon` too.
fn cold_build(project: &Path, target: &Path) -> Result<f64> {
    run(project, "cargo", &["fetch", "--locked"])?;
    let build = |program: &str| {
        timed(
            project,
            "cargo",
            &["build", "--bin", program, "--target-dir", &target.to_string_lossy()],
        )
    };
    let seconds = build("synth")?;
    build("tcon")?;
    Ok(seconds)
}

fn timed(folder: &Path, program: &str, arguments: &[&str]) -> Result<f64> {
    let start = Instant::now();
    run(folder, program, arguments)?;
    Ok(start.elapsed().as_secs_f64())
}
