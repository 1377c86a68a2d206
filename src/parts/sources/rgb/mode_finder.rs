//! Finds which of several modes a source is in. Bit `n` of each set stands for mode `n`.

use super::modes::{least, most};
use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::timing::{MAX_MODES, Timing};

/// Measures lines and frames from one rising edge of a sync to the next, whatever its level.
///
/// HSYNC's level is read half a short line after that edge, and VSYNC's once it has outlasted any pulse.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct SyncMeter {
    pub clock: Signal<In, Clock>,
    pub source_hsync: Signal<In, Bit>,
    pub source_vsync: Signal<In, Bit>,
    pub line_measured: Signal<Out, Bit>,
    pub line_fits: Signal<Out, Bits<8>>,
    pub frame_measured: Signal<Out, Bit>,
    pub frame_fits: Signal<Out, Bits<8>>,
    x: Counter,
    y: Counter,
    /// Lines for which VSYNC has held its level.
    held: Counter,
    was_hsync: DFF<Bit>,
    was_vsync: DFF<Bit>,
    hsync_rests: DFF<Bit>,
    vsync_rests: DFF<Bit>,
    looking: DFF<Bit>,
    new_line: Signal<Local, Bit>,
    lines_like: Signal<Local, Bits<8>>,
    frames_like: Signal<Local, Bits<8>>,
    before_look: Constant<Count>,
    longest_vsync: Constant<Count>,
    last_x: [Constant<Count>; 8],
    last_y: [Constant<Count>; 8],
    hsync_active: Constant<Bits<8>>,
    vsync_active: Constant<Bits<8>>,
}

impl Logic for SyncMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, x, y, held, was_hsync, looking);
        dff_setup!(self, clock, was_vsync, hsync_rests, vsync_rests);
        self.was_hsync.d.next = self.source_hsync.val();
        self.new_line.next = self.source_hsync.val() && !self.was_hsync.q.val();
        self.x.clear.next = self.new_line.val();
        self.x.advance.next = true;
        self.looking.d.next = self.x.count.val() == self.before_look.val();
        self.line_measured.next = self.new_line.val();
        self.frame_measured.next =
            self.looking.q.val() && self.source_vsync.val() && !self.was_vsync.q.val();
        self.y.clear.next = self.frame_measured.val();
        self.y.advance.next = self.looking.q.val();
        self.held.clear.next =
            self.looking.q.val() && self.source_vsync.val() != self.was_vsync.q.val();
        self.held.advance.next = self.looking.q.val();
        if self.looking.q.val() {
            self.hsync_rests.d.next = self.source_hsync.val();
            self.was_vsync.d.next = self.source_vsync.val();
        }
        if self.held.count.val() == self.longest_vsync.val() {
            self.vsync_rests.d.next = self.was_vsync.q.val();
        }

        self.lines_like.next = 0.into();
        self.frames_like.next = 0.into();
        for i in 0..8 {
            self.lines_like.next = self.lines_like.val().replace_bit(
                i,
                self.x.count.val() == self.last_x[i].val()
                    && self.hsync_rests.q.val() != self.hsync_active.val().get_bit(i)
                    && self.vsync_rests.q.val() != self.vsync_active.val().get_bit(i),
            );
            self.frames_like.next =
                self.frames_like.val().replace_bit(i, self.y.count.val() == self.last_y[i].val());
        }
        self.line_fits.next = self.lines_like.val();
        self.frame_fits.next = self.frames_like.val();
    }
}

