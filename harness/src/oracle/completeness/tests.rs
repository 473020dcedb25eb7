use std::rc::Rc;

use domains::analysis::{Analysis, Analyzer, ContextPolicy, Forward, Settings, Verdict};
use domains::domain::Membership;
use domains::herbrand::WeakestPreconditions;
use domains::herbrand::{Partitions, TermGraphs};
use domains::lang::concrete::{RunOptions, run};
use domains::lang::{Condition, Program};
use domains::solver::Tsmp;
use fastrand::Rng;

use super::paths::Paths;
use crate::Completeness::{self, OneVariableRightSides, WithinProcedures};

const DECLARATIONS: &str = "operator a(): term; operator b(): term; operator g(term): term;
    operator f(term, term): term; global x, y, z: term;";

fn parse(text: &str) -> Rc<Program> {
    Rc::new(Program::parse(&format!("{DECLARATIONS} {text}")).unwrap().keeping_dead_values())
}

fn analyze(analyzer: &dyn Analyzer, program: &Rc<Program>) -> Box<dyn Analysis> {
    let settings = Settings::new(Rc::new(Tsmp), ContextPolicy::None, 100_000);
    analyzer.analyze(program, &settings).unwrap()
}

fn check(analyzer: &dyn Analyzer, class: Completeness, text: &str) -> Result<bool, String> {
    let program = parse(text);
    super::check(&program, &*analyze(analyzer, &program), class)
}

#[test]
fn an_equality_that_a_loop_keeps_must_be_inferred() {
    let text = "procedure main() { havoc y; x := g(y);
        while (*) { x := f(x, x); x := g(x); y := g(y); y := f(y, y); } }";
    assert_eq!(check(&Forward::new(TermGraphs::new), WithinProcedures, text), Ok(true));
    let text = "procedure main() { havoc y; x := g(y); x := g(x); }";
    let miss = check(&Forward::new(Partitions::new), WithinProcedures, text).unwrap_err();
    assert_eq!(miss, "it misses that x = g(g(y)) holds on every path to line 2");
}

#[test]
fn an_equality_that_a_late_round_breaks_need_not_be() {
    let text = "procedure main() u, v: term; { x := a(); y := a(); z := a(); u := a(); v := a();
        while (*) { x := y; y := z; z := u; u := v; v := b(); } }";
    assert_eq!(check(&Forward::new(TermGraphs::new), WithinProcedures, text), Ok(true));
}

#[test]
fn recursion_can_acquit_but_not_convict() {
    let text = "procedure main() { y := a(); x := g(y); p(); }
        procedure p() { if (*) { x := f(x, x); x := g(x); p(); y := g(y); y := f(y, y); } }";
    let weak = Forward::new(Partitions::new);
    assert_eq!(check(&WeakestPreconditions, OneVariableRightSides, text), Ok(true));
    assert_eq!(check(&weak, OneVariableRightSides, text), Ok(false));
    assert!(check(&weak, OneVariableRightSides, &text.replace("p(); y :=", "y :=")).is_err());
}

