//! The `sharpening` property: a concrete structure survives every operation of the shape engine.
//!
//! It draws a vocabulary with random definitions, a concrete structure, and constraints that are
//! true of it. It abstracts the structure by a known map, so embedding needs no search. After blur,
//! join, sharpening, focus and an update, the structure must still embed.

mod combined;
mod draw;
#[cfg(test)]
mod tests;
mod world;

use arbitrary::{Result, Unstructured};
use domains::shape::logic::{
    Class, ClassMap, Classes, Direction, Formula, Logic, Meaning, Names, Predicate, Query, Row,
    Structure, Transition, Truth, Var, View, Vocabulary, naive,
};

use super::Traits;
use world::{World, tuples};

/// Checks one case of the heap side or, less often, of the combined domain.
///
/// # Errors
/// If the input offers no choice where one is needed.
pub fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    if input.int_in_range(0..=31)? == 31 { combined::check(input) } else { check_heap_side(input) }
}

fn check_heap_side(input: &mut Unstructured<'_>) -> Result<Traits> {
    let case = Case::draw(input)?;
    let sharp = case.check_sharpening();
    let start = if input.arbitrary()? { &sharp } else { &case.structure };
    case.check_focus(input, &sharp)?;
    case.check_division(input, &sharp)?;
    let has_followed = case.check_update(input, start)?;
    case.check_planner(input)?;
    let traits = [
        (sharp != case.structure, "sharpening changed something"),
        (sharp.nodes() != case.structure.nodes(), "sharpening dropped a node"),
        (!sharp.summaries().is_empty(), "summary node"),
        (case.structure.nodes() != case.structure.present(), "node that may be empty"),
        (has_followed, "update changed a defined predicate"),
    ];
    Ok(traits.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name).collect())
}

/// A concrete structure, and an abstract one in which it embeds by `map`.
struct Case {
    logic: Logic,
    constraints: Vec<Formula>,
    world: World,
    map: ClassMap,
    structure: Structure,
}

impl Case {
    fn draw(input: &mut Unstructured<'_>) -> Result<Case> {
        let mut vocabulary = draw::vocabulary(input)?;
        let world = draw::world(input, &vocabulary)?;
        let mut constraints = Vec::new();
        for _ in 0..input.int_in_range(0..=3)? {
            let formula = draw::formula(input, &vocabulary, &[])?;
            constraints.push(if world.satisfies(&formula, &[]) { formula } else { !formula });
        }
        constraints.iter().for_each(|theorem| vocabulary.constrain(theorem.clone()));

        let mut abstraction = Vec::new();
        for (predicate, _) in vocabulary.predicates().filter(|(it, _)| it.arity() == 1) {
            abstraction.extend(input.arbitrary::<bool>()?.then_some(predicate));
        }
        let map = Names::new(&world.0, &abstraction).blur();
        let structure = world.0.regrouped(&map);
        let mut case = Case { logic: Logic::new(vocabulary), constraints, world, map, structure };
        case.require("blur", &case.world, &case.map, &case.structure);
        if input.ratio(1, 3)? {
            case.join_another(input, &abstraction)?;
        }
        case.forget_some(input)?;
        Ok(case)
    }

    fn vocabulary(&self) -> &Vocabulary {
        self.logic.vocabulary()
    }

    fn require(&self, after: &str, world: &World, map: &ClassMap, structure: &Structure) {
        if let Err(reason) = world.embed(self.vocabulary(), map, structure) {
            panic!("after {after}, {reason}\n{}", self.describe(structure));
        }
    }

    fn describe(&self, result: &Structure) -> String {
        let Case { world, structure, .. } = self;
        format!("{:#?}\n{world:?}\nfrom {structure:?}\nto {result:?}", self.vocabulary())
    }

    fn join_another(
        &mut self,
        input: &mut Unstructured<'_>,
        abstraction: &[Predicate],
    ) -> Result<()> {
        let other = draw::world(input, self.vocabulary())?;
        let names = Names::new(&self.structure, abstraction);
        let map = Names::new(&other.0, abstraction).onto(&names, &self.structure);
        let map = map.expect("a few nodes fit");
        let operands = [self.structure.clone(), other.0.regrouped(&map)];
        self.structure.join_with(&operands[1]);
        self.require("a join, on its left", &self.world, &self.map, &self.structure);
        self.require("a join, on its right", &other, &map, &self.structure);
        assert!(operands.iter().all(|it| it.is_below(&self.structure)), "a join is no upper bound");
        if self.structure.is_below(&operands[1]) {
            self.require("an order test", &self.world, &self.map, &operands[1]);
        }
        Ok(())
    }

