//! One task, posed as opinions and as matrices.

use zealot_core::linear::{Clock, Pair, Steering};
use zealot_core::{Belief, Dynamics, Error, LinearSystem, Model, Settings, Solver, Target};
use zealot_networks::{Kind, Network, Random};

use crate::problems::assert_close;

const SAMPLES: usize = 12;

/// Each node hears up to two others, with weights whose sizes add up to 1. So both sides have
/// exactly the same A.
fn network(random: &mut Random, nodes: usize) -> Network {
    let (is_signed, mut links) = (random.below(3) == 0, Vec::new());
    for listener in 0..nodes {
        let first = (1 + random.below(7)) as f64 / 8.0;
        let speakers = random.subset(nodes - 1, 2).into_iter();
        for (other, size) in speakers.zip([first, 1.0 - first]) {
            let sign = if is_signed && random.below(2) == 0 { -1.0 } else { 1.0 };
            links.push((other + usize::from(other >= listener), listener, sign * size));
        }
    }
    Network::of_kind(Kind::new(true, is_signed), nodes, &links).unwrap()
}

#[test]
fn the_solver_and_a_linear_system_agree_on_random_tasks() {
    let (mut answered, mut refused) = (0, 0);
    for seed in 0..300 {
        let random = &mut Random::new(seed, "agreement");
        let nodes = 3 + random.below(6);
        let network = network(random, nodes);
        let (dynamics, clock, horizon, diagonal) = match random.below(2) {
            0 => {
                let (time, delta) = (4.0 * random.unit(), [0.25, 0.0, -0.5][random.below(3)]);
                (Dynamics::continuous(time, delta), Clock::Continuous, time, -1.0 - delta)
            }
            _ => {
                let rounds = 2 + random.below(40);
                (Dynamics::conformity(rounds as u64), Clock::Discrete, rounds as f64, 0.0)
            }
        };
        let counts = [1 + random.below(3), 1 + random.below(nodes)];
        let [drivers, steered] = counts.map(|count| random.subset(nodes, count));
        let [start, target]: [Vec<f64>; 2] =
            [nodes, steered.len()].map(|count| (0..count).map(|_| random.unit() - 0.5).collect());

        let mut model = Model::new(dynamics, 0.0, drivers.clone());
        model.start = Some(start.clone());
        model.target = Target::Opinions(steered.iter().copied().zip(target.clone()).collect());
        let solver = Solver::new(&network, model, Settings::default()).unwrap();

        let picking = |rows: &[usize], columns: &[usize]| -> Vec<Vec<f64>> {
            let row = |i| columns.iter().map(|j| f64::from(i == j)).collect();
            rows.iter().map(row).collect()
        };
        let (all, mut a) = (Vec::from_iter(0..nodes), vec![vec![0.0; nodes]; nodes]);
        (0..nodes).for_each(|node| a[node][node] = diagonal);
        network.links().for_each(|(speaker, listener, weight)| a[listener][speaker] = weight);
        let system = LinearSystem::new(&a, &picking(&all, &drivers), clock, horizon).unwrap();
        let system = system.with_outputs(&picking(&steered, &all)).unwrap();
        let mut steering = Steering::default();
        (steering.path, steering.samples) = (true, (clock == Clock::Continuous).then_some(SAMPLES));

        match (
            solver.trajectory(&[], Belief::Fixed(0.0), SAMPLES),
            system.steer(&[Pair::new(start, target)], &steering),
        ) {
            (Ok(opinions), Ok(mut transitions)) => {
                let (plain, energy) = (transitions.remove(0), opinions.energy);
                let path = plain.path.unwrap();
                assert_close(plain.energy, energy, 2e-8);
                assert_eq!((plain.rank, &path.times), (opinions.rank, &opinions.times));
                let largest = |all: &[f64]| all.iter().fold(0.5, |most, x| x.abs().max(most));
                for (one, other) in [
                    (plain.input_energies, opinions.driver_energies),
                    (path.states.concat(), opinions.states.concat()),
                    (path.signals.concat(), opinions.signals.concat()),
                ] {
                    let allowed = 2e-8 * largest(&one).max(energy.sqrt());
                    assert_eq!(one.len(), other.len());
                    assert!(one.iter().zip(other).all(|(a, b)| (a - b).abs() <= allowed), "{seed}");
                }
                answered += 1;
            }
            (
                Err(Error::Uncontrollable { rank, obstacle, .. }),
                Err(Error::Unreachable { rank: plain_rank, least_miss, .. }),
            ) => {
                assert_eq!(rank, plain_rank);
                assert_close(least_miss.unwrap(), obstacle.least_miss.unwrap(), 2e-8);
                refused += 1;
            }
            outcomes => panic!("seed {seed}: {outcomes:?}"),
        }
    }
    assert!(answered > 150 && refused > 20, "{answered} {refused}");
}
