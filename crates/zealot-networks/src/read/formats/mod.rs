//! The text formats that have a grammar of their own.

mod declared;
pub(super) mod dl;
pub(super) mod gexf;
pub(super) mod gml;
pub(super) mod graphml;
pub(super) mod json;
pub(super) mod market;
pub(super) mod pajek;
