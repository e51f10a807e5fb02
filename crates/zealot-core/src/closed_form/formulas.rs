//! The long-horizon formulas, in the eigenbasis.

use zealot_networks::Network;
use zealot_numbers::{Matrix, Precision, Scalar};

use crate::model::Model;

#[derive(Debug, Clone, Copy)]
pub(super) enum Formula {
    AllDrivers { delta: f64 },
    OneDriver { delta: f64 },
    Conformity,
    ConformityOneDriver,
}

fn product<T: Scalar>(factors: impl Iterator<Item = T>) -> T {
    factors.fold(T::one(), |product, factor| product * factor)
}

fn form<T: Scalar>(left: &[T], matrix: &Matrix<T>, right: &[T]) -> T {
    T::dot(left, &matrix.times_vector(right))
}

/// The symmetric form of the system matrix, diagonalised.
struct Eigenbasis<T> {
    values: Vec<T>,
    vectors: Matrix<T>,
}

impl<T: Scalar> Eigenbasis<T> {
    fn new(matrix: Matrix<T>, precision: Precision) -> Option<Self> {
        let (values, vectors) = T::eigen(matrix, precision)?;
        Some(Self { values, vectors })
    }

    fn project(&self, vector: &[T]) -> Vec<T> {
        (0..vector.len()).map(|mode| T::dot(self.vectors.column(mode), vector)).collect()
    }

    /// Π factor(λₖ) over the modes not in `skipped`.
    fn product_without(&self, skipped: &[usize], factor: impl Fn(&T) -> T) -> T {
        product(
            (0..self.values.len())
                .filter(|k| !skipped.contains(k))
                .map(|k| factor(&self.values[k])),
        )
    }
}

impl Formula {
    /// e0, e1 and e2, with their relative error where the formula is too tame to need a second run.
    pub(super) fn coefficients<T: Scalar>(
        self,
        network: &Network,
        model: &Model,
        influenced: &[usize],
        precision: Precision,
    ) -> Option<([T; 3], Option<f64>)> {
        let size = network.node_count();
        let mut links = Matrix::from_fn(size, size, |_, _| T::at(0.0, precision));
        for (a, b, weight) in network.links() {
            (links[(a, b)], links[(b, a)]) = (T::at(weight, precision), T::at(weight, precision));
        }
        let ones = vec![T::one(); size];
        let pulls: Vec<T> =
            (0..size).map(|node| T::of(f64::from(influenced.contains(&node)))).collect();
        let strengths: Vec<T> = (0..size).map(|node| T::dot(links.column(node), &ones)).collect();
        let consensus = T::of(model.consensus);
        let parabola =
            |a: T, b: T, c: T| [a * &consensus * &consensus, b * &consensus * T::of(-2.0), c];

        if let Self::AllDrivers { delta } | Self::OneDriver { delta } = self {
            (0..size).for_each(|node| links[(node, node)] = -(T::of(delta) + &strengths[node]));
            let condition = links.norm() * delta.recip();
            let modes = Eigenbasis::new(links, precision)?;
            let target = modes.project(&ones);
            // The zealot's steady state, −A⁻¹b.
            let steady: Vec<T> = modes
                .project(&pulls)
                .into_iter()
                .zip(&modes.values)
                .map(|(pull, value)| -pull / value)
                .collect();
            let (inverse, error) = if let Self::AllDrivers { .. } = self {
                let diagonal: Vec<T> =
                    modes.values.iter().map(|value| T::of(-2.0) * value).collect();
                (
                    Matrix::diagonal(&diagonal),
                    Some((condition * precision.rounding() * size as f64).to_f64()),
                )
            } else {
                (cauchy_inverse(&modes, model.drivers[0]), None)
            };
            let [a, b, c] = [(&target, &target), (&steady, &target), (&steady, &steady)]
                .map(|(x, y)| form(x, &inverse, y));
            return Some((parabola(a, b, c), error));
        }

        let roots: Vec<T> = strengths
            .into_iter()
            .zip(pulls)
            .map(|(strength, pull)| (strength + pull).root())
            .collect();
        let modes = Eigenbasis::new(
            Matrix::from_fn(size, size, |i, j| links[(i, j)].clone() / &roots[i] / &roots[j]),
            precision,
        )?;
        let mut target = modes.project(&roots);
        let inputs = Matrix::from_fn(model.drivers.len(), size, |row, mode| {
            modes.vectors[(model.drivers[row], mode)].clone() * &roots[model.drivers[row]]
        });
        let total = if let Self::ConformityOneDriver = self {
            form(&target, &conformity_inverse(&modes, inputs.entries()), &target)
        } else {
            let mut gramian = Matrix::from_fn(size, size, |i, j| {
                T::dot(inputs.column(i), inputs.column(j))
                    / (T::one() - modes.values[i].clone() * &modes.values[j])
            });
            T::cholesky(gramian.entries_mut(), size)
                .then(|| T::solve_lower(gramian.entries(), size, &mut target))?;
            T::dot(&target, &target)
        };
        Some((parabola(total.clone(), total.clone(), total), None))
    }
}

fn cauchy_inverse<T: Scalar>(modes: &Eigenbasis<T>, driver: usize) -> Matrix<T> {
    let values = &modes.values;
    let side = |i: usize| {
        modes.product_without(&[i], |other| {
            (values[i].clone() + other) / (values[i].clone() - other)
        }) * &values[i]
            / &modes.vectors[(driver, i)]
    };
    let sides: Vec<T> = (0..values.len()).map(side).collect();
    Matrix::from_fn(values.len(), values.len(), |i, j| {
        T::of(-4.0) * &sides[i] * &sides[j] / (values[i].clone() + &values[j])
    })
}

/// The inverse of Mᵢⱼ = qᵢ qⱼ / (1 − ΛᵢΛⱼ), as the paper writes it.
fn conformity_inverse<T: Scalar>(modes: &Eigenbasis<T>, inputs: &[T]) -> Matrix<T> {
    let (values, size) = (&modes.values, inputs.len());
    let sign = T::of(if size % 2 == 0 { 1.0 } else { -1.0 });
    let entry = |i: usize, j: usize| {
        let above = modes.product_without(&[], |other| T::one() - values[i].clone() * other)
            * modes.product_without(&[i], |other| T::one() - values[j].clone() * other);
        let below = modes.product_without(&[i], |other| values[i].clone() - other)
            * modes.product_without(&[i, j], |other| other.clone() - &values[j])
            * &inputs[i]
            * &inputs[j];
        let last = if i == j { -T::one() } else { values[j].clone() - &values[i] };
        above * &sign / (below * last)
    };
    Matrix::from_fn(size, size, entry)
}
