//! Sorts and symbols as Z3's, those of datatypes and arrays among them.
//!
//! Three things have no sound counterpart in Z3 4.8.12. They become free functions with lemmas, which
//! keeps `unsat` sound, and `sat` is confirmed by evaluating the model.
//!
//! - Its API cannot declare a datatype that holds itself inside an array. Such a field holds a *box*
//!   of a free sort, with functions that put the array in and take it out.
//! - It takes the index sort of a constant array to be large, and so refutes
//!   `store(const(0), u, 1) = const(1)`, which holds if `u` is the only index. Over a sort that may be
//!   finite, its own constant arrays are used only under an assumption, and no `unsat` may rest on that.
//! - It does not assume the meaning of `difference`.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Array, Ast, Bool, Dynamic};
use z3::datatype_builder::create_datatypes;
use z3::{DatatypeAccessor, DatatypeBuilder, DatatypeVariant, FuncDecl};

use super::encode::{SORTED, boolean, erased};
use crate::logic::{Cardinality, Signature, Sort, SortKind, Symbol, SymbolKind, Universe, Value, deep};

/// A constant array over an index sort with no more values than this is spelt out.
const FEW_INDICES: usize = 64;

/// The two functions between an array sort and its boxes.
struct Boxing {
    wrap: FuncDecl,
    unwrap: FuncDecl,
}

/// For an array sort whose index may be finite: each constant array is read at each index.
#[derive(Default)]
struct Readings {
    /// With their elements.
    constants: Vec<(Array, Dynamic)>,
    indices: Vec<Dynamic>,
    known: FxHashSet<Dynamic>,
}

/// What has been declared to Z3 so far.
#[derive(Default)]
pub struct Theories {
    sorts: FxHashMap<Sort, z3::Sort>,
    functions: FxHashMap<Symbol, FuncDecl>,
    variants: FxHashMap<Sort, Vec<DatatypeVariant>>,
    /// By Z3's name for the constructor.
    constructor_places: FxHashMap<String, u32>,
    /// By selector.
    boxings: FxHashMap<Symbol, Boxing>,
    readings: FxHashMap<Sort, Readings>,
    large_indices: Option<Bool>,
    lemmas: Vec<Bool>,
}

/// `$o` or a number sort.
pub fn number_sort(sort: Sort) -> z3::Sort {
    match sort {
        Sort::BOOL => z3::Sort::bool(),
        Sort::INT => z3::Sort::int(),
        _ => z3::Sort::real(),
    }
}

/// Whether a value of the sort can be or hold a `$rat`.
pub fn holds_rationals(signature: &Signature, sort: Sort) -> bool {
    part_graph(signature, sort, |_| true).contains_node(Sort::RAT)
}

/// The sorts that `root` is made of, as far as `is_wanted`, with an edge from each to its parts.
fn part_graph(
    signature: &Signature,
    root: Sort,
    is_wanted: impl Fn(Sort) -> bool,
) -> DiGraphMap<Sort, (), rustc_hash::FxBuildHasher> {
    let (mut graph, mut pending) = (DiGraphMap::default(), vec![root]);
    graph.add_node(root);
    while let Some(whole) = pending.pop() {
        let fields = signature.constructors(whole).iter().flat_map(|one| &*signature[one.symbol].arguments);
        let sides = signature.array(whole).into_iter().flat_map(|array| [array.index, array.element]);
        for part in fields.copied().chain(sides).filter(|&part| is_wanted(part)) {
            pending.extend((!graph.contains_node(part)).then_some(part));
            graph.add_edge(whole, part, ());
        }
    }
    graph
}

/// All engines on a thread share one context, where a second datatype of a name replaces the first.
fn fresh_name() -> String {
    Bool::fresh_const("d").decl().name()
}

impl Theories {
    /// Valid formulas about the terms encoded so far. The list only grows.
    pub fn lemmas(&self) -> &[Bool] {
        &self.lemmas
    }

    /// The assumption under which all constant arrays are Z3's own, if some need one.
    pub fn large_indices(&self) -> Option<&Bool> {
        self.large_indices.as_ref()
    }

    pub fn constructor_place(&self, function: &FuncDecl) -> Option<u32> {
        self.constructor_places.get(&function.name()).copied()
    }

    /// The array in a field, if that field holds a box.
    pub fn unboxed(&self, selector: Symbol, field: &Dynamic) -> Option<Dynamic> {
        Some(self.boxings.get(&selector)?.unwrap.apply(&[field]))
    }

    pub fn sort(&mut self, signature: &Signature, sort: Sort) -> z3::Sort {
        if !self.sorts.contains_key(&sort) {
            // Parts come before what is made of them.
            for group in kosaraju_scc(&part_graph(signature, sort, |part| !self.sorts.contains_key(&part))) {
                self.declare_datatypes(signature, &group);
                group.iter().for_each(|&member| _ = self.simple_sort(signature, member));
            }
        }
        self.sorts[&sort].clone()
    }

