//! Chooses a monitor's mode, where the design file leaves that open.
//!
//! Of the modes that can be planned, one is better for each of these, in this order:
//!
//! 1. It has room for all of the source's pixels.
//! 2. It is less of a [`Risk`].
//! 3. The picture is enlarged by whole multiples.
//! 4. The picture covers more of the screen.

use super::rank::Effort;
use super::video::{VideoPlan, plan_controller};
use crate::design::file::video::Video;
use crate::fpga::board::Board;
use crate::fpga::layout::Layout;
use crate::refusal::Result;
use crate::video::fit::plan::Picture;
use crate::video::panel::Risk;

const DROPS_PIXELS: &str = "the picture is scaled down, since no mode with room for all of it works here; \
    set panel.mode to such a mode, to see why and what would help";

/// Of the source's worst mode. Less is better.
#[derive(Clone, Copy, Default, Eq, Ord, PartialEq, PartialOrd)]
struct Misfit {
    drops_pixels: bool,
    is_uneven: bool,
    /// In hundredths of the screen.
    border: u32,
}

impl Misfit {
    fn of(video: &Video) -> Self {
        let screen = (video.panel.glass.width, video.panel.glass.height);
        let each = video.modes.iter().filter_map(|(source, fit)| {
            let format = source.live()?.format();
            let Ok(picture) = Picture::new(fit, screen, Some(&format)) else {
                return Some(Self { drops_pixels: true, is_uneven: true, border: 100 });
            };
            let (width, height) = picture.turned(format.size());
            Some(Self {
                drops_pixels: picture.width < width || picture.height < height,
                is_uneven: picture.width % width > 0 || picture.height % height > 0,
                border: 100 - 100 * picture.width * picture.height / (screen.0 * screen.1),
            })
        });
        each.max().unwrap_or_default()
    }
}

/// Any other design is planned as it is.
pub(super) fn plan_in_best_mode(
    board: &Board,
    chosen: &[(String, String)],
    video: &Video,
    effort: Effort,
) -> Result<(VideoPlan, Layout)> {
    let panels = video.panel.in_each_mode().into_iter();
    let mut videos: Vec<Video> = panels.map(|panel| Video { panel, ..video.clone() }).collect();
    videos.sort_by_cached_key(Misfit::of);
    let (mut plans, mut misses) = (Vec::new(), Vec::new());
    for video in &videos {
        let drops_pixels = Misfit::of(video).drops_pixels;
        match plan_controller(board, chosen, video, effort) {
            Ok((plan, mut layout)) => {
                layout.notes.extend(drops_pixels.then(|| DROPS_PIXELS.to_owned()));
                plans.push(((drops_pixels, plan.risk), (plan, layout)));
            }
            Err(refusal) => {
                misses.push(((!drops_pixels, refusal.stage, -refusal.cause.distance()), refusal))
            }
        }
        if plans.last().is_some_and(|((_, risk), _)| *risk == Risk::None) {
            break;
        }
    }
    let best = plans.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, planned)| Ok(planned));
    let nearest =
        misses.into_iter().reduce(|first, next| if next.0 > first.0 { next } else { first });
    best.or(nearest.map(|(_, refusal)| Err(refusal)))
        .unwrap_or_else(|| plan_controller(board, chosen, video, effort))
}
