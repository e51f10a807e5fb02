//! The engine against exact answers, closed forms, invariants and itself.

mod agreement;
mod budgets;
mod campaigns;
mod choice;
mod closed_forms;
mod controllability;
mod estimates;
mod influence;
mod invariants;
mod krylov;
mod limits;
mod linear;
mod problems;
mod reference;
mod spectral;
mod stubborn;
