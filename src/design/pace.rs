//! What a test bench needs to know of a plan.

use super::file::Design;
use super::file::product::Product;
use super::models::source::VideoSource;
use super::plan::{CircuitPlan, Plan};
use crate::fpga::signals::{LEDS, Role, Signals};
use crate::parts::chips::w33d0160::limits::{CRYSTAL, RESET_FLASH, WRITE_BITS};
use crate::probe::pin::Pin;
use crate::units::{Hz, Ps};
use anyhow::Result;
use image::RgbImage;

/// How long things take.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pace {
    /// From power-on until the panel is on.
    pub ready: Ps,
    /// The panel's.
    pub frame: Ps,
    pub line: Ps,
    /// Zero without a source.
    pub source_frame: Ps,
    /// What a source with no clock adds to the time to lock, and a memory that must start up.
    pub tuning: Ps,
    /// The longest that the picture stays up once the source has stopped.
    pub hold: Ps,
    /// The longest pulse that is always taken out of the source's pins, and the shortest that never is.
    pub filter: [Ps; 2],
    /// From the first frame of video until greys have their levels.
    pub settling: Ps,
    /// After this many frames of a still picture, the waveform repeats.
    pub frames_in_cycle: u32,
    /// From power-on until a status display has measured the source.
    pub measured: Ps,
}

impl VideoSource {
    /// Sends `picture` from its top left corner, cropped or padded with black.
    ///
    /// # Errors
    ///
    /// If the design has no video input.
    pub fn new(design: &Design, picture: &RgbImage) -> Result<Self> {
        // The caller has no plan to give, and only a plan knows how many frames make a grey.
        let has_greys = matches!(&design.product, Product::Video(video)
            if video.source.live().is_some_and(|source| source.format().greys));
        let plan = has_greys.then(|| Plan::without_advice(design).ok()).flatten();
        Self::flashing(design, picture, plan.map_or(1, |plan| plan.grey_frames()))
    }
}

impl Plan {
    /// The source that it expects, sending `picture`.
    pub(crate) fn source(&self, picture: &RgbImage) -> Result<VideoSource> {
        VideoSource::flashing(&self.design, picture, self.grey_frames())
    }

    /// The frames whose mean it shows.
    fn grey_frames(&self) -> u32 {
        let CircuitPlan::Video(plan) = &self.circuit else { return 1 };
        plan.sent().memory.as_ref().map_or(1, |memory| memory.grey_frames())
    }

    /// The same hardware with the shortest power-up waits. For simulation only: real supplies
    /// need their time.
    pub fn with_short_waits(&self) -> Self {
        let mut plan = self.clone();
        if let CircuitPlan::Video(video) = &mut plan.circuit {
            video.power.shorten();
        }
        plan
    }

    /// The same hardware with ports for the signals that `[pins]` leaves out.
    pub(crate) fn with_nothing_left_out(&self) -> Self {
        let mut plan = self.clone();
        if let CircuitPlan::Video(_) = plan.circuit {
            plan.layout.signals = plan.layout.core_signals.take().unwrap_or(plan.layout.signals);
        }
        plan
    }

    /// The same hardware with one LED, which shows video.
    pub(crate) fn with_video_led(&self) -> Self {
        let mut plan = self.clone();
        plan.design.board.leds = vec![String::new()];
        let mut led = Signals::default();
        led.pin(Pin::Led, Role::OnBoard { output: true }, "");
        for signals in plan.layout.core_signals.iter_mut().chain([&mut plan.layout.signals]) {
            signals.retain(|signal| signal.pin != Pin::Led);
            signals.extend(led.list.clone());
        }
        plan
    }

    pub(crate) fn has_waits(&self) -> bool {
        matches!(&self.circuit, CircuitPlan::Video(plan) if plan.video.panel.kind.has_supplies())
    }

    pub(crate) fn has_video_input(&self) -> bool {
        matches!(&self.circuit, CircuitPlan::Video(video) if video.sent().memory.is_some())
    }

