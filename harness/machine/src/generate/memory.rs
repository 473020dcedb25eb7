//! Arrays, structs, pointers and the heap.

use super::term::{Range, Term};
use super::{Role, Writer};
use crate::integer::Integer;
use crate::syntax::{Binary, Block, Expr, Statement, Type, Variable};

/// An array, or a pointer, and what may be reached through it.
#[derive(Clone)]
pub(super) struct Region {
    pub variable: Variable,
    pub element: Integer,
    /// The indices that are always within bounds. They include 0.
    indices: Range,
    /// The array that it is or points into, if that is always the same.
    array: Option<Variable>,
    /// What it may be set to. All of that outlives it.
    targets: Vec<Expr>,
}

impl Region {
    /// A pointer of which nothing is known but that it can be followed.
    pub fn single(variable: Variable, element: Integer) -> Region {
        Region { variable, element, indices: Range(0, 0), array: None, targets: Vec::new() }
    }

    fn whole(variable: Variable, element: Integer, length: usize) -> Region {
        let indices = Range(0, length as i128 - 1);
        Region { indices, array: Some(variable), ..Region::single(variable, element) }
    }

    fn start(&self) -> Expr {
        Expr::Variable(self.variable)
    }
}

fn address(place: Expr) -> Expr {
    Expr::Address(Box::new(place))
}

