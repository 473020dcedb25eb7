//! Conjunctions of equalities `A s = B t`, and their approximate subsumption (§2.5, §2.6).

use std::rc::Rc;

use super::subsumption::{Effect, effect};
use super::terms::Core;
use super::{Ratio, Term, Terms, TooLarge, Variable};

/// Keeping an equality is always right, so one whose effect cannot be told is kept, as long as its
/// format has fewer than this.
const MOST_UNDECIDED: usize = 16;

/// `A left = B right`, for unknown templates `A` and `B`.
///
/// Each side is ground, or a word around a variable. Or both are words around the hole, which says
/// that the equality holds whatever is put there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Equality {
    /// What `A` is applied to.
    pub left: Term,
    /// What `B` is applied to.
    pub right: Term,
}

impl Equality {
    /// The left side and the right.
    pub fn sides(self) -> [Term; 2] {
        [self.left, self.right]
    }

    /// With `A` and `B` exchanged.
    pub fn mirrored(self) -> Equality {
        Equality { left: self.right, right: self.left }
    }
}

/// The hole or the variable that each side ends in, unless the side is ground.
type Format = [Option<Term>; 2];

/// A small value for the variable of each side, or `None` for all large ones.
type Case = [Option<Term>; 2];

/// The equalities of one format. None was subsumed by those before it.
#[derive(Clone, Debug)]
struct Group {
    format: Format,
    equalities: Vec<Equality>,
    /// The cases in which they may have a solution.
    cases: Vec<Case>,
}

/// Equalities that all hold. Only those of one format are compared with each other.
#[derive(Clone, Debug, Default)]
pub struct Conjunction {
    groups: Vec<Rc<Group>>,
    is_false: bool,
}

impl Conjunction {
    /// The conjunction without a solution.
    pub const FALSE: Conjunction = Conjunction { groups: Vec::new(), is_false: true };

    /// Whether it is known to have no solution.
    pub fn is_false(&self) -> bool {
        self.is_false
    }

    /// The equalities that it keeps. They have the same solutions as all that were added.
    pub fn equalities(&self) -> impl Iterator<Item = Equality> + Clone {
        self.groups.iter().flat_map(|group| &group.equalities).copied()
    }

    /// Adds an equality, and tells whether that changed anything. On an error nothing has changed.
    pub fn add(&mut self, terms: &mut Terms, new: Equality) -> Result<bool, TooLarge> {
        if self.is_false {
            return Ok(false);
        }
        let format = format_of(terms, new);
        let position = self.groups.iter().position(|group| group.format == format);
        let group = match position.map(|position| &self.groups[position]) {
            None => Group::new(terms, format, new),
            Some(group) => match group.strengthened(terms, new)? {
                Some(group) => group,
                None => return Ok(false),
            },
        };
        match position {
            _ if group.cases.is_empty() => *self = Conjunction::FALSE,
            Some(position) => self.groups[position] = Rc::new(group),
            None => self.groups.push(Rc::new(group)),
        }
        Ok(true)
    }

    /// Whether every solution is known to solve `other` too.
    pub fn subsumes(&self, terms: &mut Terms, other: Equality) -> bool {
        let format = format_of(terms, other);
        let group = self.groups.iter().find(|group| group.format == format);
        self.is_false || group.is_some_and(|g| matches!(g.strengthened(terms, other), Ok(None)))
    }
}

fn format_of(terms: &Terms, equality: Equality) -> Format {
    let is_ground = |side| matches!(terms.core_of(side), Core::Apply(_));
    equality.sides().map(|side| (!is_ground(side)).then_some(side.core()))
}

impl Group {
    fn new(terms: &mut Terms, format: Format, first: Equality) -> Group {
        let [left, right] = first.sides().map(|side| terms.variable_of(side));
        let values = |variable: Option<Variable>| {
            let small = variable.map_or(&[][..], |variable| terms.small_values(variable));
            [None].into_iter().chain(small.iter().copied().map(Some))
        };
        let mut cases: Vec<Case> = match left == right {
            true => values(left).map(|both| [both, both]).collect(),
            false => values(left).flat_map(|l| values(right).map(move |r| [l, r])).collect(),
        };
        if format[0] == Some(Term::HOLE) && ratio(terms, first).is_none() {
            cases.clear();
        }
        Group { format, equalities: vec![first], cases }
    }

    /// The group with one more equality; `None` if that is subsumed in every case.
    fn strengthened(&self, terms: &mut Terms, new: Equality) -> Result<Option<Group>, TooLarge> {
        if self.equalities.contains(&new) {
            return Ok(None);
        }
        let (mut cases, mut is_subsumed) = (Vec::new(), true);
        for &case in &self.cases {
            let effect = match self.effect_in(terms, case, new) {
                Err(TooLarge) if self.equalities.len() < MOST_UNDECIDED => Effect::Strengthens,
                decided => decided?,
            };
            is_subsumed &= effect == Effect::Redundant;
            cases.extend((effect != Effect::Refutes).then_some(case));
        }
        let equalities = || self.equalities.iter().copied().chain([new]).collect();
        Ok((!is_subsumed).then(|| Group { format: self.format, equalities: equalities(), cases }))
    }

    fn effect_in(&self, terms: &mut Terms, case: Case, new: Equality) -> Result<Effect, TooLarge> {
        if self.format[0] == Some(Term::HOLE) {
            let agree = ratio(terms, self.equalities[0]) == ratio(terms, new);
            return Ok(if agree { Effect::Redundant } else { Effect::Refutes });
        }
        let mut known = Vec::new();
        for &equality in &self.equalities {
            let instance = instance(terms, case, equality);
            known.extend((!known.contains(&instance)).then_some(instance));
        }
        let new = instance(terms, case, new);
        effect(terms, &known, new)
    }
}

fn instance(terms: &mut Terms, case: Case, equality: Equality) -> Equality {
    let [left, right] = [(equality.left, case[0]), (equality.right, case[1])]
        .map(|(side, value)| value.map_or(side, |small| terms.wrap(side.word(), small)));
    Equality { left, right }
}

fn ratio(terms: &mut Terms, templates: Equality) -> Option<Ratio> {
    Ratio::of_templates(terms, templates.left, templates.right)
}
