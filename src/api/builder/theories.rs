//! Datatypes, arrays and recursive functions, made in code.

use rustc_hash::FxHashSet;

use super::{Builder, Function, Sort, Term, check_name, type_error};
use crate::api::Error;
use crate::logic::{
    self, ConstructorDeclaration, Definition, Op, RecursiveFunction, Role, Signature, SymbolKind,
};

/// A constructor's name, and the name and sort of each of its fields.
type ConstructorSpelling<'a> = (&'a str, &'a [(&'a str, Sort)]);

impl Builder {
    /// The sort of the arrays with these indices and elements. Asking twice gives the same sort.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Result<Sort, Error> {
        let parts = (self.own_sort_even_if_open(index)?, self.own_sort_even_if_open(element)?);
        let signature = &mut self.problem.bank.signature;
        let sort =
            *self.arrays.entry(parts).or_insert_with(|| signature.add_array_sort("array", parts.0, parts.1));
        if self.open_sorts.contains(&parts.0) || self.open_sorts.contains(&parts.1) {
            self.open_sorts.insert(sort);
        }
        Ok(Sort(sort, Some(self.owner)))
    }

    /// The array of this sort that holds `element` at every index.
    pub fn constant_array(&mut self, sort: Sort, element: Term) -> Result<Term, Error> {
        let array = self.problem.bank.signature.array(self.own_sort(sort)?);
        let array = array.ok_or_else(|| type_error("expected an array sort"))?;
        self.apply(Function(array.constant, self.owner), &[element])
    }

    /// Declares a datatype. Until [`Builder::define_datatypes`] gives it constructors, it can only be
    /// the sort of a field or a part of an array sort.
    pub fn datatype(&mut self, name: &str) -> Result<Sort, Error> {
        self.reserve(name)?;
        let sort = self.problem.bank.signature.add_datatype_sort(name);
        self.open_sorts.insert(sort);
        Ok(Sort(sort, Some(self.owner)))
    }

    /// Gives constructors to all the datatypes that have none yet, which may refer to each other. A
    /// constructor is a name, and a name and a sort for each field. The result has all the constructors,
    /// in the order given.
    ///
    /// ```
    /// use harrier::{Builder, Operator, Options, Sort, Status};
    ///
    /// let mut builder = Builder::default();
    /// let list = builder.datatype("list")?;
    /// let constructors =
    ///     builder.define_datatypes(&[(list, &[("nil", &[]), ("cons", &[("head", Sort::INT), ("tail", list)])])])?;
    /// let (xs, one) = (builder.constant("xs", list)?, builder.integer(1));
    /// let longer = builder.apply(constructors[1], &[one, xs])?;
    /// let cycle = builder.operator(Operator::Equal, &[xs, longer])?;
    /// builder.axiom("cycle", cycle)?;
    ///
    /// assert_eq!(harrier::prove(&builder.build(), &Options::default()).status(), Status::Unsatisfiable);
    /// # Ok::<(), harrier::Error>(())
    /// ```
    pub fn define_datatypes(
        &mut self,
        datatypes: &[(Sort, &[ConstructorSpelling])],
    ) -> Result<Vec<Function>, Error> {
        let (mut group, mut names) = (Vec::new(), FxHashSet::default());
        for &(sort, constructors) in datatypes {
            let declared = constructors.iter().map(|&constructor| self.declaration(constructor, &mut names));
            group.push((self.own_sort_even_if_open(sort)?, declared.collect::<Result<Vec<_>, _>>()?));
        }
        let mut given: Vec<logic::Sort> = group.iter().map(|datatype| datatype.0).collect();
        given.sort_unstable();
        if !given.into_iter().eq(self.open_datatypes()) {
            return Err(type_error("expected each datatype that has no constructors yet, once"));
        }
        let signature = &mut self.problem.bank.signature;
        signature.define_datatypes(&group).map_err(|error| {
            let (sort, fault) = error.cause();
            type_error(format!("the datatype {} {fault}", signature.sort_name(sort)))
        })?;
        self.open_sorts.clear();
        self.names.extend(names);
        let constructors = group.iter().flat_map(|datatype| signature.constructors(datatype.0));
        Ok(constructors.map(|constructor| Function(constructor.symbol, self.owner)).collect())
    }

    /// The predicate that holds of the values that this constructor makes.
    pub fn tester(&self, constructor: Function) -> Result<Function, Error> {
        Ok(Function(self.own_constructor(constructor)?.tester, self.owner))
    }

    /// The function that gives a constructor's field, counted from 0. Its value on those of another
    /// constructor is unspecified.
    pub fn selector(&self, constructor: Function, field: usize) -> Result<Function, Error> {
        let selector = self.own_constructor(constructor)?.selectors.get(field);
        let selector = selector.ok_or_else(|| type_error(format!("the constructor has no field {field}")))?;
        Ok(Function(*selector, self.owner))
    }

    /// Assumes that a declared function is equal to `body` for all values of the `parameters`. The body
    /// may call this function and any other. The axiom has the function's name. A problem with such a
    /// definition is satisfiable only if the equation has a solution.
    pub fn define_recursively(
        &mut self,
        function: Function,
        parameters: &[Term],
        body: Term,
    ) -> Result<(), Error> {
        let head = self.apply(function, parameters)?.0;
        let (symbol, body) = (function.0, self.own_terms(&[body])?[0]);
        let bank = &mut self.problem.bank;
        let name = bank.signature[symbol].name.clone();
        if bank.signature[symbol].kind != SymbolKind::Free || self.defined.contains(&symbol) {
            return Err(type_error(format!("{name} has a meaning already")));
        }
        if bank.sort(head) != bank.sort(body) {
            return Err(type_error(format!("the body does not have the sort of {name}")));
        }
        if parameters.iter().collect::<FxHashSet<_>>().len() < parameters.len() {
            return Err(type_error("the parameters must be different variables"));
        }
        let equation = bank.op(Op::Eq, &[head, body]);
        let equation = self.for_all(parameters, Term(equation, self.owner))?;
        self.state(&name, Role::Axiom, equation)?;
        let bank = &self.problem.bank;
        let (parameters, matrix) = bank.as_binder(equation.0).unwrap_or((&[], equation.0));
        let definition = Definition { parameters: parameters.to_vec(), body: bank.args(matrix)[1] };
        self.problem.recursive_functions.push(RecursiveFunction {
            symbol,
            definition,
            equation: equation.0,
            is_declared: true,
        });
        self.defined.insert(symbol);
        Ok(())
    }

    /// No formula can mention a datatype that is still open, but every sort needs a value.
    pub(super) fn close_datatypes(&self, signature: &mut Signature) {
        let only =
            |sort| ConstructorDeclaration { name: signature.sort_name(sort).into(), fields: Vec::new() };
        let group: Vec<_> = self.open_datatypes().map(|sort| (sort, vec![only(sort)])).collect();
        signature.define_datatypes(&group).expect("a constant is a finite value");
    }

    fn open_datatypes(&self) -> impl Iterator<Item = logic::Sort> {
        self.open_sorts.iter().copied().filter(|sort| sort.kind() == logic::SortKind::Datatype)
    }

    /// `names` are those of the group so far. They are reserved only if all of it is accepted.
    fn declaration(
        &self,
        (name, fields): ConstructorSpelling,
        names: &mut FxHashSet<Box<str>>,
    ) -> Result<ConstructorDeclaration, Error> {
        for name in fields.iter().map(|field| field.0).chain([name]) {
            check_name(name, self.names.contains(name) || !names.insert(name.into()))?;
        }
        let fields = fields.iter().map(|&(name, sort)| Ok((name.into(), self.own_sort_even_if_open(sort)?)));
        Ok(ConstructorDeclaration { name: name.into(), fields: fields.collect::<Result<_, Error>>()? })
    }

    fn own_constructor(&self, constructor: Function) -> Result<&logic::Constructor, Error> {
        self.check_owner(constructor.1)?;
        let signature = &self.problem.bank.signature;
        match signature[constructor.0].kind {
            SymbolKind::Constructor(place) => {
                Ok(&signature.constructors(signature[constructor.0].result)[place as usize])
            }
            _ => Err(type_error(format!("{} is not a constructor", signature[constructor.0].name))),
        }
    }
}
