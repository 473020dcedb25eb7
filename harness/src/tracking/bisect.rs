//! Finds the first commit at which a cell got worse, and a small program that shows it.
//!
//! All happens in clones in a scratch folder, so the user's tree, and any bisection of their own,
//! stay as they are. `git bisect run` calls this binary again, with a [`Step`].

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use domains::lang::syntax::Module;
use serde::{Deserialize, Serialize};

use super::compare::{Regression, first_regression};
use crate::error::{Error, Status};
use crate::findings::reduce::shrink;
use crate::output::note;
use crate::program::Source;
use crate::results::{Cell, Results};

/// After this long, the smallest program so far is the result.
const PATIENCE: Duration = Duration::from_secs(120);

/// How a commit is made ready to run.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recipe {
    /// For `sh`, in the checkout.
    pub build: String,
    /// Absolute, or relative to the checkout.
    pub binary: PathBuf,
    /// The fraction by which a counter may grow.
    pub tolerance: f64,
}

/// The one cell that is followed.
#[derive(Serialize, Deserialize)]
pub(crate) struct Step {
    recipe: Recipe,
    /// As it was at the good commit.
    good: Cell,
    regression: Regression,
    /// Those of the suite's flags that bear on a single cell.
    flags: Vec<String>,
}

pub(crate) struct Culprit {
    pub regression: Regression,
    pub description: String,
    /// The commit with its subject; or several, if those between did not build.
    pub commits: Vec<String>,
    pub cell: Cell,
    /// `None` if the difference does not show on the program's PBJ text alone.
    pub reduced: Option<Module>,
}

struct Checkout {
    folder: PathBuf,
}

fn git(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let output =
        Command::new("git").current_dir(folder).args(arguments).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run git: {error}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned()),
        false => {
            Err(format!("git {}: {}", arguments[0], String::from_utf8_lossy(&output.stderr).trim()))
        }
    }
}

impl Checkout {
    fn switch(&self, commit: &str, recipe: &Recipe) -> Result<(), String> {
        git(&self.folder, &["checkout", "--quiet", "--force", "--detach", commit])?;
        self.build(recipe)
    }

    /// The clones share one `target`, so that dependencies are built once. Each keeps its binary.
    fn build(&self, recipe: &Recipe) -> Result<(), String> {
        let commit = git(&self.folder, &["log", "-1", "--format=%h %s"])?;
        note(format_args!("building {commit}"));
        let shared = self.folder.with_file_name("target");
        let mut shell = Command::new("sh");
        shell.current_dir(&self.folder).env("CARGO_TARGET_DIR", &shared).stdin(Stdio::null());
        // Cargo goes by times, and the last build was of another clone's files.
        let script = format!("git ls-files -z | xargs -0 touch -c; {}", recipe.build);
        let output = shell.args(["-c", &script]).output().map_err(|error| error.to_string())?;
        if !output.status.success() {
            return Err(format!(
                "{commit} does not build:\n{}",
                String::from_utf8_lossy(&output.stderr).trim_end()
            ));
        }
        let built = recipe.binary.strip_prefix("target").map(|rest| shared.join(rest));
        let built =
            built.ok().filter(|it| it.exists()).unwrap_or_else(|| self.folder.join(&recipe.binary));
        let copied = fs::copy(&built, self.binary());
        copied
            .map(drop)
            .map_err(|error| format!("{commit} has no binary {}: {error}", recipe.binary.display()))
    }

    fn binary(&self) -> PathBuf {
        self.folder.with_extension("binary")
    }

    fn suite(&self, flags: &[OsString]) -> Result<Results, Error> {
        let (binary, out) = (self.binary(), self.folder.with_extension("json"));
        _ = fs::remove_file(&out);
        let mut command = Command::new(&binary);
        command
            .current_dir(&self.folder)
            .args(["suite", "--no-reduce", "--out"])
            .arg(&out)
            .args(flags);
        let output =
            command.stdout(Stdio::null()).output().map_err(Error::cannot("run", &binary))?;
        if !out.exists() {
            return Err(format!(
                "the suite gave no results:\n{}",
                String::from_utf8_lossy(&output.stderr).trim_end()
            )
            .into());
        }
        Results::load(&out)
    }

    /// The step's configuration on one program.
    fn cell(&self, step: &Step, program: &Path) -> Option<Cell> {
        let flags = step
            .good
            .configuration
            .flags()
            .into_iter()
            .chain(step.flags.iter().map(String::as_str));
        let flags: Vec<OsString> = flags.map(OsString::from).chain([program.into()]).collect();
        self.suite(&flags).ok()?.cells.pop()
    }
}

impl Step {
    fn shows(&self, before: &Cell, after: &Cell) -> bool {
        Regression::between(before, after, self.recipe.tolerance)
            .iter()
            .any(|it| it.0 == self.regression)
    }

    /// Judges the commit that git has checked out here, with the status that `git bisect run` wants.
    pub fn judge(file: &Path) -> Result<Status, Error> {
        let step: Step =
            serde_json::from_slice(&fs::read(file).map_err(Error::cannot("read", file))?)
                .map_err(Error::cannot("read", file))?;
        let here = Checkout { folder: std::env::current_dir().map_err(|error| error.to_string())? };
        if let Err(why) = here.build(&step.recipe) {
            note(format_args!(
                "skipped: {}",
                why.lines().next().unwrap_or_default().trim_end_matches(':')
            ));
            return Ok(Status::Undecided);
        }
        Ok(here
            .cell(&step, Path::new(&step.good.program))
            .map_or(Status::Undecided, |cell| Status::found_if(step.shows(&step.good, &cell))))
    }
}

