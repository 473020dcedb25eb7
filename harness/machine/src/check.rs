//! Whether a tree is valid C. A reducer edits blindly, and this throws out what it has broken.

use crate::integer::Integer;
use crate::syntax::{Binary, Case, Expr, Label, Query, Statement, Type, Unary, Variable};

impl Type {
    pub(crate) fn integer(self) -> Option<Integer> {
        if let Type::Integer(ty) = self { Some(ty) } else { None }
    }

    /// Whether a value of the other type can be assigned to this one, or compared with it.
    fn takes(self, other: Type) -> bool {
        self == other || self.integer().and(other.integer()).is_some()
    }
}

impl Query {
    /// The type of its value, so that an array is a pointer. `None` if it is ill-typed.
    pub(crate) fn type_of(&self, expr: &Expr) -> Option<Type> {
        let integer = |expr| self.type_of(expr)?.integer();
        let element = |expr| match self.type_of(expr)? {
            Type::Pointer(element) => Some(element),
            _ => None,
        };
        Some(Type::Integer(match expr {
            Expr::Constant(value, ty) => ty.holds(*value).then_some(*ty)?,
            Expr::Variable(variable) => match self.variables[*variable] {
                Type::Array(element, _) => return Some(Type::Pointer(element)),
                ty => return Some(ty),
            },
            Expr::Unary(Unary::Not, operand) => self.is_scalar(operand).then_some(Integer::Int)?,
            Expr::Unary(_, operand) => integer(operand)?.promoted(),
            Expr::Binary(operator, operands) => return self.type_of_binary(*operator, operands),
            Expr::Conditional(operands) => {
                let [condition, then, otherwise] = &**operands;
                self.is_scalar(condition).then_some(())?;
                match (self.type_of(then)?, self.type_of(otherwise)?) {
                    (Type::Integer(then), Type::Integer(otherwise)) => then.common(otherwise),
                    (then, otherwise) => return (then == otherwise).then_some(then),
                }
            }
            Expr::Cast(ty, operand) => integer(operand).map(|_| *ty)?,
            Expr::Index(operands) => integer(&operands[1]).and(element(&operands[0]))?,
            Expr::Dereference(pointer) => element(pointer)?,
            Expr::Field(owner, field) => {
                matches!(self.type_of(owner)?, Type::Struct | Type::StructPointer).then_some(())?;
                *self.fields.get(*field)?
            }
            Expr::Address(place) => {
                return match self.type_of_place(place)? {
                    Type::Integer(ty) => Some(Type::Pointer(ty)),
                    ty => (ty == Type::Struct).then_some(Type::StructPointer),
                };
            }
            Expr::Call(function, arguments) => {
                self.fits_parameters(*function, arguments)?;
                self.functions[*function].result?
            }
            Expr::Allocate(pointer, _) => return Some(*pointer),
        }))
    }

    fn type_of_binary(&self, operator: Binary, [left, right]: &[Expr; 2]) -> Option<Type> {
        match (self.type_of(left)?, operator, self.type_of(right)?) {
            (Type::Integer(left), _, Type::Integer(right)) => {
                Some(Type::Integer(operator.result(left, right)))
            }
            (left @ Type::Pointer(_), Binary::Add | Binary::Subtract, Type::Integer(_)) => {
                Some(left)
            }
            (left @ Type::Pointer(_), _, right) if left == right => match operator {
                Binary::Subtract => Some(Type::Integer(Integer::Long)),
                _ => operator.is_comparison().then_some(Type::Integer(Integer::Int)),
            },
            _ => None,
        }
    }

    fn type_of_place(&self, place: &Expr) -> Option<Type> {
        match place {
            Expr::Variable(variable) if matches!(self.variables[*variable], Type::Array(..)) => {
                None
            }
            Expr::Variable(_) | Expr::Index(_) | Expr::Field(..) | Expr::Dereference(_) => {
                self.type_of(place)
            }
            _ => None,
        }
    }

    fn is_scalar(&self, expr: &Expr) -> bool {
        self.type_of(expr).is_some_and(|ty| ty != Type::Struct)
    }

    fn fits(&self, ty: Type, value: &Expr) -> Option<()> {
        ty.takes(self.type_of(value)?).then_some(())
    }

    fn fits_parameters(&self, function: usize, arguments: &[Expr]) -> Option<()> {
        let parameters = &self.functions.get(function)?.parameters;
        (parameters.len() == arguments.len()).then_some(())?;
        parameters
            .iter()
            .zip(arguments)
            .try_for_each(|(&it, value)| self.fits(self.variables[it], value))
    }

    /// The type of each element or field, or else the type itself.
    pub(crate) fn cells_of(&self, ty: Type) -> Vec<Type> {
        match ty {
            Type::Array(element, length) => vec![Type::Integer(element); length],
            Type::Struct => self.fields.iter().map(|&field| Type::Integer(field)).collect(),
            scalar => vec![scalar],
        }
    }

