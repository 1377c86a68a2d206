pub(crate) mod line_buffer;
