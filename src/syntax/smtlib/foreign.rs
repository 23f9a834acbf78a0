//! The sorts and operators of theories that Harrier lacks. They are read as free, so that no
//! assertion is lost. That can show a script unsatisfiable, and never satisfiable.

use super::environment::{Environment, Made};
use super::sexpr::{Fault, Sexpr};
use super::sorts::{FamilyId, Meaning, Sorts};
use super::term::{Call, TermReader};
use crate::logic::{Bank, Flags, Sort, SymbolKind, Term};
use crate::syntax::ErrorKind;

const STRINGS: &str = "strings";
const SEQUENCES: &str = "sequences";
const SETS: &str = "sets";
const FLOATS: &str = "floating-point numbers";
pub const POWERS: &str = "powers and transcendental functions";
const RELATIONS: &str = "special relations and cardinality constraints";

/// How the sort of an operator's result is found.
#[derive(Clone, Copy)]
enum Yields {
    Fixed(Sort),
    Named(&'static str),
    FirstArgument,
    LastArgument,
    /// As many as the operator's index says.
    Bits,
    /// With the operator's two indices.
    Float,
    Element,
    /// Of the first argument's sort.
    Collection(&'static str),
}

const OPERATORS: &[(&str, Yields, &str)] = &[
    (
        STRINGS,
        Yields::Named("String"),
        "str.++ str.at str.substr str.replace str.replace_all str.replace_re str.replace_re_all str.from_int \
         str.from_code int.to.str char",
    ),
    (STRINGS, Yields::Fixed(Sort::INT), "str.len str.indexof str.to_int str.to.int str.to_code"),
    (
        STRINGS,
        Yields::Fixed(Sort::BOOL),
        "str.< str.<= str.prefixof str.suffixof str.contains str.in_re str.in.re str.is_digit",
    ),
    (
        STRINGS,
        Yields::Named("RegLan"),
        "str.to_re str.to.re re.none re.nostr re.all re.allchar re.++ re.union re.inter re.* re.+ re.opt re.range \
         re.comp re.complement re.diff re.loop re.^",
    ),
    (
        SEQUENCES,
        Yields::FirstArgument,
        "seq.++ seq.extract seq.at seq.replace seq.replace_all seq.update seq.rev",
    ),
    (SEQUENCES, Yields::Fixed(Sort::INT), "seq.len seq.indexof seq.last_indexof"),
    (SEQUENCES, Yields::Fixed(Sort::BOOL), "seq.contains seq.prefixof seq.suffixof"),
    (SEQUENCES, Yields::Element, "seq.nth"),
    (SEQUENCES, Yields::Collection("Seq"), "seq.unit seq.empty"),
    (SETS, Yields::Collection("Set"), "set.singleton set.empty singleton emptyset"),
    (SETS, Yields::LastArgument, "set.union set.inter set.minus set.insert union intersection setminus"),
    (SETS, Yields::Fixed(Sort::BOOL), "set.member set.subset member subset"),
    (SETS, Yields::Fixed(Sort::INT), "set.card"),
    (
        FLOATS,
        Yields::Named("RoundingMode"),
        "RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway roundTowardPositive \
         roundTowardNegative roundTowardZero",
    ),
    (
        FLOATS,
        Yields::LastArgument,
        "fp.abs fp.neg fp.add fp.sub fp.mul fp.div fp.fma fp.sqrt fp.rem fp.roundToIntegral fp.min fp.max",
    ),
    (
        FLOATS,
        Yields::Fixed(Sort::BOOL),
        "fp.leq fp.lt fp.geq fp.gt fp.eq fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN \
         fp.isNegative fp.isPositive",
    ),
    (FLOATS, Yields::Float, "fp to_fp to_fp_unsigned +zero -zero +oo -oo NaN"),
    (FLOATS, Yields::Bits, "fp.to_ubv fp.to_sbv"),
    (FLOATS, Yields::Fixed(Sort::REAL), "fp.to_real"),
    (POWERS, Yields::FirstArgument, "^"),
    (POWERS, Yields::Fixed(Sort::REAL), "exp sin cos tan sqrt arcsin arccos arctan real.pi"),
    (
        RELATIONS,
        Yields::Fixed(Sort::BOOL),
        "partial-order linear-order tree-order piecewise-linear-order at-most at-least pble pbge pbeq",
    ),
];

/// A foreign theory that the formula uses.
pub fn theory(bank: &Bank, formula: Term) -> Option<&'static str> {
    let is_foreign = |&term: &Term| bank.flags(term).any(Flags::FOREIGN);
    let mut path = std::iter::successors(Some(formula).filter(is_foreign), |&term| {
        bank.args(term).iter().copied().find(is_foreign)
    });
    path.find_map(|term| match bank.top_kind(term) {
        Some(SymbolKind::Foreign(theory)) => Some(theory),
        _ => bank.signature.foreign_part(bank.sort(term)),
    })
}

/// Why a model shows nothing where this theory is used.
pub fn doubt(theory: &str) -> &'static str {
    match theory {
        STRINGS => "strings are not supported, and were treated as free",
        SEQUENCES => "sequences are not supported, and were treated as free",
        SETS => "sets are not supported, and were treated as free",
        FLOATS => "floating-point numbers are not supported, and were treated as free",
        POWERS => "powers and transcendental functions are not supported, and were treated as free",
        _ => "special relations and cardinality constraints are not supported, and were treated as free",
    }
}