/// Measures a line's length and its pixels, and the rows from one gap to the next.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
struct DeMeter {
    pub clock: Signal<In, Clock>,
    pub pixel_valid: Signal<In, Bit>,
    pub line_measured: Signal<Out, Bit>,
    pub line_fits: Signal<Out, Bits<8>>,
    pub frame_measured: Signal<Out, Bit>,
    pub frame_fits: Signal<Out, Bits<8>>,
    x: Counter,
    y: Counter,
    was_valid: DFF<Bit>,
    in_gap: DFF<Bit>,
    width_fits: DFF<Bits<8>>,
    new_line: Signal<Local, Bit>,
    widths_like: Signal<Local, Bits<8>>,
    lines_like: Signal<Local, Bits<8>>,
    frames_like: Signal<Local, Bits<8>>,
    longest_line: Constant<Count>,
    last_pixel: [Constant<Count>; 8],
    last_x: [Constant<Count>; 8],
    rows: [Constant<Count>; 8],
}

impl Logic for DeMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, x, y, was_valid, in_gap);
        dff_setup!(self, clock, width_fits);
        self.was_valid.d.next = self.pixel_valid.val();
        self.new_line.next = self.pixel_valid.val() && !self.was_valid.q.val();
        self.line_measured.next = self.new_line.val() && !self.in_gap.q.val();
        self.frame_measured.next =
            self.x.count.val() == self.longest_line.val() && !self.in_gap.q.val();
        self.in_gap.d.next =
            (self.in_gap.q.val() || self.frame_measured.val()) && !self.new_line.val();
        self.x.clear.next = self.new_line.val();
        self.x.advance.next = true;
        self.y.clear.next = self.frame_measured.val();
        self.y.advance.next = self.new_line.val();

        self.widths_like.next = 0.into();
        self.lines_like.next = 0.into();
        self.frames_like.next = 0.into();
        for i in 0..8 {
            self.widths_like.next = self
                .widths_like
                .val()
                .replace_bit(i, self.x.count.val() == self.last_pixel[i].val());
            self.lines_like.next =
                self.lines_like.val().replace_bit(i, self.x.count.val() == self.last_x[i].val());
            self.frames_like.next =
                self.frames_like.val().replace_bit(i, self.y.count.val() == self.rows[i].val());
        }
        if self.was_valid.q.val() && !self.pixel_valid.val() {
            self.width_fits.d.next = self.widths_like.val();
        }
        self.line_fits.next = self.lines_like.val() & self.width_fits.q.val();
        self.frame_fits.next = self.frames_like.val();
    }
}

/// Takes a mode as soon as one line fits it, which tells most modes apart.
///
/// Of modes with the same lines, a whole frame says which it is. If a frame is cut short while one
/// of those is in use, the source has probably gone to another, so that is tried at once.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(super) struct ModeChooser {
    pub clock: Signal<In, Clock>,
    pub line_measured: Signal<In, Bit>,
    pub line_fits: Signal<In, Bits<8>>,
    pub frame_measured: Signal<In, Bit>,
    pub frame_fits: Signal<In, Bits<8>>,
    pub found_mode: Signal<Out, Bits<3>>,
    by_line: DFF<Bits<8>>,
    by_frame: DFF<Bits<8>>,
    frame_over: DFF<Bit>,
    was_right: DFF<Bit>,
    /// Those that it may be. It stays as it is if it is among them.
    allowed: DFF<Bits<8>>,
    mode: DFF<Bits<3>>,
    current: Signal<Local, Bits<8>>,
    first: Signal<Local, Bits<3>>,
    exists: Constant<Bits<8>>,
    indices: [Constant<Bits<3>>; 8],
}

impl Logic for ModeChooser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frame_over, allowed);
        dff_setup!(self, clock, by_line, by_frame, was_right, mode);
        self.found_mode.next = self.mode.q.val();
        self.current.next = 0.into();
        self.first.next = 0.into();
        for i in 0..8 {
            self.current.next =
                self.current.val().replace_bit(i, self.mode.q.val() == self.indices[i].val());
            if self.allowed.q.val().get_bit(7 - i) {
                self.first.next = !self.indices[i].val();
            }
        }
        if self.line_measured.val() {
            self.by_line.d.next = self.line_fits.val() & self.exists.val();
        }
        self.frame_over.d.next = self.frame_measured.val();
        if self.frame_measured.val() {
            self.by_frame.d.next = self.frame_fits.val() & self.by_line.q.val();
        }

        self.allowed.d.next = self.by_line.q.val();
        if self.frame_over.q.val() {
            self.was_right.d.next = self.by_frame.q.val().any();
            if self.by_frame.q.val().any() {
                self.allowed.d.next = self.by_frame.q.val();
            } else if self.was_right.q.val() {
                self.allowed.d.next = self.by_line.q.val() & !self.current.val();
            }
        }
        if self.allowed.q.val().any() && !(self.allowed.q.val() & self.current.val()).any() {
            self.mode.d.next = self.first.val();
        }
    }
}

