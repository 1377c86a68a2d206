use super::PinPort;
use super::verilator::Sources;
use crate::Plan;
pub(super) fn sources(plan: &Plan, ports: &[PinPort]) -> anyhow::Result<Sources> { Sources::exported(plan, ports) }