impl Environment {
    fn foreign(&mut self, spelling: &str, arity: usize, theory: &'static str) -> FamilyId {
        self.built_in_family(spelling, arity, Meaning::Foreign(theory))
    }

    fn floats(&mut self, exponent: u64, significand: u64) -> FamilyId {
        self.foreign(&format!("(_ FloatingPoint {exponent} {significand})"), 0, FLOATS)
    }

    fn foreign_family_named(&mut self, name: &str) -> Option<FamilyId> {
        Some(match name {
            "String" | "RegLan" => self.foreign(name, 0, STRINGS),
            "RegEx" => self.foreign(name, 1, STRINGS),
            "Seq" => self.foreign(name, 1, SEQUENCES),
            "Set" => self.foreign(name, 1, SETS),
            "RoundingMode" => self.foreign(name, 0, FLOATS),
            "Float16" => self.floats(5, 11),
            "Float32" => self.floats(8, 24),
            "Float64" => self.floats(11, 53),
            "Float128" => self.floats(15, 113),
            _ => return None,
        })
    }

    pub fn foreign_family(&mut self, name: &Sexpr) -> Result<FamilyId, Fault> {
        self.foreign_family_named(name.symbol()?).ok_or_else(|| undeclared_sort(name))
    }

    /// Z3's `(RegEx String)` is the standard's `RegLan`.
    pub fn is_regular_language(&self, family: FamilyId, arguments: &[Sort]) -> bool {
        let is_foreign = |name: &str, family| self.sorts.built_in_families.get(name) == Some(&family);
        matches!(arguments, [text] if is_foreign("RegEx", family)
            && self.sorts.instances.get(text).is_some_and(|text| is_foreign("String", text.family)))
    }

    pub fn regular_language(&mut self) -> Option<Sort> {
        let family = self.foreign_family_named("RegLan")?;
        self.instance(family, &[])
    }

    pub fn indexed_sort(&mut self, name: &Sexpr, indices: &[Sexpr]) -> Result<Sort, Fault> {
        let family = match (name.text, indices) {
            ("BitVec", [width]) => return self.bit_vector_sort(width.count()?, width),
            ("FloatingPoint", [exponent, significand]) => {
                self.floats(exponent.count()?, significand.count()?)
            }
            _ => return Err(undeclared_sort(name)),
        };
        self.instance(family, &[]).ok_or_else(|| undeclared_sort(name))
    }

