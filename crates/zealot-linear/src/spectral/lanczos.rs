//! The spectral measure as the Gauss rule of Lanczos's recurrence, which keeps two vectors.

use std::f64::consts::PI;

use zealot_numbers::{Scalar, parallel};

use super::answer::UniformTask;
use super::laplacian::Laplacian;
use super::mode::{Mode, SIDES};
use crate::polynomial::{BLOCK, ROUNDING, gauss_rule};
use crate::{Answer, Attempt, Failure, Limit, Settings};

const MAX_ITERATIONS: u64 = 10_000;

/// Takes steps until the rule meets the tolerance, or has cost the `budget`.
pub(super) fn solve(task: UniformTask<'_>, disturbed: &[usize], budget: f64) -> Attempt<Answer> {
    let UniformTask { laplacian, members, settings, .. } = task;
    let (size, has_lengths) = (laplacian.size(), !task.question.lengths.is_empty());
    if members == 0 || members == size {
        let answer = task.energies(0.0, 0.0)?;
        let lengths = task.lengths(&[0.0; SIDES], &answer);
        return task.with_lengths(answer, [&lengths, &lengths], 0.0);
    }
    let mut lanczos = Lanczos::new(laplacian, disturbed);
    let (mut next_check, mut allowed, mut earlier_lengths) = (8, 0.0, None);
    for iteration in 1..=MAX_ITERATIONS as usize {
        let spent = iteration as f64 * laplacian.product_work();
        settings.afford(53, spent)?;
        if spent > budget {
            break;
        }
        lanczos.step();
        // Lengths settle later than the cost, and have no bound of their own.
        let truncation =
            if has_lengths { lanczos.cautious_bound() } else { lanczos.truncation_bound() };
        settings.report_digits(Some(truncation));
        let just_converged = truncation <= allowed && earlier_lengths.is_none();
        if iteration < next_check && !just_converged && !lanczos.is_exhausted() {
            continue;
        }
        let rule = lanczos.rule().ok_or(Failure::Imprecise)?;
        let costs = rule
            .iter()
            .map(|&(mode, weight)| (weight * mode.cancelling_cost(), laplacian.mode_error(mode)));
        let (value, rounding) =
            costs.fold((0.0, 0.0), |sums, (cost, error)| (sums.0 + cost, sums.1 + cost * error));
        // Each step of the recurrence rounds, and so do its sums of N terms.
        let rounding = rounding + value * ROUNDING * (4 * iteration + size.isqrt()) as f64;
        // The optimal length and a length near it feel this error several times over.
        allowed = value * settings.tolerance / if has_lengths { 32.0 } else { 2.0 };
        next_check = iteration + (iteration / if truncation <= allowed { 4 } else { 2 }).max(4);
        if truncation > allowed {
            continue;
        }
        let (answer, mut squares) = (task.energies(value, truncation + rounding)?, [0.0; SIDES]);
        for (mode, weight) in rule.iter().filter(|_| has_lengths) {
            let sides = squares.iter_mut().zip(mode.moves(0.0, 1.0));
            sides.for_each(|(sum, side)| *sum += weight * side * side);
        }
        let (lengths, relative) =
            (task.lengths(&squares, &answer), (truncation + rounding) / value);
        let is_last = lanczos.is_exhausted() || !has_lengths;
        if let Some(earlier) = if is_last { Some(&lengths) } else { earlier_lengths.as_ref() } {
            let certified = task.with_lengths(answer, [&lengths, earlier], relative);
            if certified.is_ok() || is_last || truncation < ROUNDING * ROUNDING * value {
                settings.report_digits(None);
                return certified;
            }
        }
        earlier_lengths = Some(lengths);
    }
    if size > Settings::MAX_DENSE_NODES {
        Limit::check_count("Lanczos iterations", MAX_ITERATIONS + 1, MAX_ITERATIONS)?;
    }
    Err(Failure::Imprecise)
}

