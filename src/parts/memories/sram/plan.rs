//! How many clocks an access takes, and the margins that this leaves at the pins.

use super::gateware::LATENCY;
use super::limits::SramLimits;
use crate::error::refuse;
use crate::fpga::device::{Device, SKEW_ACROSS_BANKS};
use crate::fpga::margin::{COMFORTABLE, Margin};
use crate::fpga::sdf::Delays;
use crate::probe::limit::Limit;
use crate::refusal;
use crate::units::{Hz, Ps};
use crate::video::word_memory::Cycle;
use anyhow::{Context, Result};

/// What the gateware can count.
const MOST_CLOCKS: u32 = 32;
/// What the names of the SRAM's pads begin with, in nextpnr's SDF.
const PADS: &str = "u_sram_";

/// An SRAM as it is wired to an FPGA.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sram {
    pub words: u32,
    pub on_board: bool,
    pub limits: SramLimits,
    /// Between the two chips, each way.
    pub wire_delay: Ps,
    pub device: &'static Device,
}

impl Sram {
    /// The shortest that leaves a comfortable margin, or else any.
    pub(super) fn shortest_cycle(&self, clock: Hz) -> refusal::Result<Cycle> {
        let floating = self.limits.oe_to_float().ps + SKEW_ACROSS_BANKS + 2 * self.wire_delay;
        let turn = clock.cycles(floating + COMFORTABLE);
        let cycle = |access| Cycle { access, latency: access + LATENCY, turn, ..Cycle::default() };
        let cycles = (2..=MOST_CLOCKS).map(cycle);
        let worst = |cycle: Cycle| {
            let margins = self.margins_at(clock, cycle, None);
            margins.into_iter().min_by_key(|margin| margin.margin_ps)
        };
        let with_margin = |least: Ps| {
            cycles.clone().find(|&cycle| worst(cycle).is_none_or(|worst| worst.margin_ps >= least))
        };
        if let Some(cycle) = with_margin(COMFORTABLE).or_else(|| with_margin(0)) {
            return Ok(cycle);
        }
        let worst = cycles.clone().next_back().and_then(worst).map(|worst| worst.to_string());
        refuse!(
            "memory.kind",
            "\"sram\"",
            "[memory.limits] cannot be met at a clock of {clock}: at least 0 ns of margin is needed. {}",
            worst.unwrap_or_default()
        )
    }

    /// `routed_skew` is between the clocks of its pads.
    pub(super) fn margins_at(
        &self,
        clock: Hz,
        cycle: Cycle,
        routed_skew: Option<Ps>,
    ) -> Vec<Margin> {
        let (limits, period) = (&self.limits, clock.period_ps() as Ps);
        let [least_high, most_high] =
            self.device.pll.high_percent.map(|percent| period * percent / 100);
        let access = ("an access", period * Ps::from(cycle.access));
        let pulse = ("an access less a clock", access.1 - period);
        let [before, after] = [
            ("the clock's shortest high half", least_high),
            ("the clock's shortest low half", period - most_high),
        ];
        let skew = ("assumed skew between pins", -SKEW_ACROSS_BANKS);
        let ([least_to_pin, to_pin], from_pin) =
            (self.device.pads.clock_to_pin, self.device.pads.pin_to_register);
        let wires = ("the wires, both ways", -2 * self.wire_delay);
        let reading = [access, ("clock to pin", -to_pin), wires, ("pin to register", -from_pin)];
        let hold = Limit::new("tH", "the hold of what the SRAM gives", 0);
        let sums: [(Limit, &[(&str, Ps)]); 12] = [
            (limits.read_cycle(), &[access, skew]),
            (limits.address_to_data(), &reading),
            (limits.oe_to_data(), &reading),
            (hold, &[("clock to pin, at least", least_to_pin)]),
            (limits.oe_to_float(), &[("the turn", period * Ps::from(cycle.turn)), skew, wires]),
            (limits.write_cycle(), &[access, skew]),
            (limits.we_low(), &[pulse]),
            (limits.address_setup(), &[before, skew]),
            (limits.address_to_write_end(), &[pulse, before, skew]),
            (limits.data_setup(), &[pulse, before, skew]),
            (limits.address_hold(), &[after, skew]),
            (limits.data_hold(), &[after, skew]),
        ];
        let routed = routed_skew.map(|ps| ("routed skew of the pads' clocks", -ps));
        let with_routing = |terms: &[(&'static str, Ps)]| [terms, routed.as_slice()].concat();
        sums.into_iter().map(|(limit, terms)| Margin::new(limit, &with_routing(terms))).collect()
    }

    /// nextpnr takes a clock's halves to be equal, and does not look beyond the pads.
    pub(super) fn margins_as_routed(
        &self,
        clock: Hz,
        cycle: Cycle,
        delays: &Delays,
    ) -> Result<Vec<Margin>> {
        let at_pads = || delays.endpoints.iter().filter(|end| end.data.starts_with(PADS));
        let clocks =
            at_pads().filter(|end| delays.pads.clocks.iter().any(|name| end.clock.ends_with(name)));
        let arrivals: Vec<Ps> = clocks.filter_map(|end| delays.wire_to(&end.clock)).collect();
        let skew =
            arrivals.iter().max().zip(arrivals.iter().min()).map(|(last, first)| last - first);
        let skew = skew.context("nextpnr's SDF has no clock at the SRAM's pads")?;

        let late = at_pads().find(|end| end.data.ends_with(delays.pads.outputs[1]));
        let late = late.context("nextpnr's SDF has no pad for WE#")?;
        let from = |register: &String| Some(delays.arrivals(register).get(&*late.data)?.1);
        let path = delays.registers.iter().filter_map(from).max();
        let path = path.context("nextpnr's SDF has no path to WE#")? + late.setup;
        let half = clock.period_ps() as Ps * self.device.pll.high_percent[0] / 100;

        let mut margins = self.margins_at(clock, cycle, Some(skew));
        margins.push(Margin::new(
            Limit::new("routed path", "the path to WE#'s pad register", path),
            &[("the clock's shortest high half", half)],
        ));
        Ok(margins)
    }
}
