use super::super::keys::have_same_field;
use super::super::limits::TOLERANCE;
use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::parts::sources::rgb::mode_finder::each;
use crate::parts::sources::rgb::modes::most;
use crate::timing::Timing;
use crate::units::Hz;

/// Says which modes a line's time and a field's lines fit. Bit `n` of each set stands for mode `n`.
///
/// Lines near a composite VSYNC may look like another mode's. So a line counts only if it is like the
/// one before, and while the dot clock is tuned, only in the middle of a field.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(super) struct ModeMeter {
    pub clock: Signal<In, Clock>,
    pub line_sync: Signal<In, Bit>,
    pub y: Signal<In, Count>,
    pub mid_field: Signal<In, Bit>,
    pub tuned: Signal<In, Bit>,
    pub line_measured: Signal<Out, Bit>,
    pub line_fits: Signal<Out, Bits<8>>,
    pub frame_fits: Signal<Out, Bits<8>>,
    clocks: Counter,
    was_high: DFF<Bit>,
    rose: DFF<Bit>,
    lines_like: DFF<Bits<8>>,
    last_like: DFF<Bits<8>>,
    frames_like: DFF<Bits<8>>,
    opens: Signal<Local, Bits<8>>,
    closes: Signal<Local, Bits<8>>,
    is_full: Signal<Local, Bits<8>>,
    shortest: [Constant<Count>; 8],
    longest: [Constant<Count>; 8],
    last_y: [Constant<Count>; 8],
    longer_last_y: [Constant<Count>; 8],
}

impl ModeMeter {
    pub fn new(modes: &[Timing], clock: Hz) -> Self {
        let clocks = |mode: &Timing| clock.0 / mode.line_rate().0;
        // A mode takes lines up to twice its tolerance from its own, unless another's are nearer
        // and the lines in a field cannot tell the two apart.
        let bound = |mode: &Timing, side: f64| {
            let others =
                modes.iter().filter(|other| *other != mode && have_same_field(mode, other));
            let distances = others.map(|other| side * (clocks(other) - clocks(mode)) / 2.0);
            let reach = 2.0 * TOLERANCE * clocks(mode) + 2.0;
            let reach = distances.filter(|&distance| distance > 0.0).fold(reach, f64::min);
            (clocks(mode) + side * reach - 1.0) as u32
        };
        Self {
            clocks: Counter::up_to(most(modes, |mode| bound(mode, 1.0))),
            shortest: each(modes, |mode| bound(mode, -1.0)),
            longest: each(modes, |mode| bound(mode, 1.0)),
            last_y: each(modes, |mode| mode.vtotal() - 1),
            longer_last_y: each(modes, Timing::vtotal),
            ..Self::blank()
        }
    }
}

impl Logic for ModeMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, clocks, was_high, rose, lines_like, frames_like);
        dff_setup!(self, clock, last_like);
        self.line_measured.next = self.rose.q.val()
            && self.lines_like.q.val() == self.last_like.q.val()
            && (self.mid_field.val() || !self.tuned.val());
        self.line_fits.next = self.lines_like.q.val();
        self.frame_fits.next = self.frames_like.q.val();
        self.was_high.d.next = self.line_sync.val();
        self.rose.d.next = self.line_sync.val() && !self.was_high.q.val();
        self.clocks.clear.next = self.rose.q.val();
        self.clocks.advance.next = true;

        self.opens.next = 0.into();
        self.closes.next = 0.into();
        self.is_full.next = 0.into();
        for i in 0..8 {
            self.opens.next =
                self.opens.val().replace_bit(i, self.clocks.count.val() == self.shortest[i].val());
            self.closes.next =
                self.closes.val().replace_bit(i, self.clocks.count.val() == self.longest[i].val());
            self.is_full.next = self.is_full.val().replace_bit(
                i,
                self.y.val() == self.last_y[i].val() || self.y.val() == self.longer_last_y[i].val(),
            );
        }
        self.frames_like.d.next = self.is_full.val();
        self.lines_like.d.next = (self.lines_like.q.val() | self.opens.val()) & !self.closes.val();
        if self.rose.q.val() {
            self.last_like.d.next = self.lines_like.q.val();
            self.lines_like.d.next = 0.into();
        }
    }
}
