//! The paper's closed forms, which hold in the limit of a long or a short horizon.
//!
//! They go through eigenvectors, and share no algorithm with the [`Solver`](crate::Solver). Each is
//! evaluated at rising precision until two precisions agree to 1e-10. Below, h is the one driver,
//! and b marks the r influenced nodes.

mod formulas;

use zealot_linear::{Failure, Limit, Reachable, Settings, at_rising_precision};
use zealot_networks::Network;
use zealot_numbers::{Precision, Scalar, with_numbers};

use self::formulas::Formula;
use crate::error::Error;
use crate::model::{Dynamics, Model, check_nodes};
use crate::pose::{pose, refusal};
use crate::solution::Parabola;

/// All nodes as drivers, t_f → 0: E = c² N / t_f − 2 c z r + z² r t_f.
pub fn all_drivers_short_horizon(
    nodes: usize,
    influenced: usize,
    consensus: f64,
    horizon: f64,
) -> Parabola {
    let (nodes, influenced) = (nodes as f64, influenced as f64);
    Parabola {
        e0: consensus * consensus * nodes / horizon,
        e1: -2.0 * consensus * influenced,
        e2: influenced * horizon,
    }
}

/// All nodes as drivers, t_f → ∞, where M⁻¹ = diag(−2λᵢ). `delta` must be positive.
pub fn all_drivers_long_horizon(
    network: &Network,
    influenced: &[usize],
    consensus: f64,
    delta: f64,
) -> Result<Parabola, Error> {
    let drivers = (0..network.node_count()).collect();
    evaluate(
        network,
        Formula::AllDrivers { delta },
        Model::new(Dynamics::continuous(1.0, delta), consensus, drivers),
        influenced,
    )
}

/// One driver, t_f → ∞, where M is a Cauchy matrix with the inverse
/// −4 λᵢ λⱼ / (pₕᵢ pₕⱼ (λᵢ + λⱼ)) · Πₖ≠ᵢ (λᵢ + λₖ)/(λᵢ − λₖ) · Πₖ≠ⱼ (λⱼ + λₖ)/(λⱼ − λₖ).
pub fn one_driver_long_horizon(
    network: &Network,
    driver: usize,
    influenced: &[usize],
    consensus: f64,
    delta: f64,
) -> Result<Parabola, Error> {
    let model = Model::new(Dynamics::continuous(1.0, delta), consensus, vec![driver]);
    evaluate(network, Formula::OneDriver { delta }, model, influenced)
}

/// Conformity, T_f → ∞: E = (c − z)² Σᵢⱼ [W⁻¹]ᵢⱼ, with Mᵢⱼ = Qᵢⱼ / (1 − ΛᵢΛⱼ) inverted numerically.
/// The zealot must reach every component.
pub fn conformity_long_horizon(
    network: &Network,
    drivers: &[usize],
    influenced: &[usize],
    consensus: f64,
) -> Result<Parabola, Error> {
    let model = Model::new(Dynamics::conformity(Dynamics::MAX_ROUNDS), consensus, drivers.to_vec());
    evaluate(network, Formula::Conformity, model, influenced)
}

/// The same for one driver, with the inverse of M in closed form (the paper's last appendix).
pub fn conformity_one_driver(
    network: &Network,
    driver: usize,
    influenced: &[usize],
    consensus: f64,
) -> Result<Parabola, Error> {
    let model = Model::new(Dynamics::conformity(Dynamics::MAX_ROUNDS), consensus, vec![driver]);
    evaluate(network, Formula::ConformityOneDriver, model, influenced)
}

fn evaluate(
    network: &Network,
    formula: Formula,
    model: Model,
    influenced: &[usize],
) -> Result<Parabola, Error> {
    model.validate(network)?;
    check_nodes("influenced", influenced, network)?;
    Settings::check_dense_size(network.node_count())?;
    match model.dynamics {
        _ if network.is_directed() || network.has_negative_links() => {
            return Err(Error::argument("network", "undirected, positive links", "arcs or signs"));
        }
        Dynamics::Continuous { delta, .. } if delta <= 0.0 => {
            return Err(Error::argument(
                "delta",
                "a positive number, for the long-horizon limit",
                delta,
            ));
        }
        Dynamics::Conformity { .. } if network.distances(influenced).contains(&None) => {
            return Err(Error::argument("influenced", "a node in every component", influenced));
        }
        _ => {}
    }
    let (settings, (system, endpoints)) = (Settings::default(), pose(network, &model));
    let explain = |failure| refusal(network, &model, &settings, failure);
    // The formulas invert the whole Gramian.
    let reachable = Reachable::new(&system.disturbed_at(influenced).into(), &Default::default())?;
    if !reachable.is_full() {
        return Err(explain(Failure::OutOfReach(
            reachable.test(endpoints.task(influenced)).shortfall(),
        )));
    }
    let mut earlier: Option<[f64; 3]> = None;
    let attempt = |precision: Precision| {
        settings.afford(
            precision.0,
            12.0 * (network.node_count() as f64).powi(3) * precision.loop_cost(),
        )?;
        let evaluated = with_numbers!(precision, T => {
            formula.coefficients::<T>(network, &model, influenced, precision).map(rounded)
        });
        let (now @ [e0, e1, e2], known_error) = evaluated.ok_or(Failure::Imprecise)?;
        let agrees = |(now, earlier): (f64, f64)| (now - earlier).abs() <= 1e-10 * now.abs();
        let confirmed =
            earlier.replace(now).is_some_and(|earlier| now.into_iter().zip(earlier).all(agrees));
        if precision.0 >= 1024 && !(e0.is_finite() && e2.is_finite()) {
            Err(Limit::Range.into())
        } else if confirmed || known_error.is_some_and(|error| error < 1e-10) {
            Ok(Parabola { e0, e1, e2 })
        } else {
            Err(Failure::Imprecise)
        }
    };
    at_rising_precision(settings.max_bits, attempt).map_err(explain)
}

fn rounded<T: Scalar>((coefficients, error): ([T; 3], Option<f64>)) -> ([f64; 3], Option<f64>) {
    (coefficients.each_ref().map(T::to_f64), error)
}
