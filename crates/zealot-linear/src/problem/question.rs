//! What can be asked about a task, and what comes back.

use crate::{Accuracy, Method};

/// The amplitude z of the disturbance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Amplitude {
    Fixed(f64),
    /// The one that makes the energy least. It is 0 for a disturbance that no output feels.
    Optimal,
}

#[derive(Debug, Clone, Default)]
pub struct Question {
    /// The coefficients of E(z).
    pub parabola: bool,
    pub optimal_amplitude: bool,
    /// dᵀM⁻¹d, which with no state cost is the energy.
    pub energies: Vec<Amplitude>,
    /// Σ ‖x(tₖ₊₁) − x(tₖ)‖, over every step or over [`Self::LENGTH_SAMPLES`] even times.
    pub lengths: Vec<Amplitude>,
    pub signals: Vec<Amplitude>,
    /// The times at which to sample the path of each signal, from `System::sample_times`.
    pub times: Option<Vec<f64>>,
    /// Whether any small part of the system may matter. An energy is then given as 0 only under
    /// 1e-300, and not once it is negligible beside its natural scale.
    pub has_no_scale: bool,
}

impl Question {
    pub const LENGTH_SAMPLES: usize = 100;

    /// The energy at one amplitude, and that amplitude if it is not given.
    pub fn energy(amplitude: Amplitude) -> Self {
        let optimal_amplitude = amplitude == Amplitude::Optimal;
        Self { optimal_amplitude, energies: vec![amplitude], ..Self::default() }
    }

    /// Whether the answer takes more than a solve.
    pub(crate) fn follows_paths(&self) -> bool {
        !(self.lengths.is_empty() && self.signals.is_empty())
    }

    /// The most that any of its paths has, in continuous time.
    pub(crate) fn samples(&self) -> usize {
        let of_lengths = self.lengths.len().min(1) * Self::LENGTH_SAMPLES;
        self.times.as_ref().map_or(0, Vec::len).max(of_lengths)
    }

    /// Every amplitude that is asked about.
    pub(crate) fn amplitudes(&self) -> impl Iterator<Item = Amplitude> {
        let listed = self.energies.iter().chain(&self.lengths).chain(&self.signals);
        listed.copied().chain(self.optimal_amplitude.then_some(Amplitude::Optimal))
    }

    /// Those that are given as numbers.
    pub(crate) fn fixed(&self) -> impl Iterator<Item = f64> {
        self.amplitudes().filter_map(|z| if let Amplitude::Fixed(z) = z { Some(z) } else { None })
    }
}

/// It has what the [`Question`] of the same name asks for.
#[derive(Debug, Clone, Default)]
pub struct Answer {
    /// From the constant up, unless E(z) is no parabola.
    pub parabola: Option<[f64; 3]>,
    pub optimal_amplitude: Option<f64>,
    pub energies: Vec<f64>,
    /// Under a budget, the root mean square that is missed with each of the energies.
    pub misses: Vec<f64>,
    pub lengths: Vec<f64>,
    pub signals: Vec<Signal>,
    /// The dimension of the reachable outputs, where it was found to fall short.
    pub rank: Option<usize>,
    pub accuracy: Accuracy,
    pub method: Method,
}

impl Answer {
    /// An amplitude of the question as a number.
    pub fn value_of(&self, amplitude: Amplitude) -> f64 {
        match amplitude {
            Amplitude::Fixed(z) => z,
            Amplitude::Optimal => self.optimal_amplitude.unwrap_or_default(),
        }
    }
}

/// What is found by following an optimal signal.
#[derive(Debug, Clone)]
pub struct Signal {
    /// ∫ uᵀu dt, or Σ uᵀu.
    pub energy: f64,
    /// Each input's part of it.
    pub input_energies: Vec<f64>,
    pub path: Option<Path>,
    /// The most that an entry of its states is off by, in the units in which it was followed. With no
    /// path it is infinite.
    pub state_error: f64,
}

/// Before they are rounded to `f64`, the states are within the tolerance times the largest entry
/// of the start, the target and the reference. The signal is within it in the mean square.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// The sample times, or the steps from 0 to T.
    pub times: Vec<f64>,
    /// For each time, the state x.
    pub states: Vec<Vec<f64>>,
    /// For each time, the signal u. In discrete time the last has none.
    pub signals: Vec<Vec<f64>>,
}
