//! What can be asked, and what comes back.

use crate::Error;
use crate::model::check_magnitude;

/// The zealot's belief z.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Belief {
    /// This value.
    Fixed(f64),
    /// The turning point z* of the influenced set's parabola.
    Optimal,
}

impl Belief {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        match *self {
            Self::Fixed(value) => check_magnitude("belief", value),
            Self::Optimal => Ok(()),
        }
    }
}

/// What to compute for each influenced set, besides its parabola.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub(crate) energies: Vec<Belief>,
    pub(crate) lengths: Vec<Belief>,
    pub(crate) signal_energies: Vec<Belief>,
}

impl Request {
    /// The length of a path in continuous time is that of the polygon through this many states.
    pub const LENGTH_SAMPLES: usize = 100;

    /// Asks for the energy at each belief.
    pub fn energies(self, beliefs: impl IntoIterator<Item = Belief>) -> Self {
        Self { energies: beliefs.into_iter().collect(), ..self }
    }

    /// Asks for the length of the trajectory at each belief.
    pub fn lengths(self, beliefs: impl IntoIterator<Item = Belief>) -> Self {
        Self { lengths: beliefs.into_iter().collect(), ..self }
    }

    /// Asks for the energy at each belief by a second route: uᵀu, summed or integrated along the
    /// optimal signal.
    pub fn signal_energies(self, beliefs: impl IntoIterator<Item = Belief>) -> Self {
        Self { signal_energies: beliefs.into_iter().collect(), ..self }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.energies
            .iter()
            .chain(&self.lengths)
            .chain(&self.signal_energies)
            .try_for_each(Belief::validate)
    }
}

/// How far a result can be trusted.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The largest estimated relative error among the result's numbers.
    pub relative_error: f64,
    /// The precision that they needed: 53 for `f64`, 106 for double-double, or 256 and up.
    pub precision_bits: u32,
}

impl Default for Accuracy {
    /// That of an exact number rounded to `f64`.
    fn default() -> Self {
        Self::exact_at(53)
    }
}

impl Accuracy {
    pub(crate) fn exact_at(precision_bits: u32) -> Self {
        Self { relative_error: f64::EPSILON / 2.0, precision_bits }
    }

    /// The accuracy of two results taken together.
    pub fn worst(self, other: Self) -> Self {
        Self {
            relative_error: self.relative_error.max(other.relative_error),
            precision_bits: self.precision_bits.max(other.precision_bits),
        }
    }
}

/// E(z) = e0 + e1 z + e2 z².
///
/// That sum cancels near the turning point. For an energy there, ask the solver.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Parabola {
    /// The energy at z = 0. It is the no-zealot energy only in continuous time.
    pub e0: f64,
    /// The slope at z = 0.
    pub e1: f64,
    /// Half the curvature.
    pub e2: f64,
}

/// The cost of control with one influenced set.
///
/// A number that is too near zero to have a relative error is given as 0. It is then certain to be
/// under 1e-20 of what the same task would cost along the network's cheapest direction.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The energy as a function of the belief. It is flat when no node is influenced.
    pub parabola: Parabola,
    /// The turning point z*, or 0 when no node is influenced.
    pub optimal_belief: f64,
    /// E(z*).
    pub minimum_energy: f64,
    /// One for each belief given to [`Request::energies`].
    pub energies: Vec<f64>,
    /// One for each belief given to [`Request::lengths`].
    pub lengths: Vec<f64>,
    /// One for each belief given to [`Request::signal_energies`].
    pub signal_energies: Vec<f64>,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
}

impl Solution {
    /// E(z) in the form that does not cancel, for drawing. Its error is that of moving z* by the
    /// tolerance.
    pub fn curve(&self, belief: f64) -> f64 {
        self.minimum_energy + self.parabola.e2 * (belief - self.optimal_belief).powi(2)
    }
}

/// The optimal signal, and the path that it drives.
///
/// Before they are rounded to `f64`, the states are within the tolerance times the consensus.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// The zealot's belief.
    pub belief: f64,
    /// The sample times, or the rounds from 0 to T_f.
    pub times: Vec<f64>,
    /// For each time, the opinion of every node.
    pub states: Vec<Vec<f64>>,
    /// For each time, the signal u* at every driver. Under conformity the last time has none.
    pub signals: Vec<Vec<f64>>,
    /// The energy of the whole signal.
    pub energy: f64,
    /// Each driver's part of it, within the tolerance times the whole.
    pub driver_energies: Vec<f64>,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
}
