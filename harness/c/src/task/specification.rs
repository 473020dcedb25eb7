//! Property files, such as `CHECK( init(main()), LTL(G ! call(reach_error())) )`.

use std::path::Path;

use clap::ValueEnum;
use domains::lang::limits::SOURCE_BYTES;
use system::files::read_text;

use super::invalid;
use crate::property::Goal;
use crate::{Checked, Property, Subproperty};

/// What a property file asks; `None` if that is something we do not check.
pub(super) fn read(path: &Path) -> Checked<Option<Goal>> {
    let complaint = |why: &str| invalid(format!("its property file {}: {why}", path.display()));
    let text = read_text(path, SOURCE_BYTES).map_err(|why| complaint(&why))?;
    let text: String = text.split_whitespace().collect();
    if text.starts_with("COVER(") {
        return Ok(None);
    }
    let malformed = || complaint("expected lines such as `CHECK( init(main()), LTL(G …) )`");
    let checks = text.strip_prefix("CHECK(").ok_or_else(malformed)?.split("CHECK(");
    let checks: Option<Vec<_>> = checks.map(entry_and_formula).collect();
    Ok(goal(&checks.ok_or_else(malformed)?))
}

/// For a task that has come without the collection around it.
pub(super) fn by_name(path: &Path) -> Option<Goal> {
    Property::from_str(path.file_stem()?.to_str()?, false).ok().map(Goal::of)
}

fn entry_and_formula(check: &str) -> Option<(&str, &str)> {
    check.strip_prefix("init(")?.strip_suffix("))")?.split_once("()),LTL(")
}

fn goal(checks: &[(&str, &str)]) -> Option<Goal> {
    let entry = checks.first()?.0;
    let always = checks.iter().map(|check| check.1.strip_prefix('G').filter(|_| check.0 == entry));
    let goal = match always.collect::<Option<Vec<_>>>()?.as_slice() {
        ["valid-memcleanup"] => Goal::of(Property::ValidMemcleanup),
        [formula] if formula.starts_with("!call(") => {
            let function = formula.strip_prefix("!call(")?.strip_suffix("())")?;
            let is_name = function.chars().all(|c| c.is_alphanumeric() || c == '_');
            let error_function = Some(is_name.then(|| function.to_owned())?);
            Goal { error_function, ..Goal::of(Property::UnreachCall) }
        }
        formulas => {
            let parts: Option<_> = formulas.iter().copied().map(Subproperty::named).collect();
            Goal { parts: parts?, ..Goal::of(Property::ValidMemsafety) }
        }
    };
    Some(Goal { entry: entry.to_owned(), ..goal })
}
