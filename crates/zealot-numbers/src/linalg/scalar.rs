//! The kernels that each number type supplies.

use super::compress::by_gram_schmidt;
use super::eigen::jacobi_eigen;
use super::matrix::Matrix;
use crate::interrupt::checkpoint;
use crate::number::{Precision, Real, Size};

/// Runs `work` compiled for the best vector instructions that this CPU has. Only what is inlined
/// into it gains, hence the `#[inline(always)]` on the closures passed here.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// A number with kernels on slices. Matrices are stored column by column.
///
/// Threads take blocks of a fixed width, because faer's own threads
/// change the last bits of a result with their number.
pub trait Scalar: Real {
    /// How many fill a vector register.
    const LANES: usize;
    /// A block of columns costs at least this many multiply-adds, and is at least this wide.
    const BLOCK: (usize, usize);
    /// The least width of a block in a product.
    const PRODUCT_WIDTH: usize = Self::BLOCK.1;

    /// out += left·right, where `left` has `rows` rows. With `diagonal`, the row of the first
    /// column's diagonal entry, only the lower triangle need be right.
    fn multiply_add(
        out: &mut [Self],
        left: &[Self],
        rows: usize,
        right: &[Self],
        diagonal: Option<usize>,
    );

    /// Σ aᵢ bᵢ, in an order that does not depend on the CPU.
    fn dot(a: &[Self], b: &[Self]) -> Self;

    /// sum += factor·term
    fn add_scaled(sum: &mut [Self], factor: &Self, term: &[Self]);

    /// Each of a few sums gains its weight times its lanes, for every term. They stay in the vector
    /// registers of a [`vectorised`] caller.
    #[inline(always)]
    fn add_terms<const SUMS: usize, const LANES: usize>(
        sums: &mut [[Self; LANES]; SUMS],
        terms: impl IntoIterator<Item = ([Self; SUMS], [[Self; LANES]; SUMS])>,
    ) {
        for (weights, values) in terms {
            for sum in 0..SUMS {
                for lane in 0..LANES {
                    sums[sum][lane].add_product(&weights[sum], &values[sum][lane]);
                }
            }
        }
    }

    /// Each column of `out` becomes Σ value·(that column of `columns`), over its own pairs of an
    /// index and a value. `starts` says where those begin and end among the `entries`. The `diagonal`
    /// is as in [`Self::multiply_add`].
    fn gather(
        out: &mut [Self],
        starts: &[usize],
        entries: &[(usize, Self)],
        columns: &[Self],
        diagonal: Option<usize>,
    );

    /// The sum of the magnitudes.
    fn absolute_sum(vector: &[Self]) -> Size;

    /// The Euclidean norm.
    fn norm(vector: &[Self]) -> Size {
        Self::dot(vector, vector).size().sqrt()
    }

    /// Overwrites a symmetric matrix with L, where it is L Lᵀ. Returns whether every pivot was
    /// positive, which says nothing about accuracy.
    fn cholesky(matrix: &mut [Self], size: usize) -> bool {
        // Lᵀ is kept above the diagonal, so that every sum runs down a column.
        let mut inverses = Vec::new();
        for column in 0..size {
            let (done, rest) = matrix.split_at_mut(column * size);
            let (own, pivot) = rest[..=column].split_at_mut(column);
            substitute(done, size, &inverses, own);
            let square = pivot[0].clone() - Self::dot(own, own);
            if square.partial_cmp(&Self::zero()).is_none_or(std::cmp::Ordering::is_le) {
                return false;
            }
            pivot[0] = square.root();
            inverses.push(Self::one() / &pivot[0]);
            done.chunks_mut(size).zip(own).for_each(|(done, entry)| done[column] = entry.clone());
        }
        true
    }

    /// The eigenvalues of a symmetric matrix in no order, and its eigenvectors as columns.
    fn eigen(matrix: Matrix<Self>, precision: Precision) -> Option<(Vec<Self>, Matrix<Self>)> {
        jacobi_eigen(matrix, precision)
    }

    /// From Zᵀ, few rows R with RᵀR = ZᵀZ, for each column of Z changed by up to 16 roundings.
    fn compressed(flipped: Matrix<Self>, precision: Precision) -> Vec<Vec<Self>> {
        by_gram_schmidt(flipped, precision)
    }

    /// columns ← L⁻¹ columns
    fn solve_lower(factor: &[Self], size: usize, columns: &mut [Self]) {
        let inverses = inverse_pivots(factor, size);
        columns.chunks_mut(size).for_each(|column| substitute(factor, size, &inverses, column));
    }