    /// Loses some precision, for sharpening to win back.
    fn forget_some(&mut self, input: &mut Unstructured<'_>) -> Result<()> {
        let (vocabulary, structure) = (self.logic.vocabulary(), &mut self.structure);
        let predicates: Vec<Predicate> = vocabulary.predicates().map(|(it, _)| it).collect();
        for _ in 0..input.int_in_range(0..=6)? {
            let node = draw::node(input, structure.nodes() - structure.fixed())?;
            let predicate = *input.choose(&predicates)?;
            let all = tuples(vocabulary, structure, predicate);
            match input.int_in_range(0..=9)? {
                0 => structure.set_present(node, false),
                1 => structure.set_summary(node, true),
                2 => _ = structure.split(node),
                3 => all.iter().for_each(|tuple| structure.set(predicate, tuple, Truth::Unknown)),
                _ => structure.set(predicate, input.choose(&all)?, Truth::Unknown),
            }
        }
        Ok(())
    }

    /// Sharpens `structure`, given one that it was made from and that was sharp, if there is one.
    fn sharpen(
        &self,
        what: &str,
        map: &ClassMap,
        structure: &Structure,
        since: Option<&Structure>,
    ) -> Structure {
        self.require(what, &self.world, map, structure);
        let mut sharp = structure.clone();
        let outcome = match since {
            Some(since) => self.logic.sharpen_since(&mut sharp, since),
            None => self.logic.sharpen(&mut sharp),
        };
        assert!(outcome.is_ok(), "{what} is held infeasible\n{}", self.describe(structure));
        self.require(&format!("{what} and sharpening"), &self.world, map, &sharp);
        assert!(sharp.is_below(structure), "sharpening lost precision\n{}", self.describe(&sharp));
        sharp
    }

    fn check_sharpening(&self) -> Structure {
        self.sharpen("abstraction", &self.map, &self.structure, None)
    }

    fn choose_predicate(
        &self,
        input: &mut Unstructured<'_>,
        wanted: impl Fn(Predicate, &Meaning) -> bool,
    ) -> Result<Predicate> {
        let all = self.vocabulary().predicates();
        let suitable = all.filter(|(it, declaration)| wanted(*it, &declaration.meaning));
        input.choose(&suitable.map(|(it, _)| it).collect::<Vec<_>>()).copied()
    }

    /// Some individuals for all arguments of a predicate but the last, and their nodes.
    fn choose_keys(&self, input: &mut Unstructured<'_>, of: Predicate) -> Result<[Vec<Class>; 2]> {
        let all: Vec<_> = self.world.0.keys(&self.vocabulary()[of].sorts).collect();
        let keys = input.choose(&all)?.to_vec();
        let images = keys.iter().map(|&key| self.map.get(key)).collect();
        Ok([keys, images])
    }

    /// The case of a focus that has the function's real value must keep the concrete structure.
    fn check_focus(&self, input: &mut Unstructured<'_>, sharp: &Structure) -> Result<()> {
        let function = self.choose_predicate(input, |_, meaning| *meaning == Meaning::Function)?;
        let [keys, images] = self.choose_keys(input, function)?;
        let value = self.world.value(function, &keys);
        let (mut focused, mut map) = (sharp.clone(), self.map.clone());
        let own = focused.focus(function, &images, map.get(value)).expect("a few nodes fit");
        map.send(value, own);
        assert!(focused.individuals().contains(own), "a focused value is not an individual");
        let focused = self.sharpen("focus", &map, &focused, Some(sharp));

        let merging = Names::new(&focused, &[]).blur();
        self.world.0.nodes().into_iter().for_each(|it| map.send(it, merging.get(map.get(it))));
        self.require("a second blur", &self.world, &map, &focused.regrouped(&merging));
        Ok(())
    }

    fn check_division(&self, input: &mut Unstructured<'_>, sharp: &Structure) -> Result<()> {
        let by = self.choose_predicate(input, |predicate, _| predicate.arity() == 1)?;
        let candidates = sharp.members(self.vocabulary()[by].sorts[0]) - sharp.fixed();
        let node = draw::node(input, candidates)?;
        let (mut divided, mut map) = (sharp.clone(), self.map.clone());
        let twin = divided.divide(by, node).expect("a few nodes fit");
        let moves = |it| self.map.get(it) == node && self.world.holds(by, &[it]);
        self.world.0.nodes().filter(moves).into_iter().for_each(|it| map.send(it, twin));
        self.sharpen("division", &map, &divided, Some(sharp));
        Ok(())
    }

