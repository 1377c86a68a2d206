use crate::hdl::blocks::timeout::Timeout;
use crate::hdl::prelude::*;

/// Marks the line after a pause as a frame's top row, for a bus that does not mark it itself.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct GapMarker {
    pub clock: Signal<In, Clock>,
    pub pixel_valid: Signal<In, Bit>,
    pub line_end: Signal<In, Bit>,
    pub line_marked: Signal<Out, Bit>,
    pause: Timeout,
    marked: DFF<Bit>,
}

impl GapMarker {
    pub fn new(frame_gap: u32) -> Self {
        Self { pause: Timeout::new(frame_gap), ..Self::blank() }
    }
}

impl Logic for GapMarker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pause, marked);
        self.line_marked.next = self.marked.q.val();
        self.pause.restart.next = self.pixel_valid.val();
        self.marked.d.next =
            self.pause.expired.val() || (self.marked.q.val() && !self.line_end.val());
    }
}
