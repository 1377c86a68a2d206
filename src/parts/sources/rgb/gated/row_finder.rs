use crate::hdl::blocks::counter::Counter;
use crate::hdl::blocks::timeout::Timeout;
use crate::hdl::prelude::*;
use crate::timing::Timing;

/// Finds the rows by counting HSYNCs from VSYNC, whether or not the clock runs in the blank lines.
///
/// VSYNC is read half a line after each HSYNC, so a frame starts at the HSYNC that is nearest to its
/// leading edge. A frame that follows a good one is counted out: a VSYNC that is out of place is
/// ignored, and one that is missing is made up. The one after a bad one goes by its VSYNC.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct RowFinder {
    pub clock: Signal<In, Clock>,
    /// At HSYNC's leading edge.
    pub latched: Signal<In, Bit>,
    pub in_vsync: Signal<In, Bit>,
    /// HSYNC has not kept time, so the count of lines may be wrong.
    pub adrift: Signal<In, Bit>,
    /// HSYNC is overdue, as before the cable is plugged in.
    pub in_gap: Signal<In, Bit>,
    pub word_taken: Signal<In, Bit>,
    /// Up to and with the latch that ends the row.
    pub in_row: Signal<Out, Bit>,
    /// The last frame had the planned number of lines.
    pub raster_ok: Signal<Out, Bit>,
    /// For a status display: a line with clocks ends, and it is its frame's first.
    pub clocked_line: Signal<Out, Bit>,
    pub first_clocked: Signal<Out, Bit>,
    y: Counter,
    half_line: Timeout,
    looked: DFF<Bit>,
    looking: DFF<Bit>,
    was_vsync: DFF<Bit>,
    frame_full: DFF<Bit>,
    overrun: DFF<Bit>,
    starting: DFF<Bit>,
    /// A VSYNC was ignored in this frame.
    strayed: DFF<Bit>,
    counting: DFF<Bit>,
    frame_ok: DFF<Bit>,
    rows: DFF<Bit>,
    had_clocks: DFF<Bit>,
    is_first: DFF<Bit>,
    vsync_came: Signal<Local, Bit>,
    frame_starts: Signal<Local, Bit>,
    mends: Constant<Bit>,
    lines: Constant<Count>,
    y_overrun: Constant<Count>,
    y_before_rows: Constant<Count>,
    y_of_last_row: Constant<Count>,
}

impl RowFinder {
    /// A line lasts `line` clocks. VSYNC and the back porch together are at least one line.
    pub fn new(timing: &Timing, line: u32, mends: bool) -> Self {
        Self {
            y: Counter::up_to(timing.vtotal() + 1),
            // The latch is a clock late, and so is the look.
            half_line: Timeout::new((line / 2).saturating_sub(2)),
            mends: Constant::new(mends),
            lines: constant(timing.vtotal()),
            y_overrun: constant(timing.vtotal() + 1),
            y_before_rows: constant(timing.vstart() - 1),
            y_of_last_row: constant(timing.vstart() + timing.vactive - 1),
            ..Self::blank()
        }
    }
}

impl Logic for RowFinder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, y, half_line, looked, looking, frame_full, starting, overrun);
        clock!(self, clock, had_clocks, is_first);
        dff_setup!(self, clock, was_vsync, strayed, counting, frame_ok, rows);
        self.in_row.next = self.rows.q.val();
        self.raster_ok.next = self.frame_ok.q.val();

        // A line that ends before its middle is read then, so that its frames can be measured.
        self.half_line.restart.next = self.latched.val();
        self.looking.d.next =
            !self.looked.q.val() && (self.half_line.expired.val() || self.latched.val());
        self.looked.d.next = !self.latched.val() && self.half_line.expired.val();
        self.vsync_came.next = self.in_vsync.val() && !self.was_vsync.q.val();
        self.frame_full.d.next = self.y.count.val() == self.lines.val();
        self.frame_starts.next = self.vsync_came.val();
        if self.counting.q.val() {
            self.frame_starts.next = self.frame_full.q.val();
        }
        self.starting.d.next = self.looking.q.val() && self.frame_starts.val();
        if self.looking.q.val() {
            self.was_vsync.d.next = self.in_vsync.val() || self.frame_starts.val();
            self.strayed.d.next = self.strayed.q.val() || self.vsync_came.val();
            if self.frame_starts.val() {
                self.strayed.d.next = false;
                self.frame_ok.d.next = self.frame_full.q.val();
                self.counting.d.next = self.mends.val()
                    && self.frame_full.q.val()
                    && self.vsync_came.val()
                    && !self.strayed.q.val();
            }
        }
        // Open wires may look like a VSYNC, which must not hide the first real one.
        if self.in_gap.val() && !self.in_vsync.val() {
            self.was_vsync.d.next = false;
        }
        if self.adrift.val() {
            self.counting.d.next = false;
        }

        self.overrun.d.next = self.y.count.val() == self.y_overrun.val();
        self.y.clear.next = self.starting.q.val();
        self.y.advance.next = self.latched.val() && !self.overrun.q.val();
        if self.latched.val() && self.y.count.val() == self.y_before_rows.val() {
            self.rows.d.next = true;
        }
        if self.starting.q.val()
            || (self.latched.val() && self.y.count.val() == self.y_of_last_row.val())
        {
            self.rows.d.next = false;
        }

        self.clocked_line.next = self.latched.val() && self.had_clocks.q.val();
        self.first_clocked.next = self.is_first.q.val();
        self.had_clocks.d.next =
            self.word_taken.val() || (self.had_clocks.q.val() && !self.latched.val());
        self.is_first.d.next =
            self.starting.q.val() || (self.is_first.q.val() && !self.clocked_line.val());
    }
}
