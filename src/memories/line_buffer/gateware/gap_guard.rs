use crate::hdl::blocks::timeout::Timeout;
use crate::hdl::prelude::*;

/// Distrusts a source whose frames come so soon after each other that it would lap the ring while
/// the scan is still above the picture. Every line of such a source may look right.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct GapGuard {
    pub clock: Signal<In, Clock>,
    pub line_event: Signal<In, Bit>,
    /// One clock after its `line_event`.
    pub frame_start: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub safe: Signal<Out, Bit>,
    timer: Timeout,
    just_arrived: DFF<Bit>,
    hasty: DFF<Bit>,
}

impl GapGuard {
    pub fn new(shortest_gap: u32) -> Self {
        Self { timer: Timeout::new(shortest_gap), ..Self::blank() }
    }
}

impl Logic for GapGuard {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timer, just_arrived);
        dff_setup!(self, clock, hasty);
        self.safe.next = self.valid.val() && !self.hasty.q.val();
        self.just_arrived.d.next = self.line_event.val();
        self.timer.restart.next = self.just_arrived.q.val();
        if self.frame_start.val() {
            self.hasty.d.next = !self.timer.expired.val();
        }
    }
}
