//! The Legendre moments of Φ(t) B, which take a last costate to those of its signal in one product.
//!
//! A smooth signal needs hardly more of them over a long interval than over a leaf.

use zealot_numbers::parallel::cached;
use zealot_numbers::{Matrix, Scalar, Size};

use super::legendre::from_halves;
use super::tree::FlowTree;

/// The most entries of B for which all its moments are kept.
const MAX_ENTRIES: usize = 1 << 20;
const MAX_DEGREES: usize = 64;

pub(super) struct InputMoments<T> {
    /// That of the interval which they span.
    pub(super) place: usize,
    /// A row for each state, and the inputs' columns for each degree in turn.
    matrix: Matrix<T>,
    /// For each degree, the most energy that it and the later ones take from a unit costate.
    tails: Vec<Size>,
}

impl<T: Scalar> InputMoments<T> {
    /// Those of the signal of each row of `costates`. The degrees are orthogonal, so those that add up to
    /// a `negligible` energy are left out.
    pub(super) fn of_signals(&self, costates: &Matrix<T>, negligible: Size) -> Matrix<T> {
        let square = T::norm(costates.entries()).squared();
        let left_out = self.tails[1..].iter().filter(|&&tail| tail * square < negligible).count();
        let columns = self.matrix.columns() / self.tails.len() * (self.tails.len() - left_out);
        let (mut moments, rows) = (Matrix::zeros(costates.rows(), columns), costates.rows());
        let kept = &self.matrix.entries()[..columns * self.matrix.rows()];
        T::multiply_add(moments.entries_mut(), costates.entries(), rows, kept, None);
        moments
    }
}

impl<T: Scalar> FlowTree<T> {
    /// `None` if the series of so many paths are quicker, or if the state acts on the costate.
    pub(super) fn input_moments(&self, paths: usize) -> Option<&InputMoments<T>> {
        let leaf = self.hamiltonian.as_ref()?;
        let (inputs, size) = (leaf.inputs.row_count(), self.root().transition.rows());
        let rows = paths << self.sample.min(4);
        let pays = inputs <= rows.saturating_mul(self.nodes[self.nodes.len() - 1].samples)
            && inputs * size <= MAX_ENTRIES
            && (inputs * size) as f64 * self.precision.product_cost() <= leaf.term_work();
        // A doubling costs as much as following one path for each state.
        let joins = paths >= size;
        let find = || {
            let (mut place, mut moments) = (0, self.trimmed(leaf.input_moments()?));
            while joins && place < self.sample && moments.columns() <= MAX_DEGREES {
                let doubled = self.doubled(&moments, place);
                if 2 * doubled.columns() > 3 * moments.columns() {
                    break;
                }
                (place, moments) = (place + 1, doubled);
            }
            let length = leaf.length.as_ref()?.size() * Size::two_to(place as i64);
            let mut tails = vec![Size::ZERO; moments.columns() + 1];
            for degree in (0..moments.columns()).rev() {
                let own = T::norm(moments.column(degree)).squared() * (2 * degree + 1) as f64;
                tails[degree] = tails[degree + 1] + own * length;
            }
            tails.pop();
            Some(InputMoments { place, matrix: moments.reshaped(size), tails })
        };
        pays.then(|| cached(&self.input_moments[usize::from(joins)], find))?.as_ref()
    }

    /// From those at this place, with a column for each degree.
    fn doubled(&self, later: &Matrix<T>, place: usize) -> Matrix<T> {
        let transition = &self.nodes[place].flow.transition;
        let earlier = transition.times(&later.clone().reshaped(transition.rows()));
        let [of_later, of_earlier] = from_halves(later.columns(), self.precision);
        let mut whole = later.times(&of_later);
        whole.add_product(&earlier.reshaped(later.rows()), &of_earlier);
        self.trimmed(whole)
    }

    /// Without the last degrees, which are under a rounding at every state, however little it hears.
    fn trimmed(&self, moments: Matrix<T>) -> Matrix<T> {
        let size = self.root().transition.rows();
        let sizes = |degree: usize| {
            let mut sums = vec![T::zero(); size];
            for of_input in moments.column(degree).chunks(size) {
                sums.iter_mut().zip(of_input).for_each(|(sum, one)| *sum = one.magnitude() + &*sum);
            }
            sums.iter().map(T::size).collect::<Vec<Size>>()
        };
        let (means, rounding) = (sizes(0), self.precision.rounding());
        let matters = |&degree: &usize| {
            sizes(degree).into_iter().zip(&means).any(|(own, &mean)| own > mean * rounding)
        };
        let degrees = 1 + (0..moments.columns()).rfind(matters).unwrap_or(0);
        Matrix::from_entries(moments.rows(), moments.entries()[..degrees * moments.rows()].to_vec())
    }
}
