//! What fits where: each preset on each board. On an iCE40 it is placed and routed too.

use crate::{Figure, Target};
use anyhow::{Context, Result};
use tcon::flow::Netlist;
use tcon::{Board, Design, Plan, Preset};
use toml::{Table, Value};

/// The Cu's two versions have the same balls.
const HX8K: [&str; 3] = ["alchitry-cu-v1", "hx8k-breakout", "olimex-hx8k"];
const UP5K: [&str; 2] = ["icebreaker", "upduino-3"];
/// Their tools take several times as long. The section `size` builds the presets that name them.
const PLANNED_ONLY: [&str; 3] = ["tang-nano-9k", "tang-nano-20k", "ulx3s"];
const SEEDS: u32 = 3;
/// Tried in this order, where a preset has too many pins.
const OPTIONAL: [&str; 9] = [
    "in_hsync",
    "in_vsync",
    "vdda_en",
    "backlight_en",
    "dispoff_n",
    "bias_en",
    "pdown_n",
    "hsync",
    "vsync",
];

pub fn figures() -> Result<Vec<Figure>> {
    let is_named = |board: &&str| std::env::args().any(|word| word == *board);
    let all = [&HX8K[..], &UP5K, &PLANNED_ONLY].concat();
    let named: Vec<&str> = all.iter().copied().filter(is_named).collect();
    let boards = if named.is_empty() { all } else { named };
    println!("| Preset | `{}` |\n|---|{}", boards.join("` | `"), "---|".repeat(boards.len()));
    let mut on_a_up5k = 0.0;
    for preset in crate::presets() {
        let outcomes = std::thread::scope(|scope| {
            let start = |&board| scope.spawn(move || outcome(preset, board));
            let runs: Vec<_> = boards.iter().map(start).collect();
            runs.into_iter()
                .map(|run| run.join().ok().context("a run panicked")?)
                .collect::<Result<Vec<_>>>()
        })?;
        let mut columns = boards.iter().zip(&outcomes);
        let closes = columns.any(|(board, cell)| UP5K.contains(board) && cell.starts_with("yes"));
        on_a_up5k += f64::from(closes);
        println!("| `{}` | {} |", preset.name(), outcomes.join(" | "));
    }
    Ok(vec![Figure::new("Presets that close timing on a UP5K", on_a_up5k, Target::AtLeast(6.0))])
}

fn plan(design: &Table, board: &str) -> Result<Plan> {
    Plan::new(&Design::parse("preset", &design.to_string())?.on_board(Board::load(board)?))
}

/// A refusal without its fixes.
fn cause(error: &anyhow::Error) -> String {
    format!("{error:#}").lines().take(1).collect()
}

fn lacks_pins(plan: &Result<Plan>) -> bool {
    plan.as_ref().is_err_and(|error| cause(error).contains("header pins, and "))
}

/// `design` with one key set, unless that key is refused.
fn with(design: &Table, board: &str, table: &str, key: &str, value: Value) -> Option<Table> {
    let mut changed = design.clone();
    changed
        .entry(table)
        .or_insert(Table::new().into())
        .as_table_mut()?
        .insert(key.to_owned(), value);
    let is_refused = |error: anyhow::Error| {
        let message = cause(&error);
        [format!("{table}.{key} ="), format!("`{key}`"), format!("{table}.{key}`")]
            .iter()
            .any(|name| message.contains(name))
    };
    (!plan(&changed, board).is_err_and(is_refused)).then_some(changed)
}

fn outcome(preset: Preset, board: &str) -> Result<String> {
    let mut design: Table = preset.text().parse()?;
    if design["board"].as_str() != Some(board) {
        design.remove("pins");
    }
    let fewer_bits =
        [4, 3].map(|bits| [("source", "bits", bits.into()), ("panel", "bits", bits.into())]);
    let mut changes = Vec::new();
    let left_out = OPTIONAL.map(|signal| ("pins", signal, Value::from("none")));
    for (table, key, value) in left_out.into_iter().chain(fewer_bits.into_iter().flatten()) {
        if design.contains_key("panel")
            && lacks_pins(&plan(&design, board))
            && let Some(changed) = with(&design, board, table, key, value.clone())
        {
            changes.push(value);
            design = changed;
        }
    }
    let plan = match plan(&design, board) {
        Ok(plan) => plan,
        Err(error) => {
            let message = cause(&error);
            let causes =
                [("header pins, and", "pins"), ("words, and", "memory"), ("block RAMs", "memory")];
            let cause = causes.iter().find(|cause| message.contains(cause.0));
            return Ok(format!("no: {}", cause.map_or("clock", |cause| cause.1)));
        }
    };
    let cuts = match changes.last() {
        None => String::new(),
        Some(Value::Integer(bits)) => format!(", {bits} bits"),
        Some(_) => ", fewer pins".to_owned(),
    };
    if PLANNED_ONLY.contains(&board) {
        return Ok(format!("plans{cuts}"));
    }
    let netlist = Netlist::new(&plan)?;
    for seed in 1..=SEEDS {
        if netlist.place(seed)?.clocks.iter().all(|clock| clock.achieved_mhz >= clock.needed_mhz) {
            return Ok(format!("yes{cuts}"));
        }
    }
    Ok("no: clock".to_owned())
}
