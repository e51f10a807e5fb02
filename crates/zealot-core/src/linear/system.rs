//! The system, and what its questions share.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use zealot_linear::{Clock, Engine, Limit, Settings, System};
use zealot_numbers::Sparse;

use super::matrices::SparseMatrix;
use super::transition::Costs;
use crate::error::{Error, check_settings};

/// A, B and C over a horizon. It keeps the Gramians and factors that its answers share.
///
/// # Errors
///
/// Its methods return [`Error::Argument`] for an impossible argument, [`Error::Unreachable`] where
/// no signal meets a target, and [`Error::Limit`] where the tolerance cannot be met within the
/// [`Settings`].
pub struct LinearSystem {
    /// With no state cost, and without the inputs that act on nothing.
    pub(super) engine: Arc<Engine>,
    /// For each column of B, its place among the engine's inputs.
    pub(super) places: Vec<Option<usize>>,
    /// The latest state cost, and its engine.
    costly: Mutex<Option<(Costs, Arc<Engine>)>>,
    /// In an infinite time any start fades, so this stands for it.
    pub(super) faded: Option<Vec<f64>>,
}

impl LinearSystem {
    /// The most steps of a finite horizon in discrete time.
    pub const MAX_STEPS: f64 = 1e15;

    /// `a[i][j]` is the effect of state j on state i, and `b` has a column for each input. Every
    /// state is an output. The horizon may be infinite if A is stable.
    pub fn new(a: &[Vec<f64>], b: &[Vec<f64>], clock: Clock, horizon: f64) -> Result<Self, Error> {
        let (a, b) = (SparseMatrix::of_rows("A", a)?, SparseMatrix::of_rows("B", b)?);
        Self::sparse(&a, &b, clock, horizon)
    }

    /// The same from the entries alone. Past [`Settings::MAX_DENSE_NODES`] states, a transition needs an
    /// allowed miss, few outputs or an input at every state.
    pub fn sparse(
        a: &SparseMatrix,
        b: &SparseMatrix,
        clock: Clock,
        horizon: f64,
    ) -> Result<Self, Error> {
        let size = a.rows.len();
        a.check("A", [Some(size); 2])?;
        b.check("B", [Some(size), None])?;
        let (is_finite_horizon, expected) = match clock {
            Clock::Continuous => {
                ((1e-100..=1e100).contains(&horizon), "a time from 1e-100 to 1e100")
            }
            Clock::Discrete => (
                (1.0..=Self::MAX_STEPS).contains(&horizon) && horizon.fract() == 0.0,
                "a whole number of steps from 1 to 1e15",
            ),
        };
        if !is_finite_horizon && horizon != f64::INFINITY {
            return Err(Error::argument("horizon", &format!("{expected}, or infinity"), horizon));
        }

        let mut columns = b.transposed();
        let mut active = columns.rows.iter().positions(|gains| !gains.is_empty()).collect_vec();
        // A matrix needs a row, so one input stays if none acts.
        active.resize(active.len().max(1), 0);
        let places = (0..b.width).map(|input| active.binary_search(&input).ok()).collect();
        columns.rows =
            active.iter().map(|&input| std::mem::take(&mut columns.rows[input])).collect();
        let system = System::new(a.to_state_matrix(), columns.into_ports(), clock, horizon);
        Ok(Self::of(system, Settings::default(), places))
    }

    fn of(system: System, settings: Settings, places: Vec<Option<usize>>) -> Self {
        let faded = system.horizon.is_infinite().then(|| vec![0.0; system.states()]);
        Self {
            engine: Engine::new(system, settings).into(),
            places,
            costly: Mutex::default(),
            faded,
        }
    }

    /// The same system with only the outputs C x, where `c` has a row for each.
    pub fn with_outputs(self, c: &[Vec<f64>]) -> Result<Self, Error> {
        self.with_sparse_outputs(SparseMatrix::of_rows("C", c)?)
    }

    /// The same from the entries alone.
    pub fn with_sparse_outputs(self, c: SparseMatrix) -> Result<Self, Error> {
        c.check("C", [None, Some(self.size())])?;
        let most = Settings::MAX_DENSE_NODES.max(self.size());
        Limit::check_count("outputs", c.rows.len() as u64, most as u64)?;
        let outputs = c.into_ports();
        Ok(Self::of(
            System { outputs, ..self.engine.system().clone() },
            self.engine.settings().clone(),
            self.places,
        ))
    }

    /// The same system with another tolerance or other limits.
    pub fn with_settings(self, settings: Settings) -> Result<Self, Error> {
        check_settings(&settings)?;
        Ok(Self::of(self.engine.system().clone(), settings, self.places))
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.engine.system().states()
    }

    /// The logarithm of the fastest mode's growth over the horizon, and whether that is a lower bound.
    #[doc(hidden)]
    pub fn growth(&self) -> Option<(f64, bool)> {
        self.engine.system().growth()
    }

    pub(super) fn engine_for(&self, costs: Option<Costs>) -> Arc<Engine> {
        let Some(costs) = costs else { return self.engine.clone() };
        let mut latest = self.costly.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|latest| latest.0 != costs);
        let new = || {
            let system = System {
                state_cost: Some(Sparse::new(self.size(), costs.clone())),
                ..self.engine.system().clone()
            };
            (costs, Engine::new(system, self.engine.settings().clone()).into())
        };
        latest.get_or_insert_with(new).1.clone()
    }
}
