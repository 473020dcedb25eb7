use domains::base::{BaseDomain, Constraint, Expr, Var};
use domains::lang::{Int, Relation};
use domains::lattice::Lattice;
use domains::numeric::compiled::{Intervals, Zones};

use crate::Script;
use crate::concrete::Trace;
use crate::draw::enumeration::Enumeration;
use crate::judge::{Oracle, Symptom};
use crate::native::Native;
use crate::operation::Kind;
use crate::search::{Batch, Direct, Rig, Search};
use crate::subject::Profile;

fn everything() -> Profile {
    Profile { kinds: Kind::ALL.to_vec(), ..Profile::default() }
}

/// The witnesses of a script's last value, with `;` between its lines.
fn witnesses(text: &str) -> Vec<Vec<i64>> {
    let trace = Trace::of(&text.replace(';', "\n").parse().unwrap());
    let small = |value: &Int| i64::try_from(value).unwrap();
    trace.witnesses.last().unwrap().iter().map(|point| point.iter().map(small).collect()).collect()
}

#[test]
fn integer_operations_have_their_concrete_meaning() {
    let after = |step: &str| witnesses(&format!("witness (7, -3); a = top(x, y); b = {step}"));
    assert_eq!(after("assign(a, x' == (x - y) over -5)"), [[-2, -3]]);
    assert!(after("assign(a, x' == x over 2)").is_empty());
    assert_eq!(after("assign-nonlinear(a, y' == x / y + x % y)"), [[7, -1]]);
    assert!(after("assign-nonlinear(a, y' == x / (y + 3))").is_empty());
    assert_eq!(after("substitute(a, x' == 2 * x + y)"), [[5, -3]]);
    // Between 7 / -2 and 3 / -2.
    assert_eq!(after("assign-between(a, y' >= x over -2, y' <= 3 over -2)"), [[7, -3], [7, -2]]);
    assert_eq!(after("wrap(a, y, 8 bits, unsigned)"), [[7, 253]]);
    assert_eq!(after("wrap(a, x, 3 bits, signed)"), [[-1, -3]]);
    assert_eq!(after("expand(a, x, y)"), [[7, 7]]);
    assert!(after("fold(a, x, y)").iter().any(|point| point[0] == -3));
    assert_eq!(
        witnesses("witness (1, 2, 3); a = top(x, y, z); b = rename(a, y, z, x)"),
        [[3, 1, 2]]
    );
}

#[test]
fn machine_operations_agree_with_the_processor() {
    type Real = fn(u8, u8) -> Option<u8>;
    let operations: [(&str, Real); 10] = [
        ("subtract", |a, b| Some(a.wrapping_sub(b))),
        ("multiply", |a, b| Some(a.wrapping_mul(b))),
        ("divide-unsigned", u8::checked_div),
        ("remainder-unsigned", u8::checked_rem),
        ("divide-signed", |a, b| (a as i8).checked_div(b as i8).map(|it| it as u8)),
        ("remainder-signed", |a, b| (a as i8).checked_rem(b as i8).map(|it| it as u8)),
        ("xor", |a, b| Some(a ^ b)),
        ("shift-left", |a, b| a.checked_shl(b.into())),
        ("shift-right-logical", |a, b| a.checked_shr(b.into())),
        ("shift-right-arithmetic", |a, b| (a as i8).checked_shr(b.into()).map(|it| it as u8)),
    ];
    let values = [0, 1, 3, 7, 8, 127, 128, 201, 255];
    for ((name, real), a, b) in operations
        .iter()
        .flat_map(|it| values.iter().flat_map(move |a| values.map(|b| (it, *a, b))))
    {
        let found =
            witnesses(&format!("a = range(8 bits, {a}); b = range(8 bits, {b}); c = {name}(a, b)"));
        assert_eq!(
            found,
            Vec::from_iter(real(a, b).map(|it| vec![i64::from(it)])),
            "{name}({a}, {b})"
        );
    }
    assert_eq!(
        witnesses("a = range(3 bits, 6 to 2 by 2); b = sign-extend(a, 4 bits)"),
        [[0], [2], [14]]
    );
    assert_eq!(witnesses("a = pattern(1?0?); b = truncate(a, 3 bits)"), [[0], [1], [4], [5]]);
}

#[test]
fn every_drawn_script_reads_back_and_every_kind_is_drawn() {
    let scripts = Batch { seed: 1, numbers: 0..600, known: Vec::new() }.scripts(&everything());
    let mut unseen = Kind::ALL.to_vec();
    for script in scripts {
        assert_eq!(script.to_string().parse().as_ref(), Ok(&script), "{script}");
        unseen.retain(|kind| script.steps.iter().all(|step| step.operation.kind() != *kind));
    }
    assert_eq!(unseen, [Kind::Resize, Kind::Facts]);
}

#[test]
fn the_enumeration_has_each_pair_of_a_width_once() {
    let profile = Profile { kinds: vec![Kind::Range, Kind::Add], ..Profile::default() };
    let enumeration = Enumeration::new(&profile);
    // One bit has 4 ranges, and two bits have 24.
    let pairs = (0..4 * 4 + 24 * 24).map(|pair| enumeration.script(&profile, 9, pair).unwrap());
    let texts: std::collections::BTreeSet<String> = pairs.map(|it| it.script.to_string()).collect();
    assert_eq!(texts.len(), 592);
    assert_eq!(enumeration.locate(592), Some((3, 0)));
}

