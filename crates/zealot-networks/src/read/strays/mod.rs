//! What reads as nodes and links, and is more likely something else on the sheet.
//!
//! Each kind is seen in the [`Listing`](super::listing::Listing), whatever the layout, and is a question
//! until its option settles it.

pub(super) mod blocks;
pub(super) mod cells;
pub(super) mod totals;
