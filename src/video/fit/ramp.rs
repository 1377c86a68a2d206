use crate::hdl::prelude::*;
use crate::video::format::MOST_GREY_FRAMES;

/// One colour's level for a dot that was lit in `count` of its last frames. It has no clock.
#[derive(LogicBlock)]
#[macro_rules_derive(step)]
pub(crate) struct Ramp {
    pub count: Signal<In, Bits<5>>,
    pub level: Signal<Out, Bits<8>>,
    levels: [Constant<Bits<8>>; MOST_GREY_FRAMES as usize + 1],
}

impl Ramp {
    /// `levels` begins with that for a count of zero.
    pub fn new(levels: &[u8]) -> Self {
        Self {
            levels: std::array::from_fn(|count| constant(levels[count % levels.len()])),
            ..Self::blank()
        }
    }
}

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = self.levels[0].val();
        for i in 1..17 {
            if self.count.val().index() == i {
                self.level.next = self.levels[i].val();
            }
        }
    }
}
