use domains::shape::logic::Term;

use super::*;

fn seeded_inputs(count: usize) -> impl Iterator<Item = [u8; 512]> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(move |_| std::array::from_fn(|_| random.u8(..)))
}

#[test]
fn holds_on_seeded_inputs_in_which_sharpening_has_work() {
    let count = std::env::var("INPUTS").map_or(2_000, |count| count.parse().unwrap());
    let traits = |bytes: [u8; 512]| check(&mut Unstructured::new(&bytes)).unwrap();
    let seen: Traits = seeded_inputs(count).flat_map(traits).collect();
    for (name, percent) in [
        ("sharpening changed something", 50),
        ("summary node", 50),
        ("node that may be empty", 25),
        ("update changed a defined predicate", 10),
        ("program with random hints", 2),
    ] {
        let found = seen.iter().filter(|&&seen| seen == name).count();
        println!("{name}: {found} of {count}");
        assert!(found * 100 >= percent * count, "{name}: {found} of {count}");
    }
}

/// The sharpening algorithm as the thesis first gives it (§2.5.3), with the two guards that §2.5.4
/// adds. It follows a disjunction or an existential only where one alternative is left.
#[derive(Clone, Copy)]
struct Textbook {
    filters_existentials: bool,
    refuses_repeated_variables: bool,
}

#[derive(Clone, Default)]
struct Bindings {
    nodes: Vec<(Var, Class)>,
    existential: Vec<Var>,
}

impl Textbook {
    fn require(self, formula: &Formula, value: bool, bound: &Bindings, structure: &mut Structure) {
        let mut cases: Vec<(&Formula, Bindings)> = Vec::new();
        let needs_all = matches!(formula, Formula::And(_) | Formula::Forall(..)) == value;
        match formula {
            Formula::Atom(predicate, terms) => {
                self.conclude(*predicate, terms, value, bound, structure)
            }
            Formula::Not(inner) => self.require(inner, !value, bound, structure),
            Formula::And(parts) | Formula::Or(parts) => {
                cases.extend(parts.iter().map(|part| (part, bound.clone())));
            }
            Formula::Exists(variable, body) | Formula::Forall(variable, body) => {
                let range = structure.members(variable.sort);
                for node in if needs_all { range & structure.present() } else { range } {
                    let mut bound = bound.clone();
                    bound.nodes.push((*variable, node));
                    bound.existential.extend((!needs_all).then_some(*variable));
                    cases.push((body, bound));
                }
            }
            _ => {}
        }
        cases.retain_mut(|(part, bound)| {
            naive::evaluate(part, (&*structure).into(), &mut bound.nodes).allows(value)
        });
        if needs_all || cases.len() == 1 {
            cases.iter().for_each(|(part, bound)| self.require(part, value, bound, structure));
        }
    }

    fn conclude(
        self,
        predicate: Predicate,
        terms: &[Term],
        value: bool,
        bound: &Bindings,
        structure: &mut Structure,
    ) {
        let mut nodes = Vec::new();
        for (position, term) in terms.iter().enumerate() {
            nodes.push(match *term {
                Term::Fixed(node) => node,
                Term::Var(variable) => {
                    let node = bound.nodes.iter().find(|it| it.0 == variable).unwrap().1;
                    let is_witness = bound.existential.contains(&variable);
                    if self.filters_existentials
                        && is_witness
                        && structure.summaries().contains(node)
                        || self.refuses_repeated_variables && terms[..position].contains(term)
                    {
                        return;
                    }
                    node
                }
            });
        }
        structure.set(predicate, &nodes, value.into());
    }

    /// In how many of the property's cases the concrete structure no longer embeds.
    fn findings(self) -> usize {
        let is_finding = |bytes: &[u8; 512]| {
            let case = Case::draw(&mut Unstructured::new(bytes)).unwrap();
            let mut structure = case.structure.clone();
            for theorem in &case.constraints {
                self.require(theorem, true, &Bindings::default(), &mut structure);
            }
            case.world.embed(case.vocabulary(), &case.map, &structure).is_err()
        };
        seeded_inputs(1_000).filter(is_finding).count()
    }
}

const GUARDED: Textbook = Textbook { filters_existentials: true, refuses_repeated_variables: true };

#[test]
fn the_textbook_rules_with_both_guards_pass() {
    assert_eq!(GUARDED.findings(), 0);
}

/// Example 30: some individual of a summary node is taken for all of them.
#[test]
fn an_unfiltered_existential_is_caught() {
    assert!(Textbook { filters_existentials: false, ..GUARDED }.findings() > 0);
}

/// Example 32: the diagonal of a summary node is taken for all its pairs.
#[test]
fn a_repeated_variable_is_caught() {
    assert!(Textbook { refuses_repeated_variables: false, ..GUARDED }.findings() > 0);
}
