//! The frequencies that the iCE40's PLL can make.

use super::ice40::{PHASE_DETECTOR_HZ, PLL_MAX, PLL_MIN, VCO_HZ};
use crate::error::refuse;
use crate::units::Hz;
use anyhow::Result;

/// A setting in simple feedback mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pll {
    pub reference: Hz,
    pub divr: u32,
    pub divf: u32,
    pub divq: u32,
    /// With a second output, the taps by which the first lags it.
    pub taps: Option<u32>,
}

/// A clock may fall this far short of the one asked for.
const NEAR: f64 = 0.9;

impl Pll {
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
    pub fn filter_range(&self) -> usize {
        let steps = [17e6, 26e6, 44e6, 66e6, 101e6];
        1 + steps.iter().filter(|&&hz| self.phase_detector_hz() >= hz).count()
    }

    /// One setting for each frequency up to `most`, slowest first. Of two for the same frequency,
    /// the one with the faster phase detector has less jitter.
    pub fn settings(reference: Hz, most: Hz) -> Vec<Self> {
        let dividers =
            (0..16).flat_map(|r| (0..128).flat_map(move |f| (1..=6).map(move |q| (r, f, q))));
        let mut settings: Vec<Self> = dividers
            .map(|(divr, divf, divq)| Self { reference, divr, divf, divq, taps: None })
            .filter(|pll| PHASE_DETECTOR_HZ.contains(&pll.phase_detector_hz()))
            .filter(|pll| VCO_HZ.contains(&pll.vco_hz()))
            .filter(|pll| (PLL_MIN.0..=PLL_MAX.0.min(most.0 + 0.5)).contains(&pll.frequency().0))
            .collect();
        settings.sort_by_key(|pll| (pll.frequency().0.round() as u64, pll.divr));
        settings.dedup_by_key(|pll| pll.frequency().0.round() as u64);
        settings
    }

    /// The fastest setting at or below `multiple` times the clock that `key` asks for.
    pub fn nearest(
        reference: Hz,
        key: &str,
        wanted: Hz,
        multiple: u32,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let multiple = f64::from(multiple);
        let nearest = Self::settings(reference, Hz(wanted.0 * multiple)).pop();
        let Some(pll) = nearest.filter(|pll| pll.frequency().0 >= NEAR * wanted.0 * multiple)
        else {
            let all = Self::settings(reference, PLL_MAX);
            let [least, most] = [all.first(), all.last()]
                .map(|pll| Hz(pll.map_or(0.0, |pll| pll.frequency().0) / multiple));
            refuse!(
                key,
                wanted,
                "the PLL cannot come near it; from {reference} it makes {least} to {most}"
            );
        };
        let made = Hz(pll.frequency().0 / multiple);
        if wanted.0 - made.0 >= 1.0 {
            notes.push(format!("{key} = {wanted}: the PLL cannot make it, so the nearest lower one, {made}, is used"));
        }
        Ok(pll)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twice_65_mhz_is_exact_from_100() {
        let mut notes = Vec::new();
        let pll = Pll::nearest(Hz(100e6), "clock", Hz(65e6), 2, &mut notes).unwrap();
        assert_eq!((pll.divr, pll.divf, pll.divq, pll.filter_range()), (4, 51, 3, 2));
        assert!(notes.is_empty());
    }
}
