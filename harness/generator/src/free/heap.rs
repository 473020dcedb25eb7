//! Statements on objects: single steps, and the short idioms that make lists, rings and trees.

use super::drawer::{Drawer, Form, TERM, is_reference};

/// Two different variables of one type, and a field from that type to itself.
struct Cursors {
    ty: String,
    p: String,
    q: String,
    link: String,
}

const STEPS: [Form; 16] = [
    (5, |d| {
        let ty = d.reference_type()?;
        let target = d.target(&ty)?;
        Some(d.allocation(&target, &ty))
    }),
    (4, |d| d.cursors().map(|Cursors { p, q, link, .. }| format!("{link}[{p}] := {q};"))),
    (3, |d| d.cursors().map(|Cursors { p, q, link, .. }| format!("{p} := {link}[{q}];"))),
    (2, |d| d.cursors().map(|Cursors { p, link, .. }| format!("{p} := {link}[{p}];"))),
    (1, |d| d.cursors().map(|Cursors { p, link, .. }| format!("{link}[{p}] := {p};"))),
    (1, |d| d.cursors().map(|Cursors { p, link, .. }| format!("{link}[{p}] := null;"))),
    (2, |d| d.reference_type().and_then(|ty| d.target(&ty)).map(|p| format!("{p} := null;"))),
    (2, |d| {
        let ty = d.reference_type()?;
        let object = d.non_null(&ty)?;
        let clearing = if d.dice.chance(60) { format!("{object} := null;") } else { String::new() };
        Some(format!("delete {object}; {clearing}"))
    }),
    (1, |d| {
        let map = d.pick(|it| !it.keys.is_empty() && is_reference(&it.ty))?;
        Some(format!("{} := new {};", d.entry(&map)?, map.ty))
    }),
    (3, |d| d.push()),
    (2, |d| d.list()),
    (3, |d| {
        let Cursors { ty, p, q, link } = d.cursors()?;
        let node = d.allocation(&p, &ty);
        Some(format!("{node} {link}[{p}] := {link}[{q}]; {link}[{q}] := {p};"))
    }),
    (3, |d| {
        let Cursors { p, q, link, .. } = d.cursors()?;
        let keyword = d.dice.pick(&["if", "while"]);
        let pop = format!("{p} := {link}[{q}]; delete {q}; {q} := {p};");
        Some(format!("{keyword} ({q} != null) {{ {pop} }}"))
    }),
    (2, |d| {
        let Cursors { p, q, link, .. } = d.cursors()?;
        let end = d.dice.pick(&[format!("delete {p}; {p} := null;"), String::new()]);
        let unlink = format!("{link}[{q}] := {link}[{p}]; {end}");
        Some(format!("{p} := {link}[{q}]; if ({p} != null) {{ {unlink} }}"))
    }),
    (3, |d| {
        let Cursors { p, q, link, .. } = d.cursors()?;
        let walk = format!("while ({link}[{p}] != null) {{ {p} := {link}[{p}]; }}");
        let end = d.dice.pick(&[format!("{link}[{p}] := {q};"), String::new()]);
        Some(format!("if ({q} != null) {{ {p} := {q}; {walk} {end} }}"))
    }),
    (1, |d| {
        let Cursors { ty, p, q, link } = d.cursors()?;
        let r = d.other_source(&ty, &p).filter(|r| *r != q)?;
        let turn = format!("{r} := {link}[{p}]; {link}[{p}] := {q}; {q} := {p}; {p} := {r};");
        Some(format!("while ({p} != null) {{ {turn} }}"))
    }),
];

impl Drawer<'_> {
    pub fn heap_statement(&mut self) -> Option<String> {
        self.one_of("heap", &STEPS)
    }

    /// Builds a list of any length, which a shape domain has to summarise.
    pub fn list(&mut self) -> Option<String> {
        Some(format!("while (*) {{ {} }}", self.push()?))
    }

    fn push(&mut self) -> Option<String> {
        let Cursors { ty, p, q, link } = self.cursors()?;
        let back = self.other_link(&ty, &link);
        let back = back.map(|back| format!("if ({q} != null) {{ {back}[{q}] := {p}; }}"));
        let node = self.allocation(&p, &ty);
        Some(format!("{node} {link}[{p}] := {q}; {} {q} := {p};", back.unwrap_or_default()))
    }

    /// A `new`, and a first value for nearly every field.
    pub fn allocation(&mut self, target: &str, ty: &str) -> String {
        let mut text = format!("{target} := new {ty};");
        let fields: Vec<_> = self.variables.iter().filter(|it| it.keys == [ty]).cloned().collect();
        for field in fields {
            let place = format!("{}[{target}]", field.name);
            text += &match &*field.ty {
                _ if self.dice.chance(4) => continue,
                TERM => format!("havoc {place};"),
                linked if linked == ty && !self.dice.chance(20) => format!("{place} := null;"),
                other => format!("{place} := {};", self.plain_value(other)),
            };
        }
        text
    }

    /// A loop that follows a field, with `body` for each object.
    pub fn traversal(&mut self) -> Option<String> {
        let Cursors { p, q, link, .. } = self.cursors()?;
        let more = self.dice.pick(&["", " && *"]);
        let body = self.inner_block();
        Some(format!("{p} := {q}; while ({p} != null{more}) {{ {body} {p} := {link}[{p}]; }}"))
    }

    fn reference_type(&mut self) -> Option<String> {
        Some(self.pick(|it| it.keys.is_empty() && is_reference(&it.ty))?.ty)
    }

    fn cursors(&mut self) -> Option<Cursors> {
        let link = self.pick(|it| is_reference(&it.ty) && it.keys == [&*it.ty])?;
        let p = self.source(&link.ty)?;
        let q = self.other_source(&link.ty, &p)?;
        Some(Cursors { ty: link.ty, p, q, link: link.name })
    }

    fn other_link(&mut self, ty: &str, link: &str) -> Option<String> {
        let other = self.pick(|it| it.ty == ty && it.keys == [ty] && it.name != link)?;
        self.dice.chance(60).then_some(other.name)
    }
}
