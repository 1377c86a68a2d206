//! The pins and the counts of the W33D0160's host, and of its replacement.

use super::keys::{Content, Link, SegmentChip};
use super::limits::{ACCESS, NAME, PERIOD, READ_BITS};
use crate::design::Design;
use crate::fpga::signals::{LEDS, Role, Signal, Signals};
use crate::plan::{CircuitPlan, Plan};
use crate::units::{Hz, NS};
use anyhow::Result;

/// A link in ticks of the oscillator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkPlan {
    pub link: Link,
    pub ticks_per_bit: u32,
    pub bits_per_refresh: u32,
}

impl LinkPlan {
    pub(crate) fn new(link: &Link, oscillator: Hz) -> Self {
        // RDATA is read as RCLK rises, through two registers.
        let half = oscillator
            .cycles(link.clock.duration(0.5).0)
            .max(oscillator.cycles(ACCESS.ps + 10 * NS) + 2);
        Self {
            link: *link,
            ticks_per_bit: 2 * half,
            bits_per_refresh: ((oscillator.0 / link.refresh.0) as u32 / (2 * half)).max(300),
        }
    }

    pub(crate) fn describe(&self, oscillator: Hz) -> String {
        let clock = Hz(oscillator.0 / f64::from(self.ticks_per_bit));
        format!("{NAME} at {clock}, written every {}", clock.duration(self.bits_per_refresh))
    }
}

pub(crate) fn link_signals(signals: &mut Signals) -> &mut Signals {
    signals
        .group(NAME)
        .pin("wclk", Role::Output, "WCLK, pin 40")
        .pin("wdata", Role::Output, "WDATA, pin 44")
        .pin("rclk", Role::Output, "RCLK, pin 41")
        .pin("rdata", Role::Input, "RDATA, pin 43")
        .pin("ms", Role::Output, "MS, pin 42")
}

fn plan(
    design: &Design,
    circuit: CircuitPlan,
    signals: Signals,
    core: Vec<Signal>,
    fact: String,
) -> Result<Plan> {
    let mut notes = Vec::new();
    Ok(Plan {
        pins: crate::fpga::pins::assign(design, &signals.list, &mut notes)?,
        design: design.clone(),
        signals: signals.list,
        core_signals: Some(core),
        pll: None,
        input_clocks: Vec::new(),
        margins: Vec::new(),
        facts: vec![("display", fact)],
        circuit,
        notes,
    })
}

pub(crate) fn plan_host(design: &Design, link: &Link, content: &Content) -> Result<Plan> {
    let (board, mut signals) = (&design.board, Signals::default());
    link_signals(&mut signals);
    let leds = (0..board.leds.len().min(8))
        .map(|bit| format!("LED: bit {bit} of the chip's seconds, in BCD"));
    signals.oscillator(board).bus(LEDS, Role::OnBoard { output: true }, leds);
    let mut core = signals.clone();
    core.group("Read back").bus(
        "clock_bits",
        Role::Output,
        (0..READ_BITS).map(|bit| format!("address {bit}")),
    );
    let link = LinkPlan::new(link, board.oscillator.frequency);
    plan(
        design,
        CircuitPlan::SegmentHost(link, *content),
        signals,
        core.list,
        link.describe(board.oscillator.frequency),
    )
}

/// The core runs on `osci` and gives level codes. The whole chip makes `osci` from the board's
/// oscillator, and PWM from the codes.
pub(crate) fn plan_chip(design: &Design, chip: &SegmentChip) -> Result<Plan> {
    let mut signals = Signals::default();
    signals
        .group("To the host")
        .pin("wclk", Role::InputClock, "WCLK, pin 40")
        .pin("rclk", Role::InputClock, "RCLK, pin 41")
        .pin("ms", Role::InputClock, "MS, pin 42")
        .pin("wdata", Role::Input, "WDATA, pin 44")
        .pin("rdata", Role::Output, "RDATA, pin 43")
        .pin("wfg", Role::Output, "WFG, pin 47")
        .group("Keys and straps")
        .pin("h12", Role::Input, "12/24, pin 46: high for 12 hours")
        .pin("mode", Role::Input, "MODE, pin 32")
        .pin("set", Role::Input, "SET, pin 33")
        .pin("rst_n", Role::PulledUp, "RST#, pin 34");
    let coms = || (1..=4).map(|com| format!("COM{com}, pin {}", 51 + com));
    let segs = || {
        (1..=40).map(|seg| format!("SEG{seg}, pin {}", if seg < 10 { 55 + seg } else { seg - 9 }))
    };
    let mut core = signals.clone();
    core.pin("osci", Role::InputClock, "OSCI, pin 38").group("Glass, as levels from 0 to 3");
    core.bus("com_msb", Role::Output, coms()).bus("com_lsb", Role::Output, coms());
    core.bus("seg_msb", Role::Output, segs()).bus("seg_lsb", Role::Output, segs());
    signals
        .group("Glass")
        .bus("com", Role::Output, coms())
        .bus("seg", Role::Output, segs())
        .oscillator(&design.board);

    let fact = format!("in place of a {NAME}: 1/4 duty, 1/3 bias, {}", chip.frame_rate);
    let plan = plan(design, CircuitPlan::SegmentChip(*chip), signals, core.list, fact)?;
    let fastest = Hz(1e12 / PERIOD.ps as f64);
    Ok(Plan { input_clocks: vec![("wclk", fastest), ("rclk", fastest)], ..plan })
}
