use super::hardware::Hardware;
use crate::hdl::stepper::{InternalsVisitor, Stepper};

impl Hardware for Stepper {
    fn drive(&mut self, port: usize, value: u64) -> &[u32] {
        Stepper::drive(self, port, value)
    }

    fn read(&self, port: usize) -> u64 {
        self.port(port)
    }

    fn visit_internals(&self, visit: &mut InternalsVisitor) {
        self.visit(visit);
    }
}
