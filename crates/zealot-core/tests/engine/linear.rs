//! Plain linear systems, against exact answers, closed forms and a higher precision.

use std::path::Path;
use std::sync::Arc;

use serde_json::Value;
use zealot_core::linear::{Clock, Pair, StateCost, Steering, Transition, scale_connectome};
use zealot_core::{Error, Interrupter, Limit, LinearSystem, Method, Settings};
use zealot_networks::Random;

use crate::problems::settings;

type Rows = Vec<Vec<f64>>;

fn diagonal(values: &[f64]) -> Rows {
    let row = |i| (0..values.len()).map(|j| if i == j { values[i] } else { 0.0 }).collect();
    (0..values.len()).map(row).collect()
}

fn with_cost(cost: f64, path: bool) -> Steering {
    let mut steering = Steering::default();
    (steering.state_cost, steering.path) = (Some(StateCost::Uniform(cost)), path);
    steering
}

fn steer(
    system: &LinearSystem,
    start: &[f64],
    target: &[f64],
    steering: &Steering,
) -> Result<Transition, Error> {
    Ok(system.steer(&[Pair::new(start.into(), target.into())], steering)?.remove(0))
}

#[track_caller]
fn assert_near(got: f64, exact: f64) {
    assert!((got - exact).abs() <= 1e-8 * exact.abs(), "{got:e} is not {exact:e}");
}

#[test]
fn the_exact_cases_are_right() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data/systems");
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder.join("cases.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 9);
    for case in cases {
        let vector = |key: &str| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap();
        let number = |key: &str| case[key].as_f64().unwrap();
        let file = std::fs::read(folder.join(case["a"].as_str().unwrap())).unwrap();
        let entries: Vec<f64> =
            file[128..].as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        let a: Rows = entries.chunks(14).map(<[f64]>::to_vec).collect();
        let clock = if case["discrete"] == true { Clock::Discrete } else { Clock::Continuous };
        let system =
            LinearSystem::new(&a, &diagonal(&vector("gains")), clock, number("horizon")).unwrap();
        let found = steer(
            &system,
            &vector("start"),
            &vector("target"),
            &with_cost(number("state_cost"), true),
        )
        .unwrap();
        assert_near(found.energy, number("energy"));
        assert_near(found.input_energies.iter().sum(), number("energy"));
        let last = found.path.unwrap().states.pop().unwrap();
        assert!(last.iter().zip(vector("target")).all(|(got, exact)| (got - exact).abs() < 1e-7));
    }
}

/// With ẋ = u and the cost s (x − r)², x − r is a sum of e^(±√s t).
#[test]
fn a_state_cost_draws_the_path_to_the_reference_at_any_horizon() {
    for horizon in [0.01, 1.0, 40.0, 1e9] {
        let system =
            LinearSystem::new(&[vec![0.0]], &[vec![1.0]], Clock::Continuous, horizon).unwrap();
        let mut pair = Pair::new(vec![3.0], vec![4.0]);
        pair.reference = Some(vec![3.0]);
        let found = system.steer(&[pair], &with_cost(4.0, true)).unwrap().remove(0);
        assert_near(
            found.energy,
            1.0 / (2.0 * horizon).tanh() + 2.0 * horizon / (2.0 * horizon).sinh().powi(2),
        );
        let path = found.path.unwrap();
        for (time, state) in path.times.iter().zip(&path.states) {
            let part =
                (2.0 * (time - horizon)).exp() * (-4.0 * time).exp_m1() / (-4.0 * horizon).exp_m1();
            assert_near(state[0], 3.0 + part);
        }
    }
}

