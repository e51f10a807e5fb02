//! Fig. 2: who is influenced matters, through their degree.

use fig_common::marks::{FIT, LINE_KEYS, NO_ZEALOT, by_size, signed, size_keys, small_sizes};
use fig_common::networks::{EXPONENT_NOTE, on_both_families};
use fig_common::panels::{lengths_and_energies, no_zealot, scatter, stance_title, validation};
use fig_common::sets::{Set, Size, sizes};
use fig_common::statistics::{extent, line_fit, power_fit};
use fig_common::{Experiment, STANCES, require};
use serde::Deserialize;
use zealot_core::closed_form::all_drivers_long_horizon;
use zealot_core::{Dynamics, Model};
use zealot_networks::Network;
use zealot_pipeline::{Lab, Recipe, Result, Rows, Tables};
use zealot_plot::{Axes, Key, Panel, Sheet, Stroke};

#[derive(Deserialize)]
pub(crate) struct LongHorizon {
    seed: u64,
    nodes: usize,
    degree: f64,
    exponent: f64,
    horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    contrarian: f64,
    supporter: f64,
    beliefs: Vec<f64>,
}

impl LongHorizon {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn run(&self, lab: &Lab<'_>, name: &str, network: &Network) -> Result<Tables> {
        let model = Model::new(
            Dynamics::continuous(self.horizon, self.delta),
            self.consensus,
            (0..self.nodes).collect(),
        );
        let mut experiment = Experiment::new(lab, name, network, model)?;
        let sets: Vec<Set> = self.sizes()?.iter().flat_map(|size| size.windows(network)).collect();
        experiment.survey(&sets, self.contrarian, self.supporter)?;

        let example = sets.iter().find(|set| set.size.ends_with('%')).unwrap_or(&sets[0]);
        let formula =
            all_drivers_long_horizon(network, &example.nodes, self.consensus, self.delta)?;
        experiment.validate(example, Some(formula), Some((self.beliefs[0], self.beliefs[1])))?;

        let mut tables = experiment.tables;
        let exponent = power_fit(&lengths_and_energies(&tables.rows("sets")?, "contrarian")?);
        tables.entry("power_fit").push(&[("network", &name), ("exponent", &exponent)]);
        Ok(tables)
    }
}

impl Recipe for LongHorizon {
    fn validate(&self) -> Result<()> {
        require::nodes(self.nodes)?;
        require::positive("horizon", self.horizon)?;
        require::consensus(self.consensus)?;
        require::positive("delta", self.delta)?;
        require::finite("contrarian", self.contrarian)?;
        require::finite("supporter", self.supporter)?;
        require::range("beliefs", &self.beliefs)?;
        self.sizes().map(drop)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        on_both_families(
            lab,
            (self.nodes, self.degree, self.exponent),
            self.seed,
            |name, network| self.run(lab, name, network),
        )
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let all = tables.rows("sets")?;
        let mut sheet = Sheet::new()
            .legend(size_keys(&all)?)
            .legend(LINE_KEYS)
            .legend([(Key::Line(FIT), "fit $E$ = $l^p$")]);
        for (name, sets) in all.groups("network")? {
            let minima = Axes::new("$z*$", "$E(z*)$").level(no_zealot(tables, name)?, NO_ZEALOT);
            sheet = sheet.row([
                validation(tables, name)?.titled(name),
                scatter(minima, &sets, |rows| rows.pairs("belief_optimal", "energy_optimal"))?
                    .titled(name),
                degrees(&sets)?.titled(name),
            ]);
            let lengths = STANCES.iter().map(|stance| lengths(tables, name, &sets, stance));
            sheet = sheet.row(lengths.collect::<Result<Vec<_>>>()?);
        }
        Ok(sheet)
    }

    fn caption(&self) -> String {
        format!(
            "Every node is a driver, and t_f = {}. Panels (a–f) are for an Erdős–Rényi (ER) network of {} nodes and (g–l) for a \
             scale-free (SF) one. The influenced sets are windows down the order of degree. (a, g) The energy with one set of hubs \
             influenced: the line is the long-horizon closed form, and the markers integrate uᵀu. (b, h) Each set's least energy \
             against its best belief z*. (c, i) z* against the set's mean degree, with a straight fit for each size in the inset. \
             (d–f, j–l) Energy against the length of the trajectory at z = {}, {} and z*. Their insets enlarge the smallest sizes.",
            self.horizon,
            self.nodes,
            signed(self.contrarian),
            signed(self.supporter),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![
            EXPONENT_NOTE,
            "The paper describes its windows only in part. Ours move by their own size, or by 10% of N if that is less.",
            "The paper does not say how it fits E = lᵖ. We use least squares on E itself; a straight line through the logarithms gives about 1.5.",
        ]
    }
}

fn degrees(sets: &Rows<'_>) -> Result<Axes> {
    let points = |rows: &Rows<'_>| rows.pairs("mean_degree", "belief_optimal");
    let mut fits = Axes::default();
    for (mark, rows) in by_size(sets)? {
        fits = fits.curve(
            extent(&rows.numbers("mean_degree")?),
            line_fit(&points(&rows)?),
            Stroke::solid(mark.1).width(0.7),
        );
    }
    Ok(scatter(Axes::new("mean degree of the set", "$z*$"), sets, points)?.inset(fits))
}

fn lengths(tables: &Tables, name: &str, sets: &Rows<'_>, stance: &str) -> Result<Panel> {
    let baseline = no_zealot(tables, name)?;
    let points = |rows: &Rows<'_>| lengths_and_energies(rows, stance);
    let mut axes = scatter(Axes::new("$l$", "$E$").level(baseline, NO_ZEALOT), sets, points)?;
    let mut title = format!("{name}, {}", stance_title(sets, stance)?);
    let exponent = tables.rows("power_fit")?.having("network", name)?.number("exponent")?;
    if stance == "contrarian" && exponent.is_finite() {
        axes = axes.curve(
            extent(&sets.numbers("length_contrarian")?),
            |length| length.powf(exponent),
            FIT,
        );
        title += &format!(", $p$ = {exponent:.2}");
    }
    if stance != "optimal" {
        axes = axes.inset(scatter(
            Axes::default().level(baseline, NO_ZEALOT),
            &small_sizes(sets)?,
            points,
        )?);
    }
    Ok(axes.titled(title))
}
