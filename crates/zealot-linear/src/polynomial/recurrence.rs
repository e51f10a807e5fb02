//! Three-term recurrences in a sparse matrix X, on a few vectors at once.

use std::ops::Range;

use zealot_numbers::{Scalar, Sparse, parallel, vectorised};

/// The links in a block of a product that one thread takes.
const BLOCK_LINKS: usize = 1 << 15;
/// Rows that are summed side by side.
const WIDTH: usize = 4;

/// The polynomials Pₖ of a series.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Basis {
    /// P₁ = X and Pₖ₊₁ = 2 X Pₖ − γ Pₖ₋₁, which for γ = 1 are Chebyshev's.
    Faber(f64),
    Powers,
}

/// X = diag(scales)·(K + diag(diagonal)), for the links K.
///
/// Row by row, a product would mispredict the end of every row, and each sum would wait for itself.
/// So rows of about one length go side by side, padded with links to an extra state that stays 0.
pub(crate) struct Recurrence<T = f64> {
    basis: Basis,
    size: usize,
    blocks: Vec<RowBlock<T>>,
}

struct RowBlock<T> {
    rows: Range<usize>,
    groups: Vec<RowGroup<T>>,
    others: Vec<[u32; WIDTH]>,
    /// Empty if all are 1.
    weights: Vec<[f64; WIDTH]>,
}

struct RowGroup<T> {
    rows: [u32; WIDTH],
    length: usize,
    diagonal: [T; WIDTH],
    scales: [T; WIDTH],
}

impl<T: Scalar + Copy> RowBlock<T> {
    fn new(links: &Sparse<f64>, rows: Range<usize>, diagonal: &[T], scales: &[T]) -> Self {
        let (size, mut order) = (diagonal.len(), rows.clone().collect::<Vec<_>>());
        order.sort_by_key(|&row| std::cmp::Reverse(links.row(row).len()));
        let is_weighted = rows.clone().flat_map(|row| links.row(row)).any(|link| link.1 != 1.0);
        let mut block = Self { rows, groups: Vec::new(), others: Vec::new(), weights: Vec::new() };
        for group in order.chunks(WIDTH) {
            // A short group is filled with a row outside the block, which is not written.
            let rows: [usize; WIDTH] =
                std::array::from_fn(|slot| *group.get(slot).unwrap_or(&size));
            let heard = rows.map(|row| if row < size { links.row(row) } else { &[] });
            let length = heard[0].len();
            block.others.extend(
                (0..length).map(|index| {
                    heard.map(|row| row.get(index).map_or(size, |link| link.0) as u32)
                }),
            );
            if is_weighted {
                block.weights.extend(
                    (0..length)
                        .map(|index| heard.map(|row| row.get(index).map_or(0.0, |link| link.1))),
                );
            }
            let [diagonal, scales] =
                [diagonal, scales].map(|all| rows.map(|row| *all.get(row).unwrap_or(&T::zero())));
            block.groups.push(RowGroup {
                rows: rows.map(|row| row as u32),
                length,
                diagonal,
                scales,
            });
        }
        block
    }

    /// out ← factor·X·vector − back·out, on the rows of this block.
    #[inline(always)]
    fn step<const LANES: usize>(&self, out: &mut [T], (factor, back): (f64, f64), vector: &[T]) {
        let (out, vector, mut first) =
            (out.as_chunks_mut::<LANES>().0, vector.as_chunks::<LANES>().0, 0);
        for RowGroup { rows, length, diagonal, scales } in &self.groups {
            let mut sums = [[T::zero(); LANES]; WIDTH];
            let heard = self.others[first..first + length].iter().map(|all| pick(vector, all));
            match self.weights.get(first..first + length) {
                Some(all) => {
                    T::add_terms(&mut sums, all.iter().map(|one| one.map(T::of)).zip(heard))
                }
                None => T::add_terms(&mut sums, heard.map(|values| ([T::one(); WIDTH], values))),
            }
            T::add_terms(&mut sums, [(*diagonal, pick(vector, rows))]);
            let place = |slot: usize| rows[slot] as usize - self.rows.start;
            let (mut next, mut factors) = ([[T::zero(); LANES]; WIDTH], [T::zero(); WIDTH]);
            let mut earlier = next;
            for slot in 0..WIDTH {
                factors[slot].add_product(&scales[slot], &T::of(factor));
                earlier[slot] = *out.get(place(slot)).unwrap_or(&next[slot]);
            }
            T::add_terms(&mut next, [([T::of(-back); WIDTH], earlier)]);
            T::add_terms(&mut next, [(factors, sums)]);
            for (slot, next) in next.into_iter().enumerate() {
                let Some(out) = out.get_mut(place(slot)) else { break };
                *out = next;
            }
            first += length;
        }
    }
}

