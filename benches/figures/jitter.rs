//! Wrong dots against jitter for video with no clock, beside a sampler whose phase is fixed.

use crate::{Figure, Target};
use anyhow::{Result, ensure};
use tcon::flow::Netlist;
use tcon::models::{RgbImage, VideoSource};
use tcon::sim::{Bench, Engine};
use tcon::units::SECOND;
use tcon::{Design, Plan};

/// The dot clocks in MHz, each with the jitters to try, in nanoseconds.
const CASES: [(f64, [u32; 6]); 2] = [(16.5, [0, 4, 8, 10, 12, 16]), (32.15, [0, 2, 4, 5, 6, 8])];
/// In dots. The design is not told of them.
const LAGS: [f64; 4] = [0.0, 0.15, 0.3, 0.45];
const SHORT: (u32, u32) = (40, 10);
const FULL: (u32, u32) = (350, 100);
/// The plot's scale, in marks for each factor of ten.
const MARKS: f64 = 4.0;

/// An MDA's line, with so many rows.
fn design(megahertz: f64, rows: u32, keys: &str) -> Result<Design> {
    let text = format!(
        "[source]
         kind = 'indexed'
         bits = 1
         {keys}
         [source.timing]
         clock-frequency = '{megahertz} MHz'
         hactive = 720
         hfront-porch = 18
         hsync-len = 135
         hback-porch = 9
         vactive = {rows}
         vfront-porch = 0
         vsync-len = 16
         vback-porch = 4
         [panel]
         kind = 'tft'
         width = 720
         height = {rows}
         timing = {{ hfront-porch = 8, hsync-len = 8, hback-porch = 8, vfront-porch = 1, vsync-len = 1, vback-porch = 1 }}"
    );
    Design::parse("jitter", &text)
}

/// The wrong dots in so many frames of noise, from a machine that is 1.4 % fast and drifts.
fn wrong_dots(
    megahertz: f64,
    jitter: u32,
    lag: f64,
    follows: bool,
    (rows, frames): (u32, u32),
) -> Result<f64> {
    let lag = lag * 1e3 / megahertz;
    let keys = format!(
        "clock = 'none'\nfollow-edges = {follows}\nhost = {{ jitter = '{jitter} ns', lag = '{lag:.2} ns', drift = 200 }}"
    );
    let (design, mut random) = (design(megahertz, rows, &keys)?, fastrand::Rng::with_seed(1));
    let picture = RgbImage::from_fn(720, rows, |_, _| [255 * random.u8(0..2); 3].into());
    let mut bench = Bench::new(&Plan::new(&design)?.with_short_waits(), Engine::Rust)?;
    let source = VideoSource::new(&design, &picture)?.speed(1.014);
    let lock = 5 * source.frame_time() * 370 / i64::from(rows + 20);
    bench.connect(source);
    bench.run_for(lock);
    let mut wrong = 0;
    for _ in 0..frames {
        let seen = bench.model.frames();
        ensure!(bench.run_until(SECOND, |bench| bench.model.frames() > seen), "the scan stopped");
        wrong +=
            bench.model.picture().pixels().zip(picture.pixels()).filter(|(a, b)| a != b).count();
    }
    Ok(wrong as f64)
}

fn cells(megahertz: f64, keys: &str) -> Result<f64> {
    let plan = Plan::new(&design(megahertz, FULL.0, keys)?)?;
    Ok(Netlist::new(&plan)?.place(1)?.logic_cells.unwrap_or(u32::MAX).into())
}

pub fn figures() -> Result<Vec<Figure>> {
    println!("| Dots | Jitter | Following the edges | Fixed phase |\n|--:|--:|---|---|");
    let mut figures = Vec::new();
    for (megahertz, jitters) in CASES {
        for jitter in jitters {
            let mut row = format!("| {megahertz} MHz | ±{jitter} ns |");
            for follows in [true, false] {
                let runs = LAGS.map(|lag| wrong_dots(megahertz, jitter, lag, follows, SHORT));
                let dots = f64::from(720 * SHORT.0 * SHORT.1) * LAGS.len() as f64;
                let ppm = (runs.into_iter().sum::<Result<f64>>()? / dots * 1e6).ceil();
                row += &format!(" {}{ppm} |", plot(ppm));
            }
            println!("{row}");
        }
        let wrong = wrong_dots(megahertz, 4, 0.35, true, FULL)?;
        let name = format!("Wrong dots in 100 frames at {megahertz} MHz, with no clock");
        figures.push(Figure::new(name, wrong, Target::AtMost(0.0)));
        let more = cells(megahertz, "clock = 'none'")? - cells(megahertz, "mode = 'sync-only'")?;
        let name = format!("Cells for having no clock, at {megahertz} MHz");
        figures.push(Figure::new(name, more, Target::AtMost(350.0)));
    }
    Ok(figures)
}

fn plot(count: f64) -> String {
    match count {
        0.0 => String::new(),
        _ => "█".repeat(1 + (MARKS * count.log10()) as usize) + " ",
    }
}