#[test]
fn each_input_of_separate_states_has_its_own_energy() {
    let (rates, gains) = ([-1e4, -1.0, -1e-3], [1.0, 2.0, 0.5]);
    for horizon in [2.0, 3e3, f64::INFINITY] {
        let system =
            LinearSystem::new(&diagonal(&rates), &diagonal(&gains), Clock::Continuous, horizon)
                .unwrap();
        let gramians: Vec<f64> = (0..3)
            .map(|i| gains[i] * gains[i] * (2.0 * rates[i] * horizon).exp_m1() / (2.0 * rates[i]))
            .collect();
        let found = steer(&system, &[0.0; 3], &[1.0; 3], &Steering::default()).unwrap();
        for (part, gramian) in found.input_energies.iter().zip(&gramians) {
            assert!((part - gramian.recip()).abs() <= 1e-8 * found.energy);
        }
        assert_near(system.gramian().unwrap().value[1][1], gramians[1]);
        assert_near(system.gramian_trace().unwrap().value, gramians.iter().sum());
        assert_near(system.inverse_trace().unwrap().value, found.energy);
        assert_near(system.least_eigenvalue().unwrap().value, gramians[0]);
        assert_near(system.average_controllability().unwrap().value[2], gramians[2] / 0.25);
    }
}

/// With A = −diag(½, 3/2, …) and B = 1, the endless Gramian is Hilbert's matrix.
#[test]
fn the_measures_of_hilberts_matrix_are_right() {
    let rates: Vec<f64> = (0..20).map(|k| -0.5 - f64::from(k)).collect();
    let system = LinearSystem::new(
        &diagonal(&rates),
        &vec![vec![1.0]; 20],
        Clock::Continuous,
        f64::INFINITY,
    )
    .unwrap();
    let binomial =
        |n: u32, k: u32| (1..=k).map(|j| f64::from(n - k + j) / f64::from(j)).product::<f64>();
    let of_inverse =
        |i: u32| f64::from(2 * i + 1) * (binomial(20 + i, 19 - i) * binomial(2 * i, i)).powi(2);
    assert_near(system.inverse_trace().unwrap().value, (0..20).map(of_inverse).sum());
    // From mpmath, at 100 digits.
    assert_near(system.least_eigenvalue().unwrap().value, 7.7773773968564e-29);
}

/// Unlike a network of this size, it has its Gramian tried before its rank is known.
#[test]
fn a_large_system_of_twins_is_steered_only_where_they_agree() {
    let inputs = [diagonal(&[1.0; 260]), diagonal(&[1.0; 260])].concat();
    let twins =
        LinearSystem::new(&diagonal(&[-1.0; 520]), &inputs, Clock::Continuous, 1.0).unwrap();
    let reach = |target: &[f64]| steer(&twins, &[0.0; 520], target, &Steering::default());
    let found = reach(&[1.0; 520]).unwrap();
    assert_eq!(found.rank, Some(260));
    assert_near(found.energy, 260.0 * -2.0 / (-2.0_f64).exp_m1());
    let Err(Error::Unreachable { rank: 260, least_miss: Some(miss), .. }) =
        reach(&[[1.0; 260], [-1.0; 260]].concat())
    else {
        panic!("the twins cannot be told apart");
    };
    assert_near(miss, 1.0);
}

#[test]
fn a_target_is_refused_only_if_it_is_out_of_reach() {
    let twins =
        LinearSystem::new(&diagonal(&[-1.0; 2]), &[vec![1.0], vec![1.0]], Clock::Continuous, 1.0)
            .unwrap();
    for cost in [0.0, 1.0] {
        let one = LinearSystem::new(&[vec![-1.0]], &[vec![1.0]], Clock::Continuous, 1.0).unwrap();
        let found = steer(&twins, &[1.0; 2], &[2.0; 2], &with_cost(cost, false)).unwrap();
        assert_eq!(found.rank, Some(1));
        assert_near(
            found.energy,
            steer(&one, &[1.0], &[2.0], &with_cost(2.0 * cost, false)).unwrap().energy,
        );
        let pairs = [[2.0, 2.0], [2.0, 3.0]].map(|target| Pair::new(vec![1.0; 2], target.into()));
        let Err(Error::Unreachable { pair: 1, rank: 1, least_miss: Some(miss), .. }) =
            twins.steer(&pairs, &with_cost(cost, false))
        else {
            panic!("the twins cannot be told apart");
        };
        assert_near(miss, 0.5);
    }
    assert_eq!(twins.least_eigenvalue().unwrap().value, 0.0);
    let mean = twins.with_outputs(&[vec![0.5, 0.5]]).unwrap();
    assert_near(
        steer(&mean, &[1.0, -1.0], &[1.0], &Steering::default()).unwrap().energy,
        -2.0 / (-2.0_f64).exp_m1(),
    );
}

