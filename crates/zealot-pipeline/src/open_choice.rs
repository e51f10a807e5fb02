//! What the paper leaves open, and which claims rest on it.

use crate::Claim;

#[derive(Debug, Clone, Copy)]
enum Scope {
    Only(&'static [&'static str]),
    AllBut(&'static [&'static str]),
}

/// A parameter whose value is ours, not the paper's.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct OpenChoice {
    /// The parameter's key.
    pub key: &'static str,
    /// What it is, as a phrase such as "the number of nodes".
    pub name: &'static str,
    /// Its other plausible values, as `--set` takes them. They are never picked for their results.
    pub values: &'static [&'static str],
    /// Whether the paper does state a value, with which the figure cannot be computed.
    pub is_substitute: bool,
    claims: Scope,
}

impl OpenChoice {
    /// The seed. Its other values are the seeds that follow the figure's own.
    pub const SEED: Self = Self::new("seed", "the random draw", &[]);

    /// How a claim's sentence is read. Its other values are the claim's [`crate::Reading`]s.
    pub const READING: Self = Self::new("reading", "the reading", &[]);

    /// A choice on which all of a figure's claims rest.
    pub const fn new(
        key: &'static str,
        name: &'static str,
        values: &'static [&'static str],
    ) -> Self {
        Self { key, name, values, is_substitute: false, claims: Scope::AllBut(&[]) }
    }

    /// What stands in for a value of the paper's that does not work.
    pub const fn substitute(key: &'static str, name: &'static str) -> Self {
        Self { is_substitute: true, ..Self::new(key, name, &[]) }
    }

    /// The same, for only the claims with these ids.
    pub const fn only(self, ids: &'static [&'static str]) -> Self {
        Self { claims: Scope::Only(ids), ..self }
    }

    /// The same, for all claims but those with these ids.
    pub const fn all_but(self, ids: &'static [&'static str]) -> Self {
        Self { claims: Scope::AllBut(ids), ..self }
    }

    /// Whether the claim rests on it.
    pub fn bears_on(&self, claim: &Claim) -> bool {
        match self.claims {
            Scope::Only(ids) => ids.contains(&claim.id),
            Scope::AllBut(ids) => !ids.contains(&claim.id),
        }
    }
}
