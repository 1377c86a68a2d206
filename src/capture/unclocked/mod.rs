//! Fits a dot clock to a capture of video that has none. `identify` and a replay both use it.
//!
//! A sample places an edge only to within its period. But the analyser's clock slips against the machine's, so many
//! edges together place the lines, and then the borders of the dots, to a small part of a sample.

pub(crate) mod borders;
pub(crate) mod lines;
pub(crate) mod marks;
pub(crate) mod rebuild;

/// A time in picoseconds, and the level that a wire takes then.
pub(crate) type Edge = (f64, bool);

/// The times at which a wire goes to `level`.
pub(crate) fn times_of(edges: &[Edge], level: bool) -> Vec<f64> {
    edges.iter().filter(|edge| edge.1 == level).map(|edge| edge.0).collect()
}

pub(crate) fn level_at(edges: &[Edge], time: f64) -> bool {
    match edges.partition_point(|edge| edge.0 <= time) {
        0 => edges.first().is_some_and(|first| !first.1),
        passed => edges[passed - 1].1,
    }
}

/// The value that this share of them are within, or zero if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f64 * share) as usize, f64::total_cmp).1
}

/// The distance from the nearest whole number, from -0.5 to 0.5.
pub(crate) fn wrapped(turns: f64) -> f64 {
    turns - turns.round()
}
