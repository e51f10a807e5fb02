//! The claims that the paper makes of several figures, each for its place in the paper.

use zealot_pipeline::{Cited, Claim, Reading, Result, Tables};

use crate::STANCES;
use crate::criteria::{ALL, RISES};
use crate::measures::{ENERGY_SCALES_WITH_LENGTH, FORMULA_IS_RIGHT, OPTIMUM_ALWAYS_HELPS};
use crate::panels::lengths_and_energies;
use crate::statistics::{least, rank_correlation};

/// The formula is right, where it is the general one.
pub const fn general_formula(place: &'static str) -> Cited {
    FORMULA_IS_RIGHT.at(place).true_because(
        "the formula is the general one for the least energy, from which the signal is built",
    )
}

/// In continuous time, every set helps at z*.
pub const fn optimum_helps(place: &'static str) -> Cited {
    OPTIMUM_ALWAYS_HELPS
        .at(place)
        .true_because("the no-zealot energy is E(0), and no parabola's minimum is above that")
}

/// log E ~ log l. The paper writes a law, and glosses it as "a longer trajectory costs more".
pub const fn length_scaling(place: &'static str) -> Cited {
    const IN_ORDER: &[Reading] = &[Reading::new("as an order, by ranks", RISES, weakest_order)];
    ENERGY_SCALES_WITH_LENGTH.at(place).or_read(IN_ORDER)
}

fn weakest_order(tables: &Tables) -> Result<f64> {
    let sets = tables.rows("sets")?;
    let order = |stance: &&str| Ok(rank_correlation(&lengths_and_energies(&sets, stance)?));
    Ok(least(STANCES.iter().map(order).collect::<Result<Vec<_>>>()?))
}

/// The abstract's "always", as far as one figure goes. `measure` gives the share of its sets.
pub const fn every_contrarian_hinders(
    id: &'static str,
    measure: fn(&Tables) -> Result<f64>,
) -> Cited {
    Claim {
        id,
        statement: "Under conformity a contrarian always costs more than no zealot: here, with every set and every z < 0.",
        paper: "always",
        statistic: "share of the sets that do even at their cheapest such belief",
        criterion: ALL,
        measure,
    }
    .at("Abstract, and Sec. IV")
}
