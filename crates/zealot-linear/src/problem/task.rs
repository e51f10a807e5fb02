//! What is to be steered where.

/// One transition of a system. Of tasks that are asked about together, all or none allow a miss.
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
    /// The root mean square by which C x may miss y.
    pub allowed_miss: Option<f64>,
}

impl Task<'_> {
    /// Whether the two borrow the same start, target and reference, and so have one gap.
    pub(crate) fn shares_ends(&self, other: &Self) -> bool {
        let ends = |task: &Self| {
            [Some(task.start), Some(task.target), task.reference].map(|end| end.map(<[_]>::as_ptr))
        };
        ends(self) == ends(other)
    }
}
