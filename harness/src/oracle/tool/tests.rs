use super::emitted::Emitted;
use super::queries;
use super::referee::{Duties, Referee};
use crate::oracle::Specimen;
use crate::program::Source;
use crate::subject::Limits;
use crate::subject::tool::tests::{script, shipped};
use crate::subject::tool::{Answer, Tool};
use c::Property;
use c::emit::marked::Marked;

const CHECKS: &str = "
    type A; global f[A]: int;
    procedure main(x: int) a: A; {
      a := new A; f[a] := 0;
      assume(x > 0);
      assert(x > 0);
      assert(x != 2);
      assert(x < 9);
      if (x = 1) a := null;
      delete a;
    }";

fn specimen(text: &str) -> Specimen {
    Specimen::load(&Source::text("test", text.to_owned())).unwrap()
}

/// The checks that the tool proves, as `kind@line`.
fn proved(tool: &Tool) -> String {
    let specimen = specimen(CHECKS);
    let asked = Emitted::new(&specimen).ask(tool, &Limits::DEFAULT);
    assert_eq!(asked.reply.failure, None);
    let proved = specimen.loaded.program.checks().zip(asked.proved).filter(|it| it.1);
    let names = proved.map(|((_, check), _)| format!("{}@{}", check.kind, check.span.line));
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn answers_are_traced_to_their_checks() {
    assert_eq!(proved(&script("echo SAFE", "answers.safe = 'SAFE'")), "assert@6 assert@7 assert@8");
    assert_eq!(proved(&shipped("unsound-mock.toml").unwrap()), "assert@7");
    assert_eq!(
        proved(&script("grep -n '>= 9\\|< 9' $1", r"answers.proved = '^(\d+):'")),
        "assert@8"
    );
    let answers = "property = 'valid-memsafety'\n[answers]\nfinished = 'end'\nalarm = '^(\\d+):'";
    let answer = |text: &str| proved(&script(text, answers));
    assert_eq!(answer("grep -n 'free(a)' \"$1\"; echo end"), "null-dereference@4 use-after-free@4");
    assert_eq!(answer("echo 1: end"), "");
    assert_eq!(answer("echo 9999: end"), "");
}

#[test]
fn only_runs_that_violate_the_property_in_c_count() {
    let counts = |value: &str, property| {
        let specimen =
            specimen(&format!("procedure main() x: int; {{ x := {value}; assert(x < 0); }}"));
        !Emitted::new(&specimen).failing_runs(property).is_empty()
    };
    assert!(counts("1", Property::UnreachCall));
    assert!(!counts("4294967296", Property::UnreachCall) && !counts("1", Property::ValidMemsafety));
}

#[test]
fn an_alarm_anywhere_in_a_query_is_about_that_query_alone() {
    let all = machine::from_seed(1, 60);
    let line = *machine::File::new(&all).queries[1].lines.start();
    let tool = script(&format!("echo {line}"), r"answers = { status = [0], alarm = '(\d+)' }");
    let proved = queries::ask(&tool, &all, &Limits::DEFAULT).proved;
    assert_eq!(proved, Vec::from_iter((0..all.len()).map(|at| at != 1)));
}

#[test]
fn a_tool_that_judges_whole_programs_gets_one_query_at_a_time() {
    let all = machine::from_seed(1, 60);
    let answers = "answers = { safe = 'SAFE', unknown = 'UNKNOWN' }";
    let tool = script("grep -q 'goto\\|while' $1 && echo SAFE || echo UNKNOWN", answers);
    let has_word = |query: &[_]| {
        ["goto", "while"].iter().any(|it| machine::File::new(query).text.contains(it))
    };
    let expected = Vec::from_iter(all.chunks(1).map(has_word));
    assert!(expected.contains(&true) && expected.contains(&false));
    assert_eq!(queries::ask(&tool, &all, &Limits::DEFAULT).proved, expected);
}

#[test]
fn the_referee_measures_runs_and_ends_them_at_undefined_behaviour() {
    let text = "int __VERIFIER_nondet_int(void); void reach_error(void);
        int down(int n) { return n ? down(n - 1) : 0; }
        int main(void) {
          int rounds = __VERIFIER_nondet_int(), x = __VERIFIER_nondet_int(), a[2] = {0};
          for (int i = 0; i < rounds; i++) x++;
          if (x == 7) down(2);
          if (x == 9) a[rounds] = 1;
          if (x != 1) reach_error();
        }";
    let duties = Duties { measures_depth: true, ..Duties::default() };
    let referee = Referee::new(&Marked::new(text.to_owned()), duties).unwrap();
    let scripts = [vec![5, 0, 3], vec![0, 7], vec![1, 0], vec![1, i32::MAX.into()], vec![2, 7]];
    let runs = referee.run(&scripts).unwrap();
    let told = runs.iter().map(|run| {
        let violation = run.violation.as_ref()?;
        Some((
            violation.line?,
            violation.inputs.len(),
            violation.depth.loops,
            violation.depth.recursion,
        ))
    });
    assert_eq!(Vec::from_iter(told), [Some((8, 2, 5, 0)), Some((8, 2, 2, 2)), None, None, None]);
    assert_eq!((&runs[2].passed[..], &runs[3].passed[..]), (&[8][..], &[][..]));
}

#[test]
fn eva_is_understood_where_it_is_installed() {
    let eva = match shipped("eva.toml") {
        Ok(eva) => eva,
        Err(why) => return assert!(why.ends_with("`frama-c` is not installed"), "{why}"),
    };
    assert_eq!(proved(&eva), "assert@6");
    let recursive = specimen("procedure main(x: int) { if (*) main(x + 1); assert(x < 0); }");
    let answer = Emitted::new(&recursive).ask(&eva, &Limits::DEFAULT).reply.answer;
    assert!(matches!(answer, Answer::Unsupported(_)), "{answer:?}");
}
