//! The built-in domains and solvers, a line each.

mod egraph;
mod herbrand;
mod numeric;
mod refine;
mod shape;
mod solvers;

use crate::Registry;

impl Registry {
    /// Every domain and solver that ships with the project.
    pub fn builtin() -> Registry {
        let mut registry = Registry::default();
        solvers::register(&mut registry);
        numeric::register(&mut registry);
        egraph::register(&mut registry);
        herbrand::register(&mut registry);
        shape::register(&mut registry);
        refine::register(&mut registry);
        registry
    }
}
