//! Any linear system.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zealot_api::{Error, TransitionPlot};
use zealot_core::influence::Search;
use zealot_core::linear::{
    Clock, LinearSystem, Measure, Pair, Scaling, SparseMatrix, StateCost, Steering,
};
use zealot_core::{Accuracy, Settings};

use crate::call::{Display, Inbox, Noted, call};
use crate::numbers::{BroadcastRows, Flat, Rows, flat, vector};

fn clock(discrete: bool) -> Clock {
    if discrete { Clock::Discrete } else { Clock::Continuous }
}

/// With the arguments named as Python has them.
fn renamed(mut error: zealot_core::Error) -> Error {
    match &mut error {
        zealot_core::Error::Argument { name: name @ "start", .. } => *name = "x0",
        zealot_core::Error::Argument { name: name @ "target", .. } => *name = "xf",
        _ => {}
    }
    Error::of_system(error)
}

/// A matrix's shape, and the rows, columns and values of its entries.
#[derive(FromPyObject)]
struct Entries(
    [usize; 2],
    #[pyo3(from_py_with = vector)] Vec<usize>,
    #[pyo3(from_py_with = vector)] Vec<usize>,
    #[pyo3(from_py_with = vector)] Vec<f64>,
);

impl Entries {
    fn matrix(self) -> Result<SparseMatrix, zealot_core::Error> {
        let places = self.1.into_iter().zip(self.2);
        SparseMatrix::new(
            self.0,
            places.zip(self.3).map(|((row, column), value)| (row, column, value)),
        )
    }
}

#[derive(FromPyObject)]
enum Cost {
    Uniform(f64),
    Matrix(Rows),
    Diagonal(Vec<f64>),
}

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct System(Arc<LinearSystem>, Inbox);

impl System {
    fn run<R: Send + 'static>(
        &self,
        py: Python<'_>,
        display: Display<'_, '_>,
        work: impl FnOnce(&LinearSystem) -> Result<R, zealot_core::Error> + Send + 'static,
    ) -> PyResult<Noted<R>> {
        let system = self.0.clone();
        self.1.call(py, display, move |_| work(&system).map_err(renamed))
    }
}

/// Its logarithm, and whether that is a lower bound.
type Growth = (f64, bool);

#[pymethods]
impl System {
    /// It comes with its growth.
    #[staticmethod]
    fn build(
        py: Python<'_>,
        matrices: (Entries, Entries, Option<Entries>),
        horizon: f64,
        discrete: bool,
        tolerance: Option<f64>,
        max_work: Option<f64>,
    ) -> PyResult<Noted<(Self, Option<Growth>)>> {
        let ((a, b, c), inbox, mut settings) = (matrices, Inbox::default(), Settings::default());
        settings.tolerance = tolerance.unwrap_or(settings.tolerance);
        settings.max_work = max_work.unwrap_or(settings.max_work);
        settings.progress = inbox.observer().progress;
        let build = move || {
            let system =
                LinearSystem::sparse(&a.matrix()?, &b.matrix()?, clock(discrete), horizon)?;
            let mut system = system.with_settings(settings)?;
            if let Some(c) = c {
                system = system.with_sparse_outputs(c.matrix()?)?;
            }
            let growth = system.growth();
            Ok((Self(system.into(), inbox), growth))
        };
        call(py, |_| build().map_err(renamed))
    }

