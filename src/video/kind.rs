//! What sources, panels and memories have in common.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

/// What a design or a plan may hold, and stay free to be cloned and sent between threads.
pub(crate) trait Kind: Debug + Send + Sync + RefUnwindSafe {}

impl<T: Debug + Send + Sync + RefUnwindSafe> Kind for T {}