#[test]
fn an_endless_horizon_needs_every_mode_to_fade() {
    let turning = vec![vec![0.0, 1.0], vec![-1.0, 0.0]];
    for (a, clock) in [
        (diagonal(&[-1.0, 1e-3]), Clock::Continuous),
        (turning.clone(), Clock::Continuous),
        (turning, Clock::Discrete),
    ] {
        let system = LinearSystem::new(&a, &diagonal(&[1.0; 2]), clock, f64::INFINITY).unwrap();
        assert_eq!(system.gramian_trace().unwrap_err(), Limit::Unstable.into());
    }
}

#[test]
fn estimates_cover_the_true_errors() {
    let (mut random, mut compared) = (Random::new(1, "linear systems"), 0);
    for case in 0..150 {
        let (size, inputs, least) =
            (2 + case % 7, 1 + case % 4, if case % 5 == 0 { 0.0 } else { -1.0 });
        let mut draw = |rows: usize, columns: usize| -> Rows {
            (0..rows)
                .map(|_| (0..columns).map(|_| least + (1.0 - least) * random.unit()).collect())
                .collect()
        };
        let (mut a, b, ends) = (draw(size, size), draw(size, inputs), draw(3, size));
        let (clock, horizon) = match case % 3 {
            0 => (Clock::Discrete, (size + case % 11) as f64),
            _ => (Clock::Continuous, 0.3 * (1 + case % 17) as f64),
        };
        (0..size).filter(|_| case % 3 == 1).for_each(|i| a[i][i] -= 3.0 * i as f64);
        let mut pair = Pair::new(ends[0].clone(), ends[1].clone());
        pair.reference = Some(ends[2].clone());
        // With no more than 53 bits there is no refinement, so the error is foretold.
        let solve = |tolerance, max_bits| {
            let mut settings = Settings::default();
            (settings.tolerance, settings.max_bits) = (tolerance, max_bits);
            let system =
                LinearSystem::new(&a, &b, clock, horizon).unwrap().with_settings(settings).unwrap();
            let cost = [0.0, 0.1, 0.0, 30.0][case / 4 % 4];
            system.steer(std::slice::from_ref(&pair), &with_cost(cost, false))
        };
        let rough = solve(1e-2, 53).or_else(|_| solve(1e-2, 4096)).unwrap().remove(0);
        let fine = solve(1e-15, 4096).unwrap().remove(0);
        let allowed = (rough.accuracy.relative_error + 1e-15) * fine.energy;
        let parts = rough
            .input_energies
            .iter()
            .zip(&fine.input_energies)
            .chain([(&rough.energy, &fine.energy)]);
        assert!(
            parts.into_iter().all(|(rough, fine)| (rough - fine).abs() <= allowed),
            "case {case}"
        );
        compared +=
            usize::from(rough.accuracy.relative_error > 10.0 * fine.accuracy.relative_error);
    }
    assert!(compared > 100, "{compared}");
}

fn continuous(a: &[&[f64]], b: &[&[f64]], horizon: f64) -> LinearSystem {
    let rows = |rows: &[&[f64]]| rows.iter().map(|row| row.to_vec()).collect::<Rows>();
    LinearSystem::new(&rows(a), &rows(b), Clock::Continuous, horizon).unwrap()
}

/// A chain whose first states are the inputs.
fn chain(size: usize, inputs: usize, horizon: f64) -> LinearSystem {
    let entry = |i: usize, j: usize| [-1.0, 0.4].get(i.abs_diff(j)).copied().unwrap_or(0.0);
    let a: Rows = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
    let b: Rows = diagonal(&vec![1.0; size]).iter().map(|row| row[..inputs].to_vec()).collect();
    LinearSystem::new(&a, &b, Clock::Continuous, horizon).unwrap()
}

