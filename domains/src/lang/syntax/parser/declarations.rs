//! Types, variables, operators, hints and procedure headers.

use super::{Kind, Parsed, Parser};
use crate::lang::syntax::{Declaration, Hint, HintKind, Module, Operator, Procedure, Side};
use crate::lang::{Error, suggestion};

impl Parser<'_> {
    pub(super) fn module(mut self) -> Parsed<Module> {
        let comments = self.lexer.comments.drain(..);
        let mut module = Module {
            header: comments.map(|(_, text)| text.to_owned()).collect(),
            ..Module::default()
        };
        while self.next.kind != Kind::End {
            if self.eat("type")? {
                module.types.extend(self.separated(Self::name)?);
                self.expect(";")?;
            } else if self.eat("global")? {
                module.globals.extend(self.declarations()?);
                self.expect(";")?;
            } else if self.eat("operator")? {
                module.operators.extend(self.separated(Self::operator)?);
                self.expect(";")?;
            } else if self.eat("procedure")? {
                module.procedures.push(self.procedure()?);
            } else if self.at_hint() {
                module.hints.push(self.hint()?);
                self.expect(";")?;
            } else {
                let mut error = self.expected("a declaration");
                let keywords = ["type", "global", "operator", "procedure", "predicate"];
                error.message += &suggestion(self.next.text, keywords);
                return Err(error);
            }
        }
        Ok(module)
    }

    /// `a, b[int]: T, c: U`
    fn declarations(&mut self) -> Parsed<Vec<Declaration>> {
        Ok(self.separated(Self::declaration_group)?.concat())
    }

    /// `a, b[int]: T`
    fn declaration_group(&mut self) -> Parsed<Vec<Declaration>> {
        let names = self.separated(|parser| Ok((parser.name()?, parser.keys(Self::name)?)))?;
        self.expect(":")?;
        let ty = self.name()?;
        let declare = |(name, keys)| Declaration { name, keys, ty: ty.clone() };
        Ok(names.into_iter().map(declare).collect())
    }

    fn parameters(&mut self) -> Parsed<Vec<Declaration>> {
        Ok(self.parenthesised(Self::declaration_group)?.concat())
    }

    /// `(x: T)`
    pub(super) fn binder(&mut self) -> Parsed<Declaration> {
        self.expect("(")?;
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.name()?;
        self.expect(")")?;
        Ok(Declaration::variable(name, ty))
    }

    fn operator(&mut self) -> Parsed<Operator> {
        let name = self.name()?;
        let parameters = self.parenthesised(Self::name)?;
        self.expect(":")?;
        Ok(Operator { name, parameters, result: self.name()? })
    }

    fn procedure(&mut self) -> Parsed<Procedure> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        let result = self.eat(":")?.then(|| self.name()).transpose()?;
        let (mut locals, mut hints) = (Vec::new(), Vec::new());
        while !self.at("{") {
            if self.at_hint() {
                hints.push(self.hint()?);
            } else if self.at_name() {
                locals.extend(self.declarations()?);
            } else {
                return Err(self.expected("a local declaration or `{`"));
            }
            if !self.at("{") {
                self.expect(";")?;
            }
        }
        Ok(Procedure {
            name,
            parameters,
            result,
            locals,
            hints,
            body: self.block()?,
            end: self.last,
        })
    }

    fn at_hint(&self) -> bool {
        self.at("predicate") || self.at("function") || self.at("partitioning")
    }

    fn hint(&mut self) -> Parsed<Hint> {
        let keyword = self.advance()?.text;
        let (side, abstraction) = self.hint_attributes(keyword == "predicate")?;
        let name = self.name()?;
        let parameters = match keyword {
            "partitioning" => Vec::new(),
            _ => self.parameters()?,
        };
        if !self.eat(":=")? {
            self.expect("=")?;
        }
        self.in_hint = true;
        let kind = match keyword {
            "predicate" => {
                HintKind::Predicate { abstraction, parameters, body: self.expression()? }
            }
            "function" => {
                self.expect("card")?;
                HintKind::Cardinality {
                    parameters,
                    counted: self.binder()?,
                    body: self.expression()?,
                }
            }
            _ => HintKind::Partitioning(self.separated(Self::name)?),
        };
        self.in_hint = false;
        Ok(Hint { name, side, kind })
    }

    fn hint_attributes(&mut self, is_predicate: bool) -> Parsed<(Option<Side>, bool)> {
        let (mut side, mut abstraction) = (None, false);
        if !self.at("(") {
            return Ok((side, abstraction));
        }
        for attribute in self.parenthesised(Self::name)? {
            match attribute.text.as_str() {
                "heap" if is_predicate && side.is_none() => side = Some(Side::Heap),
                "numeric" if side.is_none() => side = Some(Side::Numeric),
                "abstraction" if is_predicate => abstraction = true,
                other => {
                    let allowed = match is_predicate {
                        true => "one of `heap` and `numeric`, or `abstraction`",
                        false => "`numeric`",
                    };
                    let message = format!("expected {allowed}, found `{other}`");
                    return Err(Error::new(attribute.span, message));
                }
            }
        }
        Ok((side, abstraction))
    }
}