    pub(crate) fn has_short_waits(&self) -> bool {
        matches!(&self.circuit, CircuitPlan::Video(video) if video.power.shortened)
    }

    pub(crate) fn pace(&self) -> Pace {
        match &self.circuit {
            CircuitPlan::Video(plan) => {
                let own_line = plan.clock.duration(plan.sent().frame.line).0;
                let source = plan.video.source.timing();
                let followed = source.filter(|_| plan.locked);
                let source_frame = source.map_or(0, |timing| timing.frame_rate().duration(1).0);
                let filter = plan.video.source.live().and_then(|source| {
                    let (_, clock) = source.clock(&self.design.board, plan.clock);
                    let samples = source.spike_filter()?.samples(clock);
                    Some([samples, samples + 1].map(|samples| clock.duration(samples).0))
                });
                Pace {
                    source_frame,
                    tuning: plan.video.source.live().map_or(0, |source| source.tuning().0)
                        + plan.sent().memory.as_ref().map_or(0, |memory| memory.start_up().0),
                    hold: plan.sent().memory.as_ref().map_or(0, |memory| memory.holds_for().0),
                    filter: filter.unwrap_or_default(),
                    settling: source_frame * Ps::from(self.grey_frames() - 1),
                    ready: plan.power.time_to_on().0,
                    measured: plan.status.zip(source).map_or(0, |(status, timing)| {
                        status.link.refresh.duration(2.5).0 + timing.frame_rate().duration(3).0
                    }),
                    frame: followed
                        .map_or(own_line * Ps::from(plan.sent().frame.lines()), |timing| {
                            timing.frame_rate().duration(1).0
                        }),
                    line: followed.map_or(own_line, |timing| timing.line_time().0),
                    frames_in_cycle: plan.video.panel.kind.frames_in_cycle(),
                }
            }
            CircuitPlan::Wd90c55(chip) => {
                let timing = chip.bus_timing();
                let (frame, line) = (timing.frame_rate().duration(1).0, timing.line_time().0);
                Pace { source_frame: frame, frame, line, frames_in_cycle: 1, ..Pace::default() }
            }
            CircuitPlan::SegmentHost(plan, _) => {
                let bit = self.design.board.oscillator.frequency.duration(plan.ticks_per_bit).0;
                let (frame, write) =
                    (bit * Ps::from(plan.bits_per_refresh), bit * Ps::from(WRITE_BITS));
                Pace { frame, line: write, frames_in_cycle: 1, ..Pace::default() }
            }
            CircuitPlan::SegmentChip(chip) => {
                let frame = chip.frame_rate.duration(1).0;
                Pace {
                    ready: RESET_FLASH + frame,
                    frame,
                    // So that the default VCD holds a whole frame.
                    line: frame / 3,
                    frames_in_cycle: 1,
                    ..Pace::default()
                }
            }
        }
    }

    /// Outputs, and what their lowest bits are once the picture is on the glass.
    pub(crate) fn signs_of_picture(&self) -> Vec<(Pin, u64)> {
        match &self.circuit {
            CircuitPlan::Video(plan)
                if plan.sent().memory.is_some() && self.signal(LEDS).is_some() =>
            {
                vec![(Pin::BacklightEn, 1), (Pin::Led, u64::from(!self.design.board.leds_lit_low))]
            }
            CircuitPlan::Video(_) => vec![(Pin::BacklightEn, 1)],
            _ => Vec::new(),
        }
    }

    /// The clocks that run whatever the stimulus does, the PLL's apart.
    pub(crate) fn oscillators(&self) -> Vec<(Pin, Hz)> {
        vec![(Pin::Clk, self.design.board.oscillator.frequency), (Pin::Osci, CRYSTAL)]
    }

    /// Whether an input is high when nothing is done to it.
    pub(crate) fn rests_high(&self, pin: Pin) -> bool {
        matches!(pin, Pin::RstN | Pin::Wclk | Pin::Rclk)
            || self.signal(pin.into()).is_some_and(|signal| signal.role == Role::PulledUp)
    }
}
