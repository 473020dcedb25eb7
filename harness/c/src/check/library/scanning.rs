//! `scanf` and its kin: the first so many conversions succeed, and store any values.

use domains::lang::{Relation, Span};

use super::formats::{Amount, Conversion, Direction, Format};
use crate::check::Checker;
use crate::check::calls::{Argument, Call, Usage};
use crate::check::expressions::compare;
use crate::check::floats::approximated;
use crate::check::outside::approximate;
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
        let Some(Format { conversions, .. }) = format else { return Ok(None) };
        if rest.len() != conversions.iter().filter(|it| !it.is_skipped()).count() {
            return Err(Refusal::unsupported(span, "a format that does not fit its arguments"));
        }

        let (mut statements, mut stores) = (Vec::new(), Vec::new());
        if let Some(source) = source.filter(|it| !self.is_always_open(it)) {
            let source = self.argument(source)?;
            let (source, evaluation) = self.once(source, "source");
            statements.extend(evaluation);
            let check = if name == "sscanf" { "__read_text" } else { "__use_stream" };
            stores.push(self.call_model(check, vec![source], Usage::None, span)?.into_statement());
        }
        // What a string gives is no free choice.
        stores.extend((name == "sscanf").then(|| approximate(span).into_statement()));
        let count = self.scanned_count(&conversions, span, &mut stores);
        let (mut rest, mut before, mut is_constrained) = (rest.iter(), 0, false);
        for (position, conversion) in conversions.iter().enumerate() {
            is_constrained |=
                conversions[..position].last().is_some_and(|it| it.constrains(conversion));
            let Some(argument) = (!conversion.is_skipped()).then(|| rest.next()).flatten() else {
                continue;
            };
            let store = self.scan_one(conversion, argument, span, &mut statements)?;
            let is_reached = match conversion.letter {
                'n' => approximated(Type::INT, [], span),
                _ => {
                    compare(Relation::Gt, count.clone(), Expr::integer(before, IntType::INT, span))
                }
            };
            before += i32::from(conversion.letter != 'n');
            let store = store.after(is_constrained.then(|| approximate(span)));
            stores.push(is_reached.then([store]).into_statement());
        }
        statements.extend(stores);
        statements.extend(self.may_set_errno(span)?.map(Expr::into_statement));
        Ok(Some(sequence(statements, count)))
    }

    /// The result of the call, which `out` gets the statements to draw.
    fn scanned_count(&mut self, all: &[Conversion], span: Span, out: &mut Vec<Statement>) -> Expr {
        let int = |value: i64| Expr::integer(value, IntType::INT, span);
        let is_counted = |it: &Conversion| !it.is_skipped() && it.letter != 'n';
        let most = int(all.iter().filter(|it| is_counted(it)).count() as i64);
        let any = Expr::new(ExprKind::Between(int(-1).into(), most.into()), Type::INT, span);
        let (count, drawn) = self.remember("count", any);
        out.push(drawn);
        // If any input matches up to the first item, only its end can prevent that.
        let matches_all = |it: &Conversion| !it.follows_signs && "csn".contains(it.letter);
        if all
            .iter()
            .position(is_counted)
            .is_some_and(|first| all[..=first].iter().all(matches_all))
        {
            let is_zero = compare(Relation::Eq, count.clone(), int(0));
            out.push(is_zero.then([assignment(count.clone(), int(-1))]).into_statement());
        }
        count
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
        // A width bounds a number, and space before `%c` skips all that is white.
        let skips_space = it.letter == 'c' && it.follows_space;
        let is_bounded = size.is_some() && it.width != Amount::None;
        let pointer = match self.addressed_object(argument)? {
            // Without an address, a variable stays one that the numeric domains can follow.
            Some(object @ Expr { kind: ExprKind::Variable(variable), .. })
                if object.ty.as_number().is_some()
                    && self.unit.size_of(&object.ty) == size
                    && !self.unit[variable].is_read_only =>
            {
                self.note_write(&object);
                let value = match skips_space {
                    true => self.call_model("__word_character", Vec::new(), Usage::Value, span)?,
                    false => Expr::new(ExprKind::Arbitrary, object.ty.clone(), span),
                };
                let value = self.convert(value, &object.ty)?;
                return Ok(assignment(object, value).after(is_bounded.then(|| approximate(span))));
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
            Some(size) => {
                let size = Expr::integer(size, size_type, span);
                let fill = self.fill_range(pointer, size, Fill::Indeterminate, span);
                Ok(if skips_space || is_bounded { approximate(span).after([fill]) } else { fill })
            }
            None => {
                let model = if it.letter == 's' { "__scan_word" } else { "__scan_set" };
                let width = Expr::integer(width, size_type, span);
                self.call_model(model, vec![pointer, width], Usage::None, span)
            }
        }
    }
}

impl Conversion {
    fn is_skipped(&self) -> bool {
        self.precision == Amount::Star
    }

    /// Whether what ends this item leaves the next less than a free choice.
    fn constrains(&self, next: &Conversion) -> bool {
        match self.letter {
            'c' => false,
            's' if next.follows_signs => true,
            letter => next.text_before == 0 && (letter == '[' || "c[".contains(next.letter)),
        }
    }
}
