//! One pass through the series, as the ports read it: C Φ(t) v forwards, or Bᵀ Φ(t)ᵀ v backwards.

use std::mem;

use itertools::{Itertools, iproduct};
use zealot_numbers::{Matrix, Scalar, parallel};

use super::expansion::Table;
use super::operator::GramianOperator;

/// The most terms, and the most numbers, that wait to be weighted together.
const WAITING: (usize, usize) = (64, 1 << 23);
/// The ports of a band, and the bands whose share of a reading is worth a thread.
const BAND: usize = 1024;
const SHARED_BANDS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    /// From states to the outputs.
    Forwards,
    /// From costates to the inputs.
    Backwards,
}

/// The readings of some neighbouring ports, which one thread weights within its cache.
struct Band<T> {
    rows: usize,
    /// A column for each term that is not yet weighted.
    waiting: Vec<T>,
    sums: Vec<T>,
    squares: f64,
}

impl<T: Scalar + Copy> Band<T> {
    /// Adds the waiting terms times the rows of each table that are for them, which start at one of them.
    fn weigh(&mut self, tables: &[Table<T>], parts: &[(usize, Matrix<T>)]) {
        let (rows, widths) = (self.rows, tables.iter().map(|table| table.weights.columns()));
        self.sums.resize(rows * widths.clone().sum::<usize>(), T::zero());
        let mut rest = &mut self.sums[..];
        for (width, (first, part)) in widths.zip(parts) {
            let own = rest.split_off_mut(..rows * width).unwrap_or_default();
            if part.rows() > 0 {
                let terms = &self.waiting[first * rows..][..part.rows() * rows];
                T::multiply_add(own, terms, rows, part.entries(), None);
            }
        }
        self.waiting.clear();
    }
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

    /// Hands `take` the readings times the `tables`, as columns that are cut into bands of rows. With no
    /// table each reading is a column, and they come a few at a time. Returns the norm of all the readings.
    pub(super) fn sample(
        &self,
        direction: Direction,
        start: Vec<T>,
        tables: &[Table<T>],
        take: &mut dyn FnMut(&[Matrix<T>]),
    ) -> f64 {
        let height = BAND * start.len() / self.states();
        let (mut bands, mut weighted, mut done) = (Vec::<Band<T>>::new(), 0, 0);
        self.each_reading(direction, start, &mut |reading| {
            let most = WAITING.0.min(WAITING.1.div_ceil(reading.len()));
            if bands.is_empty() {
                bands.extend(reading.chunks(height).map(|own| Band {
                    rows: own.len(),
                    waiting: Vec::with_capacity(most * own.len()),
                    sums: Vec::new(),
                    squares: 0.0,
                }));
            }
            let shares = bands.chunks_mut(SHARED_BANDS).zip(reading.chunks(SHARED_BANDS * height));
            parallel::map(shares, |(bands, reading)| {
                for (band, own) in bands.iter_mut().zip(reading.chunks(height)) {
                    band.waiting.extend_from_slice(own);
                    band.squares += T::dot(own, own).to_f64();
                }
            });
            done += 1;
            if done - weighted < most && done < self.terms() {
                return;
            }
            if tables.is_empty() {
                take(
                    &bands
                        .iter_mut()
                        .map(|one| Matrix::from_entries(one.rows, mem::take(&mut one.waiting)))
                        .collect_vec(),
                );
            } else {
                let part = |Table { first, weights }: &Table<T>| {
                    let terms = weighted.max(*first)..done.min(first + weights.rows());
                    (
                        terms.start - weighted,
                        weights.rows_at(&terms.map(|k| k - first).collect_vec()),
                    )
                };
                let parts = tables.iter().map(part).collect_vec();
                parallel::map(&mut bands, |band| band.weigh(tables, &parts));
            }
            weighted = done;
        });
        let norm = bands.iter().map(|band| band.squares).sum::<f64>().sqrt();
        if !tables.is_empty() {
            take(
                &bands
                    .into_iter()
                    .map(|one| Matrix::from_entries(one.rows, one.sums))
                    .collect_vec(),
            );
        }
        norm
    }

    /// The signal of a last costate: a row for each input, and a column for each of the tables' or
    /// for each step, from the last one back.
    pub(super) fn signal(&self, costate: Vec<T>, tables: &[Table<T>]) -> Matrix<T> {
        let mut whole = Matrix::zeros(self.inputs.row_count(), 0);
        self.sample(Direction::Backwards, costate, tables, &mut |bands| {
            whole.extend(&lane_of(bands, 0, 1))
        });
        whole
    }
}

/// The entries of one of so many lanes, column by column.
pub(super) fn lane_of<T: Scalar + Copy>(bands: &[Matrix<T>], lane: usize, lanes: usize) -> Vec<T> {
    let count = bands.iter().map(|band| band.entries().len()).sum::<usize>();
    let mut entries = Vec::with_capacity(count / lanes);
    for (column, band) in iproduct!(0..bands[0].columns(), bands) {
        entries.extend(band.column(column).chunks_exact(lanes).map(|all| all[lane]));
    }
    entries
}
