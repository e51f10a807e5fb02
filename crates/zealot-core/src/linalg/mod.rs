//! Dense and sparse linear algebra at every precision.

mod big;
mod double;
mod double_double;
mod eigen;
mod inverse;
mod low_rank;
mod matrix;
mod pack;
mod residues;
mod scalar;
mod sparse;

pub(crate) use eigen::{eigen, symmetric_eigen};
pub(crate) use inverse::inverse;
pub(crate) use low_rank::low_rank;
pub(crate) use matrix::Matrix;
pub(crate) use pack::Pack;
pub(crate) use scalar::{Scalar, vectorised};
pub(crate) use sparse::Sparse;
