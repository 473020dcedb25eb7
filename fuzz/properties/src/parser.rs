//! The `parser` property: any text is refused with a place that it has, or else survives printing.

use arbitrary::Unstructured;
use domains::lang::concrete::{Ending, RunOptions, run};
use domains::lang::{Error, Program, syntax};
use harness::in_process::diagnostic;

use crate::Traits;

const FRAGMENTS: &str = "type global operator procedure predicate function partitioning card tc all \
    ex if else while goto label return havoc assume assert new delete null not int term heap \
    numeric abstraction @assert @split @enable @disable @ := = == != ==> < <= > >= + - * / % ! && \
    || ( ) [ ] { } [< >] , ; : // /* */ 0 1 9223372036854775808 main x \n \r \t \0 é \u{feff}";

/// Checks raw bytes, or a curated program that the input has damaged.
///
/// # Errors
/// If the input is too short to choose a program.
pub fn check(input: &mut Unstructured<'_>) -> arbitrary::Result<Traits> {
    let text = match input.ratio(1, 8)? {
        true => String::from_utf8_lossy(input.bytes(input.len())?).into_owned(),
        false => damaged_program(input)?,
    };
    let module = match syntax::parse(&text) {
        Ok(module) => module,
        Err(error) => return Ok(refused(&text, &error, "syntax error")),
    };
    let printed = module.to_string();
    let reread = syntax::parse(&printed).unwrap_or_else(|error| panic!("{error} in\n{printed}"));
    assert_eq!(reread.to_string(), printed, "printing is not stable");

    match [&module, &reread].map(|module| Program::new(module, None)) {
        [Ok(first), Ok(second)] => {
            assert_eq!(behaviour(&first), behaviour(&second), "printing changed\n{text}");
            Ok(vec!["parsed", "well typed"])
        }
        [Err(error), Err(_)] => Ok([vec!["parsed"], refused(&text, &error, "type error")].concat()),
        [first, second] => {
            panic!("{:?} before printing, {:?} after, in\n{text}", first.err(), second.err())
        }
    }
}

fn refused(text: &str, error: &Error, why: &'static str) -> Traits {
    let breaks = text.matches(['\n', '\r']).count();
    assert!(error.span.line as usize <= breaks + 1, "{error} is past the end of\n{text}");
    let shown = diagnostic("fuzzed", text, error.span, &error.message);
    assert!(!error.message.is_empty() && shown.contains("fuzzed"), "{shown}");
    vec![why]
}

/// What does not depend on layout: the graph's size, and how far some runs get.
fn behaviour(program: &Program) -> impl std::fmt::Debug + PartialEq + use<> {
    let runs = [0, 1].map(|seed| {
        let run = run(program, &RunOptions { steps: 300, ..RunOptions::new(seed) });
        let failed = match run.ending {
            Ending::Failed(check) => Some(program[check].kind),
            _ => None,
        };
        (run.states(), failed)
    });
    (program.nodes().len(), program.edges().len(), program.checks().len(), runs)
}

fn damaged_program(input: &mut Unstructured<'_>) -> arbitrary::Result<String> {
    let mut files = suites::files();
    files.retain(|file| file.path.ends_with(".pbj"));
    let text = String::from_utf8_lossy(input.choose(&files)?.bytes);
    let fragments: Vec<&str> = FRAGMENTS.split(' ').collect();

    // Whole lines mostly leave a text that parses, and so reach the type checker.
    let mut pieces: Vec<&str> = match input.arbitrary()? {
        true => text.split_inclusive('\n').collect(),
        false => text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect(),
    };
    for _ in 0..=input.int_in_range(0..=2)? {
        let (here, there) = (input.choose_index(pieces.len())?, input.choose_index(pieces.len())?);
        match input.int_in_range(0..=7)? {
            0 | 1 => pieces[here] = "",
            2 => pieces.swap(here, there),
            3 => pieces.insert(here, pieces[there]),
            4 => pieces[here] = pieces[there],
            5 => pieces.insert(here, input.choose(&fragments)?),
            6 => pieces[here] = input.choose(&fragments)?,
            _ => {
                let repeated = std::iter::repeat_n(pieces[here], input.int_in_range(1..=1500)?);
                pieces.splice(here..here, repeated);
            }
        }
    }
    Ok(pieces.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_on_seeded_inputs_that_reach_every_stage() {
        const INPUTS: usize = 1500;
        let (mut random, mut bytes, mut seen) = (fastrand::Rng::with_seed(1), [0; 64], Vec::new());
        for _ in 0..INPUTS {
            random.fill(&mut bytes);
            seen.extend(check(&mut Unstructured::new(&bytes)).unwrap());
        }
        for (name, percent) in [("syntax error", 20), ("type error", 3), ("well typed", 10)] {
            let count = seen.iter().filter(|&&seen| seen == name).count();
            assert!(count * 100 >= percent * INPUTS, "{name}: {count} of {INPUTS}");
        }
    }
}
