use crate::cores::w33d0160::keys::Link;
use crate::error::bad_input;
use crate::memories::keys::Memory;
use crate::panels::Panel;
use crate::sources::Source;
use crate::table::Table;
use crate::video::fit::keys::Fit;
use crate::video::power::keys::Power;
use anyhow::Result;

/// A source joined to a panel.
#[derive(Clone, Debug)]
pub(crate) struct Video {
    pub source: Source,
    pub memory: Memory,
    pub fit: Fit,
    pub panel: Panel,
    pub power: Power,
    /// A W33D0160 that shows what the source sends.
    pub status: Option<Link>,
}

impl Video {
    pub const TABLES: &[&str] = &["source", "memory", "fit", "panel", "power", "status-display"];

    pub fn read(file: &mut Table) -> Result<Self> {
        let mut required = |name: &str| {
            let table = file.take_table(name)?;
            table.ok_or_else(|| bad_input(format!("the table [{name}] is missing")))
        };
        let (source, panel) = (required("source")?, Panel::read(required("panel")?)?);
        let source = Source::read(source, panel.kind.usual_frame_rate())?;
        let power: Power = file.take("power")?.unwrap_or_default();
        power.validate()?;
        let status = file.take_table("status-display")?.map(Link::read).transpose()?;
        if status.is_some() && source.timing().is_none() {
            return Err(bad_input(
                "[status-display]: it measures a video input, and source.kind = \"test-card\" has none",
            ));
        }
        let fit: Fit = file.take("fit")?.unwrap_or_default();
        fit.validate(source.live().map(|source| source.format().depth))?;
        let memory: Memory = file.take("memory")?.unwrap_or_default();
        memory.validate()?;
        Ok(Self { source, panel, power, status, fit, memory })
    }
}
