//! The EHXPLLL. CLKOP only closes its loop, so the VCO may run at any multiple of the phase detector.
//! CLKOS is the scan's clock, and CLKOS2 the early clock or the serial one.

use super::devices::PLL;
use crate::fpga::pll::Pll;
use crate::fpga::signals::{EARLY_CLOCK, OSCILLATOR, PANEL_CLOCK, PLL_LOCKED, SERIAL_CLOCK};
use crate::units::Hz;
use std::ops::RangeInclusive;

const FASTEST_OUTPUT_HZ: f64 = 400e6;
const LARGEST_DIVIDER: u32 = 128;
const LARGEST_MULTIPLIER: u32 = 80;
/// Keeps CLKOP, which returns on a global net, at 200 MHz or less.
const LEAST_FEEDBACK_DIVIDER: u32 = 4;
/// The phase moves in these parts of the VCO's period.
const TAPS_IN_A_CYCLE: u32 = 8;

/// It works from 3.125 MHz, but jitters more as it slows. A monitor's clocks need steps this fine.
const SLOWEST_DETECTOR_HZ: f64 = 5e6;

/// A serial clock leaves so few dividers that it needs the VCO's whole range. Any other clock takes
/// the top of that range, where a tap is as short as the device's figures say.
fn vco_range(serial_bits: Option<u32>) -> RangeInclusive<f64> {
    match serial_bits {
        Some(_) => 400e6..=800e6,
        None => 1e12 / f64::from(TAPS_IN_A_CYCLE) / PLL.tap[1] as f64..=800e6,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Dividers {
    reference: Hz,
    input: u32,
    /// CLKOP's divider times the feedback's.
    in_loop: u32,
    output: u32,
}

impl Dividers {
    fn vco_hz(&self) -> f64 {
        self.reference.0 * f64::from(self.in_loop) / f64::from(self.input)
    }

    pub fn frequency(&self) -> Hz {
        Hz(self.reference.0 * f64::from(self.in_loop) / f64::from(self.input * self.output))
    }

    /// CLKOP's part of the loop's divider.
    fn feedback_output(&self) -> Option<u32> {
        (LEAST_FEEDBACK_DIVIDER..=LARGEST_DIVIDER).find(|&divider| {
            self.in_loop.is_multiple_of(divider) && self.in_loop / divider <= LARGEST_MULTIPLIER
        })
    }

    /// One setting for each frequency, slowest first. Of two for the same frequency, the one with
    /// the faster phase detector has less jitter.
    pub fn all(reference: Hz, serial_bits: Option<u32>) -> Vec<Self> {
        let vco = vco_range(serial_bits);
        let loops = (1..=(reference.0 / SLOWEST_DETECTOR_HZ) as u32).flat_map(|input| {
            let most = (vco.end() / reference.0 * f64::from(input)).round() as u32;
            (1..=most).rev().map(move |in_loop| Self { reference, input, in_loop, output: 1 })
        });
        // A serial clock has a bit on each edge. Without one, this only bounds the output.
        let edges = serial_bits.unwrap_or(2);
        let outputs = PLL.slowest.0..=FASTEST_OUTPUT_HZ * 2.0 / f64::from(edges);
        let mut all: Vec<Self> = loops
            .filter(|pll| vco.contains(&pll.vco_hz()) && pll.feedback_output().is_some())
            .flat_map(|pll| (1..=LARGEST_DIVIDER).map(move |output| Self { output, ..pll }))
            .filter(|pll| (2 * pll.output).is_multiple_of(edges))
            .filter(|pll| outputs.contains(&pll.frequency().0))
            .collect();
        all.sort_by_cached_key(|pll| pll.frequency().0.round() as u64);
        all.dedup_by_key(|pll| pll.frequency().0.round() as u64);
        all
    }
}

/// From the settings as `sim/ecp5_cells.v` packs them.
pub(super) fn modelled(reference: Hz, settings: u64) -> Pll {
    let [_, _, input, multiplier, feedback, output, second, taps] =
        settings.to_be_bytes().map(u32::from);
    let dividers = Dividers { reference, input, in_loop: multiplier * feedback, output };
    Pll {
        taps: (taps > 0).then_some(taps),
        serial_bits: (second > 0 && second != output).then(|| 2 * output / second),
        ..Pll::new(reference, dividers.frequency())
    }
}

pub(super) fn instance(pll: &Pll) -> String {
    let all = Dividers::all(pll.reference, pll.serial_bits);
    let dividers = all.into_iter().find(|dividers| dividers.frequency() == pll.frequency);
    let dividers @ Dividers { input, in_loop, output, .. } =
        dividers.expect("a plan's clock is listed");
    let feedback = dividers.feedback_output().expect("a listed clock has one");
    let second = match pll.serial_bits {
        Some(bits) => Some(("CLKOS2", SERIAL_CLOCK, 2 * output / bits, 0)),
        None => pll.taps.map(|_| ("CLKOS2", EARLY_CLOCK, output, 0)),
    };
    let outputs = [
        ("CLKOP", "pll_feedback", feedback, 0),
        ("CLKOS", PANEL_CLOCK, output, pll.taps.unwrap_or(0)),
    ];
    let (mut parameters, mut ports) = (String::new(), String::new());
    for (name, net, divider, taps) in outputs.into_iter().chain(second) {
        // A coarse phase of one less than the divider is no shift.
        let (coarse, fine) = (divider - 1 + taps / TAPS_IN_A_CYCLE, taps % TAPS_IN_A_CYCLE);
        parameters += &format!(
            ",\n    .{name}_ENABLE(\"ENABLED\"), .{name}_DIV({divider}), .{name}_CPHASE({coarse}), .{name}_FPHASE({fine})"
        );
        ports += &format!(", .{name}({net})");
    }
    format!(
        "// {} to {}, with the VCO at {}. The loop filter is the one that ecppll gives every design.\n\
         wire pll_feedback;\n\
         (* ICP_CURRENT = \"12\", LPF_RESISTOR = \"8\", MFG_ENABLE_FILTEROPAMP = \"1\", MFG_GMCREF_SEL = \"2\" *)\n\
         EHXPLLL #(\n    .FEEDBK_PATH(\"CLKOP\"), .CLKI_DIV({input}), .CLKFB_DIV({}){parameters}\n) u_pll (\n    \
         .CLKI({OSCILLATOR}), .CLKFB(pll_feedback), .RST(1'b0), .STDBY(1'b0),\n    .LOCK({PLL_LOCKED}){ports}\n);\n",
        pll.reference,
        pll.frequency,
        Hz(dividers.vco_hz()),
        in_loop / feedback
    )
}
