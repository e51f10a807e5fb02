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
    let (c, size, settings) = (c.unwrap_or(1.0), connectome.len(), Settings::default());
    Limit::check_count("states", size as u64, Settings::MAX_DENSE_NODES as u64)?;
    check::square("connectome", connectome)?;
    if !(0.0..=1e100).contains(&c) {
        return Err(Error::argument("c", "0 to 1e100", c));
    }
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
    let divisor = match divisor {
        Err(Failure::Imprecise) => {
            let expected = "a matrix whose spectral radius two precisions agree on".into();
            return check::refuse("connectome", expected, "a nearly defective one".into());
        }
        Err(Failure::Limit(limit)) => return Err(limit.into()),
        Ok(divisor) if divisor > 1e-200 => divisor,
        _ => return Err(Error::argument("c", "more than 0, as every eigenvalue is 0", c)),
    };
    let row = |(i, row): (usize, &Vec<f64>)| {
        let entry =
            |(j, weight)| weight / divisor - f64::from(i == j && clock == Clock::Continuous);
        row.iter().copied().enumerate().map(entry).collect()
    };
    Ok(connectome.iter().enumerate().map(row).collect())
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
