use crate::hw::prelude::*;

/// The pixel stream that every panel draws from: `pixel` is new one clock after `take`, and
/// holds until the next. Takes are at least two clocks apart.
///
/// ```text
/// take   _/‾\_/‾\_/‾\___
/// pixel  ===X=0=X=1=X=2=     blue, green and red, eight bits each, red lowest
/// ```
#[derive(LogicBlock, Default)]
#[macro_rules_derive(step)]
pub(crate) struct PixelMux {
    pub clock: Signal<In, Clock>,
    pub take: Signal<In, Bit>,
    pub live: Signal<In, Bit>,
    pub row_picture: Signal<In, Bit>,
    pub column_picture: Signal<In, Bit>,
    pub video_pixel: Signal<In, Bits<24>>,
    pub border_pixel: Signal<In, Bits<24>>,
    pub card_pixel: Signal<In, Bits<24>>,
    pub pixel: Signal<Out, Bits<24>>,
    held: DFF<Bits<24>>,
}

impl Logic for PixelMux {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        self.pixel.next = self.held.q.val();
        if self.take.val() {
            if !self.live.val() {
                self.held.d.next = self.card_pixel.val();
            } else if self.row_picture.val() && self.column_picture.val() {
                self.held.d.next = self.video_pixel.val();
            } else {
                self.held.d.next = self.border_pixel.val();
            }
        }
    }
}
