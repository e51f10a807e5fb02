//! What can be asked of a task with a given lever, and what comes back.

use crate::accuracy::Accuracy;
use crate::error::Limit;

/// The lever's strength z.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Strength {
    Fixed(f64),
    /// The one that makes the energy least. It is 0 for a lever that the outputs do not feel.
    Cheapest,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Question {
    pub(crate) parabola: bool,
    pub(crate) cheapest: bool,
    pub(crate) energies: Vec<Strength>,
    pub(crate) lengths: Vec<Strength>,
    /// The energy by a second route: uᵀu along the signal.
    pub(crate) signal_energies: Vec<Strength>,
}

impl Question {
    /// A length in continuous time is that of the polygon through this many states.
    pub(crate) const LENGTH_SAMPLES: usize = 100;

    /// The energy at one strength, and that strength if it is not given.
    pub(crate) fn energy(strength: Strength) -> Self {
        let cheapest = strength == Strength::Cheapest;
        Self { cheapest, energies: vec![strength], ..Self::default() }
    }

    /// Every strength that is asked about.
    pub(crate) fn strengths(&self) -> impl Iterator<Item = Strength> {
        let listed = self.energies.iter().chain(&self.lengths).chain(&self.signal_energies);
        listed.copied().chain(self.cheapest.then_some(Strength::Cheapest))
    }

    /// Those that are given as numbers.
    pub(crate) fn fixed(&self) -> impl Iterator<Item = f64> {
        self.strengths()
            .filter_map(|strength| if let Strength::Fixed(z) = strength { Some(z) } else { None })
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Answer {
    /// The coefficients of E(z) from the constant up, if they were asked for and it is a parabola.
    pub(crate) parabola: Option<[f64; 3]>,
    pub(crate) cheapest: Option<f64>,
    pub(crate) energies: Vec<f64>,
    pub(crate) lengths: Vec<f64>,
    pub(crate) signal_energies: Vec<f64>,
    /// The dimension of the reachable outputs, where it was found to fall short.
    pub(crate) rank: Option<usize>,
    pub(crate) accuracy: Accuracy,
}

/// The optimal signal and its states, at each sample.
#[derive(Debug, Clone, Default)]
pub(crate) struct Path {
    pub(crate) states: Vec<Vec<f64>>,
    pub(crate) signals: Vec<Vec<f64>>,
    pub(crate) input_energies: Vec<f64>,
}

impl Path {
    /// The most numbers in the states of one answer.
    const MAX_VALUES: u64 = 50_000_000;

    /// Refuses samples that do not fit in `f64`.
    pub(crate) fn check_range(states: &[Vec<f64>], signals: &[Vec<f64>]) -> Result<(), Limit> {
        let is_finite = states.iter().chain(signals).flatten().all(|value| value.is_finite());
        if is_finite { Ok(()) } else { Err(Limit::Range) }
    }

    /// The ends of even steps up to `end`, for samples of `width` numbers each.
    pub(crate) fn times(steps: u64, end: f64, width: usize) -> Result<Vec<f64>, Limit> {
        let values = steps.saturating_add(1).saturating_mul(width as u64);
        Limit::check_count("values in a trajectory", values, Self::MAX_VALUES)?;
        Ok((0..steps).map(|step| step as f64 * end / steps as f64).chain([end]).collect())
    }
}

/// Why there is no answer.
#[derive(Debug, Clone)]
pub(crate) enum Failure {
    Limit(Limit),
    OutOfReach(Box<Shortfall>),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Shortfall {
    pub(crate) rank: usize,
    pub(crate) outputs: usize,
    /// Whether the steps ran out while the rank was still growing.
    pub(crate) cut_short: bool,
    /// What lies outside the reachable outputs.
    pub(crate) part: Part,
    /// `None` until it has been measured.
    pub(crate) miss: Option<Miss>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Target,
    Start,
    Forcing,
    Lever,
}

/// How near the target any signal can come, as a root mean square.
#[derive(Debug, Clone)]
pub(crate) struct Miss {
    pub(crate) least: f64,
    /// The strength at which that is so.
    pub(crate) strength: f64,
    /// What a unit of strength alone would miss by.
    pub(crate) per_strength: f64,
    /// The outputs that miss most.
    pub(crate) worst: Vec<usize>,
}
