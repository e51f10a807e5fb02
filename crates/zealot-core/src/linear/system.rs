//! The system, and what its questions share.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use zealot_linear::{Clock, Engine, Form, Limit, Ports, Settings, StateMatrix, System};
use zealot_numbers::Sparse;

use super::check;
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
}

impl LinearSystem {
    /// The most steps of a finite horizon in discrete time.
    pub const MAX_STEPS: f64 = 1e15;

    /// `a[i][j]` is the effect of state j on state i, and `b` has a column for each input. Every
    /// state is an output. The horizon may be infinite if A is stable.
    pub fn new(a: &[Vec<f64>], b: &[Vec<f64>], clock: Clock, horizon: f64) -> Result<Self, Error> {
        let size = a.len();
        Limit::check_count("states", size as u64, Settings::MAX_DENSE_NODES as u64)?;
        check::square("A", a)?;
        check::matrix("B", b, [Some(size), None])?;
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

        let links = |(i, row): (usize, &Vec<f64>)| {
            row.iter()
                .copied()
                .enumerate()
                .filter(|&(j, entry)| j != i && entry != 0.0)
                .collect_vec()
        };
        let (links, diagonal) =
            (Sparse::new(size, a.iter().enumerate().map(links)), (0..size).map(|i| a[i][i]));
        let matrix =
            StateMatrix::new(links, check::is_symmetric(a), Form::Plain, diagonal.collect());
        let column = |input: usize| b.iter().map(move |row| row[input]);
        // A matrix needs a row, so one input stays if none acts.
        let mut active =
            (0..b[0].len()).filter(|&input| column(input).any(|gain| gain != 0.0)).collect_vec();
        active.resize(active.len().max(1), 0);
        let inputs = Ports::with_gains(active.iter().map(|&input| column(input)), size);
        let places = (0..b[0].len()).map(|input| active.binary_search(&input).ok()).collect();
        Ok(Self::of(System::new(matrix, inputs, clock, horizon), Settings::default(), places))
    }

    fn of(system: System, settings: Settings, places: Vec<Option<usize>>) -> Self {
        Self { engine: Engine::new(system, settings).into(), places, costly: Mutex::default() }
    }

    /// The same system with only the outputs C x, where `c` has a row for each.
    pub fn with_outputs(self, c: &[Vec<f64>]) -> Result<Self, Error> {
        check::matrix("C", c, [None, Some(self.size())])?;
        Limit::check_count("outputs", c.len() as u64, Settings::MAX_DENSE_NODES as u64)?;
        let outputs = Ports::with_gains(c.iter().map(|row| row.iter().copied()), self.size());
        Ok(Self::of(
            System { outputs, ..self.engine.system().clone() },
            self.engine.settings().clone(),
            self.places,
        ))
    }

    /// The same system with another tolerance or other limits. Its method is always dense.
    pub fn with_settings(self, settings: Settings) -> Result<Self, Error> {
        check_settings(&settings)?;
        Ok(Self::of(self.engine.system().clone(), settings, self.places))
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.engine.system().states()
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