/// The lanes of these states.
#[inline(always)]
fn pick<L: Copy>(vector: &[L], &[a, b, c, d]: &[u32; WIDTH]) -> [L; WIDTH] {
    [vector[a as usize], vector[b as usize], vector[c as usize], vector[d as usize]]
}

impl<T: Scalar + Copy> Recurrence<T> {
    pub(crate) const MAX_LANES: usize = if T::LANES > 2 { T::LANES } else { 2 };

    /// The lanes that so many vectors take.
    pub(crate) fn lanes_for(vectors: usize) -> usize {
        vectors.next_power_of_two().min(Self::MAX_LANES)
    }

    pub(crate) fn new(links: &Sparse<f64>, basis: Basis, diagonal: &[T], scales: &[T]) -> Self {
        let (size, entries) = (diagonal.len(), |row| links.row(row).len() + 4);
        let all: usize = (0..size).map(entries).sum();
        // An even number of blocks, so that two threads finish together.
        let (share, mut ends, mut filled) =
            (all.div_ceil((all / BLOCK_LINKS / 2 * 2).max(1)), vec![0], 0);
        for row in 0..size {
            filled += entries(row);
            if filled >= share * ends.len() || row + 1 == size {
                ends.push(row + 1);
            }
        }
        Self {
            basis,
            size,
            blocks: parallel::map(ends.windows(2), |ends| {
                RowBlock::new(links, ends[0]..ends[1], diagonal, scales)
            }),
        }
    }

    /// The step that takes Pₖ₋₁ and Pₖ to Pₖ₊₁, or the same in Clenshaw's recurrence. The lanes of
    /// each state lie side by side.
    fn advance(&self, earlier: &mut [T], latest: &[T], is_first: bool) {
        let factors = match self.basis {
            Basis::Faber(flatness) => (if is_first { 1.0 } else { 2.0 }, flatness),
            Basis::Powers => (1.0, 0.0),
        };
        self.step(earlier, latest, factors);
    }

    /// earlier ← a·X·latest − b·earlier, for the `factors` a and b.
    pub(crate) fn step(&self, mut earlier: &mut [T], latest: &[T], factors: (f64, f64)) {
        let lanes = latest.len() / (self.size + 1);
        let blocks = self
            .blocks
            .iter()
            .filter_map(|block| Some((block, earlier.split_off_mut(..block.rows.len() * lanes)?)));
        parallel::map(blocks, |(block, out)| {
            vectorised(
                #[inline(always)]
                || match lanes {
                    1 => block.step::<1>(out, factors, latest),
                    4 if const { T::LANES == 8 } => block.step::<4>(out, factors, latest),
                    8 if const { T::LANES == 8 } => block.step::<8>(out, factors, latest),
                    _ => block.step::<2>(out, factors, latest),
                },
            )
        });
    }

    /// Two vectors of zeros, with room for the extra state.
    pub(crate) fn buffers(&self, length: usize) -> [Vec<T>; 2] {
        [(); 2].map(|()| vec![T::zero(); length + length / self.size])
    }

    /// Whether `holds(Pₖ(X)·vectors)` for each k under `terms`. It stops at the first that fails.
    pub(crate) fn all_terms(
        &self,
        vectors: &[T],
        terms: usize,
        holds: &mut dyn FnMut(&[T]) -> bool,
    ) -> bool {
        let [mut earlier, mut latest] = self.buffers(vectors.len());
        latest[..vectors.len()].copy_from_slice(vectors);
        holds(vectors)
            && (1..terms).all(|k| {
                self.advance(&mut earlier, &latest, k == 1);
                std::mem::swap(&mut earlier, &mut latest);
                holds(&latest[..vectors.len()])
            })
    }

    /// Calls `visit` on each of them.
    pub(crate) fn each_term(&self, vectors: &[T], terms: usize, visit: &mut dyn FnMut(&[T])) {
        self.all_terms(vectors, terms, &mut |term| {
            visit(term);
            true
        });
    }

    /// Σₖ Pₖ(X)·vₖ over `length` numbers, where `add(k, sum)` adds vₖ.
    pub(crate) fn sum(&self, length: usize, terms: usize, add: &dyn Fn(usize, &mut [T])) -> Vec<T> {
        let [mut earlier, mut latest] = self.buffers(length);
        for k in (0..terms).rev() {
            if k + 1 < terms {
                self.advance(&mut earlier, &latest, k == 0);
            }
            add(k, &mut earlier[..length]);
            std::mem::swap(&mut earlier, &mut latest);
        }
        latest.truncate(length);
        latest
    }
}
