//! `scanf` and its kin: the first so many conversions succeed, and store any values.

use domains::lang::{Relation, Span};

use super::formats::{Amount, Conversion, Direction, Format};
use crate::check::Checker;
use crate::check::calls::{Argument, Call, Usage};
use crate::check::expressions::compare;
use crate::check::floats::approximated;
use crate::check::scopes::{assignment, sequence};
use crate::check::types::long_double_bytes;
use crate::typed::{Expr, ExprKind, Fill, IntType, Statement, Type};
use crate::{Checked, Refusal};

impl<'a> Checker<'a> {
    pub(super) fn scanning_call(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let span = call.span;
        let (source, format, rest) = match (name, &call.arguments[..]) {
            ("scanf", [format, rest @ ..]) => (None, format, rest),
            ("fscanf" | "sscanf", [source, format, rest @ ..]) => (Some(source), format, rest),
            _ => return Ok(None),
        };
        let format =
            self.literal_in(format)?.and_then(|text| Format::parse(&text, Direction::Scan));
        let Some(mut format) = format else { return Ok(None) };
        format.conversions.retain(|it| it.precision != Amount::Star);
        if rest.len() != format.conversions.len() {
            return Err(Refusal::unsupported(span, "a format that does not fit its arguments"));
        }

        let mut statements = Vec::new();
        match source {
            // What a string gives is no free choice.
            Some(string) if name == "sscanf" => {
                let string = self.argument(string)?;
                statements.push(
                    self.call_model("strlen", vec![string], Usage::None, span)?.into_statement(),
                );
                statements.push(Expr::effect(ExprKind::Approximate, span).into_statement());
            }
            Some(stream) => {
                statements.extend(self.use_stream(stream, span)?.map(Expr::into_statement))
            }
            None => {}
        }
        let assigned = format.conversions.iter().filter(|it| it.letter != 'n').count();
        let [eof, all] =
            [-1, assigned as i64].map(|it| Box::new(Expr::integer(it, IntType::INT, span)));
        let (count, drawn) =
            self.remember("count", Expr::new(ExprKind::Between(eof, all), Type::INT, span));
        let (mut stores, mut before) = (vec![drawn], 0);
        for (conversion, argument) in format.conversions.iter().zip(rest) {
            let store = self.scan_one(conversion, argument, span, &mut statements)?;
            let is_reached = match conversion.letter {
                'n' => approximated(Type::INT, [], span),
                _ => {
                    compare(Relation::Gt, count.clone(), Expr::integer(before, IntType::INT, span))
                }
            };
            before += i32::from(conversion.letter != 'n');
            stores.push(is_reached.then([store]).into_statement());
        }
        statements.extend(stores);
        statements.extend(self.may_set_errno(span)?.map(Expr::into_statement));
        Ok(Some(sequence(statements, count)))
    }

    /// What a conversion stores. What evaluates its argument goes to `first`.
    fn scan_one(
        &mut self,
        it: &Conversion,
        argument: &Argument<'a>,
        span: Span,
        first: &mut Vec<Statement>,
    ) -> Checked<Expr> {
        let ty = match (it.letter, it.length.as_str()) {
            ('c', _) if it.width == Amount::None => Type::Int(IntType::CHAR),
            ('c' | 's' | '[', _) => Type::Void,
            ('d' | 'i' | 'o' | 'u' | 'x' | 'X' | 'n', _) => Type::Int(it.int_type(self.unit.model)),
            (_, "") => Type::Float(4),
            (_, "l") => Type::Float(8),
            _ => Type::Float(long_double_bytes(self.unit.model)),
        };
        let size = self.unit.size_of(&ty);
        let pointer = match self.addressed_object(argument)? {
            // Without an address, a variable stays one that the numeric domains can follow.
            Some(object @ Expr { kind: ExprKind::Variable(_), .. })
                if object.ty.as_number().is_some() && self.unit.size_of(&object.ty) == size =>
            {
                self.note_write(&object);
                return Ok(assignment(
                    object.clone(),
                    Expr::new(ExprKind::Arbitrary, object.ty, span),
                ));
            }
            Some(array @ Expr { ty: Type::Array(..), .. }) => self.first_element(array)?,
            Some(object) => self.address(object)?,
            None => self.argument(argument)?,
        };
        let pointer = match pointer.ty {
            Type::Pointer(..) => pointer,
            _ => self.pointer_argument(&Argument::Checked(pointer))?,
        };
        let (pointer, evaluation) = self.remember("target", pointer);
        first.push(evaluation);
        let size_type = self.unit.model.size_type();
        let width = if let Amount::Fixed(width) = it.width { width } else { i32::MAX as u32 };
        match size.or((it.letter == 'c').then_some(width.into())) {
            Some(size) => Ok(self.fill_range(
                pointer,
                Expr::integer(size, size_type, span),
                Fill::Indeterminate,
                span,
            )),
            None => self.call_model(
                "__scan_text",
                vec![pointer, Expr::integer(width, size_type, span)],
                Usage::None,
                span,
            ),
        }
    }
}
