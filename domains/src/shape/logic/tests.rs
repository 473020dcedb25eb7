//! The thesis's points about sharpening, presence and differencing, on small structures.

use super::*;

/// One sort, a unary relation `marked`, and a function `next` with its paths and sharing.
struct Lists {
    vocabulary: Vocabulary,
    sort: Sort,
    marked: Predicate,
    next: Predicate,
    paths: Predicate,
    shared: Predicate,
}

impl Lists {
    fn new() -> Lists {
        let mut vocabulary = Vocabulary::default();
        let sort = vocabulary.value_sort("cell");
        let marked = vocabulary.declare("marked", &[sort], Meaning::Relation);
        let next = vocabulary.declare("next", &[sort, sort], Meaning::Function);
        let paths = vocabulary.declare("paths", &[sort, sort], Meaning::Closure(next));
        let [node, one, other] = [0, 1, 2].map(|index| Var::new(index, sort));
        let both = [next.of([one, node]), next.of([other, node]), !Formula::equal(one, other)];
        let twice = Formula::exists(one, Formula::exists(other, Formula::and(both)));
        let shared = vocabulary.declare("shared", &[sort], Meaning::Defined(twice));
        Lists { vocabulary, sort, marked, next, paths, shared }
    }

    fn variables(&self) -> [Var; 2] {
        [0, 1].map(|index| Var::new(index, self.sort))
    }

    fn logic(&self, constraints: &[Formula]) -> Logic {
        let mut vocabulary = self.vocabulary.clone();
        constraints.iter().for_each(|constraint| vocabulary.constrain(constraint.clone()));
        Logic::new(vocabulary)
    }

    /// A concrete list of five cells.
    fn chain(&self) -> (Structure, [Class; 5]) {
        let mut structure = Structure::new(&self.vocabulary);
        let cells = [(); 5].map(|()| structure.add(&self.vocabulary, self.sort, false).unwrap());
        for pair in cells.windows(2) {
            structure.set_row(self.next, &pair[..1], Row::exactly(pair[1], structure.nodes()));
        }
        self.logic(&[]).sharpen(&mut structure).unwrap();
        (structure, cells)
    }

    /// That list with all but its head in one summary node.
    fn summarised(&self) -> (Structure, Class, Class) {
        let (structure, cells) = self.chain();
        let mut map = ClassMap::identity();
        cells[2..].iter().for_each(|&cell| map.send(cell, cells[1]));
        (structure.regrouped(&map), cells[0], cells[1])
    }

    /// What a constraint makes of one node that may be empty and may be marked.
    fn sharpened_node(&self, constraint: Formula, many: bool) -> (Truth, bool) {
        let mut structure = Structure::new(&self.vocabulary);
        let node = structure.add(&self.vocabulary, self.sort, many).unwrap();
        structure.set_present(node, false);
        structure.set(self.marked, &[node], Truth::Unknown);
        self.logic(&[constraint]).sharpen(&mut structure).unwrap();
        (structure.get(self.marked, &[node]), structure.present().contains(node))
    }
}

#[test]
fn sharpening_recovers_the_edges_of_a_materialised_node() {
    let lists = Lists::new();
    let (mut structure, head, rest) = lists.summarised();
    let second = structure.focus(lists.next, &[head], rest).unwrap();
    assert_eq!(structure.get(lists.next, &[rest, second]), Truth::Unknown);
    lists.logic(&[]).sharpen(&mut structure).unwrap();
    assert_eq!(structure.get(lists.next, &[rest, second]), Truth::False);
    assert_eq!(structure.get(lists.next, &[second, second]), Truth::False);
    assert_eq!(structure.get(lists.paths, &[second, rest]), Truth::True);
    assert_eq!(structure.get(lists.paths, &[rest, second]), Truth::False);
}

#[test]
fn a_witness_makes_its_node_present_but_decides_only_a_single_one() {
    let lists = Lists::new();
    let [x, _] = lists.variables();
    let some = Formula::exists(x, lists.marked.of([x]));
    assert_eq!(lists.sharpened_node(some.clone(), false), (Truth::True, true));
    assert_eq!(lists.sharpened_node(some, true), (Truth::Unknown, true));
}

