//! The peak memory of `tcon sim` and `tcon check`, on one XGA frame and on ten.

use crate::{Figure, Target, XGA, run};
use anyhow::Result;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use tcon::models::Pin;
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, Ps};
use tcon::{Design, Plan};

const FRAME: Ps = 50 * MS / 3;

pub fn figures() -> Result<Vec<Figure>> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let sizes =
        [write_capture(&folder.join("1.vcd"), 1)?, write_capture(&folder.join("10.vcd"), 10)?];
    println!("The captures are of {} and {} MB.\n", sizes[0] / 1_000_000, sizes[1] / 1_000_000);
    println!("| Command | MiB, 1 frame | MiB, 10 frames | Seconds, 10 frames |\n|---|--:|--:|--:|");
    let mut figures = Vec::new();
    for (name, arguments) in [
        ("sim", "sim --frames N"),
        ("sim --engine verilog", "sim --engine verilog --frames N"),
        ("check", &format!("check {XGA} N.vcd --sample-rate exact")),
    ] {
        // The first run may compile a simulator.
        let [_, one, ten] =
            ["1", "1", "10"].map(|frames| measure(folder, &arguments.replace('N', frames)));
        let ((one, _), (ten, seconds)) = (one?, ten?);
        println!("| `tcon {name}` | {one:.1} | {ten:.1} | {seconds:.0} |");
        figures.push(Figure::new(
            format!("Memory of `tcon {name}`, 10 frames / 1"),
            ten / one,
            Target::AtMost(1.2),
        ));
    }
    Ok(figures)
}

/// MiB and seconds. A child inherits its parent's peak, so GNU time, which is small, is the parent.
fn measure(folder: &Path, arguments: &str) -> Result<(f64, f64)> {
    let timed = ["-f", "%M %e", "-o", "usage", env!("CARGO_BIN_EXE_tcon")];
    run(folder, "time", &timed.into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())?;
    let usage = std::fs::read_to_string(folder.join("usage"))?;
    let (kib, seconds) = usage.trim().split_once(' ').unwrap_or_default();
    Ok((kib.parse::<f64>()? / 1024.0, seconds.parse()?))
}

/// The driver's pins, as a logic analyser would see them. Gives the file's size.
fn write_capture(path: &Path, frames: Ps) -> Result<u64> {
    use Pin::*;
    let mut bench = Bench::new(&Plan::new(&Design::load(XGA)?)?.with_short_waits(), Engine::Rust)?;
    let mut vcd = vcd::Writer::new(BufWriter::new(File::create(path)?));
    vcd.timescale(1, vcd::TimescaleUnit::PS)?;
    let mut wires = Vec::new();
    for pin in [Dclk, EioN, Lp, DataInv, D, Stv, Cpv, GateOeN, Pol] {
        let width = if pin == D { 18 } else { 1 };
        wires.push((pin, width, vcd.add_wire(width, pin.into())?));
    }
    vcd.enddefinitions()?;
    bench.run_for(MS);
    bench.take_events();
    while bench.now() < MS + frames * FRAME {
        bench.run_for(MS / 10);
        for event in bench.take_events() {
            if let Some(&(_, width, wire)) = wires.iter().find(|wire| wire.0 == event.pin) {
                vcd.timestamp(event.time as u64)?;
                vcd.change_vector(
                    wire,
                    (0..width).rev().map(|bit| (event.value >> bit & 1 == 1).into()),
                )?;
            }
        }
    }
    vcd.flush()?;
    Ok(path.metadata()?.len())
}