impl Writer<'_> {
    /// An element, a field, or what a pointer points to.
    pub(super) fn place_in_memory(&mut self) -> Option<Term> {
        if self.scope.regions.is_empty() || !self.scope.structs.is_empty() && self.chance(50) {
            let owner = Expr::Variable(self.pick_recent(&self.scope.structs.clone())?);
            let field = self.random.usize(..self.query.fields.len());
            return Some(Term::any(Expr::Field(Box::new(owner), field), self.query.fields[field]));
        }
        let region = self.pick_recent(&self.scope.regions.clone())?;
        let place = match self.index(region.indices).expr {
            Expr::Constant(0, _) if region.array != Some(region.variable) => {
                Expr::Dereference(Box::new(region.start()))
            }
            index if self.chance(15) => {
                Expr::Dereference(Box::new(Expr::binary(Binary::Add, region.start(), index)))
            }
            index => Expr::Index(Box::new([region.start(), index])),
        };
        Some(Term::any(place, region.element))
    }

    fn index(&mut self, Range(least, most): Range) -> Term {
        match most > 0 && self.chance(35) {
            true => self.variable().at_most(most),
            false => Term::int(self.random.i128(least..=most)),
        }
    }

    fn initialiser(&mut self, ty: Integer) -> Expr {
        if self.chance(65) { self.constant_of(ty).expr } else { self.operand(1).expr }
    }

    pub(super) fn array(&mut self) -> Statement {
        let (element, length) = (self.ty(), self.random.usize(2..=4));
        let values = (0..length).map(|_| self.initialiser(element)).collect();
        let variable = self.query.add_variable(Type::Array(element, length));
        self.scope.regions.push(Region::whole(variable, element, length));
        Statement::Declare(variable, values)
    }

    fn define_struct(&mut self) {
        if self.query.fields.is_empty() {
            self.query.fields = (0..self.random.usize(2..=3)).map(|_| self.ty()).collect();
        }
    }

    /// Declares a struct or a pointer to one, or copies one.
    pub(super) fn structure(&mut self) -> Statement {
        self.define_struct();
        let mut structs = self.scope.structs.clone();
        structs.retain(|&it| self.query.variables[it] == Type::Struct);
        let (ty, values) = match structs[..] {
            [.., from, to] if self.chance(70) => {
                return Statement::Assign(Expr::Variable(to), None, Expr::Variable(from));
            }
            [.., last] if self.chance(50) => {
                (Type::StructPointer, vec![address(Expr::Variable(last))])
            }
            _ => {
                let fields = self.query.fields.clone();
                (Type::Struct, fields.into_iter().map(|ty| self.initialiser(ty)).collect())
            }
        };
        let variable = self.query.add_variable(ty);
        self.scope.structs.push(variable);
        Statement::Declare(variable, values)
    }

    fn whole_array(&mut self) -> Option<Region> {
        let mut arrays = self.scope.regions.clone();
        arrays.retain(|region| region.array == Some(region.variable));
        self.pick(&arrays)
    }

    /// Declares a pointer, or moves one, and often writes through it.
    pub(super) fn pointer(&mut self) -> Block {
        let old = self.pick(&self.scope.regions.clone());
        if let Some(old) = old.filter(|old| old.targets.len() > 1 && self.random.bool()) {
            return vec![Statement::Assign(old.start(), None, self.target_among(&old.targets))];
        }
        let array = self.whole_array();
        let Some(region) =
            array.map(|it| self.pointer_into(&it)).or_else(|| self.pointer_to_scalars())
        else {
            return vec![self.array()];
        };
        let target = self.target_among(&region.targets);
        let mut block = vec![Statement::Declare(region.variable, vec![target])];
        self.scope.regions.push(region);
        block.extend(self.chance(60).then(|| self.update().unwrap_or_else(|| self.assignment())));
        block
    }

    fn target_among(&mut self, targets: &[Expr]) -> Expr {
        let [one, other] = [(); 2].map(|()| targets[self.random.usize(..targets.len())].clone());
        match one != other && self.chance(50) {
            true => Expr::Conditional(Box::new([self.condition(), one, other])),
            false => one,
        }
    }

    fn pointer_into(&mut self, array: &Region) -> Region {
        let offsets = [(); 2].map(|()| self.index(array.indices));
        let least = offsets[0].range.0.min(offsets[1].range.0);
        let most = offsets[0].range.1.max(offsets[1].range.1);
        let targets = offsets.map(|offset| match self.chance(50) {
            true => Expr::binary(Binary::Add, array.start(), offset.expr),
            false => address(Expr::Index(Box::new([array.start(), offset.expr]))),
        });
        Region {
            variable: self.query.add_variable(Type::Pointer(array.element)),
            indices: Range(-least, array.indices.1 - most),
            targets: targets.into(),
            ..array.clone()
        }
    }

    fn pointer_to_scalars(&mut self) -> Option<Region> {
        let first = self.free_place()?;
        let mut places = self.scalars(Role::Free);
        places.retain(|place| place.ty == first.ty && place.expr != first.expr);
        let variable = self.query.add_variable(Type::Pointer(first.ty));
        let region = Region::single(variable, first.ty);
        let targets = [first].into_iter().chain(places).map(|place| address(place.expr));
        Some(Region { targets: targets.collect(), ..region })
    }

    /// A comparison of two pointers, or their difference if they are into one array.
    pub(super) fn pointer_relation(&mut self) -> Option<Term> {
        let mut regions = self.scope.regions.clone();
        let left = self.pick_recent(&regions)?;
        regions.retain(|it| it.element == left.element && it.variable != left.variable);
        let Some(right) = self.pick(&regions) else {
            let target = self.pick(&left.targets)?;
            return Some(Term::truth(Expr::binary(Binary::Equal, left.start(), target)));
        };
        let shares_array = left.array.is_some() && left.array == right.array;
        if shares_array && self.chance(30) {
            let expr = Expr::binary(Binary::Subtract, left.start(), right.start());
            return Some(Term { expr, ty: Integer::Long, range: Range(-4, 4) });
        }
        let operator = self.pick(&Binary::COMPARISONS[..if shares_array { 6 } else { 2 }])?;
        Some(Term::truth(Expr::binary(operator, left.start(), right.start())))
    }

    /// The three clauses of a `for` that takes a pointer along an array.
    pub(super) fn walk_along_array(&mut self) -> Option<(Statement, Expr, Statement)> {
        let array = self.whole_array()?;
        let variable = self.query.add_variable(Type::Pointer(array.element));
        let cursor = Region { array: array.array, ..Region::single(variable, array.element) };
        let end = Expr::binary(Binary::Add, array.start(), Expr::number(array.indices.1 + 1));
        let test = self.pick(&[Binary::Less, Binary::Unequal])?;
        let clauses = (
            Statement::Declare(variable, vec![array.start()]),
            Expr::binary(test, cursor.start(), end),
            Statement::Step(cursor.start(), Binary::Add),
        );
        self.scope.regions.push(cursor);
        Some(clauses)
    }

    /// Allocates an array or a struct, and adds its `free` to `frees`.
    pub(super) fn allocation(&mut self, frees: &mut Block) -> Option<Block> {
        (!self.scope.holds_heap && !self.scope.is_in_helper).then_some(())?;
        let (element, length) = (self.ty(), self.random.usize(1..=4));
        let is_struct = self.chance(35);
        let ty = if is_struct { Type::StructPointer } else { Type::Pointer(element) };
        let variable = self.query.add_variable(ty);
        if is_struct {
            self.define_struct();
            self.scope.structs.push(variable);
        } else {
            self.scope.regions.push(Region::whole(variable, element, length));
        }
        self.scope.holds_heap = true;
        frees.push(Statement::Free(Expr::Variable(variable)));
        Some(vec![
            Statement::Declare(
                variable,
                vec![Expr::Allocate(ty, if is_struct { 1 } else { length })],
            ),
            Statement::If(
                Expr::Variable(variable).not(),
                vec![Statement::Return(None)],
                Vec::new(),
            ),
            self.assignment(),
        ])
    }
}
