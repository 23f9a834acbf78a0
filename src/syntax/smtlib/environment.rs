//! What the names of a script stand for, and the reading of sorts.
//!
//! Each instance of a sort constructor, `Array` included, becomes one free sort. A script may use a
//! name again after `pop`, so the signature gets unique names and the script's own are kept here.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::Array;
use super::sexpr::{Fault, Kind, Sexpr, quote_symbol};
use crate::logic::{Definition, Origin, Problem, Sort, Symbol};
use crate::syntax::ErrorKind;

/// Sort definitions can double a sort's size at each step; this bounds it, written out.
const MAX_SORT_LENGTH: usize = 4_000;

#[derive(Clone)]
pub enum Function {
    Declared(Symbol),
    Defined(Definition),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constructor {
    Array,
    /// Told apart from earlier ones of that name by a serial number.
    Declared(Arc<str>, usize),
}

#[derive(Clone)]
enum SortName {
    Declared { constructor: Constructor, arity: usize },
    Defined { parameters: Vec<Sort>, body: Sort },
}

#[derive(Clone)]
struct Instance {
    constructor: Constructor,
    arguments: Vec<Sort>,
    spelling: Arc<str>,
}

#[derive(Clone)]
enum Entry {
    Function(Arc<str>),
    Sort(Arc<str>),
}

/// A state of the names to go back to.
#[derive(Clone, Copy)]
pub struct Mark {
    entries: usize,
    triggers: usize,
}

#[derive(Clone, Default)]
pub struct Environment {
    /// Holds the bank, the variables' names and the triggers, but no statements.
    pub problem: Problem,
    pub arrays: BTreeMap<Sort, Array>,
    /// Whether the logic has reals and no integers.
    pub numerals_are_real: bool,
    /// The names whose declaration or definition failed. They must not fall back on a built-in meaning.
    pub unreadable: FxHashSet<Arc<str>>,
    functions: FxHashMap<Arc<str>, Function>,
    sort_names: FxHashMap<Arc<str>, SortName>,
    trail: Vec<Entry>,
    instances: FxHashMap<Sort, Instance>,
    sorts: FxHashMap<(Constructor, Vec<Sort>), Sort>,
    constructors: usize,
    /// The signature's names, each with the last suffix tried after it.
    taken: FxHashMap<String, u32>,
}

impl Environment {
    pub fn mark(&self) -> Mark {
        Mark { entries: self.trail.len(), triggers: self.problem.triggers.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.problem.triggers.truncate(mark.triggers);
        for entry in self.trail.drain(mark.entries..) {
            match entry {
                Entry::Function(name) => drop(self.functions.remove(&name)),
                Entry::Sort(name) => drop(self.sort_names.remove(&name)),
            }
        }
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.get(name)
    }

    /// The declared symbols in scope, oldest first.
    pub fn declared(&self) -> impl Iterator<Item = (&str, Symbol)> {
        self.trail.iter().filter_map(|entry| match entry {
            Entry::Function(name) => match self.functions.get(name)? {
                Function::Declared(symbol) => Some((&**name, *symbol)),
                Function::Defined(_) => None,
            },
            Entry::Sort(_) => None,
        })
    }

    pub fn declare(&mut self, name: &Sexpr, arguments: &[Sort], result: Sort) -> Result<Symbol, Fault> {
        let symbol = self.new_symbol(self.unused_function_name(name)?, arguments, result);
        self.define(name, Function::Declared(symbol))?;
        Ok(symbol)
    }

    pub fn define(&mut self, name: &Sexpr, function: Function) -> Result<(), Fault> {
        let name: Arc<str> = self.unused_function_name(name)?.into();
        self.functions.insert(name.clone(), function);
        self.trail.push(Entry::Function(name));
        Ok(())
    }

    /// Only the core theory's names are barred: `store` or `abs` is free in a logic that lacks it.
    fn unused_function_name<'a>(&self, name: &Sexpr<'a>) -> Result<&'a str, Fault> {
        let text = name.symbol()?;
        let core = ["true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite"];
        if self.functions.contains_key(text) || core.contains(&text) {
            return Err(name.fault(ErrorKind::TypeError, format!("`{text}` is already declared")));
        }
        Ok(text)
    }

