//! The writes that a statement makes to one case (McCloskey, §4.1.4).

use super::logic::{Class, Predicate, Row, Sort, Structure, Transition, Truth};
use super::model::{Dimension, Model, Number, Place, Quantity};
use super::{KeyClasses, Side};

/// What is written to a place.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    /// A reference, which may be [`Class::UNDEFINED`].
    Reference(Class),
    /// An integer or a term, and whether it is defined.
    Plain(Number, Truth),
}

impl Value {
    pub const ARBITRARY: Value = Value::Plain(Number::Unknown, Truth::True);

    pub fn node(&self) -> Class {
        match self {
            Value::Reference(node) => *node,
            Value::Plain(..) => Class::UNDEFINED,
        }
    }
}

/// The writes of [`Case::update`](super::Case::update).
pub(crate) struct Update<'m, S> {
    model: &'m Model,
    transition: Transition,
    pub side: S,
    assigned: Vec<Dimension>,
    /// Whether a map has changed, after which it pays to sharpen.
    reshapes: bool,
}

impl<'m, S: Side> Update<'m, S> {
    pub fn new(model: &'m Model, facts: Structure, side: S) -> Self {
        let transition = Transition::new(&model.logic, facts);
        Update { model, transition, side, assigned: Vec::new(), reshapes: false }
    }

    /// Brings each predicate up to date in its turn (McCloskey, Fig. 3.6). If it pays to saturate the result,
    /// this also gives the facts that need no second look.
    pub fn finish(self) -> (Structure, S, Option<Structure>) {
        let Update { model, mut transition, mut side, mut assigned, reshapes } = self;
        for (predicate, _) in model.vocabulary().predicates() {
            side.follow(model, Some(predicate), &mut transition, &mut assigned);
        }
        side.follow(model, None, &mut transition, &mut assigned);
        let seen = if reshapes { transition.before() } else { transition.after() };
        let seen = (reshapes || !assigned.is_empty()).then(|| seen.clone());
        (transition.finish(), side, seen)
    }

    fn write(&mut self, predicate: Predicate, keys: &[Class], row: Row, is_weak: bool) {
        self.reshapes |= predicate.arity() > 1;
        match is_weak {
            true => self.transition.write_weakly(predicate, keys, row),
            false => self.transition.write(predicate, keys, row),
        }
    }

    fn includes_summary(&self, nodes: &[Class]) -> bool {
        nodes.iter().any(|&node| self.transition.before().summaries().contains(node))
    }

    /// Sets a core relation at one individual of each of these nodes.
    pub fn set(&mut self, relation: Predicate, at: &[Class], truth: Truth) {
        let (&last, keys) = at.split_last().unwrap_or((&Class::UNDEFINED, &[]));
        self.write(relation, keys, Row::uniform(truth, last.into()), self.includes_summary(at));
    }

    /// Sets a function at one individual of each key.
    pub fn point(&mut self, function: Predicate, keys: &[Class], value: Class) {
        let range = self.transition.before().range(self.model.vocabulary(), function);
        self.write(function, keys, Row::exactly(value, range), self.includes_summary(keys));
    }

    /// Writes to a place whose keys lie in the classes of any one of its views.
    pub fn store(&mut self, place: &Place, keys: &[Class], value: &Value) {
        let ([key], [_, ..]) = (keys, &place.further[..]) else {
            return self.store_in_view(place, keys, value);
        };
        let is_own = |view: &&Place| self.transition.before().members(view.keys[0]).contains(*key);
        let (own, others): (Vec<_>, Vec<_>) = place.views().partition(is_own);
        self.store_in_view(own[0], keys, value);
        others.into_iter().for_each(|view| self.repeat_store(view, *key, value));
    }

    /// Follows a store at `key`, a class of another partitioning. The update is strong only where a
    /// class is known to be that same integer (McCloskey, Example 47).
    fn repeat_store(&mut self, view: &Place, key: Class, value: &Value) {
        let (model, facts) = (self.model, self.transition.before());
        let index = Number::Dimension(Quantity::VALUE.at(key));
        match self.side.translate(model, facts, view.keys[0], &index) {
            KeyClasses::Exactly(class) => {
                // The value was worked out in the state before the store, so it is read back.
                let stored = view.quantity.map(|quantity| Number::Dimension(quantity.at(key)));
                let value = match (value, stored) {
                    (Value::Plain(_, defined), Some(stored)) => &Value::Plain(stored, *defined),
                    _ => value,
                };
                self.store_in_view(view, &[class], value);
            }
            KeyClasses::Among(classes) => {
                if let Some(function) = view.value {
                    let row = Row::exactly(value.node(), facts.range(model.vocabulary(), function));
                    classes.into_iter().for_each(|class| self.write(function, &[class], row, true));
                }
                if let (Some(predicate), Value::Plain(_, defined)) = (view.defined, value) {
                    self.write(predicate, &[], Row::uniform(*defined, classes), true);
                }
                for target in
                    view.quantity.iter().flat_map(|q| classes.into_iter().map(|c| q.at(c)))
                {
                    self.side.assign_weakly(target, target.quantity.at(key));
                    self.assigned.push(target);
                }
            }
        }
    }

    fn store_in_view(&mut self, place: &Place, keys: &[Class], value: &Value) {
        if let Some(function) = place.value {
            return self.point(function, keys, value.node());
        }
        let Value::Plain(number, defined) = value else { unreachable!("programs are well typed") };
        if let Some(predicate) = place.defined {
            self.set(predicate, keys, *defined);
        }
        if let Some(quantity) = place.quantity {
            self.assign(quantity.at(keys.first().copied().unwrap_or(Class::UNDEFINED)), number);
        }
    }

    pub fn assign(&mut self, target: Dimension, value: &Number) {
        self.side.assign(self.transition.before(), target, value);
        self.assigned.push(target);
    }

    /// Makes a place undefined: wholly, or wherever `key` is one of its keys.
    pub fn clear(&mut self, place: &Place, key: Option<Class>) {
        for predicate in place.views().filter_map(|view| view.value.or(view.defined)) {
            let vocabulary = self.model.vocabulary();
            let range = self.transition.before().range(vocabulary, predicate);
            for keys in self.transition.before().keys(&vocabulary[predicate].sorts) {
                let cleared =
                    key.filter(|key| !keys.contains(key)).map_or(range, |key| range & key);
                match place.value {
                    Some(_) if cleared != range => {}
                    Some(_) => {
                        self.write(predicate, &keys, Row::exactly(Class::UNDEFINED, range), false)
                    }
                    None => {
                        self.write(predicate, &keys, Row::uniform(Truth::False, cleared), false)
                    }
                }
            }
        }
        if let Some(quantity) = place.quantity {
            self.side.forget(&|gone| {
                gone.quantity == quantity && key.is_none_or(|key| key == gone.class)
            });
        }
    }

    pub fn allocate(&mut self, sort: Sort, object: Class) {
        self.set(self.model.layout.live(sort).expect("a reference sort"), &[object], Truth::True);
        self.assign(Quantity::SIZE.at(object), &Number::Constant(1.into()));
    }

    /// No run can read the fields of a deleted object, so they become undefined.
    pub fn delete(&mut self, sort: Sort, object: Class) {
        self.set(self.model.layout.live(sort).expect("a reference sort"), &[object], Truth::False);
        for place in self.model.layout.places.values().filter(|place| place.keys.contains(&sort)) {
            self.clear(place, Some(object));
        }
        self.side.forget(&|gone| gone.class == object);
    }
}
