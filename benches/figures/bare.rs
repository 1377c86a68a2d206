//! Builds `bare.cpp` for a design: Verilator at its fastest, as the yardstick of the engines.

use crate::run;
use anyhow::{Result, ensure};
use std::fmt::Write;
use tcon::Plan;
use tcon::models::{FLOATING, Pin, PinEvent, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::{MS, NS, Ps};
use tempfile::TempDir;

/// As in `bare.cpp`'s `Moment`.
const MOST_INPUTS: usize = 8;
const OPTIONS: &str = "--cc --exe --build -j 2 -O3 --x-assign 0 --x-initial 0 -MAKEFLAGS OPT_FAST=-O2 --prefix Vcore -o bare core.v bare.cpp";

pub struct BareVerilator {
    folder: TempDir,
    frame_time: Ps,
}

impl BareVerilator {
    pub fn new(plan: &Plan, source: &VideoSource) -> Result<Self> {
        let (folder, frame_time) = (tempfile::tempdir()?, source.frame_time());
        let frame: Vec<PinEvent> =
            source.clone().take_while(|event| event.time < frame_time).collect();
        let (inputs, moments) = moments(&frame)?;
        let mut header = format!("#define CLOCKS {}\n#define SET_INPUTS(values)", clocks(plan)?);
        for (index, pin) in inputs.iter().enumerate() {
            write!(header, " core.{pin} = values[{index}];")?;
        }
        std::fs::write(folder.path().join("frame"), moments)?;
        std::fs::write(folder.path().join("pins.h"), header + "\n")?;
        std::fs::write(folder.path().join("core.v"), tcon::export::core_verilog(plan)?)?;
        std::fs::write(folder.path().join("bare.cpp"), include_str!("bare.cpp"))?;
        run(folder.path(), "verilator", &OPTIONS.split(' ').collect::<Vec<_>>())?;
        Ok(Self { folder, frame_time })
    }

    /// Fails unless the core ends up showing the video.
    pub fn seconds_for(&self, duration: Ps) -> Result<f64> {
        let program = self.folder.path().join("obj_dir/bare");
        let arguments = [duration, self.frame_time].map(|time| time.to_string());
        let printed =
            run(self.folder.path(), &program.to_string_lossy(), &[&arguments[0], &arguments[1]])?;
        Ok(printed.trim().parse()?)
    }
}

/// The pins that `events` drive, and the bytes of a `Moment` for each of their times.
fn moments(events: &[PinEvent]) -> Result<(Vec<Pin>, Vec<u8>)> {
    let (mut inputs, mut values, mut bytes) = (Vec::new(), [0; MOST_INPUTS], Vec::new());
    for moment in events.chunk_by(|a, b| a.time == b.time) {
        for event in moment {
            let index = inputs.iter().position(|&pin| pin == event.pin).unwrap_or_else(|| {
                inputs.push(event.pin);
                inputs.len() - 1
            });
            ensure!(index < MOST_INPUTS, "the source has too many pins");
            values[index] = event.value.try_into()?;
        }
        bytes.extend(moment[0].time.to_ne_bytes().into_iter().chain(values));
    }
    Ok((inputs, bytes))
}

/// The clocks that a bench gives the design, by counting their edges for a millisecond.
fn clocks(plan: &Plan) -> Result<String> {
    let mut list = String::new();
    for (pin, first_edge) in [(Pin::Clk, NS), (Pin::EarlyClk, 3 * NS), (Pin::PanelClk, 5 * NS)] {
        let (mut bench, mut edges) = (Bench::new(plan, Engine::Rust)?, 0.0);
        while bench.read(pin) != FLOATING && bench.now() < MS {
            let level = bench.read(pin);
            bench.run_for(NS);
            edges += f64::from(bench.read(pin) != level);
        }
        if edges > 0.0 {
            write!(list, "{{core.{pin}, {first_edge}, {}}}, ", (MS as f64 / edges).round())?;
        }
    }
    Ok(list)
}
