//! What every engine is to a bench.

use crate::hdl::stepper::InternalsVisitor;
use crate::pin::Pin;

/// Running hardware. Its ports are numbered in the order of its [`PinPort`]s.
pub(crate) trait Hardware {
    /// Sets an input and settles. Gives the outputs that may have changed, in order.
    fn drive(&mut self, port: usize, value: u64) -> &[u32];
    fn read(&self, port: usize) -> u64;
    fn visit_internals(&self, _visit: &mut InternalsVisitor) {}
}

#[derive(Clone, Copy)]
pub(crate) struct PinPort {
    pub pin: Pin,
    pub width: u32,
    pub is_output: bool,
    pub can_float: bool,
}
