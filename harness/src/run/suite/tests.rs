use std::path::Path;

use super::Overview;
use crate::measure;
use crate::results::{
    self, Cell, Configuration, Journal, Outcome, PlanRecord, ProgramRecord, Results,
};

const CELLS_A_PROGRAM: usize = 28;

fn program(number: usize) -> (ProgramRecord, Vec<Cell>) {
    let name = format!("generated:numeric:{number}:50");
    let cell = |domain: usize| Cell {
        states_checked: (number + domain) as u64,
        ..Cell::new(&name, &Configuration::new(&domain.to_string(), "tsmp", "none"), Outcome::Ok)
    };
    let cells = (0..CELLS_A_PROGRAM).map(cell).collect();
    (ProgramRecord { name, ..ProgramRecord::default() }, cells)
}

/// Journals the programs as two workers would that finish cells in turn, opens that journal again,
/// and makes of it all that a suite does.
fn record_and_save(programs: usize, folder: &Path) {
    let (plan, path) = (PlanRecord::default(), folder.join("journal"));
    let mut journal = Journal::open(&path, &plan, false).unwrap();
    for pair in 0..programs / 2 {
        let [(first, left), (second, right)] = [pair, programs - 1 - pair].map(program);
        journal.add_program(first).and_then(|()| journal.add_program(second)).unwrap();
        for (left, right) in left.into_iter().zip(right) {
            journal.add_cell(left).and_then(|()| journal.add_cell(right)).unwrap();
        }
    }
    let journal = {
        let copy = folder.join("resumed");
        std::fs::copy(&path, &copy).unwrap();
        journal.discard().and_then(|()| Journal::open(&copy, &plan, true)).unwrap()
    };
    let overview = Overview::of(&plan, journal.by_program()).unwrap();
    let (out, baseline) = (folder.join("run.json"), folder.join("baseline.json"));
    results::save(&out, None, &plan, &overview.summary, &[], journal.by_program()).unwrap();
    results::save_baseline(&baseline, &plan, &[], journal.by_program()).unwrap();
}

#[test]
fn a_streamed_file_is_the_sorted_run() {
    let folder = tempfile::tempdir().unwrap();
    record_and_save(12, folder.path());
    let (programs, cells): (Vec<_>, Vec<_>) = (0..12).map(program).unzip();
    let expected = Results::new(None, PlanRecord::default(), programs, cells.concat());
    let text = std::fs::read_to_string(folder.path().join("run.json")).unwrap();
    assert_eq!(serde_json::from_str::<Results>(&text).unwrap(), expected);
}

#[test]
fn ten_times_the_programs_cost_only_their_index() {
    let folder = tempfile::tempdir().unwrap();
    let [usual, tenfold] =
        [20, 200].map(|programs| measure(|| record_and_save(programs, folder.path())).1.peak_bytes);
    let bytes_a_cell = (tenfold - usual) as usize / (180 * CELLS_A_PROGRAM);
    assert!(bytes_a_cell < 32, "{bytes_a_cell} bytes, where a cell has {}", size_of::<Cell>());
}
