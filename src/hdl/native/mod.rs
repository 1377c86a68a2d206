//! Runs a flattened circuit as machine code, which Cranelift makes for this processor.

mod emit;
mod order;
pub(crate) mod program;
