//! The built-in domains and solvers, a line each.

mod egraph;
mod herbrand;
mod numeric;
mod refine;
mod shape;

use crate::Registry;

impl Registry {
    /// Every domain and solver that ships with the project.
    pub fn builtin() -> Registry {
        let mut registry = Registry::default();
        numeric::register(&mut registry);
        egraph::register(&mut registry);
        herbrand::register(&mut registry);
        shape::register(&mut registry);
        refine::register(&mut registry);
        registry
    }
}
