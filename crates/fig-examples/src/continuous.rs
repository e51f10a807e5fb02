//! Fig. 1.

use fig_common::networks::{self, Weighting};
use fig_common::require;
use serde::Deserialize;
use zealot_core::Dynamics;
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::Sheet;

use crate::layout::{Layout, describe};
use crate::scenes::{START_NOTE, Scenes};

#[derive(Deserialize)]
pub(crate) struct Pair {
    seed: u64,
    weights: Weighting,
    horizon: f64,
    consensus: f64,
    delta: f64,
    belief: f64,
}

impl Recipe for Pair {
    fn validate(&self) -> Result<()> {
        require::positive("horizon", self.horizon)?;
        require::consensus(self.consensus)?;
        require::finite("delta", self.delta)?;
        require::finite("belief", self.belief)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        let Self { seed, consensus, belief, .. } = *self;
        let scenes = Scenes {
            dynamics: Dynamics::continuous(self.horizon, self.delta),
            consensus,
            belief,
            seed,
        };
        scenes.compute(lab, &networks::small(Shape::Chain, 2, self.weights, seed)?)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let Self { consensus, belief, .. } = *self;
        Layout {
            nodes: &[(0.0, 0.0), (1.2, 0.0)],
            signal: (0.0, 0.9),
            zealot: (1.2, 0.9),
            in_rounds: false,
            consensus,
            belief,
        }
        .draw(tables)
    }

    fn caption(&self) -> String {
        format!(
            "Two linked nodes in continuous time, up to t_f = {}. {}",
            self.horizon,
            describe(self.consensus, self.belief)
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![
            "The paper's text gives no horizon or weight for this example. We take t_f = 10 and a weight of 1.",
            START_NOTE,
        ]
    }
}