    fn new_symbol(&mut self, name: &str, arguments: &[Sort], result: Sort) -> Symbol {
        let name = self.unique_name(name);
        self.problem.bank.signature.add_symbol(&name, arguments, result, Origin::Input)
    }

    fn new_sort(&mut self, name: &str) -> Sort {
        let name = self.unique_name(name);
        self.problem.bank.signature.add_sort(&name)
    }

    /// A name that a TSTP proof can print and its checker can read back.
    fn unique_name(&mut self, name: &str) -> String {
        let printable = name.replace(|character: char| !character.is_ascii_graphic(), "_");
        let base = if printable.is_empty() { "_".to_owned() } else { printable };
        let mut unique = base.clone();
        while self.taken.contains_key(&unique) {
            let suffix = self.taken.entry(base.clone()).or_default();
            *suffix += 1;
            unique = format!("{base}_{suffix}");
        }
        self.taken.insert(unique.clone(), 0);
        unique
    }

    pub fn declare_sort(&mut self, name: &Sexpr, arity: usize) -> Result<(), Fault> {
        self.constructors += 1;
        let constructor = Constructor::Declared(name.symbol()?.into(), self.constructors);
        self.name_sort(name, SortName::Declared { constructor, arity })
    }

    pub fn define_sort(&mut self, name: &Sexpr, parameters: &[Sexpr], body: &Sexpr) -> Result<(), Fault> {
        let mut placeholders = FxHashMap::default();
        let mut sorts = Vec::new();
        for parameter in parameters {
            let placeholder = self.new_sort("parameter");
            placeholders.insert(parameter.symbol()?, placeholder);
            sorts.push(placeholder);
        }
        let body = self.sort_with(body, &placeholders, 0)?;
        self.name_sort(name, SortName::Defined { parameters: sorts, body })
    }

    fn name_sort(&mut self, name: &Sexpr, meaning: SortName) -> Result<(), Fault> {
        let text: Arc<str> = name.symbol()?.into();
        if self.sort_names.contains_key(&text) || &*text == "Bool" {
            return Err(name.fault(ErrorKind::TypeError, format!("the sort `{text}` is already declared")));
        }
        self.sort_names.insert(text.clone(), meaning);
        self.trail.push(Entry::Sort(text));
        Ok(())
    }

    pub fn sort(&mut self, sort: &Sexpr) -> Result<Sort, Fault> {
        self.sort_with(sort, &FxHashMap::default(), 0)
    }

    fn sort_with(
        &mut self,
        sort: &Sexpr,
        local: &FxHashMap<&str, Sort>,
        depth: usize,
    ) -> Result<Sort, Fault> {
        let too_large = || {
            let message = format!("this sort is longer than the limit of {MAX_SORT_LENGTH} characters");
            sort.fault(ErrorKind::InputError, message)
        };
        let (head, arguments) = match &sort.items[..] {
            _ if depth * "(c )".len() > MAX_SORT_LENGTH => return Err(too_large()),
            [] if sort.kind == Kind::Symbol => (sort, &[][..]),
            [underscore, indexed, ..] if underscore.text == "_" => return Err(unknown_sort(indexed)),
            [head, arguments @ ..] if !arguments.is_empty() => (head, arguments),
            _ => return Err(sort.expected("a sort")),
        };
        let name = head.symbol()?;
        let plain = |body| SortName::Defined { parameters: Vec::new(), body };
        let meaning = match (local.get(name), self.sort_names.get(name), name) {
            (Some(&parameter), _, _) => plain(parameter),
            (_, Some(meaning), _) => meaning.clone(),
            (_, _, "Bool") => plain(Sort::BOOL),
            (_, _, "Int") => plain(Sort::INT),
            (_, _, "Real") => plain(Sort::REAL),
            (_, _, "Array") => SortName::Declared { constructor: Constructor::Array, arity: 2 },
            _ => return Err(unknown_sort(head)),
        };
        let arguments: Vec<Sort> =
            arguments.iter().map(|item| self.sort_with(item, local, depth + 1)).collect::<Result<_, _>>()?;
        match meaning {
            SortName::Declared { constructor, arity } if arity == arguments.len() => {
                self.instance(constructor, arguments).ok_or_else(too_large)
            }
            SortName::Defined { parameters, body } if parameters.len() == arguments.len() => {
                self.substitute(body, &parameters, &arguments).ok_or_else(too_large)
            }
            _ => {
                let message = format!("the sort `{name}` does not take {} arguments", arguments.len());
                Err(sort.fault(ErrorKind::TypeError, message))
            }
        }
    }

