//! Which series a system needs, how long it is, and how wrong it may be.

use zealot_numbers::{Precision, Size};

use super::ellipse::Ellipse;
use super::expansion::Expansion;
use crate::energy::GramianError;
use crate::polynomial::ROUNDING;
use crate::spectral::saturation;
use crate::{Settings, System};

/// The time of a product's work on one link, in units of a dense multiply-add.
const LINK_COST: f64 = 15.0;
/// What one lane of a pass costs, beside a pass of its own.
pub(super) const SHARED_PASS: f64 = 0.4;
/// About those of a flow by doubling.
const DENSE_PRODUCTS: f64 = 30.0;
/// A trial may take about a second past the limit, so that a refusal names the work that is really needed.
const SPARE_WORK: f64 = 2e10;

/// What the method needs, known after at most a few passes of one vector.
#[derive(Clone, Copy)]
pub(crate) struct SeriesPlan {
    /// `None` in discrete time.
    pub(super) expansion: Option<Expansion>,
    /// The terms of a series.
    pub(crate) terms: f64,
    /// Whether W is a function of A, so that one series gives its products.
    pub(super) is_function: bool,
    /// The work of one pass.
    pub(crate) pass_work: f64,
    /// That of the numbers, and the error of one operation or of one truncation.
    pub(super) precision: Precision,
    pub(super) rounding: f64,
}

impl SeriesPlan {
    /// `None` if the system is of another kind.
    pub(crate) fn new(system: &System, settings: &Settings) -> Option<Self> {
        let (matrix, duration) = (&system.matrix, system.horizon);
        (duration.is_finite() && system.state_cost.is_none()).then_some(())?;
        let ellipse = if system.is_discrete() {
            (system.is_averaging() || matrix.norms()[0] <= 1.0).then_some(None)?
        } else {
            (-matrix.least_fading() * duration <= Settings::MAX_GROWTH).then_some(())?;
            // A series is not tried out if even one pass costs too much, or more than the dense flow.
            let most = settings
                .max_work
                .max(SPARE_WORK)
                .min(DENSE_PRODUCTS * (system.states() as f64).powi(3));
            let may_try = |terms| terms * term_work(system) <= most;
            Some(Ellipse::around(matrix, duration, &may_try))
        };
        let is_function =
            system.inputs.is_permutation() && matrix.is_symmetric && ellipse.is_some();
        Some(Self::of(system, ellipse, is_function, Precision::DOUBLE))
    }

    /// The same series at another precision.
    pub(crate) fn at(self, system: &System, precision: Precision) -> Self {
        Self::of(
            system,
            self.expansion.map(|expansion| expansion.ellipse),
            self.is_function,
            precision,
        )
    }

    fn of(
        system: &System,
        ellipse: Option<Ellipse>,
        is_function: bool,
        precision: Precision,
    ) -> Self {
        // A residual does not need all the digits of double-double.
        let (depth, rounding) =
            if precision == Precision::DOUBLE { (1.0, ROUNDING) } else { (1.75, 1e-28) };
        let expansion = ellipse.map(|ellipse| Expansion::new(ellipse, depth));
        let terms = expansion.map_or(system.horizon + 1.0, |all| all.terms(system.horizon));
        let pass_work = terms * term_work(system);
        Self { expansion, terms, is_function, pass_work, precision, rounding }
    }

    /// δ
    fn fading(&self) -> f64 {
        self.expansion.map_or(0.0, |expansion| expansion.ellipse.delta)
    }

    /// About the integral of ‖Φ‖ over the time, which bounds W and the response to a forcing.
    pub(super) fn memory(&self, duration: f64) -> f64 {
        saturation(self.fading(), duration)
    }

    /// The same for ‖Φ‖².
    pub(super) fn square_memory(&self, duration: f64) -> f64 {
        saturation(2.0 * self.fading(), duration)
    }

    /// The most that ‖Φ‖ is.
    pub(super) fn growth(&self, duration: f64) -> f64 {
        (-self.fading() * duration).exp().max(1.0)
    }

    /// On ‖M‖, though along arcs one state may be heard by so many that M outgrows it.
    pub(super) fn gramian_bound(&self, System { inputs, outputs, horizon, .. }: &System) -> f64 {
        self.memory(*horizon).max(self.square_memory(*horizon))
            * (outputs.spectral_norm() * inputs.spectral_norm()).powi(2)
    }

    /// For a product with an M of this `norm`. Only norms can be trusted, so the floor is a bound on
    /// ‖M‖. Two passes are those of a nearby factor of M, so only Gauss's rule counts in η.
    pub(crate) fn product_error(&self, system: &System, norm: Size) -> GramianError {
        let (bound, transitions) =
            (self.gramian_bound(system), Size::of(self.error(system.horizon)));
        let entries = if self.is_function { transitions } else { Size::of(self.rounding) };
        GramianError {
            precision: self.precision,
            entries,
            transitions,
            floor: Size::of(bound).max(norm),
        }
    }

    /// The relative error of a pass. Each term adds a rounding, and those of A act for as long as
    /// the system remembers.
    pub(super) fn error(&self, duration: f64) -> f64 {
        self.rounding
            * (16.0
                + self.terms
                + self
                    .expansion
                    .map_or(0.0, |expansion| 4.0 * expansion.ellipse.rate * self.memory(duration)))
    }
}

fn term_work(system: &System) -> f64 {
    (system.matrix.links.entry_count() + 4 * system.states()) as f64 * LINK_COST
}
