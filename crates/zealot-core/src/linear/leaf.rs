//! The shortest stretch of time: one step, or one that a Taylor series crosses.
//!
//! The optimal signal is u = Bᵀp, where ẋ = A x + B Bᵀp and ṗ = −Aᵀp + S(x − r). In steps,
//! x′ = A x + B Bᵀp′ and p = Aᵀp′ − S(x − r). Here, vectors are the rows of a matrix.

use crate::dense::{Drive, Source, Wear, continuous_flow};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse, inverse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::settings::Settings;
use crate::task::{Task, Time};

/// The entries of each row of S, which need not be symmetric yet.
pub(super) type Costs = Vec<Vec<(usize, f64)>>;

/// A bound on the norm of S.
pub(super) fn cost_norm(costs: &Costs) -> f64 {
    let mut sums = vec![0.0; costs.len()];
    for (row, entries) in costs.iter().enumerate() {
        for &(column, cost) in entries {
            sums[row] += cost.abs() / 2.0;
            sums[column] += cost.abs() / 2.0;
        }
    }
    sums.into_iter().fold(0.0, f64::max)
}

/// A bound on how fast x and p change, once their scales are balanced.
pub(super) fn fastest_rate(task: &Task<'_>, costs: Option<&Costs>) -> f64 {
    let system = &task.system;
    let mut columns: Vec<f64> = system.own.iter().map(|own| own.abs()).collect();
    let mut widest = 0.0;
    for row in 0..system.size() {
        widest = (system.own[row].abs() + system.links.strength(row)).max(widest);
        system.links.row(row).for_each(|(column, weight)| columns[column] += weight.abs());
    }
    let coupling = task.inputs.spectral_norm() * costs.map_or(0.0, cost_norm).sqrt();
    columns.into_iter().fold(widest, f64::max) + coupling
}

/// Over a stretch, x₁ = Φ x₀ + W p₁ + a and p₀ = Φᵀp₁ − Q x₀ + b. Unlike the exponential of the
/// joint system, none of these outgrows the path itself.
pub(super) struct Stretch<T> {
    /// Φ
    pub(super) transition: Matrix<T>,
    /// Φᵀ
    pub(super) back: Matrix<T>,
    /// W
    pub(super) gramian: Matrix<T>,
    /// Q, unless there is no state cost.
    pub(super) cost: Option<Matrix<T>>,
    pub(super) wear: Wear,
}

impl<T: Scalar> Stretch<T> {
    /// `wear` is that of its parts, and of putting them together.
    pub(super) fn new(
        transition: Matrix<T>,
        gramian: Matrix<T>,
        cost: Option<Matrix<T>>,
        wear: Wear,
    ) -> Self {
        let back = transition.transposed();
        let coupling = cost.as_ref().map_or(Size::ZERO, |cost| cost.norm() * gramian.norm());
        let hump = transition.norm().max(back.norm()).max(Size::ONE) * (Size::ONE + coupling);
        Self { transition, back, gramian, cost, wear: Wear { hump: hump.max(wear.hump), ..wear } }
    }
}

/// What the references add, a and b, with a row for each.
pub(super) type Pulls<T> = [Matrix<T>; 2];

pub(super) struct Leaf<T> {
    /// Its length h, in continuous time.
    pub(super) length: Option<T>,
    /// A, Aᵀ, B and Bᵀ
    matrix: Sparse<T>,
    adjoint: Sparse<T>,
    drive: Sparse<T>,
    pub(super) inputs: Sparse<T>,
    /// S
    pub(super) costs: Option<Sparse<T>>,
    pub(super) precision: Precision,
}

impl<T: Scalar> Leaf<T> {
    /// One of `parts` equal parts of the task's time.
    pub(super) fn new(
        task: &Task<'_>,
        costs: Option<&Costs>,
        parts: u64,
        precision: Precision,
    ) -> Self {
        let (matrix, size) =
            (task.system.matrix(0.0, precision, &|_, _, entry| entry), task.system.size());
        let symmetric = |costs: &Costs| {
            let mut both = Matrix::<T>::zeros(size, size);
            for (row, entries) in costs.iter().enumerate() {
                for &(column, cost) in entries {
                    both[(row, column)].add_product(&T::at(cost, precision), &T::of(0.5));
                    both[(column, row)].add_product(&T::at(cost, precision), &T::of(0.5));
                }
            }
            let entries = |row| both.column(row).iter().cloned().enumerate();
            Sparse::new(
                size,
                (0..size).map(|row| entries(row).filter(|entry| entry.1 != T::zero())),
            )
        };
        let inputs = task.inputs.matrix(precision);
        Self {
            length: match task.system.time {
                Time::Continuous(duration) => {
                    Some(T::at(duration, precision) / T::of(parts as f64))
                }
                Time::Discrete(_) => None,
            },
            adjoint: matrix.transposed(),
            matrix,
            drive: inputs.transposed(),
            inputs,
            costs: costs.map(symmetric),
            precision,
        }
    }

