//! Any linear system.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zealot_core::linear::{self, Clock, LinearSystem, Measure, StateCost, Steering};
use zealot_core::{Accuracy, Error, Settings};

use crate::call::{Noted, Plain, call};
use crate::numbers::{BroadcastRows, Flat, Rows, flat};

fn clock(discrete: bool) -> Clock {
    if discrete { Clock::Discrete } else { Clock::Continuous }
}

/// Runs `work`, whose errors then name the arguments as Python has them.
fn run<R: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<R, Error> + Send + 'static,
) -> PyResult<Noted<R>> {
    call(py, || {
        work().map_err(|mut error| {
            match &mut error {
                Error::Argument { name: name @ "start", .. } => *name = "x0",
                Error::Argument { name: name @ "target", .. } => *name = "xf",
                _ => {}
            }
            Plain(error).into()
        })
    })
}

#[derive(FromPyObject)]
enum Cost {
    Uniform(f64),
    Matrix(Rows),
    Diagonal(Vec<f64>),
}

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct System(Arc<LinearSystem>);

#[pymethods]
impl System {
    #[staticmethod]
    fn build(
        py: Python<'_>,
        matrices: (Rows, Rows, Option<Rows>),
        horizon: f64,
        discrete: bool,
        tolerance: Option<f64>,
        max_work: Option<f64>,
    ) -> PyResult<Noted<Self>> {
        let (a, b, c) = (matrices.0.0, matrices.1.0, matrices.2.map(|c| c.0));
        let mut settings = Settings::default();
        settings.tolerance = tolerance.unwrap_or(settings.tolerance);
        settings.max_work = max_work.unwrap_or(settings.max_work);
        run(py, move || {
            let mut system =
                LinearSystem::new(&a, &b, clock(discrete), horizon)?.with_settings(settings)?;
            if let Some(c) = c {
                system = system.with_outputs(&c)?;
            }
            Ok(Self(system.into()))
        })
    }

    fn steer<'py>(
        &self,
        py: Python<'py>,
        ends: (BroadcastRows, BroadcastRows, Option<BroadcastRows>),
        state_cost: Option<Cost>,
        path: bool,
        samples: Option<usize>,
    ) -> PyResult<Noted<Bound<'py, PyDict>>> {
        let (system, mut steering) = (self.0.clone(), Steering::default());
        (steering.path, steering.samples) = (path, samples);
        steering.state_cost = state_cost.map(|cost| match cost {
            Cost::Uniform(cost) => StateCost::Uniform(cost),
            Cost::Matrix(rows) => StateCost::Matrix(rows.0),
            Cost::Diagonal(costs) => StateCost::Diagonal(costs),
        });
        let (all, notices) = run(py, move || {
            let mut references = ends.2.iter().flat_map(BroadcastRows::rows);
            let pairs =
                ends.0.rows().zip(ends.1.rows()).map(|(x0, xf)| (x0, xf, references.next()));
            system.steer_borrowed(&Vec::from_iter(pairs), &steering)
        })?;

        let accuracy = all.iter().fold(Accuracy::default(), |worst, one| worst.worst(one.accuracy));
        let (paths, answer) = (|| all.iter().flat_map(|one| &one.path), PyDict::new(py));
        answer.set_item("energy", flat(py, all.iter().map(|one| [one.energy])))?;
        answer.set_item("input_energies", flat(py, all.iter().map(|one| &one.input_energies)))?;
        answer.set_item("times", flat(py, paths().take(1).map(|path| &path.times)))?;
        answer.set_item("states", flat(py, paths().flat_map(|path| &path.states)))?;
        answer.set_item("signals", flat(py, paths().flat_map(|path| &path.signals)))?;
        answer.set_item("rank", all.first().and_then(|one| one.rank))?;
        answer.set_item("relative_error", accuracy.relative_error)?;
        answer.set_item("precision_bits", accuracy.precision_bits)?;
        Ok((answer, notices))
    }

    /// The numbers of the measure of this name, their relative error and their precision.
    fn measure<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Noted<(Flat<'py>, f64, u32)>> {
        type Listed = Result<(Vec<f64>, Accuracy), Error>;
        fn listed<V>(measure: Result<Measure<V>, Error>, numbers: fn(V) -> Vec<f64>) -> Listed {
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
        let system = self.0.clone();
        let ((values, accuracy), notices) = run(py, move || measure(&system))?;
        Ok(((flat(py, [values]), accuracy.relative_error, accuracy.precision_bits), notices))
    }
}

#[pyfunction]
pub(crate) fn scale_connectome(
    py: Python<'_>,
    connectome: Rows,
    discrete: bool,
    c: Option<f64>,
) -> PyResult<Noted<Flat<'_>>> {
    let rows = connectome.0;
    let (rows, notices) = run(py, move || linear::scale_connectome(&rows, clock(discrete), c))?;
    Ok((flat(py, rows), notices))
}

#[pyfunction]
pub(crate) fn plot_transition(
    py: Python<'_>,
    times: Vec<f64>,
    states: Rows,
    signals: Rows,
    shares: Vec<f64>,
) -> PyResult<Noted<String>> {
    let (states, signals) = (states.0, signals.0);
    call(py, move || Ok(zealot_cli::embed::plot_transition(&times, [&states, &signals], &shares)))
}
