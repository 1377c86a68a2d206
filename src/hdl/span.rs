/// From one count of clocks to another. As positions in a line, `fall` may be in the next line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub rise: u32,
    pub fall: u32,
}

impl Span {
    pub fn new(rise: u32, length: u32) -> Self {
        let fall = rise + length;
        Self { rise, fall }
    }
}
