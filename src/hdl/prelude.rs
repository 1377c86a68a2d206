//! What every block imports.

pub(crate) use super::count::{Count, constant, mask_for};
pub(crate) use super::shifts::{Slice, bits_by};
pub(crate) use super::step::{Field, Step, step};
pub(crate) use macro_rules_attribute::macro_rules_derive;
pub(crate) use rust_hdl::prelude::*;