    /// Whether it is well typed and well scoped, and has one marker.
    pub(crate) fn is_valid(&self) -> bool {
        let mut checker =
            Checker { query: self, visible: Vec::new(), labels: Vec::new(), markers: 0 };
        let is_constant = |it: &Expr| matches!(it, Expr::Constant(..));
        let globals_fit = self.globals.iter().all(|global| {
            matches!(global, Statement::Declare(_, values) if values.iter().all(is_constant))
                && checker.statement(global, Within::default()).is_some()
        });
        let globals = checker.visible.len();
        let functions_fit = self.functions.iter().all(|function| {
            checker.visible.truncate(globals);
            checker.visible.extend(&function.parameters);
            let within = Within { has_result: function.result.is_some(), ..Within::default() };
            let returns = matches!(function.body.last(), Some(Statement::Return(_)));
            (returns || !within.has_result) && checker.block(&function.body, within).is_some()
        });
        let takes_integers =
            self.entry().parameters.iter().all(|&it| self.variables[it].integer().is_some());
        globals_fit && functions_fit && takes_integers && checker.markers == 1
    }
}

struct Checker<'q> {
    query: &'q Query,
    visible: Vec<Variable>,
    /// Those of the enclosing blocks, since no jump enters a block.
    labels: Vec<Label>,
    markers: usize,
}

#[derive(Clone, Copy, Default)]
struct Within {
    has_result: bool,
    may_break: bool,
    may_continue: bool,
}

impl Checker<'_> {
    fn block(&mut self, block: &[Statement], within: Within) -> Option<()> {
        let (visible, labels) = (self.visible.len(), self.labels.len());
        self.labels.extend(block.iter().filter_map(|statement| match statement {
            Statement::Label(label) => Some(*label),
            _ => None,
        }));
        block.iter().try_for_each(|statement| self.statement(statement, within))?;
        self.visible.truncate(visible);
        self.labels.truncate(labels);
        Some(())
    }

    fn is_in_scope(&self, expr: &Expr) -> Option<()> {
        let mut all = true;
        expr.clone().walk(&mut |part| {
            all &= !matches!(part, Expr::Variable(variable) if !self.visible.contains(variable));
        });
        all.then_some(())
    }

    fn condition(&self, expr: &Expr) -> Option<()> {
        self.query.is_scalar(expr).then_some(()).and(self.is_in_scope(expr))
    }

    fn value(&self, ty: Type, expr: &Expr) -> Option<()> {
        self.query.fits(ty, expr).and(self.is_in_scope(expr))
    }

    fn assignment(&self, place: &Expr, operator: Option<Binary>, value: &Expr) -> Option<()> {
        let value = match operator {
            Some(operator) => Expr::binary(operator, place.clone(), value.clone()),
            None => value.clone(),
        };
        self.value(self.query.type_of_place(place)?, &value).and(self.is_in_scope(place))
    }

    fn statement(&mut self, statement: &Statement, within: Within) -> Option<()> {
        let any_integer = Type::Integer(Integer::Int);
        match statement {
            Statement::Declare(variable, values) => {
                let cells = self.query.cells_of(self.query.variables[*variable]);
                (cells.len() == values.len() && !self.visible.contains(variable)).then_some(())?;
                cells.into_iter().zip(values).try_for_each(|(ty, value)| self.value(ty, value))?;
                self.visible.push(*variable);
                Some(())
            }
            Statement::Assign(place, operator, value) => self.assignment(place, *operator, value),
            Statement::Step(place, by) => self.assignment(place, Some(*by), &Expr::number(1)),
            Statement::Call(call @ Expr::Call(function, arguments)) => {
                self.query.fits_parameters(*function, arguments).and(self.is_in_scope(call))
            }
            Statement::Call(_) => None,
            Statement::Free(pointer) => {
                self.query.type_of(pointer).filter(|ty| ty.integer().is_none())?;
                self.condition(pointer)
            }
            Statement::If(condition, then, otherwise) => {
                self.condition(condition)?;
                self.block(then, within)?;
                self.block(otherwise, within)
            }
            Statement::Loop(it) => {
                let visible = self.visible.len();
                (it.start.len() <= 1 && it.step.len() <= 1).then_some(())?;
                it.start.iter().try_for_each(|start| self.statement(start, within))?;
                self.condition(&it.condition)?;
                self.block(&it.body, Within { may_break: true, may_continue: true, ..within })?;
                let declares = matches!(it.step[..], [Statement::Declare(..)]);
                self.block(&it.step, within).filter(|()| !declares)?;
                self.visible.truncate(visible);
                Some(())
            }
            Statement::Switch(value, cases) => {
                self.value(any_integer, value)?;
                let ty = self.query.type_of(value)?.integer()?.promoted();
                cases.iter().try_for_each(|Case { value, body }| {
                    value.is_none_or(|value| ty.holds(value)).then_some(())?;
                    self.block(body, Within { may_break: true, ..within })
                })
            }
            Statement::Break => within.may_break.then_some(()),
            Statement::Continue => within.may_continue.then_some(()),
            Statement::Goto(label) => self.labels.contains(label).then_some(()),
            Statement::Label(_) => Some(()),
            Statement::Return(None) => (!within.has_result).then_some(()),
            Statement::Return(Some(value)) => {
                self.value(any_integer, value).filter(|()| within.has_result)
            }
            Statement::Marker(condition) => {
                self.markers += 1;
                self.condition(condition)
            }
        }
    }
}
