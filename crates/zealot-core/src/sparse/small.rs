//! A task as a small matrix sees it, and what that lets one answer.

use crate::certify::{Certifier, Setback};
use crate::error::Limit;
use crate::linalg::Matrix;
use crate::number::Precision;
use crate::settings::Settings;
use crate::steer::{Blur, Displacement, Gramian, Leak, Leeway, Line, Steerings};
use crate::task::{Answer, Question, Strength, Task};

pub(super) struct Small<'a> {
    pub(super) gramian: &'a Matrix<f64>,
    pub(super) blur: Blur,
    pub(super) leak: Option<Leak<f64>>,
    /// The base and the lever.
    pub(super) gaps: [Displacement<f64>; 2],
    pub(super) rest: f64,
}

impl Small<'_> {
    fn leeway(&self, task: &Task<'_>, miss: f64, strength: Strength) -> Leeway<'_, f64> {
        let Self { gramian, blur, gaps: [base, lever], rest, .. } = self;
        let allowance = miss * miss * task.outputs.count() as f64;
        Leeway {
            gramian,
            blur: *blur,
            leak: self.leak.as_ref(),
            base,
            lever,
            rest: *rest,
            allowance,
            strength,
        }
    }

    pub(super) fn answer(
        &self,
        task: &Task<'_>,
        miss: Option<f64>,
        question: &Question,
        settings: &Settings,
    ) -> Result<Answer, Setback> {
        let certifier = Certifier::new(settings, Precision::DOUBLE);
        if let Some(miss) = miss {
            return Steerings::new(question, &|strength| {
                self.leeway(task, miss, strength).steering()
            })?
            .answer(question, None, certifier);
        }
        let gramian = &Gramian::factor(self.gramian.clone(), self.blur, self.leak.clone())
            .ok_or(Setback::Imprecise)?;
        let solved = gramian.solve(&self.gaps.each_ref());
        let line = Line { gramian, base: &solved[0], lever: &solved[1], rest: self.rest };
        Steerings::new(question, &|strength| Ok(line.steering(strength)))?.answer(
            question,
            Some(&line),
            certifier,
        )
    }

    /// How many digits are known so far.
    pub(super) fn digits(&self, task: &Task<'_>, question: &Question) -> usize {
        let loose = Settings { tolerance: 0.1, ..Settings::default() };
        self.answer(task, task.allowed_miss, question, &loose)
            .map_or(0, |answer| -answer.accuracy.relative_error.log10() as usize)
    }

    /// The refusal, with the least allowed miss that these steps do answer.
    pub(super) fn limit(
        &self,
        task: &Task<'_>,
        question: &Question,
        settings: &Settings,
        steps: usize,
    ) -> Setback {
        let Some(asked) = task.allowed_miss else { return Setback::Imprecise };
        let largest = question
            .fixed()
            .fold(self.gaps[0].length, |most, z| most + self.gaps[1].length * z)
            .to_f64();
        // Two digits, from above the gap down.
        let rounded = |miss: f64| format!("{miss:.1e}").parse().unwrap_or(miss);
        let first = 2.0 * largest / (task.outputs.count() as f64).sqrt();
        let misses = std::iter::successors(Some(rounded(first)), |miss| Some(rounded(miss / 1.1)));
        let works =
            |&miss: &f64| miss > asked && self.answer(task, Some(miss), question, settings).is_ok();
        misses
            .take_while(works)
            .last()
            .map_or(Setback::Imprecise, |reached| Limit::SparseMiss { steps, reached }.into())
    }
}
