//! Checks an adapter before anything is held against its library.
//!
//! Each operation that it declares is tried on single points, far from any boundary. No library
//! gets those wrong by a subtle fault, but swapped operands, a lost sign or a wrong variable show.

use std::time::Duration;

use domains::lang::suggestion;

use super::process::{Process, Silence};
use super::wire::clipped;
use super::{Launch, Library, VERSION};
use crate::concrete::Trace;
use crate::judge::judge;
use crate::operation::Kind;
use crate::script::Script;
use crate::subject::{Broken, Failure, Profile};
use crate::tally::Tally;

/// A virtual machine may take long to start.
const START_UP: Duration = Duration::from_secs(20);

/// Declares that `widen` and `narrow` take any second operand.
const ANY_OPERANDS: &str = "any-operands";

const INTEGER_EXAMPLES: &str = "
    witness (2, 7, -30), (12, 47, -10), (22, 7, -10)
    a = top(x, y, z)
    b = assume(a, x == 2, y == 7, z == -30)
    c = assume(a, x == 12, y == 47, z == -10)
    d = assume(a, x <= 5, y >= 4, z < -20, y > 3, 3 * x - y + 10 >= 0)
    e = assume-disequality(b, x != 5)
    e = assume-congruence(b, 5 divides y - 2)
    e = assume-nonlinear(b, x * y == 14, y / x == 3, y % x == 1)
    e = bottom(x, y, z)
    e = assign(b, y' == 3 * x - z + 1)
    e = assign(b, x' == (y + 5) over 3)
    e = assign-nonlinear(b, z' == x * y)
    e = assign-relation(b, x' >= y + 20)
    e = assign-between(b, x' >= y + 20, x' <= y + 30)
    e = assign-form(b, x' + z' == y + 50)
    e = substitute(b, x' == x + 10)
    e = substitute-nonlinear(b, z' == z * x)
    e = substitute-relation(b, x' >= x + 20)
    e = substitute-between(b, x' >= x + 20, x' <= x + 30)
    e = substitute-form(b, x' + z' == x + 50)
    e = wrap(b, z, 8 bits, signed)
    e = wrap(b, y, 8 bits, unsigned)
    e = forget(b, y)
    e = rename(b, y, z, x)
    f = assume(a, x - z == 32)
    e = expand(f, x, z)
    e = fold(b, x, z)
    e = join(b, c)
    e = meet(a, b)
    e = widen(b, c)
    e = narrow(a, b)
    leq(a, b)
    contains(b, 2, 7, -30)
    decide(b, x <= 5)
    decide(b, y <= 5)
    bounds(b, x - y)
";

/// `b` and `c` stand for 45 and 3, made with whichever constructor the adapter has.
const MACHINE_EXAMPLES: &str = "
    e = negate(b); e = not(b); e = add(b, c); e = subtract(b, c); e = multiply(b, c)
    e = divide-unsigned(b, c); e = divide-signed(b, c)
    e = remainder-unsigned(b, c); e = remainder-signed(b, c)
    e = and(b, c); e = or(b, c); e = xor(b, c)
    e = shift-left(c, c); e = shift-right-logical(b, c); e = shift-right-arithmetic(b, c)
    e = zero-extend(b, 12 bits); e = sign-extend(b, 12 bits); e = truncate(b, 4 bits)
    e = join(b, c); e = meet(b, b); e = widen(b, b); e = narrow(b, b)
    leq(b, c); contains(b, 45); equal(b, c); bounds-unsigned(b); bounds-signed(b)
    less-unsigned(b, c); at-most-unsigned(b, c); less-signed(b, c); at-most-signed(b, c)
";

/// Starts the adapter, and asks who it is and what it supports.
pub(super) fn greet(launch: &Launch) -> Result<(Process, Profile), Broken> {
    let name = &launch.name;
    let needs = launch.needs.as_ref().map_or_else(String::new, |it| format!("\nIt needs {it}."));
    let mut process = Process::spawn(launch).map_err(|error| {
        Broken(format!("cannot start `{}` for {name}: {error}{needs}", launch.command[0]))
    })?;
    let mut ask = |request: &str, read: &mut dyn FnMut(&str) -> Result<(), String>| {
        process.send(&format!("{request}\n"));
        let (why, reply, hint) = match process.receive(launch.timeout.max(START_UP)) {
            Ok(line) => {
                match (line.to_owned() + " ").strip_prefix("ok ").map(|rest| read(rest.trim())) {
                    Some(Ok(())) => return Ok(()),
                    Some(Err(why)) => (why, clipped(line), ""),
                    None => ("the reply should start with `ok`".to_owned(), clipped(line), ""),
                }
            }
            Err(Silence::Failed(Failure::Hang(why))) => {
                (why, "(none)".to_owned(), "\nDoes it flush its output after each line?")
            }
            Err(Silence::Failed(Failure::Crash(why)) | Silence::Quit(why)) => {
                (why, "(none)".to_owned(), &*needs)
            }
        };
        Err(Broken(format!(
            "the adapter {name} does not start: {why}\n  request: {request}\n  reply:   {reply}{}{hint}",
            process.last_words()
        )))
    };
    let mut profile = Profile::default();
    ask(&format!("hello {VERSION}"), &mut |reply| {
        let (version, title) = reply.split_once(' ').unwrap_or((reply, name));
        profile.title = clipped(title);
        match version.parse() == Ok(VERSION) {
            true => Ok(()),
            false => Err(format!("expected the version of the protocol, which here is {VERSION}")),
        }
    })?;
    ask("supports", &mut |reply| read_kinds(reply, &mut profile))?;
    Ok((process, profile))
}

fn read_kinds(reply: &str, profile: &mut Profile) -> Result<(), String> {
    for word in reply.split_ascii_whitespace() {
        match Kind::named(word) {
            Some(kind) => profile.kinds.push(kind),
            None if word == ANY_OPERANDS => profile.takes_any_operands = true,
            None => {
                let nearest = suggestion(word, Kind::ALL.iter().map(|kind| kind.name()));
                return Err(format!("unknown operation `{}`{nearest}", clipped(word)));
            }
        }
    }
    profile.kinds.sort_unstable();
    profile.kinds.dedup();
    let has_integers = profile.has(Kind::Top) && profile.has(Kind::Assume);
    let is_half = profile.has(Kind::Top) != profile.has(Kind::Assume);
    match profile.has(Kind::Facts) && !is_half && (has_integers || profile.has_machine_integers()) {
        true => Ok(()),
        false => {
            Err("it must support `facts`, and `top` with `assume`, or `range`, or `pattern`".into())
        }
    }
}

fn examples(profile: &Profile) -> Vec<Script> {
    let machine = |constants: &str| format!("{constants}{}", MACHINE_EXAMPLES.replace(';', "\n"));
    let texts = [
        (Kind::Top, INTEGER_EXAMPLES.to_owned()),
        (
            Kind::Range,
            machine("b = range(8 bits, 45)\nc = range(8 bits, 3)\nd = range(8 bits, 3 to 9 by 2)"),
        ),
        (
            Kind::Pattern,
            machine("b = pattern(00101101)\nc = pattern(00000011)\nd = pattern(0001??1?)"),
        ),
    ];
    let wanted = texts.into_iter().filter(|(kind, _)| profile.has(*kind));
    let scripts = wanted.map(|(_, text)| text.parse::<Script>().expect("the examples are scripts"));
    let mut examples: Vec<Script> =
        scripts.flat_map(|all| (0..all.steps.len()).map(move |at| all.slice(at))).collect();
    examples.retain(|example| {
        example.steps.iter().all(|step| profile.lacks(&step.operation).is_none())
    });
    examples
}

/// Tries the plainest example of each operation.
pub(super) fn check(library: &mut Library) -> Result<(), Broken> {
    for example in examples(&library.profile) {
        let trace = Trace::of(&example);
        library.transcript = Some(String::new());
        let judged = judge(library, &trace, false, &mut Tally::default())?;
        let transcript = library.transcript.take().unwrap_or_default();
        let Launch { name, confirmed, .. } = &library.launch;
        if let Some(objection) = judged.objections.iter().find(|it| !confirmed.contains(&it.kind)) {
            let (kind, fault) = (objection.kind, judged.explain(&trace, objection));
            return Err(Broken(format!(
                "the adapter {name} fails the plainest example of `{kind}`\n\n{}\n{transcript}\n\
                 That is most likely a slip in the adapter. If the library does the same when it is called \
                 directly, add `confirmed = [\"{kind}\"]` to the adapter's file.",
                fault.annotate(&example)
            )));
        }
    }
    Ok(())
}
