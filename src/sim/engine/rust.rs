//! The two engines that need nothing but Rust.

use super::hardware::{Hardware, port_bits};
use crate::hdl::native::program::Program;
use crate::hdl::stepper::{InternalsVisitor, Stepper};

impl Hardware for Stepper {
    fn drive(&mut self, port: usize, value: u64) -> u64 {
        port_bits(Stepper::drive(self, port, value))
    }

    fn read(&self, port: usize) -> u64 {
        self.port(port)
    }

    fn visit_internals(&self, visit: &mut InternalsVisitor) {
        self.visit(visit);
    }
}

impl Hardware for Program {
    fn drive(&mut self, port: usize, value: u64) -> u64 {
        Program::drive(self, port, value)
    }

    fn read(&self, port: usize) -> u64 {
        self.port(port)
    }

    fn visit_internals(&self, visit: &mut InternalsVisitor) {
        self.visit(visit);
    }
}