/// Programs over so few symbols that equalities hold by accident, which no generator would plan.
struct Writer {
    random: Rng,
    /// The procedures that may be called.
    callees: std::ops::Range<usize>,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&["x", "y", "z", "x", "y", "u"])
    }

    fn template(&mut self) -> &'static str {
        self.pick(&[
            "_",
            "_",
            "g(_)",
            "g(_)",
            "f(_, _)",
            "f(_, a())",
            "f(a(), _)",
            "f(_, g(_))",
            "f(_, b())",
            "a()",
            "b()",
            "g(a())",
            "f(a(), a())",
        ])
    }

    fn value(&mut self) -> String {
        self.template().replace('_', self.variable())
    }

    fn block(&mut self, depth: usize) -> String {
        (0..self.random.usize(1..=3)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let target = self.variable();
        match self.random.usize(..16) {
            0..=2 if depth > 0 => {
                format!(
                    "if (*) {{ {} }} else {{ {} }}",
                    self.block(depth - 1),
                    self.block(depth - 1)
                )
            }
            3 if depth > 0 => format!("while (*) {{ {} }}", self.block(depth - 1)),
            4..=6 if !self.callees.is_empty() => {
                let call =
                    format!("p{}({});", self.random.usize(self.callees.clone()), self.value());
                if self.random.bool() { format!("{target} := {call}") } else { call }
            }
            7 if self.random.bool() => format!("havoc {target};"),
            7 => format!("{target} := f({}, {});", self.variable(), self.variable()),
            8..=10 => {
                let template = self.template();
                ["x", "y"]
                    .map(|name| format!("{name} := {};", template.replace('_', name)))
                    .concat()
            }
            11 => {
                let template = self.template();
                format!("havoc z; x := f(z, {0}); y := {0};", template.replace('_', "z"))
            }
            _ => format!("{target} := {};", self.value()),
        }
    }

    /// The end of `main` is marked with `$`.
    fn program(seed: u64) -> String {
        let mut writer = Writer { random: Rng::with_seed(seed), callees: 0..0 };
        let mut text = String::new();
        for number in 0..2 {
            writer.callees = 0..number + usize::from(seed.is_multiple_of(4));
            let (body, result) = (writer.block(2), writer.value());
            let body = if writer.random.bool() { format!("if (*) {{ {body} }}") } else { body };
            text += &format!("procedure p{number}(u: term): term {{ {body} return {result}; }}\n");
        }
        writer.callees = 0..2;
        let start = ["x", "y", "z"].map(|name| format!("{name} := {};", writer.template()));
        let start = start.concat().replace('_', writer.pick(&["u", "a()"]));
        text + &format!("procedure main(u: term) {{ {start} {} $ }}", writer.block(1))
    }
}

/// The program with assertions of what holds at its end, with any number of variables, and of the
/// same with two variables exchanged.
fn with_assertions(text: &str) -> String {
    let program = parse(&text.replace('$', ""));
    let exit = program[program.entry()].exit;
    let valid = Paths::enumerate(&program, OneVariableRightSides, 2).and_then(|mut paths| {
        paths.class = WithinProcedures;
        paths.equalities(exit)
    });
    let assertions = valid.ok().flatten().into_iter().flatten().map(|(name, value)| {
        let (name, value) = (&program[name].name, value.display(&program).to_string());
        let other = value.replace('y', "#").replace('z', "y").replace('#', "z");
        format!("if (*) {{ assert({name} = {value}); }} if (*) {{ assert({name} = {other}); }}")
    });
    text.replace('$', &assertions.collect::<String>())
}

fn assert_sound(program: &Program, analysis: &dyn Analysis, text: &str) {
    analysis.check_fixpoint().unwrap();
    analysis.check_laws().unwrap();
    for seed in 0..4 {
        let run = run(program, &RunOptions { steps: 150, ..RunOptions::new(seed) });
        run.for_each_state(program, |state| {
            let contexts = analysis.contexts(state.node());
            let invariant = analysis.invariant(state.node(), contexts[0]).unwrap();
            assert_eq!(invariant.admits(state), Membership::Inside, "{text}");
        });
    }
}

#[test]
fn exactly_the_valid_equalities_are_inferred() {
    let (programs, mut shown, mut proved) = (300, 0, 0);
    for text in (0..programs).map(|seed| with_assertions(&Writer::program(seed))) {
        let program = parse(&text);
        assert_sound(&program, &*analyze(&Forward::new(Partitions::new), &program), &text);
        let graphs = analyze(&Forward::new(TermGraphs::new), &program);
        assert_sound(&program, &*graphs, &text);
        assert_eq!(super::check(&program, &*graphs, WithinProcedures), Ok(true), "{text}");

        let analysis = analyze(&WeakestPreconditions, &program);
        assert_sound(&program, &*analysis, &text);
        let checked = super::check(&program, &*analysis, OneVariableRightSides);
        shown += u64::from(checked.unwrap_or_else(|miss| panic!("{miss} in {text}")));
        let Ok(mut paths) = Paths::enumerate(&program, OneVariableRightSides, 2) else { continue };
        for (id, node) in program.nodes() {
            for obligation in &node.obligations {
                if let Condition::Holds(asserted) = &obligation.condition
                    && analysis.verdicts()[obligation.check.index()] == Verdict::Proved
                {
                    assert!(paths.equates(id, &asserted.left, &asserted.right), "{text}");
                    proved += 1;
                }
            }
        }
    }
    assert!(shown * 100 >= programs * 95, "only {shown} programs were shown complete");
    assert!(proved >= programs, "only {proved} assertions were proved");
}
