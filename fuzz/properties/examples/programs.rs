//! Writes the program that each input of an `end_to_end` corpus stands for, for `scripts/distil`.
//!
//! ```sh
//! cargo run -p properties --example programs -- fuzz/corpus/end_to_end FOLDER
//! ```

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arbitrary::Unstructured;
use harness::Registry;
use properties::end_to_end::Case;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [corpus, folder] = &arguments[..] else {
        eprintln!("usage: programs CORPUS FOLDER");
        return ExitCode::from(2);
    };
    match write_programs(corpus, folder) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("cannot convert {} into {}: {error}", corpus.display(), folder.display());
            ExitCode::from(2)
        }
    }
}

fn write_programs(corpus: &Path, folder: &Path) -> io::Result<()> {
    let registry = Registry::builtin();
    fs::create_dir_all(folder)?;
    for entry in fs::read_dir(corpus)? {
        let entry = entry?;
        let bytes = fs::read(entry.path())?;
        let Ok(case) = Case::draw(&registry, &mut Unstructured::new(&bytes)) else { continue };
        let Case { domain, method: (solver, policy), generated, .. } = case;
        let flags = format!("--domain {domain} --solver {solver} --context {policy}");
        let text = format!("// configuration: {flags}\n{}", generated.source);
        fs::write(folder.join(entry.file_name()).with_extension("pbj"), text)?;
    }
    Ok(())
}
