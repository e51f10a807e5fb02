//! What can be asked, and what comes back.

use zealot_linear::{Accuracy, Amplitude, Answer, Method, Question};

use crate::error::Error;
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
    /// As the amplitude of a disturbance, if it is a possible one.
    pub(crate) fn amplitude(self) -> Result<Amplitude, Error> {
        match self {
            Self::Fixed(value) => {
                check_magnitude("belief", value).map(|()| Amplitude::Fixed(value))
            }
            Self::Optimal => Ok(Amplitude::Optimal),
        }
    }
}

/// What to compute for each influenced set, besides its parabola.
#[derive(Debug, Clone, Default)]
pub struct Request {
    energies: Vec<Belief>,
    lengths: Vec<Belief>,
    signal_energies: Vec<Belief>,
    is_bare: bool,
}

impl Request {
    /// The length of a path in continuous time is that of the polygon through this many states.
    pub const LENGTH_SAMPLES: usize = Question::LENGTH_SAMPLES;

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

    /// Asks for nothing else. The solution's parabola, optimal belief and minimum are then NaN, and
    /// no precision is spent on them.
    pub fn bare(self) -> Self {
        Self { is_bare: true, ..self }
    }

    /// The last of its energies is the minimum, unless the request is bare.
    pub(crate) fn question(&self) -> Result<Question, Error> {
        let amplitudes = |beliefs: &[Belief]| -> Result<Vec<_>, _> {
            beliefs.iter().map(|belief| belief.amplitude()).collect()
        };
        let mut energies = amplitudes(&self.energies)?;
        energies.extend((!self.is_bare).then_some(Amplitude::Optimal));
        let (lengths, signals) = (amplitudes(&self.lengths)?, amplitudes(&self.signal_energies)?);
        Ok(Question {
            parabola: !self.is_bare,
            optimal_amplitude: !self.is_bare,
            energies,
            lengths,
            signals,
            ..Question::default()
        })
    }

    pub(crate) fn solution(&self, answer: Answer) -> Solution {
        let Answer {
            parabola,
            optimal_amplitude,
            mut energies,
            mut misses,
            lengths,
            signals,
            rank,
            accuracy,
            method,
        } = answer;
        let [e0, e1, e2] = parabola.unwrap_or([f64::NAN; 3]);
        Solution {
            parabola: Parabola { e0, e1, e2 },
            optimal_belief: optimal_amplitude.filter(|_| !self.is_bare).unwrap_or(f64::NAN),
            minimum_energy: energies.pop_if(|_| !self.is_bare).unwrap_or(f64::NAN),
            energies,
            minimum_miss: misses.pop_if(|_| !self.is_bare),
            misses,
            lengths,
            signal_energies: signals.iter().map(|signal| signal.energy).collect(),
            rank,
            accuracy,
            method,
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
    /// The energy as a function of the belief. It is flat when no node is influenced, and NaN where
    /// there is none: see [`Self::has_parabola`].
    pub parabola: Parabola,
    /// The belief z* that costs least. It is 0 if no steered node feels the zealot. If several
    /// beliefs cost nothing, it is the one that comes nearest to the target.
    pub optimal_belief: f64,
    /// E(z*).
    pub minimum_energy: f64,
    /// One for each belief given to [`Request::energies`].
    pub energies: Vec<f64>,
    /// Under a [budget](crate::Model::budget), the root mean square that is missed at z*.
    pub minimum_miss: Option<f64>,
    /// The same for each of the [`Self::energies`]. With no budget there are none.
    pub misses: Vec<f64>,
    /// One for each belief given to [`Request::lengths`].
    pub lengths: Vec<f64>,
    /// One for each belief given to [`Request::signal_energies`].
    pub signal_energies: Vec<f64>,
    /// The dimension of the steered opinions that the drivers reach, if that is not all of them
    /// and the target had to be met exactly.
    pub rank: Option<usize>,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
    /// The method that gave them.
    pub method: Method,
}

impl Solution {
    /// Whether E(z) is a parabola. It is not if a miss is allowed, or if the target can be reached
    /// at one belief alone.
    pub fn has_parabola(&self) -> bool {
        !self.parabola.e0.is_nan()
    }

    /// E(z) in the form that does not cancel, for drawing. Its error is that of moving z* by the
    /// tolerance.
    pub fn curve(&self, belief: f64) -> f64 {
        self.minimum_energy + self.parabola.e2 * (belief - self.optimal_belief).powi(2)
    }
}

/// What it costs to come within one miss of the target.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TradeoffPoint {
    /// The belief held: the one asked for, or the optimal one for this miss.
    pub belief: f64,
    /// The root mean square by which the steered opinions miss the target.
    pub miss: f64,
    /// The least energy that comes so near.
    pub energy: f64,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
    /// The method that gave them.
    pub method: Method,
}

impl TradeoffPoint {
    pub(crate) fn new(amplitude: Amplitude, miss: f64, answer: &Answer) -> Self {
        let Answer { accuracy, method, .. } = *answer;
        Self {
            belief: answer.value_of(amplitude),
            miss,
            energy: answer.energies[0],
            accuracy,
            method,
        }
    }
}
