//! What the three figures share: the mean parabola of each size.

use fig_common::marks::{NO_ZEALOT, TURNING_POINT, by_size};
use fig_common::panels::no_zealot;
use fig_common::sets::Set;
use fig_common::statistics::{deviation, extent, mean};
use fig_common::{Experiment, evenly};
use zealot_core::{Belief, Dynamics, Model, Request, Solution};
use zealot_networks::Network;
use zealot_pipeline::{Cell, Error, Lab, Result, Tables};
use zealot_plot::{Axes, Stroke};

pub(crate) const FINITE_ROUNDS: &str = "The paper's E = (c − z)² Σ W⁻¹ holds as T_f → ∞. The markers are for the finite T_f, where z* is only near c.";
pub(crate) const FINITE_GRAMIAN: &str = "The lines take Σ W⁻¹ from the Gramian at that T_f.";

/// For how long an experiment runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Horizon {
    Rounds(f64),
    /// The general solver at the most rounds that it takes. It knows nothing of the paper's limit,
    /// so the claims can fail here too. Nothing is measured along so long a path.
    ///
    /// It takes only controllable systems, as the paper's limit inverts the whole Gramian. The
    /// others would cost time in proportion to the rounds.
    Endless,
}

impl Horizon {
    pub(crate) fn experiment<'a>(
        self,
        lab: &'a Lab<'a>,
        name: &'a str,
        network: &'a Network,
        model: Model,
    ) -> Result<Experiment<'a>> {
        match self {
            Self::Rounds(_) => Experiment::new(lab, name, network, model),
            Self::Endless => Experiment::of_controllable(lab, name, network, model),
        }
    }

    pub(crate) fn dynamics(self) -> Dynamics {
        Dynamics::conformity(match self {
            Self::Rounds(rounds) => rounds as u64,
            Self::Endless => Dynamics::MAX_ROUNDS,
        })
    }
}

/// One of the three experiments.
pub(crate) struct Sweep<'a> {
    pub(crate) sets: &'a [Set],
    pub(crate) horizon: Horizon,
    pub(crate) consensus: f64,
    /// The ends of the range of beliefs.
    pub(crate) beliefs: &'a [f64],
    /// The belief at which to measure every set's length, if any.
    pub(crate) contrarian: Option<f64>,
}

impl Sweep<'_> {
    /// Writes the tables `sets` and `validation`. `formula` gives a set's energy at z = 0, which
    /// fixes the paper's parabola.
    pub(crate) fn run(
        &self,
        experiment: &mut Experiment<'_>,
        formula: impl Fn(&Set, &Solution) -> Result<f64>,
    ) -> Result<()> {
        let beliefs = evenly((self.beliefs[0], self.beliefs[1]), 7);
        let is_endless = self.horizon == Horizon::Endless;
        let contrarian = self.contrarian.filter(|_| !is_endless);
        let (one, all) =
            (contrarian.map(Belief::Fixed), beliefs.iter().copied().map(Belief::Fixed));
        let request = match self.horizon {
            Horizon::Endless => Request::default().energies(all),
            Horizon::Rounds(_) => {
                Request::default().energies(one).lengths(one).signal_energies(all)
            }
        };
        let sets =
            if is_endless { experiment.controllable(self.sets)? } else { self.sets.to_vec() };
        if sets.is_empty() {
            let cause = "the paper's limit needs a controllable system, and no set gives one";
            return Err(Error::Parameter(format!("drivers: {cause}")));
        }
        let solutions = experiment.sweep_within_reach(
            &sets,
            &request,
            self.contrarian.unwrap_or(beliefs[0]),
        )?;
        let sets = experiment.within_reach(&sets);
        let distances = experiment.mean_distances(&sets);
        let mut results = Vec::new();
        for ((set, solution), distance) in sets.iter().zip(solutions).zip(distances) {
            let curvature = formula(set, &solution)? / self.consensus.powi(2);
            let (r, cell) = (set.nodes.len(), experiment.members(set));
            let log_ratio = contrarian.map_or(f64::NAN, |belief| {
                experiment.log_ratio(&solution, belief, solution.energies[0])
            });
            let mut row: Vec<(&str, &dyn Cell)> = vec![
                ("network", &experiment.name),
                ("size", &set.size),
                ("r", &r),
                ("mean_distance", &distance),
                ("formula_curvature", &curvature),
                ("belief_optimal", &solution.optimal_belief),
                ("energy_optimal", &solution.minimum_energy),
            ];
            if let Some(belief) = &contrarian {
                row.extend([
                    ("belief_contrarian", belief as &dyn Cell),
                    ("energy_contrarian", &solution.energies[0]),
                    ("length_contrarian", &solution.lengths[0]),
                    ("log_ratio_contrarian", &log_ratio),
                ]);
            }
            row.push(("influenced", &cell));
            experiment.tables.entry("sets").push(&row);
            let markers = if is_endless { solution.energies } else { solution.signal_energies };
            results.push((set, curvature, markers));
        }
        for group in results.chunk_by(|a, b| a.0.size == b.0.size) {
            let curvature = mean(&group.iter().map(|result| result.1).collect::<Vec<_>>());
            for (index, belief) in beliefs.iter().enumerate() {
                let energies: Vec<f64> = group.iter().map(|result| result.2[index]).collect();
                experiment.tables.entry("validation").push(&[
                    ("network", &experiment.name),
                    ("size", &group[0].0.size),
                    ("belief", belief),
                    ("formula", &(curvature * (self.consensus - belief).powi(2))),
                    ("numerical", &mean(&energies)),
                    ("deviation", &deviation(&energies)),
                ]);
            }
        }
        // Near z = c an energy may be too small to have a relative error, and is then given as 0.
        let floor = 1e-12 * self.consensus.powi(2);
        for (table, column) in
            [("sets", "energy_optimal"), ("validation", "numerical"), ("validation", "deviation")]
        {
            experiment.tables.entry(table).set_floor(column, floor);
        }
        Ok(())
    }
}

/// Adds each size's mean parabola over a range of beliefs.
pub(crate) fn lines(axes: Axes, tables: &Tables, network: &str, range: (f64, f64)) -> Result<Axes> {
    let consensus = tables.rows("baseline")?.number("consensus")?;
    let axes = axes.upright(consensus, TURNING_POINT);
    by_size(&tables.rows("sets")?.having("network", network)?)?.iter().try_fold(
        axes,
        |axes, (mark, rows)| {
            let curvature = mean(&rows.numbers("formula_curvature")?);
            Ok(axes.curve(
                range,
                |z| curvature * (consensus - z).powi(2),
                Stroke::solid(mark.1).width(0.6),
            ))
        },
    )
}

/// The formula as lines, and the mean and deviation of Σ uᵀu as markers.
pub(crate) fn panel(tables: &Tables, network: &str) -> Result<Axes> {
    let samples = tables.rows("validation")?.having("network", network)?;
    let axes =
        lines(Axes::new("$z$", "$E(z)$"), tables, network, extent(&samples.numbers("belief")?))?;
    by_size(&samples)?.iter().try_fold(
        axes.level(no_zealot(tables, network)?, NO_ZEALOT),
        |axes, (mark, rows)| {
            let points = rows.pairs("belief", "numerical")?;
            Ok(axes
                .error_bars(points.iter().copied().zip(rows.numbers("deviation")?), mark.1)
                .markers(points, *mark))
        },
    )
}
