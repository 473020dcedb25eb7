//! Writes a fault as a folder that needs neither the harness nor the adapter.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use c::Property;
use system::files::write_atomically;
use system::hash::stable_hash;
use system::tree;

use super::{Exhibit, Group, Witness};
use crate::oracle::tool::referee::{Duties, nondet_definitions};
use crate::results::Mistake;
use crate::subject::tool::{Failure, PROGRAM, Tool, printable};

/// The file that `suite --tool` takes as it is.
pub(super) const SOURCE: &str = "source.c";

/// The report quotes no more lines of any file.
const QUOTED_LINES: usize = 40;

/// A file beside the adapter is copied if the command names it, and it is no larger than this.
const COPIED_BYTES: u64 = 1 << 20;

const SCRIPT: &str = "#!/bin/sh\ncd \"$(dirname \"$0\")\" || exit\n";

type Files = Vec<(String, String)>;

pub(super) fn save(group: &Group, parent: &Path) -> Result<PathBuf, String> {
    let tool = Tool::load(group.of.adapter().unwrap_or_default())?;
    let [exhibit, others @ ..] = &group.exhibits[..] else { unreachable!("a group has a case") };
    let (command, mut files) = command_of(&tool);
    files.extend([
        (PROGRAM.to_owned(), exhibit.reply.program.clone()),
        (SOURCE.to_owned(), exhibit.saved()),
        ("output.txt".to_owned(), exhibit.reply.output.clone()),
        ("analyze.sh".to_owned(), format!("{SCRIPT}{command}\n")),
    ]);
    files.extend(exhibit.run.iter().flat_map(|run| replay(&tool, exhibit, run)));
    let report = report(group, &tool, &command, &replayed(&files));
    files.push(("README.md".to_owned(), report));
    files.extend((1..).zip(others).map(|(number, it)| (format!("related-{number}.c"), it.saved())));

    let folder = parent.join(name_of(group));
    for (name, text) in files {
        let path = folder.join(&name);
        write_atomically(&path, |file| file.write_all(text.as_bytes()))?;
        if text.starts_with("#!") {
            let marked = fs::set_permissions(&path, fs::Permissions::from_mode(0o755));
            marked.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
        }
    }
    // An earlier run may have found more of them.
    for number in others.len() + 1.. {
        if fs::remove_file(folder.join(format!("related-{number}.c"))).is_err() {
            break;
        }
    }
    Ok(folder)
}

/// The same for a fault in every run, so that a folder is renewed and not repeated.
fn name_of(Group { fault, .. }: &Group) -> String {
    let title = format!("{} {}", fault.tool, fault.title());
    let words = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let digest = stable_hash([&title, fault.known.as_deref().unwrap_or_default()]) as u16;
    format!("{}-{digest:04x}", words.take(6).collect::<Vec<_>>().join("-"))
}

/// The command as a shell takes it in the folder, and the files beside the adapter that it needs.
fn command_of(tool: &Tool) -> (String, Files) {
    let mut files = Files::new();
    let words = tool.command.iter().map(|word| {
        let name = word.strip_prefix("{folder}/").filter(|name| !name.contains('/'));
        let copy = name.and_then(|name| {
            let path = Some(tool.folder.join(name))
                .filter(|it| it.metadata().is_ok_and(|it| it.len() <= COPIED_BYTES))?;
            Some((format!("files/{name}"), fs::read_to_string(path).ok()?))
        });
        // A script that is run may look for its neighbours.
        let word = match copy.filter(|(_, text)| !text.starts_with("#!")) {
            Some(copy) => files.push_mut(copy).0.clone(),
            None => word
                .replace("{program}", PROGRAM)
                .replace("{folder}", &tool.folder.to_string_lossy()),
        };
        let is_plain =
            !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "+-./:=_,".contains(c));
        if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
    });
    (words.collect::<Vec<_>>().join(" "), files)
}

