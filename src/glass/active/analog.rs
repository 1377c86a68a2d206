use crate::error::{check_range, refuse};
use crate::table::Table;
use anyhow::Result;
use serde::Deserialize;

/// How often, and between which neighbours, the polarity on the glass flips.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Inversion {
    Frame,
    Line,
    Column,
    Dot,
}

impl Inversion {
    /// Reads the key `inversion`. The default is the finest that `chip` allows.
    pub fn take(panel: &mut Table, chip: &str, two_ladders: bool) -> Result<Self> {
        let inversion =
            panel.take("inversion")?.unwrap_or(if two_ladders { Self::Dot } else { Self::Line });
        if !inversion.modulates_vcom() && !two_ladders {
            refuse!(
                "panel.inversion",
                format!("\"{inversion}\""),
                "the {chip} has one set of references, so it allows \"frame\" or \"line\""
            );
        }
        Ok(inversion)
    }

    /// Whether POL moves VCOM while the data is inverted, rather than swapping the references.
    pub fn modulates_vcom(self) -> bool {
        matches!(self, Self::Frame | Self::Line)
    }

    pub fn every_line(self) -> bool {
        matches!(self, Self::Line | Self::Dot)
    }
}

/// The voltages that the user's board gives the driver and the glass. Only the models read them.
#[derive(Clone, Debug)]
pub(crate) struct Analog {
    /// V0 upwards, for positive polarity and for negative.
    pub references: [Vec<f64>; 2],
    /// While POL is high, and while it is low.
    pub vcom: [f64; 2],
    /// The largest mean voltage allowed on a pixel.
    pub max_dc: f64,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    references: Option<Vec<f64>>,
    negative_references: Option<Vec<f64>>,
    vcom: Option<[f64; 2]>,
    max_dc: Option<f64>,
}

/// Assumed: the ladder spans these volts.
const SPAN: [f64; 2] = [0.5, 4.5];
const MIDDLE: f64 = (SPAN[0] + SPAN[1]) / 2.0;

impl Analog {
    /// References that put every code on one straight line. `tap_codes` has the code at each.
    pub fn straight(tap_codes: &[usize], swapped: bool) -> Vec<f64> {
        // Swapped references share the span, half each, so that no pixel's voltage changes sign.
        let lowest = if swapped { MIDDLE } else { SPAN[0] };
        tap_codes.iter().map(|&code| lowest + (SPAN[1] - lowest) * code as f64 / 63.0).collect()
    }

    pub fn take(panel: &mut Table, usual: Vec<f64>, supply: f64, swapped: bool) -> Result<Self> {
        let written: Written = panel.take("voltages")?.unwrap_or_default();
        let taps = usual.len();
        let positive = written.references.unwrap_or(usual);
        let negative = written.negative_references.unwrap_or_else(|| match swapped {
            true => positive.iter().map(|volts| 2.0 * MIDDLE - volts).collect(),
            false => positive.clone(),
        });
        for (name, set) in [("references", &positive), ("negative-references", &negative)] {
            check_ladder(&format!("panel.voltages.{name}"), set, taps, supply)?;
        }
        let mirrored = if swapped { [MIDDLE; 2] } else { [0.0, 2.0 * MIDDLE] };
        let analog = Self {
            references: [positive, negative],
            vcom: written.vcom.unwrap_or(mirrored),
            max_dc: written.max_dc.unwrap_or(0.1),
        };
        for volts in analog.vcom {
            check_range("panel.voltages.vcom", volts, -10.0, 10.0)?;
        }
        check_range("panel.voltages.max-dc", analog.max_dc, 0.0, 10.0)?;
        Ok(analog)
    }
}

fn check_ladder(key: &str, volts: &[f64], taps: usize, supply: f64) -> Result<()> {
    if volts.len() != taps {
        refuse!(key, format!("{volts:?}"), "the chip has {taps} references");
    }
    for &volt in volts {
        check_range(key, volt, 0.0, supply)?;
    }
    if !volts.is_sorted() && !volts.iter().rev().is_sorted() {
        refuse!(key, format!("{volts:?}"), "must rise or fall all the way");
    }
    Ok(())
}
