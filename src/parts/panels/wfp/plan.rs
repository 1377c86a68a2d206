//! A line, the clocks and the margins for a chain of WFP source drivers.

use super::keys::WfpPanel;
use crate::fpga::device::PllTiming;
use crate::fpga::margin::Margin;
use crate::fpga::pll::Pll;
use crate::fpga::signals::{EARLY_CLOCK, PANEL_CLOCK, Role, Signals};
use crate::hdl::span::Span;
use crate::parts::glass::active::plan::{GateLine, Latch, gate_signals};
use crate::probe::pin::Pin;
use crate::refusal::{Blamed, Result};
use crate::units::{Hz, Ps};
use crate::video::glass::Glass;
use crate::video::needs::{GUARD, Needs, Skews, Takes};

/// The scan's clock is twice the word rate, so that every pad edge comes from a rising edge.
pub(crate) const TICKS_PER_WORD: u32 = 2;
const TOGGLE_REDUCER_LATENCY: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct WfpPlan {
    pub panel: WfpPanel,
    /// While pixels are taken from the stream.
    pub pixels: Span,
    /// While DCLK runs.
    pub words: Span,
    pub gate: GateLine,
    pub fillers: u32,
}

impl WfpPlan {
    pub(crate) fn new(
        panel: &WfpPanel,
        glass: &Glass,
        clock: Hz,
        takes: Takes,
    ) -> Result<(Self, Needs)> {
        // In reverse, the outputs that reach no column are loaded first.
        let unused = panel.chips * panel.words_per_chip() - glass.width;
        let fillers = if panel.reverse { unused } else { 0 };
        let before_pixels = panel.lead_words() + fillers;
        // With 2xCLK, only an even number of words leaves DCLK low.
        let count = (before_pixels + glass.width).next_multiple_of(if panel.clk2x { 2 } else { 1 });

        // From a window opening to its word on the bus, pixels take two clocks more than DCLK.
        let latency = 2 + if panel.reduce_toggles { TOGGLE_REDUCER_LATENCY } else { 0 };
        let first_pixel = takes.first() + latency.max(TICKS_PER_WORD * before_pixels);
        let pixels = Span::new(first_pixel - latency, TICKS_PER_WORD * glass.width);
        let words = Span::new(first_pixel - TICKS_PER_WORD * before_pixels, TICKS_PER_WORD * count);

        let latch =
            Latch { after_words: panel.table.clock_to_lp.ps, width: panel.table.lp_width.ps };
        let mut gate = GateLine::new(&panel.gate, clock, words.fall, &latch)?;
        let shortest_line = gate.shortest_line();
        let quiet_until = gate.latch.fall + clock.cycles(panel.table.lp_to_clock.ps + GUARD);
        let needs = Needs {
            line: shortest_line.max(quiet_until.saturating_sub(words.rise)),
            reading: pixels.fall,
            // The last row is lit while one more line is shifted in.
            trail: 1,
            why: format!(
                "{count} words at {}, LP and the gate pulses",
                Hz(clock.0 / f64::from(TICKS_PER_WORD))
            ),
            bottleneck: match panel.word_clock {
                Some(clock) => Blamed::key("panel.word-clock", clock),
                None => {
                    Blamed::key("panel.kind", format!("{:?}", panel.chip.name().to_lowercase()))
                }
            },
            ..Needs::new(glass.height)
        };
        let panel = panel.clone();
        Ok((Self { panel, pixels, words, gate, fillers }, needs))
    }

    /// Data changes on the late clock and DCLK half a word later on the early one, so the delay
    /// between the clocks moves time from setup to hold. Takes the taps that leave the most.
    pub(crate) fn margins_with_best_taps(
        &self,
        pll: &mut Pll,
        timing: &PllTiming,
        skews: Skews,
    ) -> Vec<Margin> {
        let half_word = ("half a word", pll.frequency.period_ps() as Ps);
        let (table, [shortest, longest]) = (&self.panel.table, timing.tap_at(pll.frequency));
        let with_taps = |taps: u32| {
            let sum = |limit, tap: Ps| {
                let delay = format!("{taps} taps of {} ps", tap.abs());
                let mut terms = vec![half_word, (&delay, Ps::from(taps) * tap)];
                terms.push(("PLL duty, rising edges only", 0));
                terms.extend(skews.iter().filter(|s| s.1 > 0).map(|&(what, ps)| (what, -ps)));
                Margin::new(limit, &terms)
            };
            let (data, data_inv) = (table.falling.data, table.falling.data_inv);
            vec![
                sum(data.setup, -longest),
                sum(data.hold, shortest),
                sum(data_inv.setup, -longest),
                sum(data_inv.hold, shortest),
                sum(table.enable_setup, -longest),
            ]
        };
        let least = |taps: &u32| Margin::worst(&with_taps(*taps)).map(|margin| margin.margin_ps);
        pll.taps = timing.taps.clone().max_by_key(least);
        with_taps(pll.taps.unwrap_or(*timing.taps.start()))
    }
}

pub(crate) fn signals(panel: &WfpPanel, signals: &mut Signals) {
    let pads = panel.chip.pads();
    let outputs = panel.chip.outputs();
    let pad = |name: &str, number: u32| format!("{name}, pad {number}");
    let tight = |clock| Role::Registered { clock, tight: true };
    let slow = Role::SLOW;
    let data = (0..18).map(|bit| pad(&format!("D{}{}", bit / 6, bit % 6), pads.data[bit]));
    let eio = match panel.reverse {
        false => pad("EIO1#", pads.eio_first) + " of the first driver",
        true => pad(&format!("EIO{outputs}#"), pads.eio_last) + " of the last driver",
    };
    signals
        .group(panel.chip.name())
        .pin(Pin::Dclk, tight(EARLY_CLOCK), pad("DCLK", pads.dclk))
        .bus(Pin::D, tight(PANEL_CLOCK), data)
        .pin(Pin::DataInv, tight(PANEL_CLOCK), pad("DATA_INV", pads.data_inv))
        .pin(Pin::EioN, tight(PANEL_CLOCK), eio)
        .pin(Pin::Lp, slow, pad("LP", pads.lp))
        .pin(Pin::Ld, slow, pad(&format!("LD{outputs}_1"), pads.ld))
        .pin(Pin::Clk2x, slow, pad("2xCLK", pads.clk2x));
    gate_signals(signals, &panel.gate, panel.inversion);
}
