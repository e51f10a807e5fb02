//! Dense and sparse linear algebra at every precision.

mod big;
mod compress;
mod double;
mod double_double;
mod eigen;
mod inverse;
mod lanes;
mod matrix;
mod qr;
mod residues;
mod scalar;
mod singular;
mod sparse;
mod sparse_cholesky;

pub use eigen::symmetric_eigen;
pub use inverse::inverse;
pub use lanes::Lanes;
pub use matrix::Matrix;
pub use scalar::{Scalar, vectorised};
pub use singular::SingularVectors;
pub use sparse::Sparse;
pub use sparse_cholesky::SparseCholesky;