    fn steer<'py>(
        &self,
        py: Python<'py>,
        ends: (BroadcastRows, BroadcastRows, Option<BroadcastRows>),
        slack: (Option<Cost>, Option<f64>),
        sampling: (bool, Option<usize>),
        display: Display<'_, 'py>,
    ) -> PyResult<Noted<Bound<'py, PyDict>>> {
        let ((state_cost, within), mut steering) = (slack, Steering::default());
        (steering.within, (steering.path, steering.samples)) = (within, sampling);
        steering.state_cost = state_cost.map(|cost| match cost {
            Cost::Uniform(cost) => StateCost::Uniform(cost),
            Cost::Matrix(rows) => StateCost::Matrix(rows.0),
            Cost::Diagonal(costs) => StateCost::Diagonal(costs),
        });
        let (all, notices) = self.run(py, display, move |system| {
            let mut references = ends.2.iter().flat_map(BroadcastRows::rows);
            let pairs =
                ends.0.rows().zip(ends.1.rows()).map(|(x0, xf)| (x0, xf, references.next()));
            system.steer_borrowed(&Vec::from_iter(pairs), &steering)
        })?;

        let accuracy = all.iter().fold(Accuracy::default(), |worst, one| worst.worst(one.accuracy));
        let (paths, answer) = (|| all.iter().flat_map(|one| &one.path), PyDict::new(py));
        answer.set_item("energy", flat(py, all.iter().map(|one| [one.energy])))?;
        answer.set_item("times", flat(py, paths().take(1).map(|path| &path.times)))?;
        answer.set_item("states", flat(py, paths().flat_map(|path| &path.states)))?;
        answer.set_item("signals", flat(py, paths().flat_map(|path| &path.signals)))?;
        answer.set_item("rank", all.first().and_then(|one| one.rank))?;
        answer.set_item("relative_error", accuracy.relative_error)?;
        answer.set_item("precision_bits", accuracy.precision_bits)?;
        // Each is freed while it is in the cache.
        answer
            .set_item("input_energies", flat(py, all.into_iter().map(|one| one.input_energies)))?;
        Ok((answer, notices))
    }

    /// The inputs, their energy, whether no set is better, the relative error and the precision.
    #[expect(clippy::type_complexity, reason = "Python names them")]
    fn best_inputs<'py>(
        &self,
        py: Python<'py>,
        size: usize,
        x0: Vec<f64>,
        xf: Vec<f64>,
        within: Option<f64>,
        display: Display<'_, 'py>,
    ) -> PyResult<Noted<(Vec<usize>, f64, bool, f64, u32)>> {
        self.run(py, display, move |system| {
            let best = system.best_inputs(size, &Pair::new(x0, xf), within)?;
            let Accuracy { relative_error, precision_bits, .. } = best.accuracy;
            Ok((
                best.inputs,
                best.energy,
                best.search == Search::Exhaustive,
                relative_error,
                precision_bits,
            ))
        })
    }

    fn rank<'py>(&self, py: Python<'py>, display: Display<'_, 'py>) -> PyResult<Noted<usize>> {
        self.run(py, display, LinearSystem::rank)
    }

    /// The numbers of the measure of this name, their relative error and their precision.
    fn measure<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        display: Display<'_, 'py>,
    ) -> PyResult<Noted<(Flat<'py>, f64, u32)>> {
        type Listed = Result<(Vec<f64>, Accuracy), zealot_core::Error>;
        fn listed<V>(
            measure: Result<Measure<V>, zealot_core::Error>,
            numbers: fn(V) -> Vec<f64>,
        ) -> Listed {
            measure.map(|measure| (numbers(measure.value), measure.accuracy))
        }
        let measure: fn(&LinearSystem) -> Listed = match name {
            "gramian" => |system| listed(system.gramian(), |rows| rows.concat()),
            "gramian_trace" => |system| listed(system.gramian_trace(), |value| vec![value]),
            "inverse_trace" => |system| listed(system.inverse_trace(), |value| vec![value]),
            "least_eigenvalue" => |system| listed(system.least_eigenvalue(), |value| vec![value]),
            "average_controllability" => {
                |system| listed(system.average_controllability(), |all| all)
            }
            "modal_controllability" => |system| listed(system.modal_controllability(), |all| all),
            _ => return Err(PyValueError::new_err(format!("no measure is named {name}"))),
        };
        let ((values, accuracy), notices) = self.run(py, display, measure)?;
        Ok(((flat(py, [values]), accuracy.relative_error, accuracy.precision_bits), notices))
    }
}

#[pyfunction]
pub(crate) fn scale_connectome(
    py: Python<'_>,
    connectome: Rows,
    discrete: bool,
    c: Option<f64>,
    radius: Option<f64>,
    decay: Option<Vec<f64>>,
) -> PyResult<Noted<Flat<'_>>> {
    let mut scaling = Scaling::default();
    (scaling.c, scaling.radius, scaling.decay) = (c.unwrap_or(scaling.c), radius, decay);
    let (rows, notices) =
        call(py, move |_| scaling.apply(&connectome.0, clock(discrete)).map_err(renamed))?;
    Ok((flat(py, rows), notices))
}

#[pyfunction]
pub(crate) fn plot_transition(
    py: Python<'_>,
    times: Vec<f64>,
    states: Rows,
    signals: Rows,
    shares: Vec<(String, f64)>,
    state_names: Vec<String>,
) -> PyResult<Noted<String>> {
    let plot = TransitionPlot { times, states: states.0, signals: signals.0, shares, state_names };
    call(py, move |_| Ok(plot.to_svg()))
}