#[test]
fn refinement_answers_from_f64_what_its_estimate_beforehand_cannot() {
    let (start, target) = ([0.5; 9], [1.0; 9]);
    for cost in [0.0, 1.0] {
        let [found, fine, unrefined] =
            [(1e-8, 106), (1e-15, 4096), (1e-8, 53)].map(|(tolerance, bits)| {
                let mut settings = Settings::default();
                (settings.tolerance, settings.max_bits) = (tolerance, bits);
                let system = chain(9, 1, 3.0).with_settings(settings).unwrap();
                steer(&system, &start, &target, &with_cost(cost, false))
            });
        assert!(unrefined.is_err());
        let (found, fine) = (found.unwrap(), fine.unwrap());
        let (error, estimate) = ((found.energy / fine.energy - 1.0).abs(), found.accuracy);
        assert_eq!(estimate.precision_bits, 53);
        assert!(error <= estimate.relative_error, "{error:e}, {estimate:?}");
    }
}

/// So many take their signals over longer intervals than a leaf.
#[test]
fn many_pairs_have_the_input_energies_of_single_ones() {
    let mut random = Random::new(1, "many pairs");
    for (inputs, horizon) in [(12, 9.0), (5, 0.3), (3, 40.0), (2, 5.0)] {
        let mut state = || (0..12).map(|_| random.unit() - 0.5).collect();
        let pairs: Vec<_> = (0..300).map(|_| Pair::new(state(), state())).collect();
        let [many, fine] = [(1e-8, 300), (1e-15, 2)].map(|(tolerance, count)| {
            let system =
                chain(12, inputs, horizon).with_settings(settings(tolerance, Method::Dense));
            system.unwrap().steer(&pairs[..count], &Steering::default())
        });
        for (found, fine) in many.unwrap().iter().zip(fine.unwrap()) {
            let allowed = (found.accuracy.relative_error + 1e-15) * fine.energy;
            let mut parts = found.input_energies.iter().zip(&fine.input_energies);
            assert!(parts.all(|(found, fine)| (found - fine).abs() <= allowed), "{inputs}");
        }
    }
}

#[test]
fn modes_that_are_far_apart_all_fade() {
    let stiff = continuous(&[&[-1e12, 0.0], &[0.0, -1e-12]], &[&[1.0], &[1.0]], f64::INFINITY);
    assert_near(stiff.gramian_trace().unwrap().value, 0.5e12);
}

#[test]
fn a_small_part_of_a_large_system_is_not_taken_for_0() {
    let growing = continuous(
        &[&[1.0, 0.0, 0.0], &[0.0, -1.0, -1.0], &[0.0, 1.0, -1.0]],
        &[&[1.0], &[1.0], &[0.0]],
        25.0,
    );
    assert_near(growing.average_controllability().unwrap().value[1], 0.5);
    let energy = |rate: f64, horizon, start: f64, target| {
        let turning =
            continuous(&[&[rate, -1.0], &[1.0, rate]], &[&[1.0, 0.0], &[0.0, 1.0]], horizon);
        steer(&turning, &[start, 0.0], &[target; 2], &Steering::default()).unwrap().energy
    };
    assert_near(energy(-50.0, 1.0, 1e11, 1.0), 200.0);
    assert_near(energy(-1.0, 25.0, 1.0, 0.0), 2.0 * (-50.0_f64).exp());
    let resting = continuous(&[&[-1.0, 1.0], &[-1.0, 1.0]], &[&[1.0], &[0.0]], 1.0);
    assert_eq!(steer(&resting, &[3.0; 2], &[3.0; 2], &Steering::default()).unwrap().energy, 0.0);
}

#[test]
fn what_underflows_and_is_then_magnified_is_not_lost() {
    let gramian = -(-2.0_f64).exp_m1() / 2.0;
    for gain in [1e-161, 1e-200] {
        let system = continuous(&[&[-1.0]], &[&[gain]], 1.0).with_outputs(&[vec![1e100]]).unwrap();
        let exact = (gain * 1e100).powi(2) * gramian;
        assert_near(system.gramian_trace().unwrap().value, exact);
        assert_near(
            steer(&system, &[0.0], &[1.0], &Steering::default()).unwrap().energy,
            exact.recip(),
        );
    }
    let grown = continuous(&[&[1.0]], &[&[1e-200]], 400.0).gramian_trace().unwrap();
    assert_near(grown.value, (400.0_f64.exp() * 1e-200).powi(2) / 2.0);
}

