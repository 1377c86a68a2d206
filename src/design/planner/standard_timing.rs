//! The warning for a monitor whose frames are stretched, with the keys that give standard ones.

use super::fixes::Search;
use super::moves::{FEW_BITS, Kind};
use super::product::{CircuitPlan, Effort, plan_product};
use super::video::VideoPlan;
use crate::design::file::Design;
use crate::refusal::{Change, describe};
use crate::video::format::Depth;

/// Assumed: how far from its mode's rate a monitor follows. The Cu makes 25 MHz of VGA's 25.175.
const RATE_TOLERANCE: f64 = 0.01;

pub(crate) fn note_of_stretched_frames(design: &Design, plan: &VideoPlan) -> Option<String> {
    let glass = &plan.video.panel.glass;
    if !(plan.locked && glass.is_monitor) {
        return None;
    }
    let advice = match standard_timing(design, plan) {
        Some(fix) => format!("A frame store gives standard timing: {}", describe(&fix)),
        None => "Only a frame store gives standard timing, and tcon found none that suits this source and this mode".to_owned(),
    };
    Some(format!(
        "[panel] is a monitor's {}x{} mode, but line buffers stretch its lines and frames to follow the source, and many \
         monitors refuse that. {advice}",
        glass.width, glass.height
    ))
}

/// The changes with which the design runs free at its mode's rate.
fn standard_timing(design: &Design, plan: &VideoPlan) -> Option<Vec<Change>> {
    let (panel, sent) = (&plan.video.panel, plan.video.source.live()?.format().depth);
    let standard = panel.kind.own_pace(&panel.glass).unwrap_or(panel.kind.usual_frame_rate());
    let is_standard = |plan: &CircuitPlan| {
        let CircuitPlan::Video(plan) = plan else { return false };
        let (rate, kept) =
            (plan.sent().frame.rate(plan.clock), plan.sent().kept.map(|kept| kept.depth));
        let is_coarse = matches!(kept, Some(Depth::Rgb(..FEW_BITS))) && kept != Some(sent);
        (rate.0 / standard.0 - 1.0).abs() <= RATE_TOLERANCE && !is_coarse
    };
    let rate = vec![Change::set("panel.frame-rate", standard.0.round() as i64)];
    let free = design.changed(&rate).ok()?;
    let refusal = match plan_product(&free, Effort::Whole) {
        Ok((plan, _)) => return is_standard(&plan).then_some(rate),
        Err(refusal) => refusal,
    };
    // A board of another family needs other tools, so it is advised only if no other will do.
    let family = design.board.device.family;
    let fix = [true, false].into_iter().find_map(|is_kin| {
        let goal = |design: &Design, plan: &CircuitPlan| {
            is_standard(plan) && (design.board.device.family == family) == is_kin
        };
        let mut search = Search::new(&free);
        search.allows = |next| matches!(next.kind, Kind::Board | Kind::Memory | Kind::MemoryBits);
        search.goal = Some(&goal);
        search.run(refusal.clone(), 1).pop()
    });
    Some([rate, fix?].concat())
}
