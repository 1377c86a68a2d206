use super::keys::Colour;
use crate::hdl::prelude::*;

/// The colour of each level of a source that has one or two bits. It has no clock.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Palette {
    pub level: Signal<In, Bits<2>>,
    pub video_pixel: Signal<Out, Bits<24>>,
    colours: [Constant<Bits<24>>; 4],
}

impl Palette {
    pub fn new(colours: &[Colour]) -> Self {
        let word = |Colour([r, g, b]): Colour| constant(u32::from_le_bytes([r, g, b, 0]));
        Self {
            colours: std::array::from_fn(|level| word(colours[level % colours.len()])),
            ..Self::blank()
        }
    }
}

impl Logic for Palette {
    #[hdl_gen]
    fn update(&mut self) {
        self.video_pixel.next = self.colours[0].val();
        for i in 1..4 {
            if self.level.val().index() == i {
                self.video_pixel.next = self.colours[i].val();
            }
        }
    }
}
