//! Reads nextpnr's report, and adds the checks that it cannot make.

use crate::design::plan::Plan;
use crate::fpga::input_clock::GLOBAL;
use crate::fpga::margin::Margin;
use crate::fpga::signals::{EARLY_CLOCK, PANEL_CLOCK, SERIAL_CLOCK};
use crate::output::report::{ClockSpeed, Report};
use crate::probe::limit::Limit;
use crate::units::Ps;
use anyhow::{Context, Result};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Routed {
    utilization: BTreeMap<String, Usage>,
    fmax: BTreeMap<String, Fmax>,
    critical_paths: Vec<Path>,
}

#[derive(Deserialize)]
struct Usage {
    used: u32,
}

#[derive(Deserialize)]
struct Fmax {
    achieved: f64,
}

#[derive(Deserialize)]
struct Path {
    from: String,
    to: String,
    path: Vec<Step>,
}

#[derive(Deserialize)]
struct Step {
    delay: f64,
}

/// The net in one of nextpnr's names, which may have an edge or `$glbnet$` before it, and a `$`
/// and more after it.
fn net(name: &str) -> &str {
    let name = name.rsplit(' ').next().unwrap_or(name).trim_start_matches("$glbnet$");
    name.split('$').next().unwrap_or(name).trim_end_matches('_').trim_end_matches(GLOBAL)
}

pub(super) fn report(plan: &Plan, json: &[u8]) -> Result<Report> {
    let routed: Routed = serde_json::from_slice(json).context("cannot read nextpnr's report")?;
    let (mut report, tools) = (Report::new(plan), plan.family().toolchain());
    let used = |kinds: &[&str]| {
        kinds.iter().filter_map(|&kind| routed.utilization.get(kind)).map(|usage| usage.used).sum()
    };
    (report.logic_cells, report.block_rams) =
        (Some(used(tools.logic_cells)), Some(used(tools.block_rams)));
    // A serial clock that only serialisers use has no paths. The plan has checked their bit rate.
    let has_serializer = plan.design.board.device.pairs.serializer.is_some();
    let has_logic = |clock: &(&str, _)| clock.0 != SERIAL_CLOCK || !has_serializer;
    for (name, needed) in plan.clocks().into_iter().filter(has_logic) {
        let speeds = routed.fmax.iter().filter(|(clock, _)| net(clock) == name);
        let slowest = speeds.map(|(_, fmax)| fmax.achieved).reduce(f64::min);
        let achieved_mhz =
            slowest.with_context(|| format!("nextpnr's report has no clock {name}"))?;
        let needed_mhz = needed.0 / 1e6;
        report.clocks.push(ClockSpeed { name: name.to_owned(), needed_mhz, achieved_mhz });
    }
    let from_scan_to = |clock: &str| {
        let crosses = |path: &&Path| (net(&path.from), net(&path.to)) == (PANEL_CLOCK, clock);
        let delay = |path: &Path| path.path.iter().map(|step| step.delay).sum::<f64>();
        let longest = routed.critical_paths.iter().filter(crosses).map(delay).reduce(f64::max);
        let longest =
            longest.with_context(|| format!("nextpnr's report has no path to {clock}"))?;
        anyhow::Ok((longest * 1e3).ceil() as Ps)
    };
    // The gearbox takes a word no sooner than this after it changes.
    if let Some(serial) =
        plan.layout.pll.and_then(|pll| pll.serial_clock()).filter(|_| !has_serializer)
    {
        let limit = Limit::new(
            "routed path",
            "the path to the link's gearbox",
            from_scan_to(SERIAL_CLOCK)?,
        );
        report.margins.push(Margin::new(limit, &[("two serial clocks", serial.duration(2).0)]));
    }
    // nextpnr does not know that the PLL delays one of its outputs.
    if let Some((pll, taps)) = plan.layout.pll.and_then(|pll| Some((pll, pll.taps?))) {
        let delay = from_scan_to(EARLY_CLOCK)?;
        let terms = [
            ("a clock", pll.frequency.period_ps() as Ps),
            (
                "the PLL's delay",
                -Ps::from(taps) * plan.design.board.device.pll.tap_at(pll.frequency)[1],
            ),
        ];
        let limit = Limit::new("routed path", "the path to DCLK's pad register", delay);
        report.margins.push(Margin::new(limit, &terms));
    }
    Ok(report)
}

/// Each way in which timing is not met.
pub(super) fn misses(report: &Report) -> Vec<String> {
    let slow = report.clocks.iter().filter(|clock| clock.achieved_mhz < clock.needed_mhz);
    let violated = report.margins.iter().filter(|margin| margin.margin_ps < 0);
    let times = slow.map(ClockSpeed::in_words).chain(violated.map(Margin::to_string));
    times.chain(report.shortfalls.iter().cloned()).collect()
}
