pub(crate) mod line_writer;
pub(crate) mod lookahead;
pub(crate) mod monitor;
pub(crate) mod row_picker;