    /// A sort whose datatypes have been declared.
    fn simple_sort(&mut self, signature: &Signature, sort: Sort) -> z3::Sort {
        if let Some(known) = self.sorts.get(&sort) {
            return known.clone();
        }
        let result = match sort.kind() {
            SortKind::Bool | SortKind::Int | SortKind::Rat | SortKind::Real => number_sort(sort),
            SortKind::Free | SortKind::Foreign => {
                z3::Sort::uninterpreted(format!("s{}", sort.index()).into())
            }
            SortKind::BitVector => z3::Sort::bitvector(signature.width(sort)),
            SortKind::Datatype => unreachable!("datatypes are declared first"),
            SortKind::Array => {
                let array = signature.array(sort).expect(SORTED);
                let [index, element] =
                    [array.index, array.element].map(|part| deep(|| self.simple_sort(signature, part)));
                z3::Sort::array(&index, &element)
            }
        };
        self.sorts.insert(sort, result.clone());
        result
    }

    /// Declares the datatypes among sorts that hold each other.
    fn declare_datatypes(&mut self, signature: &Signature, group: &[Sort]) {
        let datatypes: Vec<Sort> =
            group.iter().copied().filter(|sort| sort.kind() == SortKind::Datatype).collect();
        if datatypes.is_empty() {
            return;
        }
        let prefix = fresh_name();
        let name_of = |sort: Sort| format!("{prefix}s{}", sort.index());
        let (mut builders, mut boxed) = (Vec::new(), Vec::new());
        for &sort in &datatypes {
            let mut builder = DatatypeBuilder::new(name_of(sort));
            for (place, constructor) in (0..).zip(signature.constructors(sort)) {
                let names: Vec<String> = constructor
                    .selectors
                    .iter()
                    .map(|selector| format!("{prefix}f{}", selector.index()))
                    .collect();
                let fields = constructor.selectors.iter().zip(&names).map(|(&selector, name)| {
                    let field = signature[selector].result;
                    let accessor = match self.sorts.get(&field) {
                        Some(known) => DatatypeAccessor::Sort(known.clone()),
                        None if field.kind() == SortKind::Datatype => {
                            DatatypeAccessor::Datatype(name_of(field).into())
                        }
                        None => {
                            let sort = z3::Sort::uninterpreted(format!("{name}b").into());
                            boxed.push((selector, sort.clone()));
                            DatatypeAccessor::Sort(sort)
                        }
                    };
                    (name.as_str(), accessor)
                });
                let name = format!("{prefix}f{}", constructor.symbol.index());
                builder = builder.variant(&name, fields.collect());
                self.constructor_places.insert(name, place);
            }
            builders.push(builder);
        }
        for (&sort, declared) in datatypes.iter().zip(create_datatypes(builders)) {
            self.sorts.insert(sort, declared.sort);
            self.variants.insert(sort, declared.variants);
        }
        for (selector, sort) in boxed {
            let array = self.simple_sort(signature, signature[selector].result);
            let wrap = FuncDecl::new(format!("{prefix}w{}", selector.index()), &[&array], &sort);
            let unwrap = FuncDecl::new(format!("{prefix}u{}", selector.index()), &[&sort], &array);
            self.boxings.insert(selector, Boxing { wrap, unwrap });
        }
    }

    /// The function for what a model chooses of a symbol. For a selector that is its value on other
    /// constructors, which Z3's models leave out.
    pub fn free_function(&mut self, signature: &Signature, symbol: Symbol) -> &FuncDecl {
        if !self.functions.contains_key(&symbol) {
            let declaration = &signature[symbol];
            let domain: Vec<z3::Sort> =
                declaration.arguments.iter().map(|&sort| self.sort(signature, sort)).collect();
            let domain: Vec<&z3::Sort> = domain.iter().collect();
            let function = FuncDecl::new(
                format!("f{}", symbol.index()),
                &domain,
                &self.sort(signature, declaration.result),
            );
            self.functions.insert(symbol, function);
        }
        &self.functions[&symbol]
    }

