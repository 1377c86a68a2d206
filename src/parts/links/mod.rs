//! The kinds of link to a panel. Each folder has all that is known of one.

mod parallel;

use crate::table::Table;
use crate::video::link::Link;
use anyhow::Result;

/// The values of `panel.link`. The first is the default.
const KINDS: &[(&str, &dyn Link)] = &[("parallel", &parallel::Parallel)];

pub(crate) fn take_link(panel: &mut Table) -> Result<&'static dyn Link> {
    Ok(panel.take_choice("link", KINDS, |kind| kind.0)?.unwrap_or(&KINDS[0]).1)
}