#[test]
fn a_bad_script_is_refused_with_its_line() {
    for (text, cause) in [
        ("", "no operation"),
        ("a = tpo(x)", "line 1: unknown operation `tpo`"),
        ("a = top(x)\nb = forget(a, y)", "line 2: expected a variable (x), not `y`"),
        ("a = top(x)\nb = join(a, c)", "expected an earlier value"),
        ("a = top(x)\nb = assign(a, x' == x over 0)", "none of the forms"),
        ("a = top(x)\nb = assume(a, x != 1)", "is called `assume-disequality`"),
        ("witness (1, 2)\na = top(x)", "1 variables here, but 2 above"),
        ("a = range(4 bits, 1 to 4 by 2)", "whole strides apart"),
        ("a = range(4 bits, 1)\nb = range(5 bits, 1)\nc = add(a, b)", "does not take these"),
        ("a = top(x)\nb = not(a)", "does not take these"),
        (&format!("a = top(x)\nbounds(a, {}x)", "(".repeat(5000)), "at most 200"),
    ] {
        let error = text.parse::<Script>().unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

/// Intervals with one fault.
#[derive(Clone, Debug)]
struct Faulty<const FAULT: u8>(Intervals);

const ROUNDS_AT_53_BITS: u8 = 0;
const WIDENS_BY_JOINING: u8 = 1;
const PANICS_ON_EMPTY_MEET: u8 = 2;
const DOUBTS_EQUALS: u8 = 3;

impl<const FAULT: u8> Lattice for Faulty<FAULT> {
    fn bottom() -> Self {
        Faulty(Intervals::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
            && !(FAULT == DOUBTS_EQUALS && self.0.is_bottom() && other.0.is_bottom())
    }

    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
    }

    fn widen_with(&mut self, next: &Self) {
        if FAULT == WIDENS_BY_JOINING { self.join_with(next) } else { self.0.widen_with(&next.0) }
    }
}

impl<const FAULT: u8> BaseDomain for Faulty<FAULT> {
    fn top() -> Self {
        Faulty(Intervals::top())
    }

    fn constrain(&mut self, constraint: &Constraint) {
        self.0.constrain(constraint);
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        self.0.assign(target, value);
        if let (ROUNDS_AT_53_BITS, (_, Some(high))) = (FAULT, self.0.bounds(&target.into())) {
            let rounded = Int::try_from(high.to_f64().value()).unwrap();
            self.0.constrain(&Expr::from(target).compared(Relation::Le, rounded));
        }
    }

    fn meet_with(&mut self, other: &Self) {
        self.0.meet_with(&other.0);
        assert!(
            FAULT != PANICS_ON_EMPTY_MEET || !self.is_bottom() || other.is_bottom(),
            "no common point"
        );
    }

    fn retain(&mut self, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(keep);
    }

    fn rename(&mut self, pairs: &[(Var, Var)]) {
        self.0.rename(pairs);
    }

    fn to_predicate(&self) -> Vec<Constraint> {
        self.0.to_predicate()
    }
}

fn search<D: BaseDomain>(scripts: u64) -> (Direct, Search) {
    let (mut rig, mut search) = (Direct::new(Box::new(Native::<D>::new("test"))), Search::new(1));
    while search.scripts < scripts {
        search.advance(&mut rig, 20, None).unwrap();
    }
    (rig, search)
}

#[track_caller]
fn assert_found<const FAULT: u8>(symptom: Symptom, most_steps: usize, words: &str) {
    let (mut rig, search) = search::<Faulty<FAULT>>(160);
    let found = search.findings.iter().find(|it| it.fault.symptom() == symptom);
    let finding = found.unwrap_or_else(|| panic!("only {:#?}", search.findings));
    let text = finding.fault.annotate(&finding.script);
    assert!(finding.script.steps.len() <= most_steps && text.contains(words), "{text}");
    let again = rig.replay(&text.parse().unwrap()).unwrap();
    assert!(again.contains(&finding.fault), "{again:#?}");
}

#[test]
fn each_oracle_finds_its_fault_and_the_script_is_small() {
    assert_found::<ROUNDS_AT_53_BITS>((Kind::Assign, Oracle::Soundness), 3, "must contain x = ");
    assert_found::<WIDENS_BY_JOINING>((Kind::Widen, Oracle::Stabilisation), 3, "after 1000 rounds");
    assert_found::<PANICS_ON_EMPTY_MEET>((Kind::Meet, Oracle::Crash), 4, "no common point");
    assert_found::<DOUBTS_EQUALS>((Kind::Bottom, Oracle::Laws), 1, "a is not included in a");
}

#[test]
fn a_sound_domain_has_no_finding_and_its_precision_is_rated() {
    let (_, search) = search::<Zones>(1500);
    assert!(search.findings.is_empty(), "{:#?}", search.findings);
    let [meet, product] = [Kind::Meet, Kind::AssignNonlinear].map(|kind| search.tally.0[&kind]);
    assert!(meet.rated > 0 && meet.best == meet.rated, "{meet:?}");
    assert!(product.best < product.rated, "{product:?}");
}
