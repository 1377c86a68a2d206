use super::plan::Picture;
use crate::hdl::blocks::counter::Counter;
use crate::hdl::blocks::ratio::Ratio;
use crate::hdl::prelude::*;

/// Chooses the column of the source that each of the panel's pixels shows.
///
/// The outputs describe the pixel that the next `take` will get.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct ColumnPicker {
    pub clock: Signal<In, Clock>,
    pub line_start: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub read_column: Signal<Out, Count>,
    pub column_picture: Signal<Out, Bit>,
    /// This `take` moves `read_column` on.
    pub column_step: Signal<Out, Bit>,
    columns: Ratio,
    x: Counter,
    column: DFF<Count>,
    inside: DFF<Bit>,
    at_edge: DFF<Bit>,
    bordered: Constant<Bit>,
    /// `at_edge` is a clock behind `x`. If takes come back to back, it looks one further on.
    looks_ahead: Constant<Bit>,

    starts_inside: Constant<Bit>,
    /// The last `x` before the picture, and the last in it.
    edges: [Constant<Count>; 2],
    before_edges: [Constant<Count>; 2],
    first_column: Constant<Count>,
    direction: Constant<Count>,
    mask: Constant<Count>,
}

impl ColumnPicker {
    pub fn new(source_width: u32, panel_width: u32, picture: &Picture, back_to_back: bool) -> Self {
        let edges = [picture.left, picture.left + picture.width].map(|end| i64::from(end) - 1);
        Self {
            columns: Ratio::new(source_width, picture.width),
            x: Counter::up_to(panel_width),
            bordered: Constant::new(picture.width < panel_width),
            looks_ahead: Constant::new(back_to_back),
            starts_inside: Constant::new(picture.left == 0),
            edges: edges.map(constant),
            before_edges: edges.map(|edge| constant(edge - 1)),
            first_column: constant(if picture.mirror { source_width - 1 } else { 0 }),
            direction: constant(if picture.mirror { -1 } else { 1 }),
            mask: mask_for(source_width - 1),
            ..Self::blank()
        }
    }
}

impl Logic for ColumnPicker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, columns, x, at_edge);
        dff_setup!(self, clock, column, inside);
        self.read_column.next = self.column.q.val();
        self.column_picture.next = self.inside.q.val() || !self.bordered.val();

        self.column_step.next =
            self.take.val() && self.column_picture.val() && self.columns.moves.val();

        self.x.clear.next = self.line_start.val();
        self.x.advance.next = self.take.val();
        self.at_edge.d.next =
            self.x.count.val() == self.edges[0].val() || self.x.count.val() == self.edges[1].val();
        if self.looks_ahead.val() && self.take.val() {
            self.at_edge.d.next = self.x.count.val() == self.before_edges[0].val()
                || self.x.count.val() == self.before_edges[1].val();
        }
        self.columns.restart.next = self.line_start.val();
        self.columns.advance.next = self.take.val() && self.column_picture.val();
        if self.line_start.val() {
            self.column.d.next = self.first_column.val();
            self.inside.d.next = self.starts_inside.val();
        } else if self.take.val() {
            self.inside.d.next = self.inside.q.val() != self.at_edge.q.val();
            if self.column_picture.val() && self.columns.moves.val() {
                self.column.d.next = (self.column.q.val() + self.direction.val()) & self.mask.val();
            }
        }
    }
}
