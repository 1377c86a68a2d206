//! Models of chips, glass and video sources. They see only pins and time.
//!
//! Feed a [`PanelModel`] the events of any controller, and it gives the picture and the violations.
//!
//! ```
//! use tcon::models::{PanelModel, Pin, PinEvent};
//!
//! let mut model = PanelModel::new(&tcon::Design::load("xga-wfp6540b")?);
//! for (time, level) in [(0, false), (100_000, true), (120_000, false)] {
//!     model.event(PinEvent::new(time, Pin::Lp, level));
//! }
//! assert_eq!(
//!     model.violations()[0].to_string(),
//!     "WFP6540B t7 at 120 ns: LP high is 20 ns, and must be at least 50 ns"
//! );
//! # anyhow::Ok(())
//! ```

mod active_matrix;
mod checks;
mod glass;
mod jbt6k47;
mod panel;
mod probe;
mod segment;
mod source;
mod stn;
mod stn_glass;
mod stn_timing;
mod supplies;
mod tft;
mod wd90c55;
mod wfp;

pub use crate::pin::{FLOATING, Pin, PinEvent};
pub use checks::{Bound, Check, Unit, Verdict, Violation};
pub use image::RgbImage;
pub use panel::PanelModel;
pub use source::VideoSource;

pub(crate) use segment::write_once;

use probe::Probe;

/// Something wired to the controller's pins.
trait Model {
    /// `pin` has just changed. The probe has its new value, and still the times of its last edges.
    fn event(&mut self, pin: Pin, probe: &mut Probe);

    /// Nothing more will happen.
    fn finish(&mut self, _probe: &mut Probe) {}

    fn picture(&self) -> Option<RgbImage> {
        None
    }

    /// The lit segments of each digit.
    fn segments(&self) -> Option<[u8; crate::chips::w33d0160::DIGITS]> {
        None
    }

    /// Further results, by name.
    fn figures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}

/// The top `bits` of a colour as eight bits, so that full scale stays full scale.
fn full_scale(code: u64, bits: u32) -> u8 {
    let repeated = (0..8).fold(0, |wide, _| wide << bits | code);
    (repeated >> (8 * bits - 8)) as u8
}
