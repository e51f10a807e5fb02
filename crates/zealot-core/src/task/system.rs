//! The matrix A, and the time for which it acts.

use zealot_networks::Network;

use crate::linalg::{Scalar, Sparse};
use crate::number::Precision;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Time {
    /// Up to this time.
    Continuous(f64),
    /// For this many steps.
    Discrete(u64),
}

impl Time {
    pub(crate) fn duration(self) -> f64 {
        match self {
            Self::Continuous(duration) => duration,
            Self::Discrete(steps) => steps as f64,
        }
    }
}

/// How A follows from the links K and the states' own entries.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Form {
    /// A = K + diag(own)
    Plain,
    /// A = K + diag(own − Σⱼ |Kᵢⱼ|)
    Laplacian,
    /// A = S⁻¹(K + diag(own)), where Sᵢ = Σⱼ |Kᵢⱼ| + |ownᵢ| + outsideᵢ. Forcings are divided by S
    /// too. It is for discrete time.
    Averaging { outside: Vec<f64> },
}

#[derive(Debug, Clone)]
pub(crate) struct System<'a> {
    pub(crate) links: &'a Network,
    pub(crate) own: Vec<f64>,
    pub(crate) form: Form,
    pub(crate) time: Time,
}

impl System<'_> {
    pub(crate) fn size(&self) -> usize {
        self.own.len()
    }

    /// Whether S A is symmetric.
    pub(crate) fn is_symmetric(&self) -> bool {
        !self.links.is_directed()
    }

    /// Whether no transition has a negative entry.
    pub(crate) fn is_positive(&self) -> bool {
        let is_continuous = matches!(self.time, Time::Continuous(_));
        !self.links.has_negative_links()
            && (is_continuous || self.own.iter().all(|&own| own >= 0.0))
    }

    /// Whether a step never raises the largest magnitude of a state.
    pub(crate) fn is_averaging(&self) -> bool {
        matches!(self.form, Form::Averaging { .. })
    }

    /// The rate δ, if A = −δI minus a Laplacian.
    pub(crate) fn laplacian_decay(&self) -> Option<f64> {
        let is_uniform = self.own.iter().all(|&own| own == self.own[0]);
        (self.form == Form::Laplacian && is_uniform).then_some(0.0 - self.own[0])
    }

    /// The same, if the links are also undirected and positive.
    pub(crate) fn uniform_decay(&self) -> Option<f64> {
        self.laplacian_decay().filter(|_| self.is_symmetric() && self.is_positive())
    }

    /// The further roundings of a product with a row of many links. Equal terms all round the same
    /// way, so their errors add up.
    pub(crate) fn long_sums(&self) -> f64 {
        let longest = (0..self.size()).map(|row| self.links.weights(row).len()).max();
        longest.unwrap_or(0).saturating_sub(64) as f64 / 4.0
    }

    /// For each state, whether a forcing at the sources has a path to it within the time.
    pub(crate) fn heard_from(&self, sources: &[usize]) -> Vec<bool> {
        let is_in_time =
            |links: usize| !matches!(self.time, Time::Discrete(steps) if links as u64 >= steps);
        self.links
            .distances(sources)
            .into_iter()
            .map(|links| links.is_some_and(is_in_time))
            .collect()
    }

    /// The numbers that add up to the diagonal entry of S A.
    pub(crate) fn diagonal_terms(&self, row: usize) -> impl Iterator<Item = f64> {
        let weights = if self.form == Form::Laplacian { self.links.weights(row) } else { &[] };
        weights.iter().map(|weight| -weight.abs()).chain([self.own[row]])
    }

    /// The numbers that add up to Sᵢ, which is 1 unless the system is averaging.
    pub(crate) fn divisor_terms(&self, row: usize) -> impl Iterator<Item = f64> {
        let (weights, others) = match &self.form {
            Form::Averaging { outside } => (self.links.weights(row), [self.own[row], outside[row]]),
            Form::Plain | Form::Laplacian => (&[][..], [1.0, 0.0]),
        };
        weights.iter().copied().chain(others).map(f64::abs)
    }

    pub(crate) fn divisors<T: Scalar>(&self, precision: Precision) -> Vec<T> {
        (0..self.size()).map(|row| T::sum(self.divisor_terms(row), precision)).collect()
    }

    /// S A + shift·I, with each entry passed through `scaled(row, column, entry)`.
    pub(crate) fn matrix<T: Scalar>(
        &self,
        shift: f64,
        precision: Precision,
        scaled: &dyn Fn(usize, usize, T) -> T,
    ) -> Sparse<T> {
        let row = |row: usize| {
            let diagonal = T::sum([shift].into_iter().chain(self.diagonal_terms(row)), precision);
            let links =
                self.links.row(row).map(|(column, weight)| (column, T::at(weight, precision)));
            let entries =
                (diagonal != T::zero()).then_some((row, diagonal)).into_iter().chain(links);
            entries.map(move |(column, entry)| (column, scaled(row, column, entry)))
        };
        Sparse::new(self.size(), (0..self.size()).map(row))
    }
}