    /// A symbol on its arguments.
    pub fn apply(&mut self, signature: &Signature, symbol: Symbol, args: &[Dynamic]) -> Dynamic {
        let declaration = &signature[symbol];
        self.sort(signature, declaration.result);
        let subject = declaration.arguments.first().copied().unwrap_or(declaration.result);
        let array = |place: usize| args[place].as_array().expect(SORTED);
        match declaration.kind {
            SymbolKind::Free | SymbolKind::Foreign(_) => {
                self.free_function(signature, symbol).apply(&erased(args))
            }
            SymbolKind::Bits(op) => super::bit_vectors::apply(op, args, signature.width(declaration.result)),
            SymbolKind::Constructor(place) => self.construct(signature, declaration.result, place, args),
            SymbolKind::Tester(place) => self.variants[&subject][place as usize].tester.apply(&erased(args)),
            SymbolKind::Selector { constructor, field } => {
                let variants = &self.variants[&subject];
                let variant = &variants[constructor as usize];
                let mut content = variant.accessors[field as usize].apply(&erased(args));
                if let Some(boxing) = self.boxings.get(&symbol) {
                    let array = boxing.unwrap.apply(&[&content]);
                    self.lemmas.push(boxing.wrap.apply(&[&array]).eq(&content));
                    content = array;
                }
                if variants.len() == 1 {
                    return content;
                }
                let is_own = boolean(&variant.tester.apply(&erased(args)));
                is_own.ite(&content, &self.free_function(signature, symbol).apply(&erased(args)))
            }
            SymbolKind::Select => {
                self.note_index(signature, subject, &args[1]);
                array(0).select(&args[1])
            }
            SymbolKind::Store => {
                self.note_index(signature, subject, &args[1]);
                array(0).store(&args[1], &args[2]).into()
            }
            SymbolKind::ConstantArray => self.constant_array(signature, declaration.result, &args[0]).into(),
            SymbolKind::Difference => {
                let index = self.free_function(signature, symbol).apply(&erased(args));
                let agree = array(0).select(&index).eq(array(1).select(&index));
                self.lemmas.push(agree.implies(args[0].eq(&args[1])));
                self.note_index(signature, subject, &index);
                index
            }
        }
    }

    fn construct(&mut self, signature: &Signature, sort: Sort, place: u32, args: &[Dynamic]) -> Dynamic {
        let mut fields = args.to_vec();
        for (field, selector) in
            fields.iter_mut().zip(&signature.constructors(sort)[place as usize].selectors)
        {
            if let Some(boxing) = self.boxings.get(selector) {
                let boxed = boxing.wrap.apply(&[&*field]);
                self.lemmas.push(boxing.unwrap.apply(&[&boxed]).eq(&*field));
                *field = boxed;
            }
        }
        self.variants[&sort][place as usize].constructor.apply(&erased(&fields))
    }

    fn note_index(&mut self, signature: &Signature, sort: Sort, index: &Dynamic) {
        if signature
            .array(sort)
            .is_some_and(|array| signature.cardinality(array.index) != Cardinality::Infinite)
        {
            let readings = self.readings.entry(sort).or_default();
            if readings.known.insert(index.clone()) {
                readings.indices.push(index.clone());
                let constants = readings.constants.iter();
                self.lemmas.extend(constants.map(|(array, element)| array.select(index).eq(element)));
            }
        }
    }

    fn constant_array(&mut self, signature: &Signature, sort: Sort, element: &Dynamic) -> Array {
        let index_sort = signature.array(sort).expect(SORTED).index;
        let own = Array::const_array(&self.sort(signature, index_sort), element);
        if signature.cardinality(index_sort) == Cardinality::Infinite {
            return own;
        }
        let function = FuncDecl::new(format!("k{}", sort.index()), &[&element.get_sort()], &own.get_sort());
        let array = function.apply(&[element]).as_array().expect(SORTED);
        if let Some(indices) = Universe::unbounded(signature).values(index_sort, FEW_INDICES) {
            let indices = indices.iter().map(|index| self.finite_value(signature, index, index_sort));
            if let Some(indices) = indices.collect::<Option<Vec<Dynamic>>>() {
                return indices.iter().fold(array, |below, index| below.store(index, element));
            }
        }
        // No sort is empty, even if the query names no index.
        let some_index = Dynamic::new_const(format!("i{}", sort.index()), &self.sort(signature, index_sort));
        self.note_index(signature, sort, &some_index);
        let readings = self.readings.entry(sort).or_default();
        self.lemmas.extend(readings.indices.iter().map(|index| array.select(index).eq(element)));
        readings.constants.push((array.clone(), element.clone()));
        self.large_indices.get_or_insert_with(|| Bool::new_const("large")).ite(&own, &array)
    }

    /// A value of a finite sort.
    fn finite_value(&mut self, signature: &Signature, value: &Value, sort: Sort) -> Option<Dynamic> {
        match value {
            Value::Bool(truth) => Some(Bool::from_bool(*truth).into()),
            Value::Bits(bits) => Some(super::bit_vectors::literal(bits, signature.width(sort))),
            Value::Constructed(place, fields) => {
                let sorts = &signature[signature.constructors(sort).get(*place as usize)?.symbol].arguments;
                let fields = fields.iter().zip(sorts.iter());
                let fields = fields.map(|(field, &sort)| deep(|| self.finite_value(signature, field, sort)));
                let fields = fields.collect::<Option<Vec<Dynamic>>>()?;
                Some(self.construct(signature, sort, *place, &fields))
            }
            Value::Array(table) => {
                let parts = signature.array(sort)?;
                let default = deep(|| self.finite_value(signature, table.default_element(), parts.element))?;
                let mut array = self.constant_array(signature, sort, &default);
                for (index, element) in table.entries() {
                    let index = deep(|| self.finite_value(signature, index, parts.index))?;
                    array = array.store(&index, &self.finite_value(signature, element, parts.element)?);
                }
                Some(array.into())
            }
            Value::Number(_) | Value::Element(_) | Value::Irrational(_) => None,
        }
    }
}