    /// `None` if this precision is not enough.
    pub(super) fn stretch(
        &self,
        task: &Task<'_>,
        parts: u64,
        settings: &Settings,
    ) -> Result<Option<Stretch<T>>, Limit> {
        let (size, source) = (task.system.size(), Source::Rows(&self.inputs));
        let fresh = |roundings| Wear { roundings, felt: roundings, hump: Size::ONE };
        if self.length.is_none() {
            let cost = self.costs.as_ref().map(Sparse::dense_transpose);
            return Ok(Some(Stretch::new(
                self.adjoint.dense_transpose(),
                source.matrix(size),
                cost,
                fresh(2.0),
            )));
        } else if self.costs.is_none() {
            let (settings, duration) = (settings.quiet(), task.system.time.duration());
            let drive = Drive::new(source, self.precision, &settings);
            let flow = continuous_flow(&task.system, (duration, parts as usize), &drive)?;
            return Ok(Some(Stretch::new(flow.transition, flow.gramian, None, flow.wear)));
        }
        // Backwards, x₀ = E₁₁x₁ + E₁₂p₁ and p₀ = E₂₁x₁ + E₂₂p₁.
        let (all, none) = (Matrix::identity(size), Matrix::zeros(size, size));
        let ends = parallel::map([[&all, &none], [&none, &all]], |[states, costates]| {
            self.back_from(Some(states.clone()), costates.clone(), None, &mut |_, _| {})
        });
        let [(Some(e11), e21), (Some(e12), _)] = &ends[..] else { return Ok(None) };
        Ok(inverse(e11).map(|back| {
            let [mut gramian, mut cost] = [none.clone(), none];
            gramian.add_symmetric_product(e12, &back);
            cost.add_symmetric_product(&back, e21);
            gramian.scale(&-T::one());
            cost.scale(&-T::one());
            Stretch::new(back.transposed(), gramian, Some(cost), fresh(32.0))
        }))
    }

    /// For the rows `forces` = S r.
    pub(super) fn pulls(&self, stretch: &Stretch<T>, forces: &Matrix<T>) -> Pulls<T> {
        let none = Matrix::zeros(forces.rows(), forces.columns());
        let Some(cost) = stretch.cost.as_ref().filter(|_| self.length.is_some()) else {
            return [none, forces.clone()];
        };
        let (states, mut costates) =
            self.back_from(Some(none.clone()), none.clone(), Some(forces), &mut |_, _| {});
        let mut states = states.unwrap_or(none);
        costates.add_product(&states, cost);
        states.scale(&-T::one());
        [states.times(&stretch.back), costates]
    }

    /// x₀ and p₀ from x₁ and p₁, by their series in the time before the end. Without x₁, nothing
    /// may depend on it. It calls `visit(1/k!, signals)` for each term.
    fn back_from(
        &self,
        mut states: Option<Matrix<T>>,
        mut costates: Matrix<T>,
        mut forces: Option<&Matrix<T>>,
        visit: &mut dyn FnMut(&T, Matrix<T>),
    ) -> (Option<Matrix<T>>, Matrix<T>) {
        let (mut sums, mut factor) =
            ((states.clone(), costates.clone()), T::at(1.0, self.precision));
        let Some(length) = &self.length else { return sums };
        for order in 1.. {
            let (signals, mut next) =
                (self.inputs.on_rows(&costates), self.adjoint.on_rows(&costates));
            forces.take().inspect(|forces| next.add_scaled(&T::one(), forces));
            let mut matters = false;
            let earlier = factor.clone();
            factor = factor / T::of(f64::from(order));
            if let (Some(states), Some(sum), Some(costs)) = (&mut states, &mut sums.0, &self.costs)
            {
                next.add_scaled(&-T::one(), &costs.on_rows(states));
                *states = self.matrix.on_rows(states);
                states.add_scaled(&T::one(), &self.drive.on_rows(&signals));
                states.scale(&-length.clone());
                matters = sum.accumulate(&factor, states);
            }
            visit(&earlier, signals);
            next.scale(length);
            costates = next;
            if !(sums.1.accumulate(&factor, &costates) || matters) {
                break;
            }
        }
        sums
    }

    /// ∫ u² dt for each row and input, from the states and costates at the end.
    pub(super) fn energies(
        &self,
        states: Option<Matrix<T>>,
        costates: Matrix<T>,
        forces: Option<&Matrix<T>>,
    ) -> Matrix<T> {
        let (rows, mut terms) = (costates.rows(), Vec::new());
        let Some(length) = &self.length else {
            let signals = self.inputs.on_rows(&costates);
            return Matrix::from_entries(
                rows,
                signals.entries().iter().map(|u| u.clone() * u).collect(),
            );
        };
        self.back_from(states, costates, forces, &mut |factor, signals| {
            terms.extend(signals.entries().iter().map(|signal| signal.clone() * factor));
        });
        // ∫ sʲ sᵏ ds is Hilbert's matrix.
        let terms = Matrix::from_entries(rows * self.inputs.row_count(), terms);
        let count = terms.columns();
        let moments: Vec<T> = (1..2 * count).map(|k| length.clone() / T::of(k as f64)).collect();
        let mixed = terms.times(&Matrix::from_fn(count, count, |j, k| moments[j + k].clone()));
        let mut sums = vec![T::zero(); terms.rows()];
        for order in 0..count {
            let parts = itertools::izip!(&mut sums, terms.column(order), mixed.column(order));
            parts.for_each(|(sum, term, mixed)| sum.add_product(term, mixed));
        }
        Matrix::from_entries(rows, sums)
    }
}
