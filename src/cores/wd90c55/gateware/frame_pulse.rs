use crate::hdl::prelude::*;

/// Regenerates FP, which the host drops as LP falls, with the hold that the panel needs.
///
/// ```text
/// seen_fp     ‾‾‾‾‾‾‾\________________
/// seen_lp     __/‾‾‾‾\________________
/// delayed_lp  _____/‾‾‾‾\_____________
/// held_fp     ___/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾\___
///                       |28 PCLKs |
/// ```
///
/// An FP that spans several LPs marks only the first, so the panel never gets two.
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct FramePulse {
    pub clock: Signal<In, Clock>,
    pub awake: Signal<In, Bit>,
    pub seen_stn: Signal<In, Bit>,
    pub seen_fp: Signal<In, Bit>,
    pub seen_lp: Signal<In, Bit>,
    pub delayed_lp: Signal<In, Bit>,
    pub held_fp: Signal<Out, Bit>,
    was_lp: DFF<Bit>,
    marked: DFF<Bit>,
    pulse: DFF<Bit>,
    /// Clocks since `delayed_lp` fell. The eight before it rises do not reach the end.
    since_latch: DFF<Bits<5>>,
}

impl Logic for FramePulse {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_lp, marked, pulse, since_latch);
        self.held_fp.next = self.pulse.q.val();
        self.was_lp.d.next = self.seen_lp.val() && self.seen_stn.val();
        self.since_latch.d.next = self.since_latch.q.val() + 1;
        if self.delayed_lp.val() || !self.pulse.q.val() {
            self.since_latch.d.next = 0.into();
        }
        if self.since_latch.q.val() == 27 {
            self.pulse.d.next = false;
        }
        if self.seen_lp.val() && !self.was_lp.q.val() {
            self.marked.d.next = self.seen_fp.val();
            if self.seen_fp.val() && !self.marked.q.val() {
                self.pulse.d.next = true;
            }
        }
        if !self.awake.val() || !self.seen_stn.val() {
            self.marked.d.next = false;
            self.pulse.d.next = false;
        }
    }
}
