//! Copies terms from the script's bank into the solver's, each node once.
//!
//! The solver's sorts, symbols and terms are then numbered in the order in which it meets them, and
//! not in that of the text. A declaration that no assertion uses never reaches it, and its instances
//! never enter the script's bank, which a `pop` can therefore rewind exactly.

use rustc_hash::FxHashMap;

use crate::logic::{
    Bank, Clause, ConstructorDeclaration, Head, Literal, Op, Origin, Premise, Rule, Signature, Sort,
    SortKind, Symbol, SymbolKind, Term, Terms, deep,
};

/// The numbers of sorts, symbols and terms in a bank.
#[derive(Clone, Copy)]
pub struct Extent([usize; 3]);

impl Extent {
    pub fn of(bank: &Bank) -> Extent {
        Extent([bank.signature.sort_count(), bank.signature.symbols().len(), bank.term_count()])
    }
}

#[derive(Clone, Copy)]
enum Table {
    Sorts,
    Symbols,
    Terms,
}

/// By index in the source: its copy.
#[derive(Default)]
pub struct Transfer {
    sorts: Vec<Option<Sort>>,
    symbols: Vec<Option<Symbol>>,
    terms: Vec<Option<Term>>,
    /// The indices of each source and its copy, oldest first.
    trail: Vec<(Table, u32, u32)>,
    /// Datatypes of the source whose copies have no constructors yet.
    open: Vec<Sort>,
}

/// One use of a [`Transfer`].
pub struct Copier<'a> {
    pub known: &'a mut Transfer,
    pub source: &'a Bank,
    pub target: &'a mut Bank,
}

fn set<T: Clone>(table: &mut Vec<Option<T>>, index: usize, value: T) {
    if table.len() <= index {
        table.resize(index + 1, None);
    }
    table[index] = Some(value);
}

impl Transfer {
    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the copies made since the checkpoint that lie beyond what is left of either bank.
    pub fn forget(&mut self, checkpoint: usize, source: Extent, target: Extent) {
        for entry @ (table, from, to) in self.trail.split_off(checkpoint) {
            let from = from as usize;
            match table {
                _ if from < source.0[table as usize] && (to as usize) < target.0[table as usize] => {
                    self.trail.push(entry)
                }
                Table::Sorts => self.sorts[from] = None,
                Table::Symbols => self.symbols[from] = None,
                Table::Terms => self.terms[from] = None,
            }
        }
    }

    /// The way back to the source's own sorts, symbols and variables.
    pub fn inverse(&self, source: &Bank) -> Transfer {
        let mut inverse = Transfer::default();
        for (sort, copy) in source.signature.sorts().zip(&self.sorts) {
            copy.iter().for_each(|copy| set(&mut inverse.sorts, copy.index(), sort));
        }
        for (symbol, copy) in source.signature.symbols().zip(&self.symbols) {
            copy.iter().for_each(|copy| set(&mut inverse.symbols, copy.index(), symbol));
        }
        for (variable, copy) in
            source.terms_since(0).zip(&self.terms).filter(|pair| source.is_variable(pair.0))
        {
            copy.iter().for_each(|copy| set(&mut inverse.terms, copy.index(), variable));
        }
        inverse
    }

    #[inline]
    pub fn copy_of(&self, term: Term) -> Option<Term> {
        *self.terms.get(term.index())?
    }
}

