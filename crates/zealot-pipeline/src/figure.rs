//! A figure, and a figure with its parameters.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use zealot_plot::Sheet;

use crate::{
    Adaptation, Cache, Cited, Claim, Claims, Computed, Error, Lab, OpenChoice, OwnNetwork,
    Parameters, Result, Tables,
};

/// How figures of one shape are made. It is implemented by the type of their parameters.
pub trait Recipe: Send + Sync {
    /// Refuses impossible values, naming the key.
    fn validate(&self) -> Result<()>;

    /// Whether the seed matters.
    fn is_random(&self) -> bool {
        true
    }

    /// Runs the experiment.
    fn compute(&self, lab: &Lab<'_>) -> Result<Tables>;

    /// Lays out the panels. Every number drawn comes from the tables.
    fn draw(&self, tables: &Tables) -> Result<Sheet>;

    /// What the panels show, as plain text.
    fn caption(&self) -> String;

    /// What the paper leaves open, or does otherwise, with the reason for our choice.
    fn departures(&self) -> Vec<&'static str>;

    /// Takes a user's network in place of its own, or refuses it.
    fn adopt(&mut self, _: Arc<OwnNetwork>) -> Result<()> {
        Err(takes_no_network())
    }

    /// Repeats the experiment over an endless horizon, as far as [`Figure::limit_claims`] need it.
    fn compute_limit(&self, _: &Lab<'_>) -> Result<Tables> {
        Ok(Tables::default())
    }

    /// What comes of the experiment as the paper states it, if the figure cannot be drawn so.
    fn as_stated(&self, _: &Tables) -> Result<Option<String>> {
        Ok(None)
    }
}

fn takes_no_network() -> Error {
    Error::Parameter(
        "network: this figure has a small network of its own, and takes no other".into(),
    )
}

/// One of the paper's figures.
#[derive(Clone, Copy)]
pub struct Figure {
    /// Its number in the paper.
    pub number: u32,
    /// A few words on what it is about.
    pub title: &'static str,
    /// What the paper claims from it.
    pub claims: &'static [Claim],
    /// The same with their places in the paper, if it was made by [`Self::citing`].
    pub cited: &'static [Cited],
    /// What the paper leaves open, and which claims rest on that.
    pub choices: &'static [OpenChoice],
    /// The ids of the claims that the paper makes for an endless horizon.
    pub limit_claims: &'static [&'static str],
    adaptation: Option<Adaptation>,
    template: &'static str,
    recipe: fn(&Parameters) -> Result<Box<dyn Recipe>>,
}

/// A figure with valid parameters.
pub struct Setup {
    /// The figure.
    pub figure: Figure,
    /// Its parameters.
    pub parameters: Parameters,
    /// The same, parsed.
    pub recipe: Box<dyn Recipe>,
}

impl Figure {
    /// A figure whose parameter file `template` has the fields of `R`.
    pub const fn new<R: Recipe + DeserializeOwned + 'static>(
        number: u32,
        title: &'static str,
        template: &'static str,
        claims: &'static [Claim],
    ) -> Self {
        Self {
            number,
            title,
            claims,
            cited: &[],
            choices: &[],
            limit_claims: &[],
            adaptation: None,
            template,
            recipe: |parameters| Ok(Box::new(parameters.parse::<R>()?)),
        }
    }

    /// The same, with claims that say where the paper makes them.
    pub const fn citing<R: Recipe + DeserializeOwned + 'static>(
        number: u32,
        title: &'static str,
        template: &'static str,
        claims: Claims,
    ) -> Self {
        Self { cited: claims.cited, ..Self::new::<R>(number, title, template, claims.plain) }
    }

    /// The same with these [`Self::choices`].
    pub const fn resting_on(self, choices: &'static [OpenChoice]) -> Self {
        Self { choices, ..self }
    }

    /// The same with these [`Self::limit_claims`].
    pub const fn with_limit_claims(self, limit_claims: &'static [&'static str]) -> Self {
        Self { limit_claims, ..self }
    }

    /// The same, able to run on a user's network.
    pub const fn adapting(self, adaptation: Adaptation) -> Self {
        Self { adaptation: Some(adaptation), ..self }
    }

    /// Whether it can run on a user's network.
    pub fn takes_network(&self) -> bool {
        self.adaptation.is_some()
    }

    /// The name of its files, such as `fig06`.
    pub fn name(&self) -> String {
        format!("fig{:02}", self.number)
    }

    /// The paper's parameters.
    pub fn parameters(&self) -> Parameters {
        Parameters::new(self.template)
    }

    /// The paper's parameters, scaled to a user's network.
    pub fn parameters_on(&self, network: Arc<OwnNetwork>) -> Result<Parameters> {
        Ok(self.parameters().on(network, self.adaptation.ok_or_else(takes_no_network)?))
    }

    /// Checks the parameters.
    pub fn set_up(self, parameters: Parameters) -> Result<Setup> {
        let mut recipe = (self.recipe)(&parameters)?;
        if let Some(network) = parameters.network() {
            parameters.check_fit()?;
            recipe.adopt(network.clone())?;
        }
        recipe.validate()?;
        Ok(Setup { figure: self, parameters, recipe })
    }
}

impl Setup {
    fn key(&self) -> String {
        format!("{}\n{}", self.figure.name(), self.parameters.to_toml())
    }

    /// The tables, from the cache if it has them.
    pub fn compute(&self, cache: &Cache) -> Result<Computed> {
        Lab::run(cache, &self.key(), |lab| self.recipe.compute(lab))
    }

    /// The tables of an endless horizon, likewise.
    pub fn compute_limit(&self, cache: &Cache) -> Result<Computed> {
        Lab::run(cache, &format!("the limit of {}", self.key()), |lab| {
            self.recipe.compute_limit(lab)
        })
    }

    /// The same figure with one other value, as it would be given for the paper's networks.
    pub fn varied(&self, key: &str, value: &str) -> Result<Self> {
        self.figure.set_up(self.parameters.varied(key, value))
    }

    /// The figure's open choices, but for those that these parameters leave no room for.
    pub fn choices(&self) -> impl Iterator<Item = &'static OpenChoice> {
        self.figure.choices.iter().filter(|choice| {
            self.parameters.uses(choice.key)
                && (choice.key != OpenChoice::SEED.key || self.recipe.is_random())
        })
    }

    /// The claim's statistic, which on a user's network is NaN if it is about the paper's own.
    pub fn measure(&self, claim: &Claim, tables: &Tables) -> Result<f64> {
        let adaptation = self.figure.adaptation.filter(|_| self.parameters.network().is_some());
        if adaptation.is_some_and(|adaptation| adaptation.untested.contains(&claim.id)) {
            return Ok(f64::NAN);
        }
        (claim.measure)(tables)
    }

    /// The figure as SVG.
    pub fn render(&self, tables: &Tables) -> Result<String> {
        let Figure { number, title, .. } = self.figure;
        Ok(self.recipe.draw(tables)?.to_svg(&format!("Fig. {number}: {title}")))
    }

    /// Whether the network or any parameter differs from the paper's.
    pub fn is_changed(&self) -> bool {
        self.parameters.network().is_some() || self.parameters.changes().next().is_some()
    }
}