    /// columns ← L⁻ᵀ columns
    fn solve_transposed(factor: &[Self], size: usize, columns: &mut [Self]) {
        let inverses = inverse_pivots(factor, size);
        for column in columns.chunks_mut(size) {
            for (row, entries) in factor.chunks(size).enumerate().rev() {
                let known = Self::dot(&entries[row + 1..], &column[row + 1..]);
                column[row] = (column[row].clone() - known) * &inverses[row];
            }
        }
    }
}

/// A quotient costs ten products, so each is taken once.
fn inverse_pivots<T: Scalar>(factor: &[T], size: usize) -> Vec<T> {
    factor.iter().step_by(size + 1).map(|pivot| T::one() / pivot).collect()
}

fn substitute<T: Scalar>(factor: &[T], size: usize, inverses: &[T], column: &mut [T]) {
    checkpoint();
    for (row, (entries, inverse)) in factor.chunks(size).zip(inverses).enumerate() {
        let known = T::dot(&entries[..row], &column[..row]);
        column[row] = (column[row].clone() - known) * inverse;
    }
}

/// The loops that `f64` and double-double share.
macro_rules! vector_loops {
    () => {
        fn dot(a: &[Self], b: &[Self]) -> Self {
            let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
            vectorised(
                #[inline(always)]
                || {
                    let mut sums = [Self::zero(); 8];
                    for (a, b) in a.iter().zip(b) {
                        for lane in 0..8 {
                            sums[lane].add_product(&a[lane], &b[lane]);
                        }
                    }
                    let mut sum = Self::zero();
                    for part in &sums[..if a.is_empty() { 0 } else { 8 }] {
                        sum.add_product(part, &Self::one());
                    }
                    for (a, b) in a_rest.iter().zip(b_rest) {
                        sum.add_product(a, b);
                    }
                    sum
                },
            )
        }

        fn add_scaled(sum: &mut [Self], &factor: &Self, term: &[Self]) {
            vectorised(
                #[inline(always)]
                move || {
                    for (sum, term) in sum.iter_mut().zip(term) {
                        sum.add_product(&factor, term);
                    }
                },
            );
        }

        fn gather(
            out: &mut [Self],
            starts: &[usize],
            entries: &[(usize, Self)],
            columns: &[Self],
            diagonal: Option<usize>,
        ) {
            /// Fills the rows from `row` on in panels, which stay in the cache and are summed in
            /// registers. Returns the next row.
            #[inline(always)]
            fn panels<T: Scalar + Copy, const WIDTH: usize>(
                (out, mut row): (&mut [T], usize),
                (starts, entries): (&[usize], &[(usize, T)]),
                (columns, diagonal): (&[T], Option<usize>),
            ) -> usize {
                let rows = out.len() / (starts.len() - 1);
                while row + WIDTH <= rows {
                    let needed =
                        diagonal.map_or(usize::MAX, |first| (row + WIDTH).saturating_sub(first));
                    let pairs = out.chunks_exact_mut(rows).zip(starts.windows(2));
                    for (out, ends) in pairs.take(needed) {
                        let mut sums = [[T::zero(); WIDTH]];
                        let terms = entries[ends[0]..ends[1]].iter().map(|&(index, value)| {
                            let source = &columns[index * rows + row..][..WIDTH];
                            ([value], [std::array::from_fn(|lane| source[lane])])
                        });
                        T::add_terms(&mut sums, terms);
                        out[row..][..WIDTH].copy_from_slice(&sums[0]);
                    }
                    row += WIDTH;
                }
                row
            }
            vectorised(
                #[inline(always)]
                || {
                    let columns = (columns, diagonal);
                    let row = panels::<Self, 32>((out, 0), (starts, entries), columns);
                    let row = panels::<Self, 8>((out, row), (starts, entries), columns);
                    let row = panels::<Self, 4>((out, row), (starts, entries), columns);
                    let row = panels::<Self, 2>((out, row), (starts, entries), columns);
                    panels::<Self, 1>((out, row), (starts, entries), columns);
                },
            );
        }

        fn absolute_sum(vector: &[Self]) -> Size {
            let ((blocks, rest), mut sums) = (vector.as_chunks::<8>(), [0.0; 8]);
            for block in blocks {
                for lane in 0..8 {
                    sums[lane] += block[lane].to_f64().abs();
                }
            }
            Size::of(sums.into_iter().chain(rest.iter().map(|entry| entry.to_f64().abs())).sum())
        }
    };
}
pub(super) use vector_loops;
