//! Every FPGA that a board file may name.

use super::device::Device;
use super::ecp5::devices::{LFE5U_12F, LFE5U_25F, LFE5U_45F, LFE5U_85F};
use super::gowin::devices::{GW1NR_9, GW2AR_18};
use super::ice40::devices::{HX8K, UP5K};

pub(crate) const DEVICES: &[&Device] =
    &[&HX8K, &UP5K, &GW1NR_9, &GW2AR_18, &LFE5U_12F, &LFE5U_25F, &LFE5U_45F, &LFE5U_85F];
