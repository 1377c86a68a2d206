//! Synthesises, places and packs a design, with the tools of its family.

use super::timing;
use crate::design::file::product::Product;
use crate::design::plan::{CircuitPlan, Plan};
use crate::fpga::family::{Toolchain, arguments};
use crate::fpga::margin::Margin;
use crate::fpga::sdf::{Delays, PadNames};
use crate::fpga::tools::Workshop;
use crate::output::export;
use crate::output::report::Report;
use crate::parts::chips::wd90c55::routed::{LEAVES_OUT, hold_at_slowest_clock, routed_margins};
use anyhow::{Result, bail};
use std::ops::RangeInclusive;

/// Tried in this order, so the same design and tools give the same bitstream.
const SEEDS: RangeInclusive<u32> = 1..=12;

/// Up to this seed, one that closes timing with less than `HEADROOM` is only kept in reserve.
const LAST_CHOOSY_SEED: u32 = 5;
const HEADROOM: f64 = 1.1;

/// Receives a tool's log under a file name.
type Logger<'a> = dyn FnMut(&str, &str) -> Result<()> + 'a;

/// A bitstream that closed timing.
#[non_exhaustive]
pub struct Bitstream {
    /// What its file holds: `NAME.bin`, `NAME.fs` or `NAME.bit`, by the family.
    pub bytes: Vec<u8>,
    /// Its size and speed.
    pub report: Report,
}

/// A synthesised design, ready to be placed.
pub struct Netlist<'a> {
    plan: &'a Plan,
    workshop: Workshop,
}

impl Bitstream {
    pub(crate) fn build(plan: &Plan, log: &mut Logger) -> Result<Self> {
        let &Toolchain { yosys, placer, packer, bitstream, .. } = plan.family().toolchain();
        for tool in [yosys, placer, packer] {
            tool.find()?;
        }
        let netlist = Netlist::logged(plan, log)?;
        let report = netlist.close_timing(log)?;
        let arguments = plan.family().packer_arguments(&plan.design.board, &plan.layout.pins);
        netlist.workshop.run(packer, arguments)?.succeeded()?;
        Ok(Self { bytes: netlist.workshop.read(&format!("design.{bitstream}"))?, report })
    }
}

impl<'a> Netlist<'a> {
    /// Runs yosys.
    pub fn new(plan: &'a Plan) -> Result<Self> {
        Self::logged(plan, &mut |_, _| Ok(()))
    }

    /// Runs nextpnr with one seed. The report may show that timing was missed.
    pub fn place(&self, seed: u32) -> Result<Report> {
        self.place_logged(seed, &mut |_, _| Ok(()))
    }

    fn logged(plan: &'a Plan, log: &mut Logger) -> Result<Self> {
        let (workshop, tools) = (Workshop::new()?, plan.family().toolchain());
        workshop.write("design.v", export::chip_verilog(plan)?)?;
        for (ending, text) in export::constraints(plan) {
            workshop.write(&format!("design.{ending}"), text)?;
        }
        let script = plan.family().script(&plan.design.board);
        workshop.write("design.ys", script.replace("@TOP@", &export::top_module(plan)))?;
        let run = workshop.run(tools.yosys, ["-s", "design.ys"])?;
        log("yosys.log", &run.log())?;
        run.succeeded()?;
        Ok(Self { plan, workshop })
    }

    /// Leaves the design placed with a seed that closes timing, with headroom if one has it.
    fn close_timing(&self, log: &mut Logger) -> Result<Report> {
        let (mut misses, mut reserve) = (Vec::new(), None);
        for seed in SEEDS {
            let report = self.place_logged(seed, log)?;
            misses = timing::misses(&report);
            let choosy = seed < LAST_CHOOSY_SEED;
            let roomy =
                report.clocks.iter().all(|clock| clock.achieved_mhz >= HEADROOM * clock.needed_mhz);
            if misses.is_empty() {
                if roomy || !choosy {
                    return Ok(report);
                }
                reserve.get_or_insert(seed);
            } else if !choosy && let Some(kept) = reserve {
                return self.place_logged(kept, log);
            }
        }
        let (seeds, misses) = (SEEDS.count(), misses.join("; "));
        bail!("timing is not met with any of {seeds} seeds. With the last: {misses}")
    }

    fn place_logged(&self, seed: u32, log: &mut Logger) -> Result<Report> {
        let (family, tools) = (self.plan.family(), self.plan.family().toolchain());
        // Timing is judged here, with the checks that nextpnr cannot make.
        let sdf = if tools.pads.is_some() { "--sdf design.sdf" } else { "" };
        let options = format!("--seed {seed} --timing-allow-fail --report routed.json {sdf}");
        let files = family.placer_arguments(&self.plan.design.board, &self.plan.layout.pins);
        let run = self.workshop.run(tools.placer, [files, arguments(&options)].concat())?;
        log("nextpnr.log", &run.log())?;
        let faults = family.routing_faults(&run.succeeded()?.log());
        let mut report = timing::report(self.plan, &self.workshop.read("routed.json")?)?;
        if let Some(pads) = tools.pads {
            self.route_margins(pads, &mut report)?;
        }
        report.shortfalls.extend(faults);
        report.seed = Some(seed);
        Ok(report)
    }

    /// Adds the margins at the pins that depend on the routing.
    fn route_margins(&self, pads: PadNames, report: &mut Report) -> Result<()> {
        let delays = || {
            let sdf = self.workshop.read("design.sdf")?;
            anyhow::Ok(Delays::parse(&String::from_utf8_lossy(&sdf), pads))
        };
        if let Some(clock) = &self.plan.layout.source_clock {
            clock.route(&mut report.margins, &delays()?)?;
        }
        if let CircuitPlan::Video(video) = &self.plan.circuit
            && let Some(memory) = &video.sent().memory
        {
            Margin::replace(&mut report.margins, memory.routed_margins(&delays()?)?);
        }
        if let Product::Wd90c55(chip) = &self.plan.design.product {
            let delays = delays()?;
            report.margins.extend(routed_margins(&self.plan.layout.pins, chip, &delays)?);
            report.notes.extend(hold_at_slowest_clock(chip, &delays)?);
            report.margins_leave_out = LEAVES_OUT.to_vec();
        }
        Ok(())
    }
}
