//! Plans whichever product a design file describes.

use super::monitor_mode::plan_in_best_mode;
pub(crate) use super::rank::Effort;
use super::video::VideoPlan;
use crate::design::file::Design;
use crate::design::file::product::Product;
use crate::fpga::layout::Layout;
use crate::parts::chips::w33d0160::keys::{Content, SegmentChip};
use crate::parts::chips::w33d0160::plan::{LinkPlan, plan_chip, plan_host};
use crate::parts::chips::wd90c55::keys::Wd90c55;
use crate::parts::chips::wd90c55::plan::plan_wd90c55;
use crate::refusal::{Result, Stage};

#[derive(Clone, Debug)]
pub(crate) enum CircuitPlan {
    Video(Box<VideoPlan>),
    Wd90c55(Box<Wd90c55>),
    SegmentHost(LinkPlan, Content),
    SegmentChip(SegmentChip),
}

pub(crate) fn plan_product(design: &Design, effort: Effort) -> Result<(CircuitPlan, Layout)> {
    let (board, chosen) = (&design.board, &design.pins);
    let (circuit, layout) = match &design.product {
        Product::Video(video) => {
            let (plan, layout) = plan_in_best_mode(board, chosen, video, effort)?;
            return Ok((CircuitPlan::Video(Box::new(plan)), layout));
        }
        Product::Wd90c55(chip) => {
            (CircuitPlan::Wd90c55(chip.clone()), plan_wd90c55(board, chosen, chip))
        }
        Product::SegmentHost(link, content) => {
            let link = LinkPlan::new(link, board.oscillator.frequency);
            (CircuitPlan::SegmentHost(link, *content), plan_host(board, chosen, &link))
        }
        Product::SegmentChip(chip) => {
            (CircuitPlan::SegmentChip(*chip), plan_chip(board, chosen, chip))
        }
    };
    // A chip's clocks are fixed, so it can lack nothing but pins.
    Ok((circuit, layout.map_err(|refusal| refusal.at(Stage::Pins))?))
}