    /// `None` if the operator does not take such indices and arguments.
    fn result_sort(&mut self, yields: Yields, indices: &[u64], sorts: &[Sort]) -> Option<Sort> {
        let widths: Vec<u64> = sorts.iter().map(|&sort| self.bank.signature.width(sort).into()).collect();
        let (family, arguments) = match (yields, indices, &widths[..]) {
            (Yields::Fixed(sort), ..) => return Some(sort),
            (Yields::FirstArgument, ..) => return sorts.first().copied(),
            (Yields::LastArgument, ..) => return sorts.last().copied(),
            (Yields::Element, ..) => return self.sorts.arguments(*sorts.first()?).first().copied(),
            (Yields::Named(sort), ..) => (self.foreign_family_named(sort)?, &[][..]),
            (Yields::Collection(sort), ..) => (self.foreign_family_named(sort)?, sorts.get(..1)?),
            (Yields::Bits, ..) => return self.bit_vectors(*indices.first()?),
            (Yields::Float, &[exponent, significand], _) => (self.floats(exponent, significand), &[][..]),
            (Yields::Float, [], &[1, exponent, fraction]) => {
                (self.floats(exponent, fraction.checked_add(1)?), &[][..])
            }
            (Yields::Float, ..) => return None,
        };
        self.instance(family, arguments)
    }
}

fn undeclared_sort(name: &Sexpr) -> Fault {
    name.fault(ErrorKind::TypeError, format!("the sort `{}` is not declared", name.text))
}

impl TermReader<'_, '_> {
    /// `result` is the sort that `as` gave the operator.
    pub fn foreign(&mut self, call: &Call, indices: &[Sexpr], result: Option<Sort>) -> Result<Term, Fault> {
        let name = call.name.symbol()?;
        if let Some(term) = self.bit_vector_call(call, indices)? {
            return Ok(term);
        }
        let row = OPERATORS.iter().find(|row| row.2.split(' ').any(|known| known == name));
        let undeclared =
            || call.name.fault(ErrorKind::TypeError, format!("`{}` is not declared", call.name.text));
        let &(theory, yields, _) = row.ok_or_else(undeclared)?;
        let numbers: Vec<u64> = indices.iter().filter_map(|index| index.count().ok()).collect();
        let sorts: Sorts = call.args.iter().map(|&arg| self.sort_of(arg)).collect();
        let result = self.environment.result_sort(yields, &numbers, &sorts).or(result);
        // Beside no set, a plain word like `member` is more likely a forgotten declaration.
        let is_set = |&sort: &Sort| self.environment.bank.signature.foreign_theory(sort) == Some(SETS);
        if theory == SETS && !sorts.iter().chain(&result).any(is_set) {
            return Err(undeclared());
        }
        let result = result.ok_or_else(|| {
            call.whole
                .fault(ErrorKind::TypeError, format!("`{name}` does not take these indices and arguments"))
        })?;
        let name = indices.iter().fold(name.to_owned(), |name, index| name + "_" + index.text);
        Ok(self.apply_foreign(name, theory, &call.args, result))
    }

    pub fn string_literal(&mut self, text: &Sexpr) -> Result<Term, Fault> {
        let sort = self.environment.result_sort(Yields::Named("String"), &[], &[]);
        let sort = sort.ok_or_else(|| undeclared_sort(text))?;
        Ok(self.apply_foreign(text.printable()?.to_owned(), STRINGS, &[], sort))
    }

    fn apply_foreign(&mut self, name: String, theory: &'static str, args: &[Term], result: Sort) -> Term {
        let key = (name, args.iter().map(|&arg| self.sort_of(arg)).chain([result]).collect::<Sorts>());
        let environment = &mut *self.environment;
        let symbol = environment.operator_symbols.get(&key).copied().unwrap_or_else(|| {
            let name = environment.unique_name(&key.0);
            let symbol =
                environment.bank.signature.add_foreign_symbol(&name, &key.1[..args.len()], result, theory);
            environment.made.push(Made::OperatorSymbol(key.0.clone(), key.1.clone()));
            environment.operator_symbols.insert(key, symbol);
            symbol
        });
        self.bank().apply(symbol, args)
    }
}