#[test]
fn equal_terms_that_all_round_one_way_are_counted() {
    let (size, steps, entry) = (300, 1000.0_f64, 1.0 / 300.0_f64);
    let system = LinearSystem::new(
        &vec![vec![entry; size]; size],
        &vec![vec![1.0]; size],
        Clock::Discrete,
        steps,
    );
    let (found, excess) = (system.unwrap().gramian_trace().unwrap(), entry.mul_add(300.0, -1.0));
    let exact = 300.0 * steps * (1.0 + excess * (steps - 1.0));
    assert!((found.value / exact - 1.0).abs() <= found.accuracy.relative_error);
}

/// The second term of the Gramian's series is exactly 0 here.
#[test]
fn a_series_goes_on_past_a_term_that_cancels() {
    let link = -(1.0 + 0.5_f64.powi(11));
    let system = continuous(&[&[-1.0, link], &[link, -1.0]], &[&[1.0; 25], &[1.0; 25]], 1.0);
    assert_near(
        system.gramian_trace().unwrap().value,
        25.0 * (2.0 * (link - 1.0)).exp_m1() / (link - 1.0),
    );
}

#[test]
fn a_repeated_least_eigenvalue_meets_any_tolerance() {
    let mut settings = Settings::default();
    settings.tolerance = 1e-15;
    let system = LinearSystem::new(
        &diagonal(&[-1.0; 9]),
        &diagonal(&[1.0; 9]),
        Clock::Continuous,
        f64::INFINITY,
    );
    assert_eq!(
        system.unwrap().with_settings(settings).unwrap().least_eigenvalue().unwrap().value,
        0.5
    );
}

#[test]
fn scaling_finds_the_radius_of_awkward_matrices() {
    let chain = |own: f64, link: f64| -> Rows {
        let entry = |i: usize, j: usize| if i == j { own } else { link * f64::from(j == i + 1) };
        (0..30).map(|i| (0..30).map(|j| entry(i, j)).collect()).collect()
    };
    let cycle = vec![vec![0.0, 1.0, 0.0], vec![0.0, 0.0, 2.0], vec![4.0, 0.0, 0.0]];
    let lopsided = vec![vec![0.0, 1e100], vec![1e-250, 0.0]];
    assert_near(scale_connectome(&lopsided, Clock::Discrete, Some(0.0)).unwrap()[0][1], 1e175);
    let turning = vec![vec![3.0, 4.0], vec![-4.0, 3.0]];
    for (connectome, radius) in [
        (chain(0.0, 1.0), 0.0),
        (chain(2.0, 1.0), 2.0),
        (chain(2.0, -1.0), 2.0),
        (cycle, 2.0),
        (turning, 5.0),
    ] {
        let scaled = scale_connectome(&connectome, Clock::Discrete, None).unwrap();
        assert!((connectome[0][1] / scaled[0][1] / (1.0 + radius) - 1.0).abs() < 1e-12, "{radius}");
    }
}

#[test]
fn interrupted_work_stops_and_can_be_done_again() {
    let (interrupter, mut settings) = (Interrupter::default(), Settings::default());
    let observer = interrupter.clone();
    settings.progress = Some(Arc::new(move |_| observer.interrupt()));
    let system = LinearSystem::new(&[vec![0.0]], &[vec![1.0]], Clock::Continuous, 2.0)
        .unwrap()
        .with_settings(settings)
        .unwrap();
    let work = || steer(&system, &[0.0], &[1.0], &Steering::default()).unwrap().energy;
    assert_eq!(interrupter.run(work), None);
    assert_near(Interrupter::default().run(work).unwrap(), 0.5);
}

#[test]
fn entries_in_any_order_add_up_to_the_same_system() {
    use zealot_core::linear::SparseMatrix;
    let entries = [(1, 0, 0.5), (0, 1, 1.0), (1, 1, -2.0), (0, 0, -2.0), (1, 0, 0.5)];
    let (a, b) = (SparseMatrix::new([2, 2], entries).unwrap(), SparseMatrix::identity(2));
    let system = LinearSystem::sparse(&a, &b, Clock::Continuous, f64::INFINITY).unwrap();
    // The rates are 1 and 3, and W = −A⁻¹/2.
    assert!((system.inverse_trace().unwrap().value - 8.0).abs() < 1e-9);
    assert_eq!(system.rank(), Ok(2));
    assert!(SparseMatrix::new([2, 2], [(2, 0, 1.0)]).is_err());
}
