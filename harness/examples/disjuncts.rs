//! Compares the abstractions of the combined domain on one program, as McCloskey's Table 2.11 does.
//!
//! `cargo run --release -p harness --example disjuncts [FILE]`

use std::process::ExitCode;
use std::rc::Rc;

use domains::analysis::{Analyzer, ContextPolicy, Forward, Settings, Verdict};
use domains::combined;
use domains::lang::Program;
use domains::shape::Abstraction;
use domains::solver::Wto;

const CACHE_MODEL: &str = include_str!("../../suites/programs/cache/cache.pbj");

fn main() -> ExitCode {
    match compare(std::env::args().nth(1)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}

fn compare(path: Option<String>) -> Result<(), String> {
    let text = match &path {
        Some(path) => std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?,
        None => CACHE_MODEL.to_owned(),
    };
    let parse = |text: &str| Program::parse(text).map(Rc::new).map_err(|error| error.to_string());
    // Where nothing is ever disabled, the abstraction predicates are fixed.
    let (as_written, fixed) = (parse(&text)?, parse(&text.replace("@disable", "@enable"))?);
    println!("abstraction  predicates      seconds  disjuncts (min/median/max)  checks proved");
    for (name, abstraction, program) in [
        ("equal names  fixed", Abstraction::EqualNames, &fixed),
        ("equal names  flow-sensitive", Abstraction::EqualNames, &as_written),
        ("subsets      flow-sensitive", Abstraction::Subsets, &as_written),
    ] {
        let analyzer = Forward::new(move |program| combined::domain(program, abstraction));
        // The thesis inlines calls, and counts each copy of a loop.
        let settings = Settings::new(Rc::new(Wto), ContextPolicy::Inline, u64::MAX);
        let (analysis, cost) = harness::measure(|| analyzer.analyze(program, &settings));
        let analysis = analysis.map_err(|stop| stop.to_string())?;

        let mut counts = Vec::new();
        for (head, _) in program.nodes().filter(|(_, node)| node.loop_head) {
            let copies = analysis.contexts(head).into_iter();
            counts.extend(
                copies.map(|copy| analysis.disjuncts(head, copy)).filter(|&count| count > 0),
            );
        }
        counts.sort_unstable();
        let spread = match counts[..] {
            [] => "no loops".to_owned(),
            _ => format!("{}/{}/{}", counts[0], counts[counts.len() / 2], counts[counts.len() - 1]),
        };
        let verdicts = analysis.verdicts();
        let proved = verdicts.iter().filter(|&&verdict| verdict != Verdict::Unknown).count();
        let note = if analysis.hit_limit() { ", over-approximated at a size limit" } else { "" };
        println!(
            "{name:<27}  {:>7.2}  {spread:<26}  {proved} of {}{note}",
            cost.cpu_seconds,
            verdicts.len()
        );
    }
    Ok(())
}