pub(super) fn each(
    modes: &[Timing],
    what: impl Fn(&Timing) -> u32,
) -> [Constant<Count>; MAX_MODES] {
    std::array::from_fn(|mode| constant(what(&modes[mode % modes.len()])))
}

fn set_of(modes: &[Timing], is_in: impl Fn(&Timing) -> bool) -> Constant<Bits<8>> {
    constant(modes.iter().rfold(0, |set, mode| set << 1 | u32::from(is_in(mode))))
}

pub(super) fn choose(
    circuit: &mut Circuit,
    modes: &[Timing],
    measured: Inputs<ModeChooser>,
) -> Net<Bits<3>> {
    let indices = std::array::from_fn(|index| constant(index as u32));
    let chooser = ModeChooser { exists: set_of(modes, |_| true), indices, ..ModeChooser::blank() };
    circuit.add("mode_chooser", chooser, measured).found_mode
}

pub(crate) fn mode_by_syncs(
    circuit: &mut Circuit,
    modes: &[Timing],
    clock: Domain,
    [source_hsync, source_vsync]: [Net<Bit>; 2],
) -> Net<Bits<3>> {
    let meter = SyncMeter {
        x: Counter::up_to(most(modes, Timing::htotal)),
        y: Counter::up_to(most(modes, Timing::vtotal)),
        held: Counter::up_to(most(modes, |mode| mode.vsync_len)),
        before_look: constant(least(modes, Timing::htotal) / 2 - 2),
        longest_vsync: constant(most(modes, |mode| mode.vsync_len)),
        last_x: each(modes, |mode| mode.htotal() - 1),
        last_y: each(modes, |mode| mode.vtotal() - 1),
        hsync_active: set_of(modes, |mode| mode.hsync_active),
        vsync_active: set_of(modes, |mode| mode.vsync_active),
        ..SyncMeter::blank()
    };
    let Outputs::<SyncMeter> { line_measured, line_fits, frame_measured, frame_fits } =
        circuit.add("sync_meter", meter, Inputs::<SyncMeter> { clock, source_hsync, source_vsync });
    let found =
        Inputs::<ModeChooser> { clock, line_measured, line_fits, frame_measured, frame_fits };
    choose(circuit, modes, found)
}

pub(crate) fn mode_by_de(
    circuit: &mut Circuit,
    modes: &[Timing],
    clock: Domain,
    pixel_valid: Net<Bit>,
) -> Net<Bits<3>> {
    let meter = DeMeter {
        x: Counter::up_to(most(modes, Timing::htotal)),
        y: Counter::up_to(most(modes, |mode| mode.vactive)),
        longest_line: constant(most(modes, Timing::htotal)),
        last_pixel: each(modes, |mode| mode.hactive - 1),
        last_x: each(modes, |mode| mode.htotal() - 1),
        rows: each(modes, |mode| mode.vactive),
        ..DeMeter::blank()
    };
    let Outputs::<DeMeter> { line_measured, line_fits, frame_measured, frame_fits } =
        circuit.add("de_meter", meter, Inputs::<DeMeter> { clock, pixel_valid });
    let found =
        Inputs::<ModeChooser> { clock, line_measured, line_fits, frame_measured, frame_fits };
    choose(circuit, modes, found)
}
