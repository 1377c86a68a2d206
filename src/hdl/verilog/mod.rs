//! Prints rust-hdl blocks as Verilog that does what their simulation does.
//!
//! rust-hdl's own printer leaves literals 32 bits wide, drops brackets, and widens operands before
//! they are computed, so its Verilog can differ from the Rust. This one works out the width of
//! every expression and prints it at that width. What it cannot print faithfully, it refuses.

pub(super) mod block;
pub(super) mod by_mode;
pub(crate) mod circuit;
pub(super) mod expression;
pub(super) mod form;
pub(super) mod module;
pub(crate) mod names;
pub(super) mod statement;

use anyhow::Result;
use names::module_name;
use rust_hdl::prelude::Block;

/// Exports any rust-hdl block as the module `name`, with a module `name__field` for each sub-block.
///
/// # Errors
///
/// Names the block and the construct, if it has a latch, an undriven signal, a signed value, a
/// product, a tri-state signal, or reads a signal that it later changes.
pub fn verilog(block: &dyn Block, name: &str) -> Result<String> {
    module::print(&block::Scope::of(block)?, &module_name(name))
}
