//! What the models found, as files.

use super::out_dir::OutDir;
use crate::models::panel::PanelModel;
use crate::page::Page;
use crate::report::Report;
use anyhow::Result;
use image::RgbImage;
use std::io::Cursor;

pub(crate) const REPORT: &str = "report.json";
pub(crate) const PICTURE: &str = "panel.png";

pub(super) const PAGE: &str = "report.html";

/// Writes `picture` as `panel.png`, both reports, and `status.png` for a status display. `page` has
/// what the command knew before the run.
pub(crate) fn write_findings(
    model: &mut PanelModel,
    picture: RgbImage,
    page: Page,
    report: &mut Report,
    out: &mut OutDir,
) -> Result<()> {
    report.add_findings(model);
    write_png(out, PICTURE, &picture)?;
    let status = model.status_picture();
    let mut page = Page { moments: model.take_moments(), ..page };
    page.pictures.push(("Shown on the panel", &picture));
    if let Some(status) = &status {
        write_png(out, "status.png", status)?;
        page.pictures.push(("The status display", status));
    }
    write_page(&page, report, out)?;
    out.write(REPORT, report.json()?)
}

/// Leaves a page that is the user's own, and says so in `report`.
pub(crate) fn write_page(page: &Page, report: &mut Report, out: &mut OutDir) -> Result<()> {
    if out.is_taken(PAGE) {
        report.notes.push(format!("your own {PAGE} was kept; delete it for a new one"));
        return Ok(());
    }
    out.write(PAGE, page.render(report)?)
}

pub(crate) fn write_png(out: &mut OutDir, name: &str, picture: &RgbImage) -> Result<()> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, image::ImageFormat::Png)?;
    out.write(name, png.get_ref())
}
