//! Join and widening: the product of the e-graphs, with the base domains combined over it.

use std::borrow::Cow;
use std::rc::Rc;

use super::bases::Operator;
use super::product::Product;
use super::state::{State, Tidiness};

/// How many widenings in a row may give the graph more terms.
///
/// After them, each term of the left graph has one copy at most. Terms and variables then only get
/// fewer, and while they do not, classes only split; so the graph comes to rest. From then on the
/// left base domains are not even renamed, and their own widenings end the chain.
const GROWING_WIDENINGS: u8 = 2;

impl State {
    /// The join or widening of two collected states.
    pub fn raised(&self, operator: Operator<'_>, other: &State) -> State {
        let is_widening = matches!(operator, Operator::Widen(_));
        let mut result = self.clone();
        result.widenings = if is_widening { self.widenings.saturating_add(1) } else { 0 };
        result.hit_limit |= other.hit_limit;
        if Rc::ptr_eq(&self.graph, &other.graph) {
            result.bases.combine(operator, &other.bases);
            return result;
        }

        let copies_once = is_widening && self.widenings >= GROWING_WIDENINGS;
        let own =
            if copies_once { Cow::Borrowed(self) } else { self.with_offsets_of(&other.graph) };
        let other = other.with_offsets_of(&self.graph);
        let mut product = Product::new(&own.graph, &other.graph, copies_once);
        result.hit_limit |= !product.explore(self.signature.term_limit);
        let (graph, origins) = product.finish();
        result.bases = own.bases_over(&graph, |id| origins[id.index()].0);
        result.bases.combine(operator, &other.bases_over(&graph, |id| origins[id.index()].1));
        (result.graph, result.tidiness) = (Rc::new(graph), Tidiness::Collected);
        result
    }
}
