mod against_gcc;
mod answers;
mod refusals;
mod tasks;
mod verdicts;

use domains::lang::{Program, syntax};

use super::{Error, Input, Options, Property, Translation, Variant};

fn input(name: &str, text: &str, property: Property) -> Result<Input, Error> {
    Input::of_text(name, text, &Options { property: Some(property), ..Options::default() })
}

fn translation(name: &str, text: &str, property: Property) -> Result<Translation, Error> {
    input(name, text, property)?.translate(Variant::default())
}

/// The translation of a C text, whose printed form must be a program too.
#[track_caller]
fn program(text: &str, property: Property) -> (Program, Translation) {
    let translation = translation("test.c", text, property).unwrap_or_else(|error| {
        let line = text.lines().nth((error.span.line as usize).saturating_sub(1));
        panic!("{error}\n{}", line.unwrap_or_default())
    });
    let printed = translation.module.to_string();
    let reread = syntax::parse(&printed).and_then(|module| Program::new(&module, None));
    reread.unwrap_or_else(|error| panic!("{error}\n{printed}"));
    (Program::new(&translation.module, None).unwrap(), translation)
}