    fn substitute(&mut self, sort: Sort, parameters: &[Sort], values: &[Sort]) -> Option<Sort> {
        if let Some(place) = parameters.iter().position(|&parameter| parameter == sort) {
            return Some(values[place]);
        }
        let Some(instance) = self.instances.get(&sort).filter(|_| !parameters.is_empty()).cloned() else {
            return Some(sort);
        };
        let arguments = instance.arguments.iter().map(|&sort| self.substitute(sort, parameters, values));
        let arguments = arguments.collect::<Option<_>>()?;
        self.instance(instance.constructor, arguments)
    }

    /// `None` if the sort is too large.
    fn instance(&mut self, constructor: Constructor, arguments: Vec<Sort>) -> Option<Sort> {
        let key = (constructor, arguments);
        if let Some(&sort) = self.sorts.get(&key) {
            return Some(sort);
        }
        let (constructor, arguments) = key.clone();
        let name = match &constructor {
            Constructor::Array => "Array",
            Constructor::Declared(name, _) => name,
        };
        let mut spelling = quote_symbol(name).into_owned();
        if !arguments.is_empty() {
            let arguments: Vec<&str> = arguments.iter().map(|&sort| self.spelling(sort)).collect();
            spelling = format!("({spelling} {})", arguments.join(" "));
        }
        if spelling.len() > MAX_SORT_LENGTH {
            return None;
        }
        let sort = self.new_sort(name);
        if let (Constructor::Array, &[index, element]) = (&constructor, &arguments[..]) {
            let array = Array {
                index,
                element,
                select: self.new_symbol("select", &[sort, index], element),
                store: self.new_symbol("store", &[sort, index, element], sort),
                constant: self.new_symbol("constant_array", &[element], sort),
                difference: self.new_symbol("array_difference", &[sort, sort], index),
            };
            self.arrays.insert(sort, array);
        }
        self.sorts.insert(key, sort);
        self.instances.insert(sort, Instance { constructor, arguments, spelling: spelling.into() });
        Some(sort)
    }

    /// The sort as the script would write it.
    pub fn spelling(&self, sort: Sort) -> &str {
        match (sort, self.instances.get(&sort)) {
            (_, Some(instance)) => &instance.spelling,
            (Sort::BOOL, _) => "Bool",
            (Sort::INT, _) => "Int",
            (Sort::REAL | Sort::RAT, _) => "Real",
            _ => self.problem.bank.signature.sort_name(sort),
        }
    }
}

fn unknown_sort(name: &Sexpr) -> Fault {
    match name.text {
        "BitVec" => name.unsupported("bit-vectors"),
        "String" | "RegLan" | "Seq" => name.unsupported("strings and sequences"),
        "FloatingPoint" | "RoundingMode" | "Float16" | "Float32" | "Float64" | "Float128" => {
            name.unsupported("floating-point numbers")
        }
        other => name.fault(ErrorKind::TypeError, format!("the sort `{other}` is not declared")),
    }
}
