use crate::hdl::prelude::*;
use crate::hdl::span::Span;

/// Raises `frame_due` for the span of time in which the panel may start a frame of video.
///
/// Lines above the picture must be drawn before the source's first line arrives, so the span is
/// timed from the end of the frame before. It ignores triggers while it runs: a noisy source
/// cannot put the frame off for ever.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Lookahead {
    pub clock: Signal<In, Clock>,
    pub trigger: Signal<In, Bit>,
    /// A trigger that is noticed `lateness` clocks after its cause.
    pub late_trigger: Signal<In, Bit>,
    pub frame_due: Signal<Out, Bit>,
    timing: DFF<Bit>,
    elapsed: DFF<Bits<24>>,
    opens: DFF<Bit>,
    closes: DFF<Bit>,
    due: DFF<Bit>,
    rise: Constant<Bits<24>>,
    fall: Constant<Bits<24>>,
    lateness: Constant<Bits<24>>,
    mask: Constant<Bits<24>>,
}

impl Lookahead {
    pub fn new(due: Span, lateness: u32) -> Self {
        Self {
            rise: constant(due.rise),
            fall: constant(due.fall),
            lateness: constant(lateness.min(due.rise)),
            mask: mask_for(due.fall + 2),
            ..Self::blank()
        }
    }
}

impl Logic for Lookahead {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, elapsed, opens, closes, timing, due);
        self.frame_due.next = self.due.q.val();
        self.opens.d.next = self.timing.q.val() && self.elapsed.q.val() == self.rise.val();
        self.closes.d.next = self.elapsed.q.val() == self.fall.val();
        self.due.d.next = self.opens.q.val() || (self.due.q.val() && !self.closes.q.val());
        if self.timing.q.val() {
            self.elapsed.d.next = (self.elapsed.q.val() + 1) & self.mask.val();
            self.timing.d.next = !self.closes.q.val();
        } else {
            self.elapsed.d.next = 0.into();
            self.timing.d.next = self.trigger.val() || self.late_trigger.val();
            if self.late_trigger.val() {
                self.elapsed.d.next = self.lateness.val();
            }
        }
    }
}
