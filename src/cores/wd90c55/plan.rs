//! The pins and clocks of the WD90C55's replacement.

use super::keys::{Wd90c55, mode_name};
use super::limits::FASTEST_PCLK;
use crate::design::Design;
use crate::fpga::signals::{Role, Signal, Signals};
use crate::plan::{CircuitPlan, Plan};
use crate::units::Hz;
use anyhow::Result;

pub(crate) fn plan(design: &Design, chip: &Wd90c55) -> Result<Plan> {
    let (signals, mut notes) = (signals(), Vec::new());
    let mut input_clocks = vec![("pclk", FASTEST_PCLK)];
    if chip.has(|mode| mode.is_colour_stn()) {
        input_clocks.push(("sclk", Hz(FASTEST_PCLK.0 / 2.0)));
    }
    let (timing, mode) = (&chip.host.timing, mode_name(chip.mode()));
    let modes = if chip.fixed_mode.is_some() {
        format!("fixed in mode {mode}")
    } else {
        "with the mode chosen by SEL".to_owned()
    };
    Ok(Plan {
        pins: crate::fpga::pins::assign(design, &signals, &mut notes)?,
        design: design.clone(),
        circuit: CircuitPlan::Wd90c55(Box::new(chip.clone())),
        core_signals: None,
        pll: None,
        margins: Vec::new(),
        facts: vec![
            ("chip", format!("WD90C55 {modes}, for a PCLK of up to {FASTEST_PCLK}")),
            (
                "host",
                format!(
                    "simulated as {}x{} at {}, in mode {mode}",
                    timing.hactive, timing.vactive, timing.clock_frequency
                ),
            ),
        ],
        signals,
        input_clocks,
        notes,
    })
}

/// The numbers are Table 3-1's.
pub(crate) fn signals() -> Vec<Signal> {
    let pin = |name: &str, number: u32| format!("{name}, pin {number}");
    let mut signals = Signals::default();
    signals
        .group("From the host")
        .pin("pclk", Role::InputClock, pin("PCLK", 15))
        .pin("sclk", Role::InputClock, pin("SCLK", 13))
        .pin("wgtclk", Role::Input, pin("WGTCLK", 14))
        .bus("ud", Role::Input, (0..4).map(|bit| pin(&format!("UD{bit}"), 5 - bit)))
        .bus("ld", Role::Input, (0..4).map(|bit| pin(&format!("LD{bit}"), 9 - bit)))
        .pin("rplt", Role::Input, pin("RPLT", 10))
        .pin("fp", Role::Input, pin("FP", 11))
        .pin("lp", Role::Input, pin("LP", 12))
        .pin("reset", Role::Input, pin("RESET", 16))
        .bus("sel", Role::Input, (0..3).map(|bit| pin(&format!("SEL{bit}"), 17 + bit)))
        .pin("pdown_n", Role::PulledUp, pin("PDOWN#", 20))
        .group("To the panel")
        .pin("xuclk", Role::Tristate, pin("XUCLK", 26))
        .pin("xlclk", Role::Tristate, pin("XLCLK", 27))
        .bus("d", Role::Tristate, (0..16).map(|bit| pin(&format!("D{bit}"), 28 + bit)))
        .pin("xlp", Role::Tristate, pin("XLP", 25))
        .pin("xfp", Role::Tristate, pin("XFP", 24))
        .pin("xenable", Role::Tristate, pin("XENABLE", 21));
    signals.list
}
