use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::video::source::Intake;

/// Keeps lines on time through one latch too many or too few, for a panel that follows them.
///
/// ```text
/// latched       _|_______|___|___|_______________|_______|_
/// line_latched  _|_______|_______|________|______|_______|_
/// ```
///
/// After a line that was on time, a latch that is early is ignored, and one that is late is made
/// up. After any other line, latches pass as they come, so another timing shows at once.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct LatchKeeper {
    pub clock: Signal<In, Clock>,
    pub latched: Signal<In, Bit>,
    /// Many hosts are irregular here, so it is kept on time only if the last blanking was.
    pub in_blanking: Signal<In, Bit>,
    pub line_latched: Signal<Out, Bit>,
    /// With `line_latched`: it is on time, in the picture.
    pub ends_row: Signal<Out, Bit>,
    /// With `line_latched`: it is not on time.
    pub slipped: Signal<Out, Bit>,
    /// The next latch will have come after a gap.
    pub in_gap: Signal<Out, Bit>,
    /// A second latch in a row was not on time.
    pub adrift: Signal<Out, Bit>,
    timer: Counter,
    open: DFF<Bit>,
    due: DFF<Bit>,
    late: DFF<Bit>,
    strayed: DFF<Bit>,
    steady: DFF<Bit>,
    was_blanking: DFF<Bit>,
    blanking_flawed: DFF<Bit>,
    blanking_even: DFF<Bit>,
    guarding: DFF<Bit>,
    ends: DFF<Bit>,
    lost: DFF<Bit>,
    ending: Signal<Local, Bit>,
    on_time: Signal<Local, Bit>,
    before_soonest: Constant<Count>,
    before_latest: Constant<Count>,
}

impl LatchKeeper {
    /// A line is on time if it lasts from `soonest` to `latest` clocks. None if those cannot be counted.
    pub fn new([soonest, latest]: [u32; 2]) -> Option<Self> {
        // The timer is zero two clocks after a latch, and its flags are a clock behind it.
        (soonest > 3 && latest < 1 << 16).then(|| Self {
            timer: Counter::up_to(latest),
            before_soonest: constant(soonest - 3),
            before_latest: constant(latest - 3),
            ..Self::blank()
        })
    }
}

impl Logic for LatchKeeper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, timer, open, due, late, strayed, was_blanking, guarding, ends, lost);
        dff_setup!(self, clock, steady, blanking_flawed, blanking_even);
        self.line_latched.next = self.ends.q.val();
        self.ends_row.next = self.guarding.q.val() && !self.in_blanking.val();
        self.slipped.next = self.ends.q.val() && !self.steady.q.val();
        self.in_gap.next = self.late.q.val() && !self.ends.q.val();
        self.adrift.next = self.lost.q.val();
        self.timer.clear.next = self.ends.q.val();
        self.timer.advance.next = true;
        self.open.d.next = !self.ends.q.val()
            && (self.open.q.val() || self.timer.count.val() == self.before_soonest.val());
        self.due.d.next = !self.ends.q.val() && self.timer.count.val() == self.before_latest.val();
        self.late.d.next = !self.ends.q.val() && (self.late.q.val() || self.due.q.val());

        self.guarding.d.next =
            self.steady.q.val() && (self.blanking_even.q.val() || !self.in_blanking.val());
        self.ending.next = self.latched.val();
        if self.guarding.q.val() {
            self.ending.next = (self.latched.val() && self.open.q.val()) || self.due.q.val();
        }
        self.ends.d.next = self.ending.val() && !self.ends.q.val();
        self.strayed.d.next = !self.ending.val() && (self.strayed.q.val() || self.latched.val());
        self.on_time.next =
            self.latched.val() && self.open.q.val() && !self.late.q.val() && !self.strayed.q.val();
        self.lost.d.next = self.ending.val() && !self.on_time.val() && !self.steady.q.val();
        if self.ending.val() {
            self.steady.d.next = self.on_time.val();
        }

        self.was_blanking.d.next = self.in_blanking.val();
        if self.was_blanking.q.val() && !self.in_blanking.val() {
            self.blanking_even.d.next = !self.blanking_flawed.q.val();
            self.blanking_flawed.d.next = false;
        } else if self.in_blanking.val() && self.ending.val() && !self.on_time.val() {
            self.blanking_flawed.d.next = true;
        }
    }
}

/// Finds the vertical blanking of a bus that has only a gap to show it.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct RowCounter {
    pub clock: Signal<In, Clock>,
    pub latched: Signal<In, Bit>,
    pub in_gap: Signal<In, Bit>,
    pub slipped: Signal<In, Bit>,
    /// From the end of the bottom row to the end of the top one. After a slip the count may be
    /// wrong, so it starts there.
    pub in_blanking: Signal<Out, Bit>,
    row: Counter,
    blank: DFF<Bit>,
    last_row: Constant<Count>,
}

impl Logic for RowCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, row);
        dff_setup!(self, clock, blank);
        self.in_blanking.next = self.blank.q.val();
        self.row.clear.next = self.in_gap.val();
        self.row.advance.next = self.latched.val();
        if self.latched.val() {
            self.blank.d.next = self.row.count.val().any()
                && (self.blank.q.val()
                    || self.slipped.val()
                    || self.row.count.val() == self.last_row.val());
        }
    }
}

/// A keeper's `line_latched` and `ends_row`, for a bus that latches its `rows` and no blank line.
/// None unless the panel follows the source's lines.
pub(crate) fn kept_row_ends(
    circuit: &mut Circuit,
    Intake { clock, line_window, .. }: Intake,
    latched: Net<Bit>,
    rows: u32,
) -> Option<[Net<Bit>; 2]> {
    let keeper = line_window.and_then(LatchKeeper::new)?;
    let counter = RowCounter {
        row: Counter::up_to(2 * (rows - 1)),
        last_row: constant(rows - 1),
        ..RowCounter::blank()
    };
    let (Outputs::<RowCounter> { in_blanking }, socket) = circuit.place("row_counter", counter);
    let Outputs::<LatchKeeper> { line_latched: latched, ends_row, in_gap, slipped, .. } =
        circuit.add("latch_keeper", keeper, Inputs::<LatchKeeper> { clock, latched, in_blanking });
    circuit.connect(socket, Inputs::<RowCounter> { clock, latched, in_gap, slipped });
    Some([latched, ends_row])
}
