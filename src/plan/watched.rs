//! The pins that a design's panel sees. They are known even for a design that cannot be planned.

use crate::cores::wd90c55::limits::Mode;
use crate::design::panel::Interface;
use crate::design::{Design, Product};
use crate::fpga::signals::Role;
use crate::pin::Pin;

/// Each with its width, the clock first. `level_codes` asks for a W33D0160 core's, not a board's.
pub(crate) fn watched_pins(design: &Design, level_codes: bool) -> Vec<(Pin, u32)> {
    let (signals, clock) = match &design.product {
        Product::Video(video) => {
            let clock = match video.panel.interface {
                Interface::Wfp(_) => Pin::Dclk,
                Interface::Jbt(_) => Pin::Cph,
                Interface::Stn(_) => Pin::Cp,
                Interface::Tft(_) => Pin::Pclk,
            };
            (crate::controller::plan::all_signals(&design.board, video), clock)
        }
        Product::Wd90c55(chip) => (
            crate::cores::wd90c55::plan::signals(),
            if chip.mode() == Mode::Stn16 { Pin::Xlclk } else { Pin::Xuclk },
        ),
        Product::SegmentHost(..) => (
            crate::cores::w33d0160::plan::link_signals(&mut Default::default()).list.clone(),
            Pin::Wclk,
        ),
        Product::SegmentChip(_) if level_codes => {
            return vec![(Pin::ComMsb, 4), (Pin::ComLsb, 4), (Pin::SegMsb, 40), (Pin::SegLsb, 40)];
        }
        Product::SegmentChip(_) => return vec![(Pin::Com, 4), (Pin::Seg, 40)],
    };
    // The WD90C55's latencies are measured from SCLK.
    let seen = signals.iter().filter(|signal| {
        signal.name == "sclk"
            || (signal.role.is_output() && !matches!(signal.role, Role::OnBoard { .. }))
    });
    let mut pins: Vec<(Pin, u32)> =
        seen.filter_map(|signal| Some((signal.name.parse().ok()?, signal.width()))).collect();
    pins.sort_by_key(|&(pin, _)| pin != clock);
    pins
}
