//! Objects, their lifetimes, and pointers that know their bounds.

use super::{Ran, Stop};
use crate::integer::Integer;
use crate::syntax::Variable;

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Integer(i128, Integer),
    Pointer(Pointer),
    /// A whole struct, which is read when it is stored.
    Struct(Pointer),
    /// What a function without a result gives.
    Nothing,
}

/// A position in an array. A variable or a field is an array of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Pointer {
    object: usize,
    /// The object's cell at which the array starts.
    start: usize,
    length: usize,
    index: usize,
}

impl Value {
    pub fn integer(self) -> Ran<(i128, Integer)> {
        if let Value::Integer(value, ty) = self { Ok((value, ty)) } else { Err(Stop::Undefined) }
    }

    pub fn pointer(self) -> Ran<Pointer> {
        match self {
            Value::Pointer(pointer) | Value::Struct(pointer) => Ok(pointer),
            _ => Err(Stop::Undefined),
        }
    }
}

impl Pointer {
    /// It may come to rest just past the end.
    pub fn moved(self, by: i128) -> Ran<Pointer> {
        let index = usize::try_from(self.index as i128 + by).ok().filter(|&it| it <= self.length);
        index.map(|index| Pointer { index, ..self }).ok_or(Stop::Undefined)
    }

    pub fn field(self, field: usize) -> Pointer {
        Pointer { start: field, length: 1, index: 0, ..self }
    }

    /// `None` for pointers into different arrays.
    pub fn distance_from(self, other: Pointer) -> Option<i128> {
        let is_same_array = (self.object, self.start) == (other.object, other.start);
        is_same_array.then(|| self.index as i128 - other.index as i128)
    }

    pub fn is_past_end(self) -> bool {
        self.index == self.length
    }
}

#[derive(Default)]
pub(super) struct Memory {
    /// The cells of each object, and none once its life has ended.
    objects: Vec<Vec<Value>>,
    /// The variables in scope, innermost last.
    bindings: Vec<(Variable, Pointer)>,
    /// The objects that may be freed.
    heap: Vec<Pointer>,
}

impl Memory {
    fn create(&mut self, cells: Vec<Value>) -> Pointer {
        let pointer =
            Pointer { object: self.objects.len(), start: 0, length: cells.len(), index: 0 };
        self.objects.push(cells);
        pointer
    }

    pub fn declare(&mut self, variable: Variable, cells: Vec<Value>) {
        let object = self.create(cells);
        self.bindings.push((variable, object));
    }

    /// What [`Memory::leave`] goes back to.
    pub fn scope(&self) -> usize {
        self.bindings.len()
    }

    pub fn leave(&mut self, scope: usize) {
        self.bindings.drain(scope..).for_each(|(_, it)| self.objects[it.object].clear());
    }

    /// A variable whose declaration was jumped over has no value, and so gets no address either.
    pub fn address_of(&self, variable: Variable) -> Ran<Pointer> {
        let binding = self.bindings.iter().rfind(|(bound, _)| *bound == variable);
        binding.map(|(_, pointer)| *pointer).ok_or(Stop::Undefined)
    }

    pub fn allocate(&mut self, cells: Vec<Value>) -> Pointer {
        let object = self.create(cells);
        self.heap.push(object);
        object
    }

    pub fn free(&mut self, pointer: Pointer) -> Ran<()> {
        let position = self.heap.iter().position(|&it| it == pointer).ok_or(Stop::Undefined)?;
        self.objects[self.heap.swap_remove(position).object].clear();
        Ok(())
    }

    /// Even to copy a pointer is undefined once its object has gone.
    pub fn read(&self, from: Pointer) -> Ran<Value> {
        match self.objects[from.object].get(from.start + from.index) {
            Some(Value::Pointer(to)) if self.objects[to.object].is_empty() => Err(Stop::Undefined),
            Some(value) if !from.is_past_end() => Ok(*value),
            _ => Err(Stop::Undefined),
        }
    }

    pub fn write(&mut self, to: Pointer, value: Value) -> Ran<()> {
        if to.is_past_end() || self.objects[to.object].is_empty() {
            return Err(Stop::Undefined);
        }
        match value {
            Value::Struct(from) => self.objects[to.object] = self.objects[from.object].clone(),
            scalar => self.objects[to.object][to.start + to.index] = scalar,
        }
        Ok(())
    }
}
