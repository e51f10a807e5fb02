//! One pass through the series, as the ports read it: C Φ(t) v forwards, or Bᵀ Φ(t)ᵀ v backwards.

use zealot_numbers::{Matrix, Scalar, parallel};

use super::expansion::Table;
use super::operator::GramianOperator;

/// The most terms, and the most numbers, that wait to be weighted together.
const WAITING: (usize, usize) = (64, 1 << 23);
/// One thread weights them for up to so many columns, or else so many multiply-adds.
const SHARED_COLUMNS: usize = 24;
const SHARED_WORK: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// From states to the outputs.
    Forwards,
    /// From costates to the inputs.
    Backwards,
}

impl<T: Scalar + Copy> GramianOperator<T> {
    /// Calls `visit` with what the ports read of Pₖ(X) `start`, for each k. The lanes of a state or a
    /// port lie side by side.
    pub(super) fn each_reading(
        &self,
        direction: Direction,
        start: Vec<T>,
        visit: &mut dyn FnMut(&[T]),
    ) {
        let lanes = start.len() / self.states();
        let (recurrence, start, ports) = match direction {
            Direction::Forwards => (&self.forward, start, self.outputs.as_ref()),
            // The costate p runs as R⁻¹p, for which Aᵀ has the same form as A.
            Direction::Backwards => (self.adjoint(), self.divided(start), Some(&self.listeners)),
        };
        let (mut reading, tally) = (Vec::new(), self.tally(self.terms()));
        recurrence.each_term(&start, self.terms(), &mut |states| {
            tally();
            let Some(ports) = ports else { return visit(states) };
            reading.clear();
            reading.resize(ports.row_count() * lanes, T::zero());
            for (port, sums) in ports.rows().zip(reading.chunks_mut(lanes)) {
                for (state, gain) in port {
                    let pairs = sums.iter_mut().zip(&states[state * lanes..]);
                    pairs.for_each(|(sum, value)| sum.add_product(gain, value));
                }
            }
            visit(&reading);
        });
    }

    /// Hands `take` the readings times the `tables`, as columns. With no table each reading is a
    /// column, and they come a few at a time. Returns the norm of all the readings.
    pub(super) fn sample(
        &self,
        direction: Direction,
        start: Vec<T>,
        tables: &[Table<T>],
        take: &mut dyn FnMut(Matrix<T>),
    ) -> f64 {
        let (mut waiting, mut done, mut squares) = (Vec::new(), 0, 0.0);
        let mut sums = Matrix::zeros(1, 0);
        self.each_reading(direction, start, &mut |reading| {
            if waiting.is_empty() {
                waiting.reserve((WAITING.0 * reading.len()).min(WAITING.1 + reading.len()));
            }
            waiting.extend_from_slice(reading);
            done += 1;
            let (rows, count) = (reading.len(), waiting.len() / reading.len());
            if count < WAITING.0 && waiting.len() < WAITING.1 && done < self.terms() {
                return;
            }
            squares += T::dot(&waiting, &waiting).to_f64();
            if tables.is_empty() {
                return take(Matrix::from_entries(rows, std::mem::take(&mut waiting)));
            }
            if done == count {
                sums =
                    Matrix::zeros(rows, tables.iter().map(|table| table.weights.columns()).sum());
                // A fresh page that is read before it is written faults twice.
                sums.entries_mut().fill(T::zero());
            }
            let mut rest = sums.entries_mut();
            for Table { first, weights } in tables {
                let own = rest.split_off_mut(..rows * weights.columns()).unwrap_or_default();
                let terms = (done - count).max(*first)..done.min(first + weights.rows());
                if !terms.is_empty() {
                    let part = weights.rows_at(&Vec::from_iter(terms.clone().map(|k| k - first)));
                    let left =
                        &waiting[(terms.start + count - done) * rows..][..terms.len() * rows];
                    let most = SHARED_COLUMNS.max(SHARED_WORK / left.len());
                    let width = part.columns().div_ceil(part.columns().div_ceil(most));
                    let shares = own
                        .chunks_mut(width * rows)
                        .zip(part.entries().chunks(width * terms.len()));
                    parallel::map(shares, |(own, part)| {
                        T::multiply_add(own, left, rows, part, None)
                    });
                }
            }
            waiting.clear();
        });
        if !tables.is_empty() {
            take(sums);
        }
        squares.sqrt()
    }

    /// The signal of a last costate: a row for each input, and a column for each of the tables' or
    /// for each step, from the last one back.
    pub(super) fn signal(&self, costate: Vec<T>, tables: &[Table<T>]) -> Matrix<T> {
        let mut whole: Option<Matrix<T>> = None;
        self.sample(Direction::Backwards, costate, tables, &mut |part| match &mut whole {
            Some(whole) => whole.extend(part.entries()),
            None => whole = Some(part),
        });
        whole.unwrap_or_else(|| Matrix::zeros(self.inputs.row_count(), 0))
    }
}
