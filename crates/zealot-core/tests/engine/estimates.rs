//! An error estimate must not understate the error.

use proptest::prelude::*;
use zealot_core::{Method, Request, Solver};

use crate::problems::*;

proptest! {
    #![proptest_config(seeded(100))]

    /// A loose tolerance lets through results with visible errors. Many copies of one set take the
    /// route of large sweeps.
    #[test]
    fn the_error_is_within_its_estimate(problem in problems(), copies in prop::sample::select(vec![1, 50])) {
        let solve = |tolerance, copies| {
            let solver = Solver::new(&problem.network, problem.model.clone(), settings(tolerance, Method::Dense));
            let request = Request::default().energies(BELIEFS).lengths(BELIEFS);
            solver.unwrap().sweep(&vec![&problem.influenced; copies], &request).unwrap().remove(0)
        };
        let (rough, fine) = (solve(1e-3, copies), solve(1e-15, 1));
        for (got, exact) in numbers(&rough).into_iter().zip(numbers(&fine)) {
            if got == 0.0 {
                prop_assert!(exact.abs() <= 1e-20 * fine.parabola.e0);
            } else {
                assert_close(got, exact, rough.accuracy.relative_error + 1e-15);
            }
        }
    }
}
