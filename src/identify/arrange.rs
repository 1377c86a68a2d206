//! Finds the order of some lines that costs least, by simulated annealing.

use fastrand::Rng;

const RESTARTS: usize = 3;
/// The first and the last temperature, as shares of what a swap usually changes.
const HOT: f64 = 0.5;
const COLD: f64 = 0.001;

pub(super) struct Arranged {
    /// For each place, the line in it.
    pub order: Vec<usize>,
    /// The least that a swap of two lines adds to the cost.
    pub margin: f64,
}

/// `plain` has the orders that people would clip probes on in, which win a tie. `effort` times the
/// square of the count is the number of steps in a try.
pub(super) fn arrange(
    plain: &[Vec<usize>],
    effort: usize,
    cost: impl Fn(&[usize]) -> f64,
) -> Arranged {
    let priced = |order: Vec<usize>| (cost(&order), order);
    let (count, mut rng) = (plain[0].len(), Rng::with_seed(0));
    let steps = effort * count * count;
    let mut tries: Vec<_> = plain.iter().cloned().map(priced).collect();
    let changes = swaps(&plain[0]).map(|order| (cost(&order) - tries[0].0).abs());
    let usual = changes.sum::<f64>() / (count * count / 2).max(1) as f64;
    for _ in 0..RESTARTS {
        let mut now = tries[0].clone();
        for step in 0..steps {
            let heat = usual * HOT * (COLD / HOT).powf(step as f64 / steps as f64);
            let next = priced(disturbed(&now.1, &mut rng));
            if next.0 - now.0 <= -heat * rng.f64().ln() {
                now = next;
            }
        }
        while let Some(better) =
            swaps(&now.1).map(priced).find(|next| next.0 < now.0 - COLD * COLD * usual)
        {
            now = better;
        }
        tries.push(now);
    }
    let least = tries.iter().map(|tried| tried.0).fold(f64::INFINITY, f64::min);
    let (least, order) = tries
        .swap_remove(tries.iter().position(|tried| tried.0 <= least + COLD * usual).unwrap_or(0));
    let margin = swaps(&order).map(|order| cost(&order) - least).fold(f64::INFINITY, f64::min);
    Arranged { order, margin }
}

fn swaps(order: &[usize]) -> impl Iterator<Item = Vec<usize>> + use<> {
    let order = order.to_vec();
    (0..order.len()).flat_map(|b| (0..b).map(move |a| (a, b))).map(move |(a, b)| {
        let mut order = order.clone();
        order.swap(a, b);
        order
    })
}

fn disturbed(order: &[usize], rng: &mut Rng) -> Vec<usize> {
    let mut order = order.to_vec();
    let (a, b) = (rng.usize(..order.len()), rng.usize(..order.len()));
    let span = &mut order[a.min(b)..=a.max(b)];
    match rng.u8(..4) {
        0 => span.reverse(),
        1 => span.rotate_left(rng.usize(..span.len())),
        _ => span.swap(0, span.len() - 1),
    }
    order
}
