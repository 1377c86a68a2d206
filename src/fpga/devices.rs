//! Every FPGA that a board file may name.

use super::device::Device;
use super::gowin::devices::{GW1NR_9, GW2AR_18};
use super::ice40::devices::{HX8K, UP5K};

pub(crate) const DEVICES: &[&Device] = &[&HX8K, &UP5K, &GW1NR_9, &GW2AR_18];