/// A driver that gives the source its inputs, and a script that compiles and runs the two.
fn replay(tool: &Tool, exhibit: &Exhibit, run: &Witness) -> Files {
    let inputs: String = run.inputs.iter().map(|input| format!("{input}uLL, ")).collect();
    let driver = format!(
        "/* Gives {SOURCE} its inputs. */
#include <stdio.h>
#include <stdlib.h>

static unsigned long long next_input(void) {{
  static const unsigned long long inputs[] = {{{inputs}0}};
  static unsigned used;
  return inputs[used + 1 < sizeof inputs / sizeof *inputs ? used++ : used];
}}
{}
__attribute__((weak)) void __VERIFIER_assume(int holds) {{ if (!holds) exit(0); }}
__attribute__((weak)) void reach_error(void) {{
  puts(\"reach_error() is reached\");
  fflush(stdout);
  _Exit(1);
}}
",
        nondet_definitions(&exhibit.source, "__attribute__((weak)) ")
    );
    let flags = Duties::against(tool).sanitizers().join(" ");
    let script = format!(
        "{SCRIPT}cc -w -std=gnu11 -fsigned-char -g {flags} {SOURCE} replay.c -lm -o replay &&\n  \
         LSAN_OPTIONS=use_stacks=0:use_registers=0 ./replay\n"
    );
    vec![("replay.c".to_owned(), driver), ("replay.sh".to_owned(), script)]
}

/// What `replay.sh` prints, if there is one.
fn replayed(files: &Files) -> String {
    let run = || {
        let scratch = tempfile::tempdir()?;
        for (name, text) in files.iter().filter(|(name, _)| !name.contains('/')) {
            fs::write(scratch.path().join(name), text)?;
        }
        let mut command = Command::new("sh");
        command.arg("replay.sh");
        tree::run(
            command,
            &scratch,
            tree::Limits { time: Duration::from_secs(120), memory: 2 << 30 },
        )
    };
    run().map_or_else(|error| error.to_string(), |finished| finished.output)
}

fn quoted(language: &str, text: &str) -> String {
    let mut lines: Vec<String> =
        text.lines().take(QUOTED_LINES).map(|it| printable(&it.replace('\t', "  "))).collect();
    lines.extend(text.lines().nth(QUOTED_LINES).map(|_| "...".to_owned()));
    format!("````{language}\n{}\n````\n", lines.join("\n"))
}

fn report(group: &Group, tool: &Tool, command: &str, replayed: &str) -> String {
    let Group { fault, exhibits, origin, of } = group;
    let (Exhibit { reply, run, .. }, name) = (&exhibits[0], &tool.name);
    let (headline, claim) = match (run, &reply.failure) {
        (None, Some(Failure::Crashed(how))) => ("fails on valid C", format!("It fails: {how}")),
        (Some(Witness { line: Some(line), .. }), _) => (
            "rules out code that runs",
            format!(
                "So it claims that the marker on line {} cannot be reached.",
                line + reply.shift
            ),
        ),
        _ if tool.property == Property::UnreachCall => (
            "rules out code that runs",
            "So it claims that `reach_error()` is never called.".to_owned(),
        ),
        _ => ("misses a fault of memory", "So it claims that memory is used safely.".to_owned()),
    };
    let version = tool
        .version()
        .unwrap_or_else(|| "unknown; the adapter's `version` can ask for it".to_owned());
    let mut parts = vec![
        format!("# {name} {headline}: {}\n", fault.title()),
        format!("Version: {version}\n"),
        format!("`{PROGRAM}`:\n\n{}", quoted("c", &reply.program)),
        format!("`analyze.sh` runs\n\n````sh\n{command}\n````\n"),
        format!("and that prints (`output.txt`):\n\n{}\n{claim}\n", quoted("", &reply.output)),
    ];
    parts.extend(run.iter().map(|run| {
        let inputs = Mistake::list_inputs(&run.inputs);
        let how = match &run.call {
            Some(call) => format!("The call `{call}` shows"),
            None if inputs.is_empty() => "Running it shows".to_owned(),
            None => format!("A run in which the nondeterministic calls return {inputs} shows"),
        };
        format!(
            "{how} otherwise. `replay.sh` makes that run of `{SOURCE}`, which is the whole program \
             with `reach_error()` for its marker, under the address and undefined-behaviour \
             sanitizers:\n\n{}",
            quoted("", replayed)
        )
    }));
    let related = (1..).zip(&exhibits[1..]).map(|(number, other)| {
        let more: Vec<&str> =
            other.constructs.difference(&fault.constructs).map(|it| &**it).collect();
        format!("- `related-{number}.c` goes wrong too, and also needs: {}\n", more.join(", "))
    });
    parts.extend((exhibits.len() > 1).then(|| related.collect()));
    let constructs: Vec<String> = fault.constructs.iter().map(|it| format!("{it:?}")).collect();
    parts.push(format!(
        "## With Soundings\n\nThis was reduced from `{origin}`, and `harness suite {SOURCE} --tool {}` \
         puts it to the tool again. These lines in the adapter keep it from failing a suite:\n\n\
         ````toml\n[[known]]\nconstructs = [{}]\nnote = {:?}\n````\n",
        of.adapter().unwrap_or_default(),
        constructs.join(", "),
        fault.known.as_deref().unwrap_or("where it is reported"),
    ));
    parts.join("\n")
}
