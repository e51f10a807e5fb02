//! How controllable a system is as a whole, and from each state.

use itertools::Itertools;
use zealot_linear::{Accuracy, Clock, Engine, GramianMeasure, Settings};
use zealot_numbers::{Big, Precision, Real, parallel};

use super::check;
use super::system::LinearSystem;
use crate::error::Error;

/// A value, and how far it can be trusted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measure<V> {
    /// The value.
    pub value: V,
    /// How far it can be trusted.
    pub accuracy: Accuracy,
}

impl LinearSystem {
    /// M = C W Cᵀ, where W = ∫ e^(At) B Bᵀ e^(Aᵀt) dt from 0 to T, or Σ Aᵏ B Bᵀ (Aᵀ)ᵏ for k from 0
    /// to T − 1. Each entry is within the tolerance times the largest.
    pub fn gramian(&self) -> Result<Measure<Vec<Vec<f64>>>, Error> {
        let outputs = self.engine.system().outputs.count();
        self.measure(&self.engine, GramianMeasure::Entries, |all| {
            all.chunks(outputs).map(<[_]>::to_vec).collect()
        })
    }

    /// tr M, which is the energy of the outputs' responses to an impulse at each input.
    pub fn gramian_trace(&self) -> Result<Measure<f64>, Error> {
        self.measure(&self.engine, GramianMeasure::Trace, |one| one[0])
    }

    /// tr M⁻¹: the sum of the energies from 0 to each unit target. It is infinite if M is singular.
    pub fn inverse_trace(&self) -> Result<Measure<f64>, Error> {
        self.measure(&self.engine, GramianMeasure::InverseTrace, |one| one[0])
    }

    /// λ_min(M), whose inverse is the energy from 0 to the hardest target of length 1. It is
    /// exactly 0 if M is singular.
    pub fn least_eigenvalue(&self) -> Result<Measure<f64>, Error> {
        self.measure(&self.engine, GramianMeasure::LeastEigenvalue, |one| one[0])
    }

    /// For each state i, the trace of the Gramian with an input at i alone: ∫ ‖C e^(At) eᵢ‖² dt, or
    /// Σ ‖C Aᵏ eᵢ‖², over the horizon. B plays no part.
    pub fn average_controllability(&self) -> Result<Measure<Vec<f64>>, Error> {
        let dual = Engine::new(self.engine.system().dual(), self.engine.settings().clone());
        self.measure(&dual, GramianMeasure::Diagonal, |all| all)
    }

    /// For each state i, Σⱼ (1 − λⱼ²) vᵢⱼ² over the eigenvalues λⱼ and eigenvectors vⱼ of A, which
    /// is 1 − (A²)ᵢᵢ. It is defined for a symmetric A in discrete time.
    pub fn modal_controllability(&self) -> Result<Measure<Vec<f64>>, Error> {
        let system = self.engine.system();
        if system.clock == Clock::Continuous {
            let expected = "discrete time, in which modal controllability is defined";
            return check::refuse("discrete", expected.into(), "continuous time".into());
        }
        Settings::check_dense_size(self.size())?;
        let matrix = system
            .matrix
            .entries(0.0, Precision::DOUBLE, &|_, _, entry: f64| entry)
            .dense_transpose();
        let pairs = || itertools::iproduct!(0..self.size(), 0..self.size());
        // A matrix of correlations, say, is symmetric only but for rounding.
        let margin = (matrix.norm() * 1e-14).to_f64();
        if let Some((i, j)) =
            pairs().find(|&(i, j)| (matrix[(i, j)] - matrix[(j, i)]).abs() > margin)
        {
            let expected = "a symmetric matrix, as the modes of any other are not orthogonal";
            let got = format!(
                "{:?} at ({i}, {j}) and {:?} at ({j}, {i})",
                matrix[(j, i)],
                matrix[(i, j)]
            );
            return check::refuse("A", expected.into(), got);
        }
        let value = parallel::map(0..self.size(), |i| {
            // These sums are exact.
            let products =
                (0..self.size()).map(|j| (Big::of(-matrix[(i, j)]), Big::of(matrix[(j, i)])));
            let products = products.chain([(Big::one(), Big::one())]).collect_vec();
            Big::sum_of_products(products.iter().map(|(a, b)| (a, b))).to_f64()
        });
        Ok(Measure { value, accuracy: Accuracy::default() })
    }

    fn measure<V>(
        &self,
        engine: &Engine,
        measure: GramianMeasure,
        shape: impl FnOnce(Vec<f64>) -> V,
    ) -> Result<Measure<V>, Error> {
        let (values, accuracy) =
            engine.measure(measure).map_err(|failure| self.refusal(0, failure))?;
        Ok(Measure { value: shape(values), accuracy })
    }
}
