//! The system, and what its questions share.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use itertools::Itertools;
use zealot_networks::{Kind, Network};

use super::check;
use super::leaf::Costs;
use crate::certify::Setback;
use crate::dense::PerPrecision;
use crate::error::{Error, Limit};
use crate::exact::Reachable;
use crate::parallel::kept;
use crate::settings::Settings;
use crate::task::{Form, Ports, System, Task, Time};

/// Whether time flows, or goes in steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// ẋ = A x + B u
    Continuous,
    /// x(τ+1) = A x(τ) + B u(τ)
    Discrete,
}

/// A, B and C over a horizon. It keeps the Gramians and factors that its answers share.
///
/// # Errors
///
/// Its methods return [`Error::Argument`] for an impossible argument, [`Error::Unreachable`] where
/// no signal meets a target, and [`Error::Limit`] where the tolerance cannot be met within the
/// [`Settings`].
pub struct LinearSystem {
    /// A, without its diagonal.
    pub(super) links: Network,
    pub(super) diagonal: Vec<f64>,
    pub(super) clock: Clock,
    pub(super) horizon: f64,
    /// Bᵀ, without the inputs that act on nothing.
    pub(super) inputs: Ports,
    /// For each column of B, its place among those.
    pub(super) places: Vec<Option<usize>>,
    pub(super) outputs: Ports,
    pub(super) settings: Settings,
    reachable: OnceLock<Result<Reachable, Limit>>,
    /// The stages with no state cost, and those of the latest.
    free: Arc<PerPrecision<Setback>>,
    costly: Mutex<Option<(Costs, Arc<PerPrecision<Setback>>)>>,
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

        let is_directed = !check::is_symmetric(a);
        let links = itertools::iproduct!(0..size, 0..size)
            .filter(|&(i, j)| a[i][j] != 0.0 && (j < i || is_directed && j > i))
            .map(|(i, j)| (j, i, a[i][j]));
        let links = Network::of_kind(Kind::new(is_directed, true), size, &links.collect_vec());
        let column = |input: usize| b.iter().map(move |row| row[input]);
        // A matrix needs a row, so one input stays if none acts.
        let mut active =
            (0..b[0].len()).filter(|&input| column(input).any(|gain| gain != 0.0)).collect_vec();
        active.resize(active.len().max(1), 0);
        Ok(Self {
            links: links.expect("the entries were checked"),
            diagonal: (0..size).map(|state| a[state][state]).collect(),
            clock,
            horizon,
            inputs: Ports::with_gains(active.iter().map(|&input| column(input)), size),
            places: (0..b[0].len()).map(|input| active.binary_search(&input).ok()).collect(),
            outputs: Ports::all(size),
            settings: Settings::default(),
            reachable: OnceLock::new(),
            free: Arc::default(),
            costly: Mutex::default(),
        })
    }

    /// The same system with only the outputs C x, where `c` has a row for each.
    pub fn with_outputs(self, c: &[Vec<f64>]) -> Result<Self, Error> {
        check::matrix("C", c, [None, Some(self.size())])?;
        Limit::check_count("outputs", c.len() as u64, Settings::MAX_DENSE_NODES as u64)?;
        let outputs = Ports::with_gains(c.iter().map(|row| row.iter().copied()), self.size());
        Ok(Self { outputs, ..self }.afresh())
    }

    /// The same system with another tolerance or other limits. Its method is always dense.
    pub fn with_settings(self, settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        Ok(Self { settings, ..self }.afresh())
    }

    fn afresh(self) -> Self {
        let (reachable, free, costly) = Default::default();
        Self { reachable, free, costly, ..self }
    }

    /// Aᵀ, with the outputs as its inputs.
    pub(super) fn adjoint(&self) -> Self {
        let (reachable, free, costly) = Default::default();
        Self {
            links: self.links.reversed(),
            diagonal: self.diagonal.clone(),
            inputs: self.outputs.clone(),
            places: (0..self.outputs.count()).map(Some).collect(),
            outputs: Ports::all(self.size()),
            settings: self.settings.clone(),
            reachable,
            free,
            costly,
            ..*self
        }
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.diagonal.len()
    }

    pub(super) fn is_endless(&self) -> bool {
        self.horizon.is_infinite()
    }

    /// From 0 to 0. An endless horizon stands as one that reaches as much.
    pub(super) fn task(&self) -> Task<'_> {
        let duration = if self.is_endless() { self.size() as f64 } else { self.horizon };
        let time = match self.clock {
            Clock::Continuous => Time::Continuous(duration),
            Clock::Discrete => Time::Discrete(duration as u64),
        };
        Task {
            system: System {
                links: &self.links,
                own: self.diagonal.clone(),
                form: Form::Plain,
                time,
            },
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            start: vec![0.0; self.size()],
            target: vec![0.0; self.outputs.count()],
            forcing: Vec::new(),
            allowed_miss: None,
            rest: 0.0,
            only_lever: Some(Vec::new()),
        }
    }

    pub(super) fn reachable(&self) -> Result<&Reachable, Limit> {
        let find = || Reachable::new(&self.task(), &self.inputs);
        kept(&self.reachable, find).as_ref().map_err(Limit::clone)
    }

    pub(super) fn stages(&self, costs: Option<&Costs>) -> Arc<PerPrecision<Setback>> {
        let Some(costs) = costs else { return self.free.clone() };
        let mut latest = self.costly.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|latest| latest.0 != *costs);
        latest.get_or_insert_with(|| (costs.clone(), Arc::default())).1.clone()
    }
}
