//! The flow under conformity, by binary powering.
//!
//! It works in y = S^(1/2) x, where S holds the strengths. There a round is the symmetric matrix
//! M = S^(−1/2) A S^(−1/2).

use zealot_networks::Network;

use super::flow::{Flow, squared};
use super::rank_one::NearlyRankOne;
use crate::linalg::{Matrix, Sparse, add_scaled};
use crate::number::Real;
use crate::{Limit, Settings};

/// Each node's strength, with the zealot's link.
pub(super) fn strengths<T: Real>(network: &Network, influenced: &[usize]) -> Vec<T> {
    let strength =
        |node| network.weights(node).iter().fold(T::zero(), |sum, &weight| sum + T::of(weight));
    let mut strengths: Vec<T> = (0..network.node_count()).map(strength).collect();
    for &node in influenced {
        strengths[node] = T::one() + &strengths[node];
    }
    strengths
}

/// In multiply-adds of `f64`.
pub(super) fn work<T: Real>(network: &Network, rounds: u64) -> f64 {
    (2.0 * f64::from(rounds.ilog2()) + 0.2) * (network.node_count() as f64).powi(3) * T::COST
}

/// What all the rounds do, in symmetric coordinates.
pub(super) struct Horizon<T> {
    /// Its transition stops where the Gramian settled.
    pub(super) flow: Flow<T>,
    /// The state in which every opinion is 1.
    pub(super) agreement: Vec<T>,
    /// What is left of that state at the horizon. It is `agreement` minus the response, found
    /// without a subtraction.
    pub(super) remainder: Vec<T>,
}

pub(super) fn horizon<T: Real>(
    network: &Network,
    drivers: &[usize],
    influenced: &[usize],
    rounds: u64,
    settings: &Settings,
) -> Result<Horizon<T>, Limit> {
    settings.afford(T::BITS, work::<T>(network, rounds))?;
    let size = network.node_count();
    let strengths = strengths::<T>(network, influenced);
    let roots: Vec<T> = strengths.iter().map(T::root).collect();
    let round = Sparse::new(
        network,
        |_| None,
        |i, j, weight| T::of(weight) / (roots[i].clone() * &roots[j]),
    );
    let mut forcing = vec![T::zero(); size];
    for &node in influenced {
        forcing[node] = T::one() / &roots[node];
    }
    let advance =
        |state: &[T]| round.after(&Matrix::from_entries(1, state.to_vec())).entries().to_vec();
    let mut spare = Matrix::zeros(size, size);
    let mut add_round = |flow: &mut Flow<T>| {
        round.multiply_into(&mut spare, &flow.transition);
        std::mem::swap(&mut spare, &mut flow.transition);
        round.multiply_into(&mut spare, &flow.gramian);
        spare.for_each_mirrored(std::mem::swap);
        round.multiply_into(&mut flow.gramian, &spare);
        for &node in drivers {
            flow.gramian[(node, node)] = strengths[node].clone() + &flow.gramian[(node, node)];
        }
        flow.response = Matrix::from_entries(size, advance(flow.response.entries()));
        add_scaled(flow.response.entries_mut(), &T::one(), &forcing);
        flow.roundings += 2.0;
        flow.felt_roundings += 2.0;
    };

    let mut flow = Flow {
        transition: Matrix::identity(size),
        gramian: Matrix::zeros(size, size),
        response: Matrix::zeros(size, 1),
        roundings: 0.0,
        felt_roundings: 0.0,
    };
    // While the matrices are thin, single rounds are cheaper than doubling.
    let doublings = rounds.ilog2().saturating_sub(2);
    let mut bits_left = doublings;
    (0..rounds >> bits_left).for_each(|_| add_round(&mut flow));
    let report = |left: u32| {
        settings.report("Gramian", T::BITS, (doublings - left) as usize, doublings as usize)
    };
    while bits_left > 0 && !flow.gramian_is_settled() {
        report(bits_left);
        bits_left -= 1;
        flow.double_quickly();
        if rounds >> bits_left & 1 == 1 {
            add_round(&mut flow);
        }
    }

    // Only the two vectors still change: by 2^bits_left stretches as long as the one so far, and
    // then by single rounds.
    let (mut transition, mut response) = (flow.transition.clone(), flow.response.clone());
    let mut remainder = Matrix::from_entries(size, roots.clone());
    while 1 << bits_left > size.div_ceil(8) {
        bits_left -= 1;
        response.add_product(&transition, &response.clone());
        transition = NearlyRankOne::new(&transition)
            .map_or_else(|| squared(&transition), |shortcut| shortcut.squared());
        if rounds >> bits_left & 1 == 1 {
            transition = round.after(&transition);
            response = Matrix::from_entries(size, advance(response.entries()));
            add_scaled(response.entries_mut(), &T::one(), &forcing);
        }
    }
    flow.response = Matrix::zeros(size, 1);
    for _ in 0..1_u64 << bits_left {
        remainder = transition.times(&remainder);
        let earlier = std::mem::replace(&mut flow.response, response.clone());
        flow.response.add_product(&transition, &earlier);
    }
    let (mut remainder, mut response) =
        (remainder.entries().to_vec(), flow.response.entries().to_vec());
    for _ in 0..rounds % (1 << bits_left) {
        (remainder, response) = (advance(&remainder), advance(&response));
        add_scaled(&mut response, &T::one(), &forcing);
    }
    flow.response = Matrix::from_entries(size, response);
    flow.roundings = 2.0 * rounds as f64;
    report(0);
    Ok(Horizon { flow, agreement: roots, remainder })
}
