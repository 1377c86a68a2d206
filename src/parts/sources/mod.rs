//! The kinds of source. Each folder has all that is known of one.

pub(crate) mod game_boy;
pub(crate) mod machines;
pub(crate) mod rgb;
pub(crate) mod stn;
pub(crate) mod wd90c2x;

use crate::error::{bad_input, check_range};
use crate::probe::habits::Habits;
use crate::table::Table;
use crate::timing::Timing;
use crate::units::Hz;
use crate::video::source::{SourceEntry, SourceKind};
use anyhow::Result;
use std::sync::Arc;

const KINDS: &[SourceEntry] =
    &[rgb::ENTRY, rgb::INDEXED, wd90c2x::STN, wd90c2x::TFT, stn::ENTRY, game_boy::ENTRY];

/// Every live source has these, and the controller reads them.
const SHARED_KEYS: &[&str] = &["longest-pause", "mend"];

/// The table `[source]`.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    /// With `is_own_pace`, the rate is the one that the panel's clock and timing give.
    TestCard {
        frame_rate: Hz,
        is_own_pace: bool,
    },
    Live(Arc<dyn SourceKind>),
}

impl Source {
    /// The rates are the panel's, for a test card that has none.
    pub fn read(mut table: Table, own_pace: Option<Hz>, usual_frame_rate: Hz) -> Result<Self> {
        let kinds: Vec<Option<&SourceEntry>> = KINDS.iter().map(Some).chain([None]).collect();
        if let Some(entry) =
            table.take_kind(&kinds, |kind| kind.map_or("test-card", |entry| entry.name))?
        {
            table.allow_only(&[entry.keys, SHARED_KEYS, &["host", "machine"]].concat())?;
            for key in SHARED_KEYS {
                table.take::<toml::Value>(key)?;
            }
            if !entry.keys.contains(&"host") {
                table.take_table("host")?.map_or(Ok(()), |host| host.allow_only(Habits::KEYS))?;
            }
            return (entry.read)(table).map(Self::Live);
        }
        table.allow_only(&["timing", "frame-rate"])?;
        let timing = table.take::<Timing>("timing")?;
        timing.iter().try_for_each(|timing| timing.validate("source.timing"))?;
        let typed = table.take("frame-rate")?.or(timing.map(|timing| timing.frame_rate()));
        check_range("source.frame-rate", typed.unwrap_or(usual_frame_rate), Hz(1.0), Hz(100e3))?;
        let frame_rate = typed.or(own_pace).unwrap_or(usual_frame_rate);
        Ok(Self::TestCard { frame_rate, is_own_pace: typed.is_none() && own_pace.is_some() })
    }

    /// The same as one of `modes`.
    pub fn among(&self, modes: &[Timing]) -> Result<Self> {
        let only_rgb = || {
            bad_input("[[source.timing]]: only an rgb or an indexed source can have several modes")
        };
        self.live().and_then(|kind| kind.among(modes)).ok_or_else(only_rgb)?.map(Self::Live)
    }

    pub fn frame_rate(&self) -> Hz {
        match self {
            Self::TestCard { frame_rate, .. } => *frame_rate,
            Self::Live(kind) => kind.format().timing.frame_rate(),
        }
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
