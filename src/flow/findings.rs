//! What the models found, as files.

use super::out_dir::OutDir;
use crate::models::panel::PanelModel;
use crate::report::Report;
use anyhow::Result;
use image::RgbImage;
use std::io::Cursor;

pub(crate) const REPORT: &str = "report.json";
pub(crate) const PICTURE: &str = "panel.png";

/// Writes `picture` as `panel.png`, `report.json`, and `status.png` for a status display.
pub(crate) fn write_findings(
    model: &PanelModel,
    picture: RgbImage,
    report: &mut Report,
    out: &mut OutDir,
) -> Result<()> {
    report.add_findings(model);
    write_png(out, PICTURE, &picture)?;
    if let Some(status) = model.status_picture() {
        write_png(out, "status.png", &status)?;
    }
    out.write(REPORT, report.json()?)
}

pub(crate) fn write_png(out: &mut OutDir, name: &str, picture: &RgbImage) -> Result<()> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, image::ImageFormat::Png)?;
    out.write(name, png.get_ref())
}
