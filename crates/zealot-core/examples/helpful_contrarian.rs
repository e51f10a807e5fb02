//! On a chain steered from one end, which belief of the zealot helps most, node by node?
//!
//! Run it with `cargo run -p zealot-core --example helpful_contrarian`.

use zealot_core::{Dynamics, Model, Request, Settings, Solver};
use zealot_networks::generate::{Shape, Weights, generate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chain = generate(Shape::Chain, 8, Weights::Unit, 1)?.network;
    let model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, vec![0]);
    let solver = Solver::new(&chain, model, Settings::default())?;
    println!("no zealot: energy {:.6e}", solver.without_zealot()?.parabola.e0);

    let sets: Vec<[usize; 1]> = (0..chain.node_count()).map(|node| [node]).collect();
    for ([node], solution) in sets.iter().zip(solver.sweep(&sets, &Request::default())?) {
        println!(
            "node {}: best belief {:+.4}, energy {:.6e}, error under {:.0e}",
            chain.name(*node),
            solution.optimal_belief,
            solution.minimum_energy,
            solution.accuracy.relative_error,
        );
    }
    Ok(())
}
