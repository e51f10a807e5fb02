//! The path through the ends of all the leaves that makes up for given defects, in `f64`.
//!
//! The defects are joined up the tree, the factor of M gives the last costate, and the halves lead
//! back down. Matrices have a row for each boundary between leaves and each path, the paths side by side.

use itertools::Itertools;
use zealot_numbers::Matrix;

use crate::dense::ends::Ends;
use crate::dense::hamiltonian::AffineTerms;
use crate::dense::tree::FlowTree;

/// Where the intervals of a tree lie.
pub(super) struct Mesh<'a> {
    tree: &'a FlowTree<f64>,
    /// For each place, its number of leaves.
    lengths: Vec<usize>,
    /// For each place, the boundaries at which such an interval starts.
    starts: Vec<Vec<usize>>,
}

impl<'a> Mesh<'a> {
    pub(super) fn new(tree: &'a FlowTree<f64>) -> Self {
        let (mut lengths, mut starts) = (vec![1], vec![Vec::new(); tree.nodes.len()]);
        for node in &tree.nodes[1..] {
            lengths.push(node.parts.iter().map(|&part| lengths[part]).sum());
        }
        starts[tree.nodes.len() - 1].push(0);
        for (place, node) in tree.nodes.iter().enumerate().skip(1).rev() {
            for (part, offset) in node.parts.into_iter().zip([0, lengths[node.parts[0]]]) {
                let own = starts[place].iter().map(|start| start + offset).collect_vec();
                starts[part].extend(own);
            }
        }
        Self { tree, lengths, starts }
    }

    pub(super) fn leaves(&self) -> usize {
        self.lengths[self.lengths.len() - 1]
    }

    /// The rows of the first, the middle and the last boundaries of the intervals at a place.
    fn rows(&self, place: usize, paths: usize) -> [Vec<usize>; 3] {
        [0, self.lengths[self.tree.nodes[place].parts[0]], self.lengths[place]].map(|offset| {
            let firsts = self.starts[place].iter().map(|start| (start + offset) * paths);
            firsts.flat_map(|first| first..first + paths).collect()
        })
    }

    /// With the state between the two.
    fn halves(
        &self,
        place: usize,
        ends: &Ends<f64>,
        terms: &[Option<AffineTerms<f64>>; 2],
    ) -> [Ends<f64>; 2] {
        let ([earlier, mut later], nodes) =
            (self.tree.halves(place, ends, terms), &self.tree.nodes);
        let first = &nodes[nodes[place].parts[0]];
        later.states.get_or_insert_with(|| first.last_states(&earlier, &terms[0]));
        [earlier, later]
    }

    /// The states and costates from x₀ = 0, given the `terms` of each leaf. `last_costates` takes the
    /// last states that there would be with none.
    pub(super) fn solve(
        &self,
        mut terms: AffineTerms<f64>,
        last_costates: impl FnOnce(&Matrix<f64>) -> Matrix<f64>,
    ) -> [Matrix<f64>; 2] {
        let (nodes, size) = (&self.tree.nodes, terms[0].columns());
        let (paths, mut of_parts) = (terms[0].rows() / self.leaves(), Vec::new());
        // A boundary holds the terms of the longest interval so far that starts there.
        for (place, node) in nodes.iter().enumerate().skip(1) {
            let [first, middle, _] = self.rows(place, paths);
            let own =
                [&first, &middle].map(|rows| Some(terms.each_ref().map(|all| all.rows_at(rows))));
            let idle = Ends::new(None, Matrix::zeros(first.len(), size));
            let [earlier, later] = self.halves(place, &idle, &own);
            terms[0].set_rows(&first, &nodes[node.parts[1]].last_states(&later, &own[1]));
            terms[1].set_rows(&first, &nodes[node.parts[0]].first_costates(&earlier, &own[0]));
            of_parts.push(own);
        }

        let [mut states, mut costates] =
            [(); 2].map(|()| Matrix::zeros(paths * (self.leaves() + 1), size));
        let [first, _, last] = self.rows(nodes.len() - 1, paths);
        let whole = terms.each_ref().map(|all| all.rows_at(&first));
        let ends = Ends::new(None, last_costates(&whole[0]));
        states.set_rows(&last, &nodes[nodes.len() - 1].last_states(&ends, &Some(whole)));
        costates.set_rows(&last, &ends.costates);
        for (place, own) in (1..nodes.len()).zip(of_parts).rev() {
            let [first, middle, last] = self.rows(place, paths);
            let ends = Ends::new(Some(states.rows_at(&first)), costates.rows_at(&last));
            let [earlier, later] = self.halves(place, &ends, &own);
            later.states.inspect(|between| states.set_rows(&middle, between));
            costates.set_rows(&middle, &earlier.costates);
        }
        [states, costates]
    }
}
