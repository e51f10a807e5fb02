//! The many quadratic forms bᵀ f(−A) b that a ranking needs, from one series for f.

use super::answer::UniformTask;
use super::laplacian::Laplacian;
use crate::method::Extensions;
use crate::polynomial::Filter;
use crate::{Answer, Attempt, Question, Settings, System};

pub(super) struct CancellingCosts<'a> {
    laplacian: &'a Laplacian,
    target: f64,
    settings: &'a Settings,
    /// F = f(−A)
    filter: Filter,
    diagonal: Vec<f64>,
}

impl<'a> CancellingCosts<'a> {
    /// `None` where no series of a workable length meets the tolerance.
    pub(super) fn new(
        system: &System,
        laplacian: &'a Laplacian,
        target: f64,
        settings: &'a Settings,
    ) -> Option<Attempt<Self>> {
        let bound = laplacian.spectral_bound.max(laplacian.horizon.recip());
        let cost = |eigenvalue: f64| laplacian.mode(eigenvalue).cancelling_cost();
        let allowed = settings.tolerance / 8.0 * cost(bound / 2.0).min(cost(0.0));
        let filter = Filter::new(system, bound, &cost, allowed)?;
        let diagonal = filter.diagonal(settings);
        Some(diagonal.map(|diagonal| Self { laplacian, target, settings, filter, diagonal }))
    }
}

impl Extensions for CancellingCosts<'_> {
    fn work(&self) -> f64 {
        4.0 * self.filter.work
    }

    /// With one more state i, bᵀFb grows by 2 (F b)ᵢ + Fᵢᵢ. Its part along 1 is then taken out.
    fn answers(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Vec<Attempt<Answer>> {
        let (laplacian, image, members) = (self.laplacian, self.filter.image(base), base.len() + 1);
        let (mean, of_base) =
            (laplacian.mode(0.0), base.iter().map(|&state| image[state]).sum::<f64>());
        let along = members.pow(2) as f64 / laplacian.size() as f64 * mean.cancelling_cost();
        let Self { target, settings, .. } = *self;
        let task = UniformTask { laplacian, target, members, question, settings };
        let answer = |&other: &usize| {
            let form = of_base + 2.0 * image[other] + self.diagonal[other];
            let error = members as f64 * self.filter.error + form * laplacian.mode_error(mean);
            task.energies(form - along, error)
        };
        others.iter().map(answer).collect()
    }
}