    /// Finite differencing against re-evaluation. Says whether a defined predicate changed.
    fn check_update(&self, input: &mut Unstructured<'_>, start: &Structure) -> Result<bool> {
        let is_core = |meaning: &Meaning| matches!(meaning, Meaning::Relation | Meaning::Function);
        let mut world = self.world.clone();
        let mut transition = Transition::new(&self.logic, start.clone());
        let mut written = Vec::new();
        for _ in 0..input.int_in_range(1..=2)? {
            let core = self.choose_predicate(input, |_, meaning| is_core(meaning))?;
            self.write(input, core, &mut world, &mut transition)?;
            written.push(core);
        }
        world.complete(self.vocabulary());
        self.logic.propagate(&mut transition);
        self.require("an update", &world, &self.map, transition.after());
        if self.constraints.iter().all(|theorem| world.satisfies(theorem, &[])) {
            let mut sharp = transition.after().clone();
            assert!(
                self.logic.sharpen(&mut sharp).is_ok(),
                "infeasible: {}",
                self.describe(&sharp)
            );
            self.require("an update and sharpening", &world, &self.map, &sharp);
        }

        let mut has_followed = false;
        for (predicate, declaration) in self.vocabulary().predicates() {
            let changes = |tuple: &Vec<Class>| {
                world.holds(predicate, tuple) != self.world.holds(predicate, tuple)
            };
            has_followed |= !is_core(&declaration.meaning)
                && tuples(self.vocabulary(), &world.0, predicate).iter().any(changes);
            if let Meaning::Defined(formula) = &declaration.meaning {
                let direction = *input.choose(&[Direction::Up, Direction::Down])?;
                let difference = formula.change(direction, *input.choose(&written)?);
                self.compare_evaluations(
                    &difference,
                    &declaration.parameters(),
                    start,
                    (&transition).into(),
                );
            }
        }
        Ok(has_followed)
    }

    /// Makes one concrete write, and the abstract one that stands for it.
    fn write(
        &self,
        input: &mut Unstructured<'_>,
        core: Predicate,
        world: &mut World,
        transition: &mut Transition,
    ) -> Result<()> {
        let [keys, images] = self.choose_keys(input, core)?;
        let range = world.0.range(self.vocabulary(), core);
        let (last, summaries) = (draw::node(input, range)?, transition.before().summaries());
        let image = Classes::from(self.map.get(last));
        let mut is_strong = images.iter().all(|&key| !summaries.contains(key));
        let row = if self.vocabulary()[core].meaning == Meaning::Function {
            world.0.set_row(core, &keys, Row::exactly(last, range));
            let others = transition.before().range(self.vocabulary(), core) - (image - summaries);
            Row { holds: image, fails: others }
        } else {
            let value = Row::uniform(input.arbitrary::<bool>()?.into(), !Classes::NONE);
            world.0.set_row(core, &keys, world.0.row(core, &keys).overwritten(last.into(), value));
            is_strong &= !summaries.meets(image);
            Row::default().overwritten(image, value)
        };
        match is_strong {
            true => transition.write(core, &images, row),
            false => transition.write_weakly(core, &images, row),
        }
        Ok(())
    }

    /// Planned evaluation of a fresh formula equals naive evaluation, which allows the true value.
    fn check_planner(&self, input: &mut Unstructured<'_>) -> Result<()> {
        let like = self.choose_predicate(input, |predicate, _| predicate.arity() > 0)?;
        let parameters = self.vocabulary()[like].parameters();
        let formula = draw::formula(input, self.vocabulary(), &parameters)?;
        let view = (&self.structure).into();
        for signed in [formula.clone(), !formula.clone()] {
            self.compare_evaluations(&signed, &parameters, &self.structure, view);
        }
        let mut bound = Vec::new();
        for &parameter in &parameters {
            bound.push((parameter, draw::node(input, self.world.0.members(parameter.sort))?));
        }
        let value = self.world.satisfies(&formula, &bound);
        bound.iter_mut().for_each(|(_, node)| *node = self.map.get(*node));
        let truth = naive::evaluate(&formula, view, &mut bound);
        assert!(
            truth.allows(value),
            "{formula:?} is {value}, not {truth:?}\n{}",
            self.describe(&self.structure)
        );
        Ok(())
    }

    fn compare_evaluations(
        &self,
        formula: &Formula,
        parameters: &[Var],
        on: &Structure,
        view: View<'_>,
    ) {
        let query = Query::new(formula, parameters);
        let sorts: Vec<_> = parameters.iter().map(|parameter| parameter.sort).collect();
        let among = sorts.last().map_or(Class::UNDEFINED.into(), |&sort| on.members(sort));
        for keys in on.keys(&sorts) {
            let expected = among.filter(|last| {
                let nodes = keys.iter().copied().chain([last]);
                let mut bound = parameters.iter().copied().zip(nodes).collect();
                naive::evaluate(formula, view, &mut bound).allows(true)
            });
            let planned = query.may_hold(view, &keys, among);
            assert!(
                planned == expected,
                "at {:?}, the plan of {formula:?} gives {planned:?}, not {expected:?}\n{}",
                &keys[..],
                self.describe(on)
            );
        }
    }
}
