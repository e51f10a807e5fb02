//! The matrix A, in terms from which any arithmetic can form it exactly.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{Precision, Scalar, Sparse};

/// How A follows from the links K, which have no diagonal, each state's own number, and the weight sᵢ
/// of its anchor: a link to a fixed value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    /// A = K + diag(own), with no anchors.
    Plain,
    /// A = K + diag(own − sᵢ − Σⱼ |Kᵢⱼ|)
    Laplacian,
    /// A = R⁻¹K in discrete time, where Rᵢ = Σⱼ |Kᵢⱼ| + sᵢ + ownᵢ. So each state becomes a weighted
    /// mean, in which its unit forcings have the weight ownᵢ. All of f is divided by Rᵢ too. A state
    /// with nothing to average stays.
    Averaging,
}

#[derive(Debug, Clone)]
pub struct StateMatrix {
    pub(crate) links: Arc<Sparse<f64>>,
    pub(crate) own: Vec<f64>,
    /// s, or none at all.
    pub(crate) anchors: Vec<f64>,
    pub(crate) form: Form,
    /// Whether K is.
    pub(crate) is_symmetric: bool,
    pub(crate) has_negative_links: bool,
}

impl StateMatrix {
    pub fn new(links: Sparse<f64>, is_symmetric: bool, form: Form, own: Vec<f64>) -> Self {
        let has_negative_links = links.rows().flatten().any(|link| link.1 < 0.0);
        let (links, anchors) = (Arc::new(links), Vec::new());
        Self { links, own, anchors, form, is_symmetric, has_negative_links }
    }

