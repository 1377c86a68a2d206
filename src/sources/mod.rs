//! The kinds of source. Each folder has all that is known of one.

pub(crate) mod game_boy;
pub(crate) mod rgb;
pub(crate) mod stn;
pub(crate) mod wd90c2x;

use crate::error::check_range;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::Hz;
use crate::video::source::{SourceEntry, SourceKind};
use anyhow::Result;
use std::sync::Arc;

const KINDS: &[SourceEntry] =
    &[rgb::ENTRY, wd90c2x::STN, wd90c2x::TFT, stn::ENTRY, game_boy::ENTRY];

/// The table `[source]`.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    TestCard { frame_rate: Hz },
    Live(Arc<dyn SourceKind>),
}

impl Source {
    pub fn read(mut table: Table, usual_frame_rate: Hz) -> Result<Self> {
        let kinds: Vec<Option<&SourceEntry>> = KINDS.iter().map(Some).chain([None]).collect();
        if let Some(entry) =
            table.take_kind(&kinds, |kind| kind.map_or("test-card", |entry| entry.name))?
        {
            table.allow_only(entry.keys)?;
            return (entry.read)(table).map(Self::Live);
        }
        table.allow_only(&["timing", "frame-rate"])?;
        let timing = table.take::<Timing>("timing")?;
        timing.iter().try_for_each(|timing| timing.validate("source.timing"))?;
        let frame_rate = table
            .take("frame-rate")?
            .or(timing.map(|timing| timing.frame_rate()))
            .unwrap_or(usual_frame_rate);
        check_range("source.frame-rate", frame_rate, Hz(1.0), Hz(100e3))?;
        Ok(Self::TestCard { frame_rate })
    }

    pub fn live(&self) -> Option<&dyn SourceKind> {
        match self {
            Self::TestCard { .. } => None,
            Self::Live(kind) => Some(&**kind),
        }
    }

    pub fn timing(&self) -> Option<Timing> {
        self.live().map(|kind| kind.format().timing)
    }
}
