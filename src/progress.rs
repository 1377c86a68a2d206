//! The bar that a long run shows.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// It shows only if `wanted`, and if standard error is a terminal.
pub(crate) fn progress_bar(doing: &'static str, wanted: bool) -> ProgressBar {
    match ProgressStyle::with_template("{msg} {wide_bar} {percent} %, {eta} left") {
        Ok(style) if wanted => ProgressBar::no_length()
            .with_style(style)
            .with_message(doing)
            .with_finish(ProgressFinish::AndClear),
        _ => ProgressBar::hidden(),
    }
}