    /// Kᵀ
    pub(crate) fn reversed_links(&self) -> Cow<'_, Sparse<f64>> {
        if self.is_symmetric {
            Cow::Borrowed(&self.links)
        } else {
            Cow::Owned(self.links.transposed())
        }
    }

    /// Σⱼ |Kᵢⱼ|
    pub(crate) fn strength(&self, row: usize) -> f64 {
        self.links.row(row).iter().map(|link| link.1.abs()).sum()
    }

    /// ‖R A‖∞ and ‖R A‖₁
    pub(crate) fn norms(&self) -> [f64; 2] {
        let diagonal = |row| self.diagonal_terms(row).sum::<f64>().abs();
        let mut columns: Vec<f64> = (0..self.own.len()).map(diagonal).collect();
        let rows = columns.iter().enumerate().map(|(row, own)| own + self.strength(row));
        let widest_row = rows.fold(0.0, f64::max);
        self.links.rows().flatten().for_each(|&(column, link)| columns[column] += link.abs());
        [widest_row, columns.into_iter().fold(0.0, f64::max)]
    }

    /// How far −Aᵢᵢ outweighs the links of its row, in continuous time.
    fn fading(&self, row: usize) -> f64 {
        let links = if self.form == Form::Plain { self.strength(row) } else { 0.0 };
        self.anchor(row).unwrap_or(0.0) - self.own[row] - links
    }

    /// The least such rate δ. The diagonal of L = −A − δI outweighs its links, as a Laplacian's does.
    pub(crate) fn least_fading(&self) -> f64 {
        (0..self.own.len()).map(|row| self.fading(row)).fold(f64::INFINITY, f64::min)
    }

    /// δ, and that diagonal.
    pub(crate) fn fading_and_laplacian_diagonal(&self) -> (f64, Vec<f64>) {
        let (delta, rows) = (self.least_fading(), 0..self.own.len());
        (delta, rows.map(|row| self.strength(row) + (self.fading(row) - delta)).collect())
    }

    /// Whether L is a true Laplacian, whose diagonal just balances its links.
    pub(crate) fn fades_evenly(&self) -> bool {
        self.form == Form::Laplacian && (0..self.own.len()).map(|row| self.fading(row)).all_equal()
    }

    /// The roundings of a product with a row: a product, a sum, and more for a row of many links.
    /// Equal terms all round the same way, so their errors add up.
    pub(crate) fn product_roundings(&self) -> f64 {
        let longest = self.links.rows().map(<[_]>::len).max().unwrap_or(0);
        2.0 + longest.saturating_sub(64) as f64 / 4.0
    }

    /// The number of links from the nearest source to each state, or `None` with no path.
    pub(crate) fn distances(&self, sources: &[usize]) -> Vec<Option<usize>> {
        distances_along(&self.reversed_links(), sources)
    }

    /// Whether each state has a path to one of these.
    pub(crate) fn leads_to(&self, states: &[usize]) -> Vec<bool> {
        distances_along(&self.links, states).iter().map(Option::is_some).collect()
    }

    fn anchor(&self, row: usize) -> Option<f64> {
        self.anchors.get(row).copied().filter(|&weight| weight > 0.0)
    }

    /// The weights of what a state hears: its links, and its anchor.
    fn heard(&self, row: usize) -> impl Iterator<Item = f64> {
        self.links.row(row).iter().map(|link| link.1.abs()).chain(self.anchor(row))
    }

    fn stays(&self, row: usize) -> f64 {
        f64::from(self.heard(row).next().is_none() && self.own[row] == 0.0)
    }

    /// The numbers that add up to the diagonal entry of R A.
    pub(crate) fn diagonal_terms(&self, row: usize) -> impl Iterator<Item = f64> {
        let heard = (self.form == Form::Laplacian).then(|| self.heard(row));
        let own = if self.form == Form::Averaging { self.stays(row) } else { self.own[row] };
        heard.into_iter().flatten().map(|weight| -weight).chain([own])
    }

    /// The numbers that add up to Rᵢ, which is 1 unless the form is averaging.
    pub(crate) fn divisor_terms(&self, row: usize) -> impl Iterator<Item = f64> {
        let (heard, own) = match self.form {
            Form::Averaging => (Some(self.heard(row)), self.own[row] + self.stays(row)),
            Form::Plain | Form::Laplacian => (None, 1.0),
        };
        heard.into_iter().flatten().chain([own])
    }

    pub(crate) fn divisors<T: Scalar>(&self, precision: Precision) -> Vec<T> {
        (0..self.own.len()).map(|row| T::sum(self.divisor_terms(row), precision)).collect()
    }

    /// R A + shift·I, with each entry passed through `scaled(row, column, entry)`.
    pub fn entries<T: Scalar>(
        &self,
        shift: f64,
        precision: Precision,
        scaled: &dyn Fn(usize, usize, T) -> T,
    ) -> Sparse<T> {
        let row = |(row, links): (usize, &[(usize, f64)])| {
            let diagonal = T::sum([shift].into_iter().chain(self.diagonal_terms(row)), precision);
            let links = links.iter().map(|&(column, link)| (column, T::at(link, precision)));
            let entries =
                (diagonal != T::zero()).then_some((row, diagonal)).into_iter().chain(links);
            Vec::from_iter(entries.map(|(column, entry)| (column, scaled(row, column, entry))))
        };
        let size = self.own.len();
        Sparse::with_capacity(
            size,
            self.links.entry_count() + size,
            self.links.rows().enumerate().map(row),
        )
    }
}

/// Each row of `onward` lists where its state leads.
fn distances_along(onward: &Sparse<f64>, sources: &[usize]) -> Vec<Option<usize>> {
    let mut distances = vec![None; onward.row_count()];
    let mut queue: VecDeque<_> = sources.iter().map(|&state| (state, 0)).collect();
    while let Some((state, distance)) = queue.pop_front() {
        if distances[state].is_none() {
            distances[state] = Some(distance);
            let unseen = onward.row(state).iter().filter(|link| distances[link.0].is_none());
            queue.extend(unseen.map(|link| (link.0, distance + 1)));
        }
    }
    distances
}
