//! The PLL, in simple feedback mode (Lattice FPGA-TN-02052).

use super::devices::PLL;
use crate::fpga::pll::Pll;
use crate::fpga::signals::{EARLY_CLOCK, OSCILLATOR, PANEL_CLOCK, PASSED_OSCILLATOR, PLL_LOCKED};
use crate::units::Hz;
use std::ops::RangeInclusive;

const OUTPUT_HZ: RangeInclusive<f64> = PLL.slowest.0..=275e6;
const PHASE_DETECTOR_HZ: RangeInclusive<f64> = 10e6..=133e6;
const VCO_HZ: RangeInclusive<f64> = 533e6..=1066e6;

#[derive(Clone, Copy)]
pub(super) struct Dividers {
    reference: Hz,
    divr: u32,
    divf: u32,
    divq: u32,
}

impl Dividers {
    fn phase_detector_hz(&self) -> f64 {
        self.reference.0 / f64::from(self.divr + 1)
    }

    fn vco_hz(&self) -> f64 {
        self.reference.0 * f64::from(self.divf + 1) / f64::from(self.divr + 1)
    }

    pub fn frequency(&self) -> Hz {
        Hz(self.vco_hz() / f64::from(1 << self.divq))
    }

    /// The loop filter for the phase detector's frequency, in the steps that `icepll` uses.
    fn filter_range(&self) -> usize {
        let steps = [17e6, 26e6, 44e6, 66e6, 101e6];
        1 + steps.iter().filter(|&&hz| self.phase_detector_hz() >= hz).count()
    }

    /// One setting for each frequency, slowest first. Of two for the same frequency, the one with
    /// the faster phase detector has less jitter.
    pub fn all(reference: Hz) -> Vec<Self> {
        let dividers =
            (0..16).flat_map(|r| (0..128).flat_map(move |f| (1..=6).map(move |q| (r, f, q))));
        let mut all: Vec<Self> = dividers
            .map(|(divr, divf, divq)| Self { reference, divr, divf, divq })
            .filter(|pll| PHASE_DETECTOR_HZ.contains(&pll.phase_detector_hz()))
            .filter(|pll| VCO_HZ.contains(&pll.vco_hz()) && OUTPUT_HZ.contains(&pll.frequency().0))
            .collect();
        all.sort_by_cached_key(|pll| pll.frequency().0.round() as u64);
        all.dedup_by_key(|pll| pll.frequency().0.round() as u64);
        all
    }
}

/// From the settings as `sim/ice40_cells.v` packs them.
pub(super) fn modelled(reference: Hz, settings: u64) -> Pll {
    let [.., divr, divf, divq, taps] = settings.to_be_bytes().map(u32::from);
    let frequency = Dividers { reference, divr, divf, divq }.frequency();
    Pll { taps: (taps > 0).then_some(taps), ..Pll::new(reference, frequency) }
}

/// With the oscillator `on_pad`, the PLL's port A passes it on to the logic.
pub(super) fn instance(pll: &Pll, on_pad: bool) -> String {
    let all = Dividers::all(pll.reference);
    let dividers = all.into_iter().find(|dividers| dividers.frequency() == pll.frequency);
    let dividers @ Dividers { divr, divf, divq, .. } = dividers.expect("a plan's clock is listed");
    let mut parameters = format!(
        "    .FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{divr}), .DIVF(7'd{divf}), .DIVQ(3'd{divq}), .FILTER_RANGE(3'd{})",
        dividers.filter_range()
    );
    let reference = if on_pad { "PACKAGEPIN" } else { "REFERENCECLK" };
    let (cell, outputs) = match pll.taps {
        None if on_pad => (
            "SB_PLL40_2_PAD",
            format!(".PLLOUTGLOBALA({PASSED_OSCILLATOR}), .PLLOUTGLOBALB({PANEL_CLOCK})"),
        ),
        None => ("SB_PLL40_CORE", format!(".PLLOUTGLOBAL({PANEL_CLOCK})")),
        Some(taps) => {
            // Port A lags port B by FDA_RELATIVE + 1 taps.
            parameters += &format!(
                ",\n    .PLLOUT_SELECT_PORTA(\"GENCLK\"), .PLLOUT_SELECT_PORTB(\"GENCLK\"),\n    \
                 .DELAY_ADJUSTMENT_MODE_RELATIVE(\"FIXED\"), .FDA_RELATIVE(4'd{})",
                taps - 1
            );
            (
                "SB_PLL40_2F_CORE",
                format!(".PLLOUTGLOBALA({PANEL_CLOCK}), .PLLOUTGLOBALB({EARLY_CLOCK})"),
            )
        }
    };
    format!(
        "// {} to {}\n{cell} #(\n{parameters}\n) u_pll (\n    \
         .{reference}({OSCILLATOR}), .RESETB(1'b1), .BYPASS(1'b0), .LOCK({PLL_LOCKED}),\n    {outputs}\n);\n",
        pll.reference, pll.frequency
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twice_65_mhz_is_exact_from_100() {
        let verilog = instance(&Pll::new(Hz(100e6), Hz(130e6)), false);
        assert!(verilog.contains(".DIVR(4'd4), .DIVF(7'd51), .DIVQ(3'd3), .FILTER_RANGE(3'd2)"));
    }
}