#[test]
fn a_universal_fact_holds_of_a_node_that_may_be_empty() {
    let lists = Lists::new();
    let [x, _] = lists.variables();
    let all = Formula::forall(&[x], lists.marked.of([x]));
    assert_eq!(lists.sharpened_node(all, true), (Truth::True, false));
}

#[test]
fn two_disjuncts_that_say_the_same_sharpen() {
    let lists = Lists::new();
    let [x, y] = lists.variables();
    let either = Formula::forall(&[x, y], Formula::or([x, y].map(|v| lists.marked.of([v]))));
    let mut structure = Structure::new(&lists.vocabulary);
    let node = structure.add(&lists.vocabulary, lists.sort, false).unwrap();
    structure.set(lists.marked, &[node], Truth::Unknown);
    lists.logic(&[either]).sharpen(&mut structure).unwrap();
    assert_eq!(structure.get(lists.marked, &[node]), Truth::True);
}

#[test]
fn a_repeated_variable_says_nothing_of_a_summary_node() {
    let lists = Lists::new();
    let [x, _] = lists.variables();
    let no_loops = Formula::forall(&[x], !lists.next.of([x, x]));
    let (mut structure, _, rest) = lists.summarised();
    lists.logic(&[no_loops]).sharpen(&mut structure).unwrap();
    assert_eq!(structure.get(lists.next, &[rest, rest]), Truth::Unknown);
}

#[test]
fn an_embedding_is_found_between_nodes_that_look_alike() {
    let lists = Lists::new();
    let (chain, cells) = lists.chain();
    let mut halves = ClassMap::identity();
    [(0, 4), (1, 4), (2, 3), (3, 3), (4, 0)]
        .iter()
        .for_each(|&(from, to)| halves.send(cells[from], cells[to]));
    let (halves, (whole, ..)) = (chain.regrouped(&halves), lists.summarised());
    assert!(!chain.is_below(&halves) && chain.embeds_in(&halves, |_| true));
    assert!(!whole.embeds_in(&halves, |_| true) && !halves.embeds_in(&chain, |_| true));
}

#[test]
fn a_contradiction_is_infeasible() {
    let lists = Lists::new();
    let (mut structure, cells) = lists.chain();
    structure.set(lists.shared, &[cells[2]], Truth::True);
    assert_eq!(lists.logic(&[]).sharpen(&mut structure), Err(Infeasible));
}

#[test]
fn differencing_keeps_what_evaluation_would_lose() {
    let lists = Lists::new();
    let logic = lists.logic(&[]);
    let (mut structure, head, rest) = lists.summarised();
    let first = structure.add(&lists.vocabulary, lists.sort, false).unwrap();
    logic.sharpen(&mut structure).unwrap();
    let link = Row::exactly(head, structure.nodes());
    let mut transition = Transition::new(&logic, structure);
    transition.write(lists.next, &[first], link);
    logic.propagate(&mut transition);
    let after = transition.finish();
    for (predicate, arguments, kept) in
        [(lists.paths, &[first, rest][..], Truth::True), (lists.shared, &[rest], Truth::False)]
    {
        assert_eq!(after.get(predicate, arguments), kept);
        let again = naive::recompute(&lists.vocabulary, predicate, arguments, (&after).into());
        assert_eq!(again, Truth::Unknown);
    }
}

#[test]
fn a_join_remembers_that_two_nodes_exclude_each_other() {
    let lists = Lists::new();
    let mut both = Structure::new(&lists.vocabulary);
    let [one, other] = [(); 2].map(|()| both.add(&lists.vocabulary, lists.sort, false).unwrap());
    let [mut joined, mut second] = [both.clone(), both];
    joined.remove(other.into());
    second.remove(one.into());
    joined.join_with(&second);
    assert!(second.is_below(&joined) && !joined.is_below(&second));
    joined.set_present(one, true);
    lists.logic(&[]).sharpen(&mut joined).unwrap();
    assert_eq!(joined.members(lists.sort), one.into());
}
