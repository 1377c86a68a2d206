//! The kinds of link to a panel. Each folder has all that is known of one.

mod dvi;
mod lvds;
mod parallel;
mod serial_rgb;

use crate::error::refuse;
use crate::table::Table;
use crate::video::link::Link;
use anyhow::Result;

/// The values of `panel.link`. The first is the default. One with none is chosen by its mapping.
const KINDS: &[(&str, Option<&dyn Link>)] = &[
    ("parallel", Some(&parallel::Parallel)),
    ("dvi", Some(&dvi::Dvi)),
    ("lvds", None),
    ("serial-rgb", Some(&serial_rgb::SerialRgb)),
];

pub(crate) fn take_link(panel: &mut Table) -> Result<&'static dyn Link> {
    let (name, link) = panel.take_choice("link", KINDS, |kind| kind.0)?.unwrap_or(&KINDS[0]);
    let Some(link) = *link else { return lvds::take_mapping(panel) };
    if let Some(mapping) = panel.take::<toml::Value>("mapping")? {
        refuse!(
            "panel.mapping",
            mapping,
            "it is for panel.link = \"lvds\", and this link is {name}"
        );
    }
    Ok(link)
}
