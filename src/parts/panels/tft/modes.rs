//! The standard modes of a monitor, from Linux's `v4l2-dv-timings.h`.

use crate::units::Hz;

#[derive(Debug)]
pub(crate) struct Mode {
    /// The value of `panel.mode`.
    pub name: &'static str,
    pub clock: Hz,
    /// The picture, the front porch, the sync and the back porch: in clocks, and in lines.
    pub across: [u32; 4],
    pub down: [u32; 4],
    pub syncs_active: bool,
}

/// Of modes that are as good as each other, the earlier is chosen. No two have one length of line.
#[rustfmt::skip]
pub(crate) const MODES: &[Mode] = &[
    Mode { name: "640x480@60", clock: Hz(25.175e6), across: [640, 16, 96, 48], down: [480, 10, 2, 33], syncs_active: false },
    Mode { name: "720x480@60", clock: Hz(27e6), across: [720, 16, 62, 60], down: [480, 9, 6, 30], syncs_active: false },
    Mode { name: "800x600@60", clock: Hz(40e6), across: [800, 40, 128, 88], down: [600, 1, 4, 23], syncs_active: true },
    Mode { name: "1024x768@60", clock: Hz(65e6), across: [1024, 24, 136, 160], down: [768, 3, 6, 29], syncs_active: false },
    Mode { name: "1280x720@60", clock: Hz(74.25e6), across: [1280, 110, 40, 220], down: [720, 5, 5, 20], syncs_active: true },
    Mode { name: "720x576@50", clock: Hz(27e6), across: [720, 12, 64, 68], down: [576, 5, 5, 39], syncs_active: false },
    Mode { name: "1280x720@50", clock: Hz(74.25e6), across: [1280, 440, 40, 220], down: [720, 5, 5, 20], syncs_active: true },
];

impl Mode {
    /// The clocks in a line, and the lines in a frame.
    pub fn totals(&self) -> [u32; 2] {
        [self.across, self.down].map(|lengths| lengths.iter().sum())
    }

    /// Assumed: some computer monitors refuse 50 Hz.
    pub fn is_for_televisions(&self) -> bool {
        self.name.ends_with("@50")
    }
}
