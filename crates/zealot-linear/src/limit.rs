//! The limits that an answer may lie beyond.

/// A limit that was reached.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The tolerance was not met at the highest precision allowed.
    #[error("the tolerance was not met within the precision limit of {bits} bits")]
    Precision {
        /// The highest precision allowed.
        bits: u32,
    },
    /// The next step would cost more than [`Settings::max_work`](crate::Settings::max_work).
    #[error(
        "the answer needs about {needed:.1e} operations at {bits} bits, past the work limit of \
         {allowed:.1e}"
    )]
    Work {
        /// The precision of the step that was refused.
        bits: u32,
        /// Its estimated cost.
        needed: f64,
        /// The limit.
        allowed: f64,
    },
    /// The system is [too large](crate::Settings::MAX_DENSE_NODES) for the dense method, and no
    /// sparse one applies.
    #[error(
        "this needs a dense method, whose limit is {} nodes, and there are {}",
        grouped(crate::Settings::MAX_DENSE_NODES),
        grouped(nodes)
    )]
    DenseNodes {
        /// The number of its states.
        nodes: usize,
    },
    /// The sparse method, which runs in `f64`, cannot meet the tolerance, and the system is too
    /// large for the dense one.
    #[error(
        "a tolerance of {tolerance:e} is past the limit of the sparse method here, and there are \
         too many nodes for the dense one"
    )]
    SparseTolerance {
        /// The tolerance.
        tolerance: f64,
    },
    /// The sparse method stopped before it came as near the target as was asked.
    #[error("the sparse method is at its limit, and has come within {reached} of the target")]
    #[non_exhaustive]
    SparseMiss {
        /// The Lanczos steps taken, or 0 where a factor of the Gramian ran out of digits.
        steps: usize,
        /// An allowed miss that does get an answer.
        reached: f64,
    },
    /// A count is past its limit.
    #[error("{} {what} are past the limit of {}", grouped(count), grouped(max))]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        count: u64,
        /// The limit.
        max: u64,
    },
    /// A step would hold too much.
    #[error("{what} would take {}, past the limit of {}", in_units(*bytes), in_units(*max))]
    #[non_exhaustive]
    Memory {
        /// What it would hold.
        what: &'static str,
        /// Its size.
        bytes: u64,
        /// The limit.
        max: u64,
    },
    /// The horizon is infinite, and some mode does not fade.
    #[error(
        "an infinite horizon needs a stable A, and this one has a mode that grows, stays, or fades \
         at under 1e-15 of its largest entry; give a finite horizon"
    )]
    Unstable,
    /// The target can be reached, but an answer does not fit in `f64`.
    #[error("an answer lies outside the limits of f64, about 1e-300 to 1e300")]
    Range,
}

/// To two digits, in decimal units.
fn in_units(bytes: u64) -> String {
    let power = (bytes.max(1).ilog10() / 3).min(4);
    let amount: f64 =
        format!("{:.1e}", bytes as f64 / 1000_f64.powi(power as i32)).parse().unwrap_or(0.0);
    format!("{amount} {}", ["bytes", "kB", "MB", "GB", "TB"][power as usize])
}

/// With a comma between the thousands, from five digits on.
fn grouped(count: impl ToString) -> String {
    let digits: Vec<char> = count.to_string().chars().collect();
    digits
        .rchunks(if digits.len() > 4 { 3 } else { 4 })
        .rev()
        .map(String::from_iter)
        .collect::<Vec<_>>()
        .join(",")
}

impl Limit {
    /// Whether a factor of M ran out of digits, so that M itself needs more than double-double.
    pub(crate) fn outruns_double_double(&self) -> bool {
        matches!(self, Self::SparseMiss { steps: 0, .. })
    }

    pub(crate) fn check_memory(what: &'static str, bytes: u64, max: u64) -> Result<(), Self> {
        if bytes > max { Err(Self::Memory { what, bytes, max }) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn check_count(what: &'static str, count: u64, max: u64) -> Result<(), Self> {
        if count > max { Err(Self::Count { what, count, max }) } else { Ok(()) }
    }
}
