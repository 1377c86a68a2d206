use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;

/// Counts the clocks of one line, then parks at zero until `go`.
///
/// ```text
/// go          ___/‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
/// position    0 0 0 1 2 3 4 5 0 1 2 3     a line of 6 clocks
/// line_start  _____/‾\_________/‾\___
/// ```
///
/// Nothing cuts a line short, so whatever is timed from `position` always completes.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct LineTimer {
    pub clock: Signal<In, Clock>,
    pub go: Signal<In, Bit>,
    /// Makes this line the longer of the two lengths.
    pub relax: Signal<In, Bit>,
    pub position: Signal<Out, Count>,
    pub parked: Signal<Out, Bit>,
    /// High in the clock before `line_start`.
    pub launch: Signal<Out, Bit>,
    pub line_start: Signal<Out, Bit>,
    counter: Counter,
    busy: DFF<Bit>,
    ending: DFF<Bit>,
    started: DFF<Bit>,
    usual_end: Constant<Count>,
    relaxed_end: Constant<Count>,
}

impl LineTimer {
    pub fn new(ticks: u32, relaxed_ticks: u32) -> Self {
        Self {
            counter: Counter::up_to(relaxed_ticks - 1),
            usual_end: constant(ticks - 2),
            relaxed_end: constant(relaxed_ticks - 2),
            ..Self::blank()
        }
    }
}

impl Logic for LineTimer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, counter, busy, ending, started);
        self.position.next = self.counter.count.val();
        self.parked.next = !self.busy.q.val();
        self.launch.next = self.parked.val() && self.go.val();
        self.line_start.next = self.started.q.val();

        self.started.d.next = self.launch.val();
        self.busy.d.next = (self.busy.q.val() || self.go.val()) && !self.ending.q.val();
        self.counter.clear.next = self.ending.q.val() || (self.parked.val() && !self.go.val());
        self.counter.advance.next = true;
        self.ending.d.next = !self.ending.q.val()
            && (self.position.val() == self.relaxed_end.val()
                || (self.position.val() == self.usual_end.val() && !self.relax.val()));
    }
}
