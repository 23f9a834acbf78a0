//! What names mean: the declared sorts and symbols, and the problem that they go into.
//!
//! Tuples exist only here. A type is a list of sorts, and a symbol whose result is a tuple stands
//! for one symbol for each component.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::lexer::Token;
use super::names::Names;
use super::tree::{Expr, Kind};
use crate::logic::{Origin, Problem, Sort, Symbol, Term, Terms, deep};
use crate::syntax::{ErrorKind, InputError};

/// A type that is no function type: one sort, or those of a tuple's components.
pub type Shape = SmallVec<[Sort; 4]>;

#[derive(Clone, PartialEq, Eq)]
pub struct FunctionType {
    pub parameters: Vec<Shape>,
    pub result: Shape,
}

/// A name at one number of arguments.
pub struct Function {
    pub typed: FunctionType,
    pub meaning: Meaning,
    /// Whether the type was stated, and not taken from the first use.
    pub is_declared: bool,
}

pub enum Meaning {
    Symbols(SmallVec<[Symbol; 2]>),
    /// Defined by `$let`.
    Local {
        variables: Terms,
        values: Terms,
    },
}

/// A problem under construction, with the names that its text may use.
#[derive(Default)]
pub struct Vocabulary {
    pub problem: Problem,
    /// Whether the text is a model, and so may have `$$root_obj`.
    pub reads_roots: bool,
    sorts: FxHashMap<Box<str>, Sort>,
    /// A later entry hides an earlier one with as many parameters.
    functions: FxHashMap<Box<str>, SmallVec<[Rc<Function>; 1]>>,
    objects: FxHashMap<Box<str>, Symbol>,
    variable_names: FxHashSet<Arc<str>>,
    pub(super) inlined_terms: usize,
    pub(super) has_tuples: bool,
}

impl Vocabulary {
    /// Continues a problem, with its sorts and symbols under the names that they are printed by.
    pub fn of(problem: Problem, names: &Names) -> Vocabulary {
        let signature = problem.bank.signature.clone();
        let mut vocabulary = Vocabulary { problem, ..Vocabulary::default() };
        for sort in signature.sorts().filter(|&sort| sort > Sort::INDIVIDUAL) {
            vocabulary.sorts.insert(names.sort(&signature, sort).into(), sort);
        }
        for symbol in signature.symbols() {
            let (name, declaration) = (names.symbol(&signature, symbol), &signature[symbol]);
            if declaration.origin == Origin::DistinctObject {
                vocabulary.objects.insert(name.into(), symbol);
                continue;
            }
            let parameters = declaration.arguments.iter().map(|&sort| smallvec![sort]).collect();
            let typed = FunctionType { parameters, result: smallvec![declaration.result] };
            let meaning = Meaning::Symbols(smallvec![symbol]);
            vocabulary.add(name, Function { typed, meaning, is_declared: false });
        }
        vocabulary
    }

    /// Takes in `name: type`. Saying the same twice is allowed.
    pub fn declare(&mut self, declaration: Expr) -> Result<(), InputError> {
        let (name, stated) = (declaration.child(0), declaration.child(1));
        if stated.is_call("$tType", 0) {
            let signature = &mut self.problem.bank.signature;
            self.sorts.entry(name.name().into()).or_insert_with_key(|name| signature.add_sort(name));
            return Ok(());
        }
        let typed = self.function_type(stated)?;
        match self.function(&name.name(), typed.parameters.len()) {
            None => drop(self.add_symbols(&name.name(), typed, true)),
            Some(earlier) if earlier.typed == typed => {}
            Some(earlier) => {
                let how = if earlier.is_declared { "was declared with" } else { "was used before with" };
                let message = format!("{} {how} type {}", name.sketch(), self.show_type(&earlier.typed));
                return Err(name.error(ErrorKind::TypeError, message));
            }
        }
        Ok(())
    }

    pub(super) fn overloads(&self, name: &str) -> &[Rc<Function>] {
        self.functions.get(name).map_or(&[], |functions| functions)
    }

    pub(super) fn function(&self, name: &str, arity: usize) -> Option<Rc<Function>> {
        self.overloads(name).iter().rfind(|function| function.typed.parameters.len() == arity).cloned()
    }

    pub(super) fn add(&mut self, name: &str, function: Function) -> Rc<Function> {
        let function = Rc::new(function);
        self.functions.entry(name.into()).or_default().push(function.clone());
        function
    }

    pub(super) fn remove_latest(&mut self, name: &str) {
        self.functions.get_mut(name).and_then(SmallVec::pop);
    }

