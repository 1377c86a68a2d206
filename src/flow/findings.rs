//! What the models found, as files.

use super::REPORT;
use super::out_dir::OutDir;
use crate::models::panel::PanelModel;
use crate::report::Report;
use anyhow::Result;
use std::io::Cursor;

pub(crate) const PICTURE: &str = "panel.png";

/// Writes `panel.png`, `report.json`, and `status.png` for a status display.
pub(crate) fn write_findings(
    model: &PanelModel,
    report: &mut Report,
    out: &mut OutDir,
) -> Result<()> {
    report.add_findings(model);
    for (name, picture) in
        [(PICTURE, Some(model.picture())), ("status.png", model.status_picture())]
    {
        if let Some(picture) = picture {
            let mut png = Cursor::new(Vec::new());
            picture.write_to(&mut png, image::ImageFormat::Png)?;
            out.write(name, png.get_ref())?;
        }
    }
    out.write(REPORT, report.json()?)
}
