//! Fig. 8.

use fig_common::networks::{self, Weighting};
use fig_common::require;
use serde::Deserialize;
use zealot_core::Dynamics;
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::Sheet;

use crate::layout::{Layout, describe};
use crate::scenes::{START_NOTE, Scenes};

/// Every round is drawn, so many more would only blot the page.
const MAX_ROUNDS: f64 = 1000.0;

#[derive(Deserialize)]
pub(crate) struct Triangle {
    seed: u64,
    weights: Weighting,
    horizon: f64,
    consensus: f64,
    belief: f64,
}

impl Recipe for Triangle {
    fn validate(&self) -> Result<()> {
        require::within("horizon", self.horizon, 1.0..=MAX_ROUNDS)?;
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::finite("belief", self.belief)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        let Self { seed, consensus, belief, .. } = *self;
        let scenes =
            Scenes { dynamics: Dynamics::conformity(self.horizon as u64), consensus, belief, seed };
        scenes.compute(lab, &networks::small(Shape::Ring, 3, self.weights, seed)?)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let Self { consensus, belief, .. } = *self;
        let nodes = &[(0.0, 0.0), (1.1, 0.0), (0.55, -0.9)];
        Layout { nodes, signal: (0.0, 0.8), zealot: (1.1, 0.8), in_rounds: true, consensus, belief }
            .draw(tables)
    }

    fn caption(&self) -> String {
        format!(
            "Three nodes under conformity, for T_f = {} rounds. {}",
            self.horizon,
            describe(self.consensus, self.belief)
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![
            "The paper's text does not give the network or T_f. We take 15 rounds on a triangle with seeded weights: a chain of three oscillates for ever, and one node cannot control an equal triangle.",
            START_NOTE,
        ]
    }
}
