//! What the paper says of Figs. 2 and 3.

mod long;
mod short;

pub(crate) use long::LONG;
pub(crate) use short::SHORT;

fn furthest(values: Vec<f64>, from: f64) -> f64 {
    values
        .into_iter()
        .max_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs()))
        .unwrap_or(f64::NAN)
}
