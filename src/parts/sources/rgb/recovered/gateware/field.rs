use super::super::keys::Recovered;
use crate::hdl::blocks::counter::Counter;
use crate::hdl::prelude::*;
use crate::parts::sources::rgb::modes::most;
use crate::timing::Timing;

/// Counts lines from VSYNC, says which are rows, and finds each sync's level.
///
/// A field may have one line more than planned, as every second one has with interlace. A narrow
/// sync that is active in the middle of the picture has the other level, so it is turned over.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(super) struct FieldCounter {
    pub clock: Signal<In, Clock>,
    pub line_sync: Signal<In, Bit>,
    /// The same wire, with composite sync.
    pub field_sync: Signal<In, Bit>,
    pub x: Signal<In, Count>,
    pub new_line: Signal<In, Bit>,
    pub look: Signal<In, Bit>,
    pub tuned: Signal<In, Bit>,
    pub heard: Signal<In, Bit>,
    pub sync_active: Signal<Out, Bit>,
    pub is_row: Signal<Out, Bit>,
    pub raster_ok: Signal<Out, Bit>,
    /// One clock in each field, in which `y` is its lines less one. Composite sync is miscounted
    /// until the dot clock is tuned, so such fields are left out.
    pub field_ends: Signal<Out, Bit>,
    pub y: Signal<Out, Count>,
    pub mid_field: Signal<Out, Bit>,
    /// From the start of a field until the next line begins.
    pub is_first: Signal<Out, Bit>,
    lines: Counter,
    looked: DFF<Bit>,
    was_vsync: DFF<Bit>,
    ending: DFF<Bit>,
    first: DFF<Bit>,
    hsync_turned: DFF<Bit>,
    vsync_turned: DFF<Bit>,
    in_middle: DFF<Bit>,
    hsync_in_middle: DFF<Bit>,
    /// What `y` is. It holds still for a line, so these may be late.
    before_rows: DFF<Bit>,
    at_last_row: DFF<Bit>,
    half_way: DFF<Bit>,
    full: DFF<Bit>,
    overrun: DFF<Bit>,
    rows: DFF<Bit>,
    lines_ok: DFF<Bit>,
    frame_ok: DFF<Bit>,
    vsync: Signal<Local, Bit>,
    is_composite: Constant<Bit>,
    hsync_level: Constant<Bit>,
    vsync_level: Constant<Bit>,
    hsync_is_narrow: Constant<Bit>,
    vsync_is_narrow: Constant<Bit>,
    middle_x: Constant<Count>,
    y_before_rows: Constant<Count>,
    y_of_last_row: Constant<Count>,
    middle_y: Constant<Count>,
    last_y: Constant<Count>,
    longer_last_y: Constant<Count>,
    y_overrun: Constant<Count>,
}

impl FieldCounter {
    pub fn new(source: &Recovered) -> Self {
        let (Recovered { raster, modes, .. }, is_composite) = (source, source.is_composite);
        let most_lines = most(modes, Timing::vtotal).max(raster.timing.vtotal());
        // A composite sync's level must be found before its mode can be, so no mode may change it.
        let leading = modes.first().filter(|_| is_composite).unwrap_or(&raster.timing);
        let (timing, [hsync_is_narrow, vsync_is_narrow]) = (&raster.timing, raster.narrow_syncs());
        Self {
            lines: Counter::up_to(most_lines + 1),
            is_composite: Constant::new(is_composite),
            hsync_level: Constant::new(leading.hsync_active),
            vsync_level: Constant::new(timing.vsync_active),
            hsync_is_narrow: Constant::new(hsync_is_narrow),
            vsync_is_narrow: Constant::new(vsync_is_narrow && !is_composite),
            middle_x: constant(timing.htotal() / 2 - 2),
            y_before_rows: constant(timing.vstart() - 1),
            y_of_last_row: constant(timing.vstart() + timing.vactive - 1),
            middle_y: constant(timing.vtotal() / 2),
            last_y: constant(timing.vtotal() - 1),
            longer_last_y: constant(timing.vtotal()),
            y_overrun: constant(most_lines + 1),
            ..Self::blank()
        }
    }
}

impl Logic for FieldCounter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lines, looked, ending, in_middle);
        clock!(self, clock, before_rows, at_last_row, half_way, full, overrun);
        dff_setup!(self, clock, was_vsync, first, hsync_turned, vsync_turned, hsync_in_middle);
        dff_setup!(self, clock, rows, lines_ok, frame_ok);
        self.sync_active.next =
            (self.line_sync.val() == self.hsync_level.val()) != self.hsync_turned.q.val();
        self.vsync.next =
            (self.field_sync.val() == self.vsync_level.val()) != self.vsync_turned.q.val();
        if self.is_composite.val() {
            self.vsync.next = self.sync_active.val();
        }
        self.is_row.next = self.rows.q.val();
        self.raster_ok.next = self.frame_ok.q.val();
        self.field_ends.next =
            self.ending.q.val() && (self.lines_ok.q.val() || !self.is_composite.val());
        self.y.next = self.lines.count.val();
        self.mid_field.next = self.half_way.q.val();
        self.is_first.next = self.first.q.val();

        self.before_rows.d.next = self.y.val() == self.y_before_rows.val();
        self.at_last_row.d.next = self.y.val() == self.y_of_last_row.val();
        self.half_way.d.next = self.y.val() == self.middle_y.val();
        self.full.d.next =
            self.y.val() == self.last_y.val() || self.y.val() == self.longer_last_y.val();
        self.overrun.d.next = self.y.val() == self.y_overrun.val();

        self.looked.d.next = self.look.val();
        self.ending.d.next = self.look.val() && self.vsync.val() && !self.was_vsync.q.val();
        if self.look.val() {
            self.was_vsync.d.next = self.vsync.val();
        }
        self.lines.clear.next = self.ending.q.val();
        self.lines.advance.next = self.looked.q.val() && !self.overrun.q.val();

        self.in_middle.d.next = self.x.val() == self.middle_x.val();
        if self.in_middle.q.val() {
            self.hsync_in_middle.d.next = self.sync_active.val();
        }
        if self.looked.q.val() && self.half_way.q.val() && !self.frame_ok.q.val() {
            self.hsync_turned.d.next = self.hsync_is_narrow.val()
                && self.hsync_turned.q.val() != self.hsync_in_middle.q.val();
            self.vsync_turned.d.next =
                self.vsync_is_narrow.val() && self.vsync_turned.q.val() != self.was_vsync.q.val();
        }

        if self.new_line.val() {
            self.first.d.next = false;
            self.rows.d.next = self.heard.val()
                && (self.before_rows.q.val() || (self.rows.q.val() && !self.at_last_row.q.val()));
        }
        if self.ending.q.val() {
            self.first.d.next = true;
            self.lines_ok.d.next = true;
            self.frame_ok.d.next = self.lines_ok.q.val() && self.full.q.val();
        }
        if !self.tuned.val()
            || (self.overrun.q.val() && !self.ending.q.val() && self.looked.q.val())
        {
            self.lines_ok.d.next = false;
            self.frame_ok.d.next = false;
        }
    }
}
