//! One eigenvector under control: dx/dt = −μ x + pull + u.

use itertools::Itertools;

use crate::Question;

/// Those of the polygon whose length is a path's.
pub(super) const SIDES: usize = Question::LENGTH_SAMPLES - 1;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Mode {
    /// μ
    pub(crate) rate: f64,
    pub(crate) horizon: f64,
}

/// (1 − e^(−μt)) / μ, with its limit at μ = 0.
pub(crate) fn saturation(rate: f64, time: f64) -> f64 {
    if rate * time == 0.0 { time } else { -(-rate * time).exp_m1() / rate }
}

impl Mode {
    /// The response to a unit pull.
    pub(crate) fn response(self, time: f64) -> f64 {
        saturation(self.rate, time)
    }

    pub(crate) fn gramian(self, time: f64) -> f64 {
        saturation(2.0 * self.rate, time)
    }

    /// f(μ) = response² / Gramian = (2/μ) tanh(μT/2): the energy that cancels a unit pull.
    pub(crate) fn cancelling_cost(self) -> f64 {
        let half = self.rate * self.horizon / 2.0;
        if half == 0.0 { self.horizon } else { self.horizon * half.tanh() / half }
    }

    /// The optimal path to `target` against a constant `pull`. The pull's part is written as
    /// μ·response(t)·response(T − t) / (1 + e^(−μT)), which does not cancel.
    fn state(self, time: f64, target: f64, pull: f64) -> f64 {
        let decay = |time: f64| (-self.rate * time).exp();
        let left = self.horizon - time;
        let steered = self.gramian(time) * decay(left) / self.gramian(self.horizon);
        let bulge =
            self.rate * self.response(time) * self.response(left) / (1.0 + decay(self.horizon));
        target * steered + pull * bulge
    }

    /// How far that path goes from each sample to the next.
    pub(super) fn moves(self, target: f64, pull: f64) -> impl Iterator<Item = f64> {
        let state =
            move |sample| self.state(self.horizon * (sample as f64 / SIDES as f64), target, pull);
        (0..=SIDES).map(state).tuple_windows().map(|(before, after)| after - before)
    }
}