/// `None` if the suite is no worse at the `bad` commit than at the `good` one.
pub(crate) fn bisect(
    repository: &Path,
    commits: [&str; 2],
    recipe: Recipe,
    suite: &[OsString],
) -> Result<Option<Culprit>, Error> {
    let resolve = |name: &str| {
        let found = git(
            repository,
            &["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{commit}}")],
        );
        found.map_err(|why| format!("`{name}` is no commit of {} ({why})", repository.display()))
    };
    let (good, bad) = (resolve(commits[0])?, resolve(commits[1])?);
    git(repository, &["merge-base", "--is-ancestor", &good, &bad])
        .map_err(|_| format!("{} is no ancestor of {}", commits[0], commits[1]))?;
    let root = git(repository, &["rev-parse", "--show-toplevel"])?;
    let scratch = tempfile::tempdir().map_err(Error::cannot("write in", &std::env::temp_dir()))?;
    let clone = |name: &str, commit: &str| {
        git(scratch.path(), &["clone", "--quiet", "--shared", "--no-checkout", &root, name])?;
        let checkout = Checkout { folder: scratch.path().join(name) };
        checkout.switch(commit, &recipe).map(|()| checkout)
    };
    let (before, after) = (clone("good", &good)?, clone("bad", &bad)?);
    let (old, new) = (before.suite(suite)?, after.suite(suite)?);
    let Some((regression, description, [good_cell, cell])) =
        first_regression(&old, &new, recipe.tolerance)?
    else {
        return Ok(None);
    };
    note(format_args!("following {description}"));
    let step = Step { recipe, good: good_cell.clone(), regression, flags: flags_of_a_cell(suite) };
    let candidates = run_bisection(&after, &step, [&good, &bad], scratch.path())?;
    let mut reduced = None;
    if let [first_bad] = candidates.as_slice() {
        // The parent may be one that does not build, and the good commit then serves.
        let parent = before.switch(&format!("{first_bad}^"), &step.recipe);
        parent.or_else(|_| before.switch(&good, &step.recipe))?;
        after.switch(first_bad, &step.recipe)?;
        reduced = reduce([&before, &after], &step, &scratch.path().join("candidate.pbj"));
    }
    let titled =
        candidates.iter().map(|commit| git(repository, &["log", "-1", "--format=%H %s", commit]));
    let commits = titled.collect::<Result<_, _>>()?;
    Ok(Some(Culprit { regression, description, commits, cell: cell.clone(), reduced }))
}

/// The limits and the property, in either spelling.
fn flags_of_a_cell(suite: &[OsString]) -> Vec<String> {
    let words: Vec<String> = suite.iter().map(|word| word.to_string_lossy().into_owned()).collect();
    let kept = words.iter().enumerate().filter_map(|(at, word)| {
        let (name, value) = word.split_once('=').or_else(|| Some((word, words.get(at + 1)?)))?;
        ["--timeout", "--memory", "--fuel", "--property"]
            .contains(&name)
            .then(|| format!("{name}={value}"))
    });
    kept.collect()
}

/// The commits that may be the first bad one.
fn run_bisection(
    checkout: &Checkout,
    step: &Step,
    [good, bad]: [&str; 2],
    scratch: &Path,
) -> Result<Vec<String>, Error> {
    let (folder, file) = (&checkout.folder, scratch.join("step.json"));
    let text = serde_json::to_string(step).map_err(Error::cannot("write", &file))?;
    fs::write(&file, text).map_err(Error::cannot("write", &file))?;
    git(folder, &["bisect", "start", bad, good])?;
    let own =
        std::env::current_exe().map_err(|error| format!("cannot find this binary: {error}"))?;
    let mut run = Command::new("git");
    run.current_dir(folder).args(["bisect", "run"]).arg(own).arg("bisect-step").arg(&file);
    // It also fails if only skipped commits are left, and the references say what is known.
    run.stdout(Stdio::null()).status().map_err(|error| format!("cannot run git: {error}"))?;
    let left = git(folder, &["rev-list", "refs/bisect/bad", "--not", "--glob=refs/bisect/good-*"])?;
    Ok(left.lines().map(str::to_owned).collect())
}

fn reduce([before, after]: [&Checkout; 2], step: &Step, file: &Path) -> Option<Module> {
    let in_checkout = after.folder.join(&step.good.program);
    let program = if in_checkout.exists() { &in_checkout } else { Path::new(&step.good.program) };
    let mut module = Source::named(program).load().ok()?.module;
    module.header.clear();
    let shows = |candidate: &Module| {
        let cells = || Some((before.cell(step, file)?, after.cell(step, file)?));
        fs::write(file, candidate.to_string()).is_ok()
            && cells().is_some_and(|(old, new)| step.shows(&old, &new))
    };
    let deadline = Instant::now() + PATIENCE;
    shows(&module)
        .then(|| shrink(module, |candidate| (Instant::now() < deadline).then(|| shows(candidate))))
}