    pub(super) fn add_symbols(&mut self, name: &str, typed: FunctionType, is_declared: bool) -> Rc<Function> {
        let arguments: Shape = typed.parameters.iter().flatten().copied().collect();
        let signature = &mut self.problem.bank.signature;
        let mut add = |name: &str, sort| signature.add_symbol(name, &arguments, sort, Origin::Input);
        let symbols = match &typed.result[..] {
            &[sort] => smallvec![add(name, sort)],
            sorts => {
                sorts.iter().zip(1..).map(|(&sort, place)| add(&format!("{name}.{place}"), sort)).collect()
            }
        };
        self.add(name, Function { typed, meaning: Meaning::Symbols(symbols), is_declared })
    }

    pub(super) fn object(&mut self, name: &str) -> Term {
        let bank = &mut self.problem.bank;
        let add = || bank.signature.add_symbol(name, &[], Sort::INDIVIDUAL, Origin::DistinctObject);
        let symbol = *self.objects.entry(name.into()).or_insert_with(add);
        bank.apply(symbol, &[])
    }

    pub(super) fn named_variable(&mut self, name: &str, sort: Sort) -> Term {
        let variable = self.problem.bank.fresh_variable(sort);
        let name = self.variable_names.get(name).cloned().unwrap_or_else(|| {
            let name: Arc<str> = name.into();
            self.variable_names.insert(name.clone());
            name
        });
        self.problem.variable_names.insert(variable, name);
        variable
    }
}

/// Types.
impl Vocabulary {
    pub(super) fn function_type(&mut self, stated: Expr) -> Result<FunctionType, InputError> {
        if stated.kind() != Kind::Operator(Token::Arrow) {
            return Ok(FunctionType { parameters: Vec::new(), result: self.shape(stated)? });
        }
        let (mut pending, mut parameters) = (vec![stated.child(0)], Vec::new());
        while let Some(factor) = pending.pop() {
            match factor.kind() {
                Kind::Operator(Token::Star) => pending.extend(factor.children().rev()),
                _ => parameters.push(self.shape(factor)?),
            }
        }
        Ok(FunctionType { parameters, result: self.shape(stated.child(1))? })
    }

    pub(super) fn shape(&mut self, stated: Expr) -> Result<Shape, InputError> {
        let mut shape = Shape::new();
        self.extend_shape(stated, &mut shape)?;
        Ok(shape)
    }

    fn extend_shape(&mut self, stated: Expr, shape: &mut Shape) -> Result<(), InputError> {
        if stated.kind() == Kind::List {
            self.has_tuples = true;
            return deep(|| stated.children().try_for_each(|component| self.extend_shape(component, shape)));
        }
        shape.push(self.sort(stated)?);
        Ok(())
    }

    fn sort(&self, stated: Expr) -> Result<Sort, InputError> {
        let unsupported =
            |what| Err(stated.error(ErrorKind::Inappropriate, format!("{what} is not supported")));
        let wrong = |message| stated.error(ErrorKind::TypeError, message);
        match (stated.kind(), stated.text()) {
            (Kind::Operator(Token::Arrow), _) => unsupported("a function as a value (higher-order logic)"),
            (Kind::Operator(_), _) => Err(wrong("a product of types needs `>` and a result".to_owned())),
            (_, name) if name == "$tType" || stated.arity() > 0 => unsupported("polymorphism"),
            (_, "$o" | "$oType") => Ok(Sort::BOOL),
            (_, "$i" | "$iType") => Ok(Sort::INDIVIDUAL),
            (_, "$int") => Ok(Sort::INT),
            (_, "$rat") => Ok(Sort::RAT),
            (_, "$real") => Ok(Sort::REAL),
            (Kind::Word, name) => self.sorts.get(&*stated.name()).copied().ok_or_else(|| {
                wrong(format!("the type `{name}` is not declared; state `{name}: $tType` before its use"))
            }),
            (_, name) => Err(wrong(format!("`{name}` is not a type"))),
        }
    }

    pub(super) fn show_shape(&self, shape: &[Sort]) -> String {
        let names: Vec<&str> =
            shape.iter().map(|&sort| self.problem.bank.signature.sort_name(sort)).collect();
        if let [only] = names[..] { only.to_owned() } else { format!("[{}]", names.join(", ")) }
    }

    fn show_type(&self, typed: &FunctionType) -> String {
        let parameters: Vec<String> = typed.parameters.iter().map(|shape| self.show_shape(shape)).collect();
        let result = self.show_shape(&typed.result);
        match &parameters[..] {
            [] => result,
            [only] => format!("{only} > {result}"),
            _ => format!("({}) > {result}", parameters.join(" * ")),
        }
    }
}