struct Lanczos<'a> {
    laplacian: &'a Laplacian,
    /// The latest two vectors. They are not normalised, which saves a pass over them.
    current: Vec<f64>,
    previous: Vec<f64>,
    diagonal: Vec<f64>,
    /// The norm of each vector. All but the first are the off-diagonal.
    norms: Vec<f64>,
    /// The last pivot of the tridiagonal matrix plus δ − iπ/T, as its real and imaginary parts, and
    /// the residual of the solve with that shift.
    pivot: [f64; 2],
    residual: f64,
    /// Σ 1/residual² over all steps so far, and the start.
    progress: f64,
}

impl<'a> Lanczos<'a> {
    /// Starts from b⊥.
    fn new(laplacian: &'a Laplacian, disturbed: &[usize]) -> Self {
        let (members, size) = (disturbed.len() as f64, laplacian.size());
        let [mut current, previous] = laplacian.recurrence().buffers(size);
        current[..size].fill(-members / size as f64);
        disturbed.iter().for_each(|&state| current[state] = (size as f64 - members) / size as f64);
        let norm = current.chunks(BLOCK).map(|block| f64::dot(block, block)).sum::<f64>().sqrt();
        Self {
            laplacian,
            current,
            previous,
            diagonal: Vec::new(),
            norms: vec![norm],
            pivot: [1.0, 0.0],
            residual: norm,
            progress: norm.powi(-2),
        }
    }

    fn step(&mut self) {
        let (laplacian, steps) = (self.laplacian, self.diagonal.len());
        let norm = self.norms[steps];
        let back = if steps == 0 { 0.0 } else { norm / self.norms[steps - 1] };
        laplacian.recurrence().step(&mut self.previous, &self.current, (norm.recip(), back));
        let mut sum = |part: &(dyn Fn(&mut [f64], &[f64]) -> f64 + Sync)| -> f64 {
            let blocks = self.previous.chunks_mut(BLOCK).zip(self.current.chunks(BLOCK));
            parallel::map(blocks, |(next, current)| part(next, current)).iter().sum()
        };
        let alpha = sum(&|next, current| f64::dot(next, current)) / norm;
        let orthogonalise = |next: &mut [f64], current: &[f64]| {
            f64::add_scaled(next, &(-alpha / norm), current);
            f64::dot(next, next)
        };
        let beta = sum(&orthogonalise).sqrt();
        std::mem::swap(&mut self.current, &mut self.previous);

        let [real, imaginary] = self.pivot;
        let coupling = if steps == 0 { 0.0 } else { (norm / real.hypot(imaginary)).powi(2) };
        self.pivot = [
            alpha + laplacian.delta - coupling * real,
            coupling * imaginary - PI / laplacian.horizon,
        ];
        self.residual *= beta / self.pivot[0].hypot(self.pivot[1]);
        self.progress += self.residual.powi(-2);
        self.diagonal.push(alpha);
        self.norms.push(beta);
    }

    /// Whether the vectors so far span an invariant subspace, which makes the rule exact.
    fn is_exhausted(&self) -> bool {
        self.norms[self.diagonal.len()] <= ROUNDING * self.laplacian.spectral_bound
    }

    /// A bound on the rule's error for f(μ) = Σₖ 8 / (T (μ² + ωₖ²)), ωₖ = (2k+1)π/T.
    ///
    /// Each term is a resolvent. Its true value and the rule's both lie in Weyl's disc, of diameter
    /// 1 / (ωₖ Σ 1/residual²). The first term has the largest residuals, and Σₖ 8 / (T ωₖ²) = T.
    fn truncation_bound(&self) -> f64 {
        if self.is_exhausted() { 0.0 } else { self.laplacian.horizon / self.progress }
    }

    /// The same bound from the last residual alone, which is looser the slower the steps gain.
    fn cautious_bound(&self) -> f64 {
        if self.is_exhausted() {
            0.0
        } else {
            self.residual * self.residual * self.laplacian.horizon
        }
    }

    /// Modes and weights such that Σ weight·f(mode) approximates the quadratic form of any f.
    fn rule(&self) -> Option<Vec<(Mode, f64)>> {
        let rule = gauss_rule(&self.diagonal, &self.norms[1..self.diagonal.len()])?;
        let mass = self.norms[0] * self.norms[0];
        Some(
            rule.into_iter()
                .map(|(eigenvalue, weight)| (self.laplacian.mode(eigenvalue), weight * mass))
                .collect(),
        )
    }
}
