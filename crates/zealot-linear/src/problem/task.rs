//! What is to be steered where.

/// One transition of a system. Of tasks that are asked about together, all or none have an allowance.
#[derive(Debug, Clone, Copy)]
pub struct Task<'a> {
    /// x₀
    pub start: &'a [f64],
    /// y
    pub target: &'a [f64],
    /// r, from which a state cost is measured. `None` is 0.
    pub reference: Option<&'a [f64]>,
    /// The states at which b is 1.
    pub disturbed: &'a [usize],
    /// With `None`, C x must meet y exactly.
    pub allowance: Option<Allowance>,
}

/// How near its target a task must come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Allowance {
    /// Within this root mean square, at the least energy.
    Miss(f64),
    /// As near as this energy can.
    Budget(f64),
}

impl Task<'_> {
    /// Whether they differ at most in their allowance.
    pub(crate) fn shares_gap(&self, other: &Self) -> bool {
        self.shares_ends(other) && self.disturbed == other.disturbed
    }

    /// Whether the two borrow the same start, target and reference, and so have one gap.
    pub(crate) fn shares_ends(&self, other: &Self) -> bool {
        let ends = |task: &Self| {
            [Some(task.start), Some(task.target), task.reference].map(|end| end.map(<[_]>::as_ptr))
        };
        ends(self) == ends(other)
    }
}
