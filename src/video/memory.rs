//! What a kind of memory gives the rest of tcon.

use super::fit::plan::Picture;
use super::format::SourceFormat;
use super::kind::Kind;
use super::needs::Needs;
use super::scan::Scan;
use super::scan::plan::Frame;
use super::stream::{Lines, Stored};
use crate::error::bad_input;
use crate::fpga::board::Board;
use crate::fpga::ice40::RAM_BITS;
use crate::hdl::circuit::Circuit;
use crate::units::Hz;
use anyhow::Result;
use std::sync::Arc;

/// A source and a panel, to be joined at one clock of the scan.
pub(crate) struct Job<'a> {
    pub board: &'a Board,
    pub source: &'a SourceFormat,
    /// The rate of the clock that the source's lines come on.
    pub source_clock: Hz,
    pub needs: &'a Needs,
    pub picture: Picture,
    pub clock: Hz,
    /// What the panel runs at if it is free to.
    pub own_rate: Hz,
}

impl Job<'_> {
    /// Refuses `what` if it needs more block RAMs than the board has. `subject` opens the refusal.
    pub fn check_rams(&self, subject: &str, what: &str, needed: u32) -> Result<()> {
        let (title, available) = (self.board.title(), self.board.device.block_rams());
        if needed > available {
            return Err(bad_input(format!(
                "{subject}: {what} need {needed} block RAMs of {RAM_BITS} bits, and the {title} has {available}"
            )));
        }
        Ok(())
    }
}

pub(crate) trait MemoryKind: Kind {
    /// Its name in a refusal.
    fn title(&self) -> &'static str;

    /// Whether the panel runs at its own pace behind it, rather than locked to the source.
    fn frees_the_panel(&self) -> bool;

    /// The slowest that the scan's clock may be.
    fn least_clock(&self, _source: &SourceFormat) -> Hz {
        Hz(0.0)
    }

    fn plan(&self, job: &Job) -> Result<(Frame, Arc<dyn MemoryPlan>)>;
}

pub(crate) trait MemoryPlan: Kind {
    fn block_rams(&self) -> u32;

    /// Whether a faster clock could gain nothing.
    fn is_roomy(&self) -> bool {
        true
    }

    /// Labelled lines for reports.
    fn facts(&self) -> Vec<(&'static str, String)>;

    fn notes(&self) -> Vec<String>;

    fn build(&self, circuit: &mut Circuit, lines: &Lines, scan: &Scan) -> Stored;
}
