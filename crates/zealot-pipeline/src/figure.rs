//! A figure, and a figure with its parameters.

use serde::de::DeserializeOwned;
use zealot_plot::Sheet;

use crate::{Cache, Claim, Computed, Lab, Parameters, Result, Tables};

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
            template,
            recipe: |parameters| Ok(Box::new(parameters.parse::<R>()?)),
        }
    }

    /// The name of its files, such as `fig06`.
    pub fn name(&self) -> String {
        format!("fig{:02}", self.number)
    }

    /// The paper's parameters.
    pub fn parameters(&self) -> Parameters {
        Parameters::new(self.template)
    }

    /// Checks the parameters.
    pub fn set_up(self, parameters: Parameters) -> Result<Setup> {
        let recipe = (self.recipe)(&parameters)?;
        recipe.validate()?;
        Ok(Setup { figure: self, parameters, recipe })
    }
}

impl Setup {
    /// The tables, from the cache if it has them.
    pub fn compute(&self, cache: &Cache) -> Result<Computed> {
        let key = format!("{}\n{}", self.figure.name(), self.parameters.to_toml());
        Lab::run(cache, &key, |lab| self.recipe.compute(lab))
    }

    /// The figure as SVG.
    pub fn render(&self, tables: &Tables) -> Result<String> {
        let Figure { number, title, .. } = self.figure;
        Ok(self.recipe.draw(tables)?.to_svg(&format!("Fig. {number}: {title}")))
    }

    /// Whether any parameter differs from the paper's.
    pub fn is_changed(&self) -> bool {
        self.parameters.changes().next().is_some()
    }
}
