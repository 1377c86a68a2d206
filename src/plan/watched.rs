//! The pins that a design's panel sees. They are known even for a design that cannot be planned.

use crate::buses::wd90c2x::limits::Mode;
use crate::controller::plan::all_signals;
use crate::cores::w33d0160::plan::link_signals;
use crate::cores::wd90c55::plan::wd90c55_signals;
use crate::design::{Design, Product};
use crate::fpga::signals::Role;
use crate::pin::Pin;

/// Each with its width, the clock first. `level_codes` asks for a W33D0160 core's, not a board's.
pub(crate) fn watched_pins(design: &Design, level_codes: bool) -> Vec<(Pin, u32)> {
    let (signals, clock) = match &design.product {
        Product::Video(video) => {
            let clock = video.panel.kind.clock_pin();
            (all_signals(&design.board, video), clock)
        }
        Product::Wd90c55(chip) => {
            (wd90c55_signals(), if chip.mode() == Mode::Stn16 { Pin::Xlclk } else { Pin::Xuclk })
        }
        Product::SegmentHost(..) => (link_signals(&mut Default::default()).list.clone(), Pin::Wclk),
        Product::SegmentChip(_) if level_codes => {
            return vec![(Pin::ComMsb, 4), (Pin::ComLsb, 4), (Pin::SegMsb, 40), (Pin::SegLsb, 40)];
        }
        Product::SegmentChip(_) => return vec![(Pin::Com, 4), (Pin::Seg, 40)],
    };
    // The WD90C55's latencies are measured from SCLK.
    let seen = signals.iter().filter(|signal| {
        signal.pin == Pin::Sclk
            || (signal.role.is_output() && !matches!(signal.role, Role::OnBoard { .. }))
    });
    let mut pins: Vec<(Pin, u32)> = seen.map(|signal| (signal.pin, signal.width())).collect();
    pins.sort_by_key(|&(pin, _)| pin != clock);
    pins
}
