//! What joins any source to any panel: the scan, the fit, the test card and the power.

pub(crate) mod de_decoder;
pub(crate) mod de_keeper;
pub(crate) mod dither;
pub(crate) mod divided;
pub(crate) mod fit;
pub(crate) mod format;
pub(crate) mod gearbox;
pub(crate) mod glass;
pub(crate) mod input;
pub(crate) mod keep;
pub(crate) mod kind;
pub(crate) mod line_writer;
pub(crate) mod link;
pub(crate) mod luma;
pub(crate) mod memory;
pub(crate) mod needs;
pub(crate) mod panel;
pub(crate) mod power;
pub(crate) mod raster;
pub(crate) mod scan;
pub(crate) mod source;
pub(crate) mod spike_filter;
pub(crate) mod status;
pub(crate) mod stream;
pub(crate) mod test_card;
pub(crate) mod word_memory;
