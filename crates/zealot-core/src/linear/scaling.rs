//! From a connectome to a stable system.

use itertools::Itertools;
use zealot_linear::{Clock, Failure, Limit, Settings, at_rising_precision};
use zealot_numbers::{Matrix, Precision, Scalar, Size, with_numbers};

use super::check;
use crate::error::Error;

/// After these, the root of a norm is the radius to a rounding, even for a defective matrix.
const SQUARINGS: i32 = 56;
/// That of the divisor.
const TOLERANCE: f64 = 1e-12;

/// K / (c + ρ) in discrete time, and K / (c + ρ) − I in continuous time, where ρ is the spectral
/// radius of the `connectome` K. With c above 0 the result is stable. `None` is the usual c = 1.
///
/// The divisor is right to a relative 1e-12.
pub fn scale_connectome(
    connectome: &[Vec<f64>],
    clock: Clock,
    c: Option<f64>,
) -> Result<Vec<Vec<f64>>, Error> {
    let mut scaling = Scaling::default();
    scaling.c = c.unwrap_or(scaling.c);
    scaling.apply(connectome, clock)
}

/// K / (c + ρ), less a decay on the diagonal in continuous time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scaling {
    /// 1 by default.
    pub c: f64,
    /// The ρ that several subjects share. `None` is the connectome's own spectral radius.
    pub radius: Option<f64>,
    /// The rate of each node. `None` is 1.
    pub decay: Option<Vec<f64>>,
}

impl Default for Scaling {
    fn default() -> Self {
        Self { c: 1.0, radius: None, decay: None }
    }
}

impl Scaling {
    /// The scaled `connectome`, which may be unstable with a smaller radius or decay than the usual.
    pub fn apply(&self, connectome: &[Vec<f64>], clock: Clock) -> Result<Vec<Vec<f64>>, Error> {
        let (Self { c, radius, decay }, size) = (self, connectome.len());
        check::square("connectome", connectome, size)?;
        for (name, value) in [("c", *c), ("radius", radius.unwrap_or(0.0))] {
            if !(0.0..=1e100).contains(&value) {
                return Err(Error::argument(name, "0 to 1e100", value));
            }
        }
        let decay = match (decay, clock) {
            (Some(_), Clock::Discrete) => {
                return check::refuse("decay", "continuous time".into(), "discrete time".into());
            }
            (Some(decay), _) => {
                check::vector("decay", decay, size, "node").map(|()| decay.clone())?
            }
            (None, _) => vec![f64::from(clock == Clock::Continuous); size],
        };
        let divisor =
            radius.map_or_else(|| own_divisor(connectome, *c), |radius| Ok(c + radius))?;
        if divisor <= 1e-200 {
            return Err(Error::argument("c", "more than 0, as the radius is 0", c));
        }
        let mut scaled = connectome.to_vec();
        for (node, row) in scaled.iter_mut().enumerate() {
            row.iter_mut().for_each(|weight| *weight /= divisor);
            row[node] -= decay[node];
        }
        Ok(scaled)
    }
}

/// c + ρ
fn own_divisor(connectome: &[Vec<f64>], c: f64) -> Result<f64, Error> {
    let (size, settings) = (connectome.len(), Settings::default());
    Limit::check_count("states", size as u64, Settings::MAX_DENSE_NODES as u64)?;
    let is_symmetric = check::is_symmetric(connectome);
    // Squaring these loses nothing. Any other is believed once two precisions agree.
    let is_positive = connectome.iter().flatten().all(|&weight| weight >= 0.0);
    let is_tame = is_symmetric || is_positive;
    let mut earlier = f64::NAN;
    let divisor = at_rising_precision(settings.max_bits, |precision| {
        let work = f64::from(SQUARINGS) * (size as f64).powi(3) * precision.product_cost();
        settings.afford(precision.0, work)?;
        let radius = with_numbers!(precision, T => spectral_radius::<T>(connectome, [is_symmetric, is_positive], precision));
        let divisor = c + radius.ok_or(Failure::Imprecise)?;
        let agrees =
            (std::mem::replace(&mut earlier, divisor) - divisor).abs() <= TOLERANCE * divisor;
        if is_tame || agrees { Ok(divisor) } else { Err(Failure::Imprecise) }
    });
    divisor.or_else(|failure| match failure {
        Failure::Limit(limit) => Err(limit.into()),
        _ => {
            let expected = "a matrix whose spectral radius two precisions agree on".into();
            check::refuse("connectome", expected, "a nearly defective one".into())
        }
    })
}

