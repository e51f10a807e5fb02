//! faer's sparse Cholesky factor. Its plain interface would take the threads of whoever links us.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Par, Side};

use super::double::view_mut;
use super::matrix::Matrix;
use super::sparse::Sparse;

pub struct SparseCholesky {
    pattern: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl SparseCholesky {
    /// That of a symmetric matrix, unless it is indefinite or needs `too_many` entries.
    pub fn new(matrix: &Sparse<f64>, too_many: f64) -> Option<Self> {
        let lower = matrix.rows().enumerate().flat_map(|(row, entries)| {
            let lower = entries.iter().filter(move |entry| entry.0 <= row);
            lower.map(move |&(column, value)| Triplet::new(row, column, value))
        });
        let size = matrix.row_count();
        let lower = SparseColMat::try_new_from_triplets(size, size, &Vec::from_iter(lower)).ok()?;
        let (ordering, parameters) = Default::default();
        let pattern =
            factorize_symbolic_cholesky(lower.symbolic(), Side::Lower, ordering, parameters);
        let pattern = pattern.ok().filter(|pattern| (pattern.len_val() as f64) < too_many)?;
        let mut values = vec![0.0; pattern.len_val()];
        let scratch = pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let factored = pattern.factorize_numeric_llt(
            &mut values,
            lower.as_ref(),
            Side::Lower,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        factored.is_ok().then_some(Self { pattern, values })
    }

    pub fn entry_count(&self) -> usize {
        self.values.len()
    }

    pub fn solve(&self, columns: &mut Matrix<f64>) {
        let scratch = self.pattern.solve_in_place_scratch::<f64>(columns.columns(), Par::Seq);
        LltRef::new(&self.pattern, &self.values).solve_in_place_with_conj(
            Conj::No,
            view_mut(columns.entries_mut(), self.pattern.nrows()),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}
