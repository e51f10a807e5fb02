//! A model's Gramian at one precision, with the directions that every influenced set shares.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use zealot_networks::Network;

use super::conformity;
use super::continuous::Generator;
use super::gramian::{Direction, Gramian};
use super::modes::Modes;
use crate::controllability::require_controllable;
use crate::linalg::{Matrix, add_scaled, vectorised};
use crate::number::{Certifier, Real, Setback, Size};
use crate::{Dynamics, Limit, Model, Settings};

/// Above this size the exact rank is much cheaper than the Gramian, so it goes first.
const RANK_FIRST_NODES: usize = 500;

/// What does not depend on the influenced set, in continuous time.
#[derive(Default)]
pub(crate) struct SystemCache {
    /// One for each precision tried.
    systems: Mutex<HashMap<u32, Arc<dyn Any + Send + Sync>>>,
    pub(super) modes: OnceLock<Option<Modes>>,
}

/// Everything that stays fixed over a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) network: &'a Network,
    pub(crate) model: &'a Model,
    pub(crate) settings: &'a Settings,
    pub(crate) cache: &'a SystemCache,
}

pub(super) struct System<T> {
    pub(super) gramian: Gramian<T>,
    /// The state in which every opinion is 1.
    pub(super) agreement: Direction<T>,
    pub(super) pull: Pull<T>,
}

/// How the zealot moves the final state.
pub(super) enum Pull<T> {
    /// Continuous time: the response to a set is the sum of these columns.
    Additive(Matrix<T>),
    /// Conformity, where the system belongs to one set.
    OneSet {
        response: Direction<T>,
        /// `agreement` minus `response`.
        remainder: Box<Direction<T>>,
        /// A costate in symmetric coordinates, times these, is one in opinions.
        roots: Vec<T>,
    },
}

impl Problem<'_> {
    pub(super) fn certifier<T: Real>(&self) -> Certifier {
        Certifier::new(self.settings.tolerance, T::BITS)
    }

    /// BBᵀ
    pub(super) fn driver_matrix<T: Real>(&self) -> Matrix<T> {
        let size = self.network.node_count();
        let mut matrix = Matrix::zeros(size, size);
        self.model.drivers.iter().for_each(|&node| matrix[(node, node)] = T::one());
        matrix
    }

    /// What one more influenced set costs in `f64`, in multiply-adds.
    pub(crate) fn work_per_set(&self) -> f64 {
        let nodes = self.network.node_count() as f64;
        match self.model.dynamics {
            Dynamics::Continuous { .. } => 2.0 * nodes * (nodes + 200.0),
            Dynamics::Conformity { rounds } => {
                conformity::work::<f64>(self.network, rounds) + 1e4 * nodes
            }
        }
    }

    pub(super) fn system<T: Real>(&self, influenced: &[usize]) -> Result<Arc<System<T>>, Setback> {
        if let Dynamics::Conformity { .. } = self.model.dynamics {
            return self.checked_system(influenced).map(Arc::new);
        }
        // The lock is not held while building: a thread that waits on rayon may re-enter here.
        let systems = || self.cache.systems.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = systems().get(&T::BITS).and_then(|kept| kept.downcast_ref().cloned());
        kept.unwrap_or_else(|| {
            let built = self.checked_system::<T>(&[]).map(Arc::new);
            systems().insert(T::BITS, Arc::new(built.clone()));
            built
        })
    }

    /// A Gramian that is certainly positive definite proves controllability. Otherwise the exact
    /// rank decides, once, whether more precision can help.
    fn checked_system<T: Real>(&self, influenced: &[usize]) -> Result<System<T>, Setback> {
        let first_try = T::BITS == f64::MANTISSA_DIGITS;
        let rank_first = self.network.node_count() > RANK_FIRST_NODES;
        let check_rank =
            || require_controllable(self.network, self.model, influenced, self.settings);
        if first_try && rank_first {
            check_rank()?;
        }
        let system = self.build(influenced);
        if first_try && !rank_first && system.is_err() {
            check_rank()?;
        }
        system
    }

    fn build<T: Real>(&self, influenced: &[usize]) -> Result<System<T>, Setback> {
        let size = self.network.node_count();
        match self.model.dynamics {
            Dynamics::Continuous { horizon, delta } => {
                let generator = Generator { network: self.network, delta };
                let ones = vec![T::one(); size];
                let flow = generator.flow(&T::of(horizon), &self.driver_matrix(), self.settings)?;
                let gramian = self.factor(flow.gramian, &ones, flow.felt_roundings)?;
                let agreement = gramian.solve(&Matrix::from_entries(size, ones)).remove(0);
                Ok(System { gramian, agreement, pull: Pull::Additive(flow.response) })
            }
            Dynamics::Conformity { rounds } => {
                let drivers = &self.model.drivers;
                let conformity::Horizon { flow, agreement, remainder } = conformity::horizon::<T>(
                    self.network,
                    drivers,
                    influenced,
                    rounds,
                    self.settings,
                )?;
                let gramian = self.factor(flow.gramian, &agreement, flow.felt_roundings)?;
                let columns = [&agreement[..], flow.response.entries(), &remainder].concat();
                let mut solved = gramian.solve(&Matrix::from_entries(size, columns));
                let (mut remainder, response) = (Box::new(solved.remove(2)), solved.remove(1));
                // The remainder feels the rounding of every round, not only of the early ones.
                remainder.gross_norm =
                    remainder.gross_norm * (1.0 + flow.roundings / flow.felt_roundings);
                let pull = Pull::OneSet { response, remainder, roots: agreement };
                Ok(System { gramian, agreement: solved.remove(0), pull })
            }
        }
    }

    fn factor<T: Real>(
        &self,
        gramian: Matrix<T>,
        agreement: &[T],
        felt_roundings: f64,
    ) -> Result<Gramian<T>, Setback> {
        // e0 ≥ c² / Wᵢᵢ, so a vanishing diagonal entry settles the matter without more precision.
        let vanishes = |node: usize| {
            let target = agreement[node].size() * self.model.consensus;
            let entry = gramian[(node, node)].size() + T::TINY * Size::two_to(-100.0);
            target * target / entry > Size::of(f64::MAX)
        };
        if (0..gramian.rows()).any(vanishes) {
            return Err(Limit::Range.into());
        }
        Gramian::factor(gramian, felt_roundings).ok_or(Setback::Imprecise)
    }
}

impl<T: Real> System<T> {
    /// The response to a unit belief, for each set.
    pub(super) fn responses(&self, sets: &[&[usize]]) -> Vec<Direction<T>> {
        match &self.pull {
            Pull::Additive(columns) => self.gramian.solve(&sum_columns(columns, sets)),
            Pull::OneSet { response, .. } => vec![response.clone(); sets.len()],
        }
    }
}

/// One column for each set: the sum of its members' columns.
pub(super) fn sum_columns<T: Real>(matrix: &Matrix<T>, sets: &[&[usize]]) -> Matrix<T> {
    let mut sums = Matrix::zeros(matrix.rows(), sets.len());
    for (index, set) in sets.iter().enumerate() {
        vectorised(
            #[inline(always)]
            || {
                for &node in *set {
                    add_scaled(sums.column_mut(index), &T::one(), matrix.column(node));
                }
            },
        );
    }
    sums
}