/// By Gelfand's formula, ρ = lim ‖Kⁿ‖^(1/n), or sooner by bounds on the radius of Kⁿ.
/// `None` if a power vanished, perhaps by underflow.
fn spectral_radius<T: Scalar>(
    rows: &[Vec<f64>],
    [is_symmetric, is_positive]: [bool; 2],
    precision: Precision,
) -> Option<f64> {
    let mut power = Matrix::from_fn(rows.len(), rows.len(), |i, j| T::at(rows[i][j], precision));
    let (mut logarithm, mut is_faint) = (0.0, false);
    for squarings in 0..SQUARINGS {
        let (norm, weight) = (power.norm(), 0.5_f64.powi(squarings));
        if norm < precision.tiny() {
            return (norm == Size::ZERO && !is_faint).then_some(0.0);
        }
        // Powers of two scale exactly.
        let exponent = norm.log2().round();
        logarithm += weight * exponent;
        let least = T::two_to(precision.tiny().sqrt().log2() + exponent, precision);
        is_faint = is_faint
            || power.entries().iter().any(|entry| *entry != T::zero() && entry.magnitude() < least);
        power.scale(&T::two_to(-exponent, precision));
        let bounds = match (is_positive, is_symmetric && squarings > 0) {
            (true, _) => Some(collatz_wielandt(&power)),
            (false, is_semidefinite) => is_semidefinite.then(|| by_traces(&power)),
        };
        let is_tight =
            |&[lower, upper]: &[Size; 2]| (upper / lower).log2().abs() * weight <= f64::EPSILON;
        if let Some([_, radius]) = bounds.filter(is_tight) {
            return Some((logarithm + weight * radius.log2()).exp2());
        }
        let mut square = Matrix::zeros(rows.len(), rows.len());
        match is_symmetric {
            true => square.add_symmetric_product(&power, &power),
            false => square.add_product(&power, &power),
        }
        power = square;
    }
    Some(logarithm.exp2())
}

/// With no negative entry, ρ lies between the least and the greatest (P v)ᵢ / vᵢ. The lower bound
/// leaves out the states that grow far more slowly than the rest.
fn collatz_wielandt<T: Scalar>(power: &Matrix<T>) -> [Size; 2] {
    let ratios = |vector: &[T]| {
        let pairs = power.times_vector(vector).into_iter().zip(vector);
        pairs
            .map(|(image, entry)| (*entry != T::zero()).then(|| (image / entry).size()))
            .collect_vec()
    };
    let mut vector = power.times_vector(&vec![T::one(); power.rows()]);
    let all = ratios(&vector);
    let upper = all.iter().flatten().copied().fold(Size::ZERO, Size::max);
    let slow = vector.iter_mut().zip(all).filter(|pair| pair.1 < Some(upper * 0.5));
    slow.for_each(|pair| *pair.0 = T::zero());
    [ratios(&vector).into_iter().flatten().fold(upper, Size::min), upper]
}

/// For a positive semidefinite P, tr P² / tr P ≤ ρ ≤ √(tr P²).
fn by_traces<T: Scalar>(power: &Matrix<T>) -> [Size; 2] {
    let trace = (0..power.rows()).fold(T::zero(), |sum, at| sum + &power[(at, at)]);
    let root = T::norm(power.entries());
    [root.squared() / trace.size(), root]
}
