use crate::hdl::prelude::*;

/// The pixel stream that every panel draws from: `pixel` is new one clock after `take`, and
/// holds until the next.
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
    /// Apart from the rest, because the RAM's output leaves no time for a choice.
    video: DFF<Bits<24>>,
    other: DFF<Bits<24>>,
    shows_video: DFF<Bit>,
}

impl Logic for PixelMux {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, video, other, shows_video);
        self.pixel.next = self.other.q.val();
        if self.shows_video.q.val() {
            self.pixel.next = self.video.q.val();
        }
        if self.take.val() {
            self.shows_video.d.next =
                self.live.val() && self.row_picture.val() && self.column_picture.val();
            self.video.d.next = self.video_pixel.val();
            self.other.d.next = self.card_pixel.val();
            if self.live.val() {
                self.other.d.next = self.border_pixel.val();
            }
        }
    }
}