impl Copier<'_> {
    #[inline]
    pub fn term(&mut self, term: Term) -> Term {
        self.known.copy_of(term).unwrap_or_else(|| {
            let copy = deep(|| self.new_term(term));
            set(&mut self.known.terms, term.index(), copy);
            self.known.trail.push((Table::Terms, term.index() as u32, copy.index() as u32));
            copy
        })
    }

    /// A proof with all its steps. `inputs` are the target's own clauses for its leaves.
    pub fn proof(
        &mut self,
        clause: &Clause,
        inputs: &[Clause],
        done: &mut FxHashMap<usize, Clause>,
    ) -> Clause {
        if let Rule::Input(place) = *clause.rule() {
            return inputs[place as usize].clone();
        }
        if let Some(copy) = done.get(&clause.address()) {
            return copy.clone();
        }
        let premise = |Premise { clause, bindings }: &Premise| Premise {
            clause: deep(|| self.proof(clause, inputs, done)),
            bindings: bindings
                .iter()
                .map(|&(variable, term)| (self.term(variable), self.term(term)))
                .collect(),
        };
        let premises: Vec<Premise> = clause.premises().iter().map(premise).collect();
        let literals: Vec<Literal> =
            clause.literals().iter().map(|literal| literal.with_atom(self.term(literal.atom()))).collect();
        let copy = Clause::new(literals, clause.rule().clone(), premises);
        done.insert(clause.address(), copy.clone());
        copy
    }

    fn new_term(&mut self, term: Term) -> Term {
        let source = self.source;
        let (args, sort) = (source.args(term), self.sort(source.sort(term)));
        let head = match (source.head(term), source.value(term)) {
            (_, Some(number)) => return self.target.numeral(number.clone(), sort),
            (Head::Variable(..) | Head::Numeral(_), _) => return self.target.fresh_variable(sort),
            (Head::Op(Op::Annotated), _) => return self.annotated(term),
            (Head::Symbol(symbol), _) => Head::Symbol(self.symbol(symbol)),
            (op @ Head::Op(_), _) => op,
        };
        let args: Terms = args.iter().map(|&arg| self.term(arg)).collect();
        self.target.make(head, sort, &args)
    }

    fn annotated(&mut self, term: Term) -> Term {
        const TEXTS: [Op; 3] = [Op::Name, Op::PositiveLabel, Op::NegativeLabel];
        let source = self.source;
        let has_no_text = |&&part: &&Term| !source.top_op(part).is_some_and(|op| TEXTS.contains(&op));
        let mut parts: Terms =
            source.args(term).iter().filter(has_no_text).map(|&part| self.term(part)).collect();
        for op in TEXTS {
            parts.extend(source.attribute_texts(term, op).map(|text| self.target.text_attribute(op, text)));
        }
        self.target.op(Op::Annotated, &parts)
    }

    fn symbol(&mut self, symbol: Symbol) -> Symbol {
        if let Some(&Some(copy)) = self.known.symbols.get(symbol.index()) {
            return copy;
        }
        let declaration = &self.source.signature[symbol];
        let arguments: Vec<Sort> = declaration.arguments.iter().map(|&sort| self.sort(sort)).collect();
        let (name, result) = (&declaration.name, self.sort(declaration.result));
        let signature = &mut self.target.signature;
        let copy = match (declaration.kind, operator(signature, declaration.kind, &arguments, result)) {
            (_, Some(operator)) => operator,
            (SymbolKind::Bits(op), _) => signature.bit_operator(name, op, &arguments, result),
            (SymbolKind::Foreign(theory), _) => {
                signature.add_foreign_symbol(name, &arguments, result, theory)
            }
            _ if declaration.origin == Origin::Input => {
                signature.add_symbol(name, &arguments, result, Origin::Input)
            }
            _ => signature.fresh_symbol("sK", &arguments, result, declaration.origin),
        };
        set(&mut self.known.symbols, symbol.index(), copy);
        self.known.trail.push((Table::Symbols, symbol.index() as u32, copy.index() as u32));
        copy
    }

    #[inline]
    fn sort(&mut self, sort: Sort) -> Sort {
        let copy = self.open_sort(sort);
        if !self.known.open.is_empty() {
            self.complete_datatypes();
        }
        copy
    }

    fn complete_datatypes(&mut self) {
        let (signature, mut datatypes) = (&self.source.signature, Vec::new());
        while let Some(&sort) = self.known.open.get(datatypes.len()) {
            let mut constructors = Vec::new();
            for constructor in signature.constructors(sort) {
                let field =
                    |&one: &Symbol| (signature[one].name.clone(), self.open_sort(signature[one].result));
                let fields = constructor.selectors.iter().map(field).collect();
                constructors.push(ConstructorDeclaration {
                    name: signature[constructor.symbol].name.clone(),
                    fields,
                });
            }
            datatypes.push((self.open_sort(sort), constructors));
        }
        self.known.open.clear();
        let defined = self.target.signature.define_datatypes(&datatypes);
        debug_assert!(defined.is_ok(), "the source has these datatypes");
    }

    #[inline]
    fn open_sort(&mut self, sort: Sort) -> Sort {
        match self.known.sorts.get(sort.index()) {
            Some(&Some(copy)) => copy,
            _ if sort.is_arithmetic() => sort,
            _ => self.new_sort(sort),
        }
    }

    fn new_sort(&mut self, sort: Sort) -> Sort {
        let signature = &self.source.signature;
        let name = signature.sort_name(sort);
        let copy = if let Some(array) = signature.array(sort) {
            let (index, element) = deep(|| (self.open_sort(array.index), self.open_sort(array.element)));
            self.target.signature.add_array_sort(name, index, element)
        } else if let Some(word) = signature.bit_vector(sort) {
            self.target.signature.add_bit_vector_sort(name, word.width)
        } else if let Some(theory) = signature.foreign_theory(sort) {
            self.target.signature.add_foreign_sort(name, theory)
        } else if sort.kind() == SortKind::Datatype {
            self.known.open.push(sort);
            self.target.signature.add_datatype_sort(name)
        } else {
            self.target.signature.add_sort(name)
        };
        set(&mut self.known.sorts, sort.index(), copy);
        self.known.trail.push((Table::Sorts, sort.index() as u32, copy.index() as u32));
        copy
    }
}

/// The operator of this kind that came with its sort. `None` for a free symbol.
fn operator(signature: &Signature, kind: SymbolKind, arguments: &[Sort], result: Sort) -> Option<Symbol> {
    let constructor = |sort, place: u32| &signature.constructors(sort)[place as usize];
    Some(match kind {
        SymbolKind::Free | SymbolKind::Foreign(_) | SymbolKind::Bits(_) => return None,
        SymbolKind::Constructor(place) => constructor(result, place).symbol,
        SymbolKind::Tester(place) => constructor(arguments[0], place).tester,
        SymbolKind::Selector { constructor: place, field } => {
            constructor(arguments[0], place).selectors[field as usize]
        }
        SymbolKind::Select => signature.array(arguments[0])?.select,
        SymbolKind::Store => signature.array(result)?.store,
        SymbolKind::ConstantArray => signature.array(result)?.constant,
        SymbolKind::Difference => signature.array(arguments[0])?.difference,
    })
}
