//! A sparse matrix whose rows each give a basic variable as a sum of non-basic ones.
//!
//! Every entry is linked to its cell in the column and back, so either is removed in constant time.

use crate::background::native::arithmetic::linear::Var;
use crate::background::native::meter::Meter;
use crate::logic::Number;

/// A term of a row.
pub struct Entry {
    pub variable: Var,
    pub coefficient: Number,
    column_place: u32,
}

#[derive(Clone, Copy)]
struct Cell {
    row: u32,
    place: u32,
}

struct Row {
    basic: Var,
    entries: Vec<Entry>,
}

const ABSENT: u32 = u32::MAX;

/// The ticks that one multiplication and addition with this number take.
#[inline]
pub fn cost(number: &Number) -> usize {
    match number.to_i64() {
        Some(_) => 2,
        None => match number.bits() {
            bits @ ..=48 => 6 + bits / 4,
            bits => 20 + bits / 2 + (bits / 64).pow(2),
        },
    }
}

/// The rows and columns.
#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    free_rows: Vec<u32>,
    /// By variable: the row in which it is basic.
    row_of: Vec<u32>,
    columns: Vec<Vec<Cell>>,
    /// By variable: its place in the row that is being changed.
    places: Vec<u32>,
}

impl Tableau {
    pub fn add_variable(&mut self) {
        self.row_of.push(ABSENT);
        self.columns.push(Vec::new());
        self.places.push(ABSENT);
    }

    pub fn truncate(&mut self, variables: usize) {
        debug_assert!(
            (variables..self.row_of.len()).all(|v| self.row_of[v] == ABSENT && self.columns[v].is_empty())
        );
        self.row_of.truncate(variables);
        self.columns.truncate(variables);
        self.places.truncate(variables);
    }

    #[inline]
    pub fn is_basic(&self, variable: Var) -> bool {
        self.row_of[variable.index()] != ABSENT
    }

    /// The sum that a basic variable equals.
    #[inline]
    pub fn row(&self, basic: Var) -> &[Entry] {
        &self.rows[self.row_of[basic.index()] as usize].entries
    }

    /// The basic variables that depend on this one, with its coefficient in their rows.
    #[inline]
    pub fn column(&self, variable: Var) -> impl ExactSizeIterator<Item = (Var, &Number)> {
        self.columns[variable.index()].iter().map(|cell| {
            let row = &self.rows[cell.row as usize];
            (row.basic, &row.entries[cell.place as usize].coefficient)
        })
    }

    /// Makes a variable that is in no row basic, equal to a sum of any others.
    pub fn add_row(&mut self, basic: Var, sum: &[(Var, Number)], meter: &mut Meter) {
        let row = self.free_rows.pop().unwrap_or_else(|| {
            self.rows.push(Row { basic, entries: Vec::new() });
            self.rows.len() as u32 - 1
        });
        self.rows[row as usize].basic = basic;
        self.row_of[basic.index()] = row;
        for (variable, coefficient) in sum {
            match self.row_of[variable.index()] {
                ABSENT => self.add_term(row, *variable, coefficient.clone(), meter),
                source => self.add_multiple(row, source, coefficient, meter),
            }
        }
        self.finish_change(row);
    }

    pub fn remove_row(&mut self, basic: Var) {
        let row = std::mem::replace(&mut self.row_of[basic.index()], ABSENT);
        for place in (0..self.rows[row as usize].entries.len()).rev() {
            self.remove_entry(row, place);
        }
        self.free_rows.push(row);
    }

    /// Swaps a basic variable with one of its row.
    pub fn pivot(&mut self, leaving: Var, entering: Var, meter: &mut Meter) {
        let row = std::mem::replace(&mut self.row_of[leaving.index()], ABSENT);
        let entries = &self.rows[row as usize].entries;
        let place = entries.iter().position(|entry| entry.variable == entering);
        let inverse =
            Number::ONE / self.remove_entry(row, place.expect("the entering variable is in the row"));
        let factor = -&inverse;
        for entry in &mut self.rows[row as usize].entries {
            entry.coefficient *= &factor;
            meter.tick(cost(&entry.coefficient));
        }
        self.push_entry(row, leaving, inverse);
        self.rows[row as usize].basic = entering;
        self.row_of[entering.index()] = row;
        while let Some(&Cell { row: target, place }) = self.columns[entering.index()].last() {
            let coefficient = self.remove_entry(target, place as usize);
            let entries = &self.rows[target as usize].entries;
            meter.tick(4 + entries.len() / 2);
            for (place, entry) in entries.iter().enumerate() {
                self.places[entry.variable.index()] = place as u32;
            }
            self.add_multiple(target, row, &coefficient, meter);
            self.finish_change(target);
        }
    }

    fn add_multiple(&mut self, target: u32, source: u32, factor: &Number, meter: &mut Meter) {
        let entries = std::mem::take(&mut self.rows[source as usize].entries);
        for entry in &entries {
            self.add_term(target, entry.variable, &entry.coefficient * factor, meter);
        }
        self.rows[source as usize].entries = entries;
    }

    #[inline]
    fn add_term(&mut self, row: u32, variable: Var, coefficient: Number, meter: &mut Meter) {
        meter.tick(1 + cost(&coefficient));
        match self.places[variable.index()] {
            ABSENT => {
                self.places[variable.index()] = self.rows[row as usize].entries.len() as u32;
                self.push_entry(row, variable, coefficient);
            }
            place => self.rows[row as usize].entries[place as usize].coefficient += coefficient,
        }
    }

    /// Clears `places` and drops the entries that cancelled.
    fn finish_change(&mut self, row: u32) {
        for place in (0..self.rows[row as usize].entries.len()).rev() {
            let entry = &self.rows[row as usize].entries[place];
            self.places[entry.variable.index()] = ABSENT;
            if entry.coefficient.is_zero() {
                self.remove_entry(row, place);
            }
        }
    }

    #[inline]
    fn push_entry(&mut self, row: u32, variable: Var, coefficient: Number) {
        let (entries, column) = (&mut self.rows[row as usize].entries, &mut self.columns[variable.index()]);
        column.push(Cell { row, place: entries.len() as u32 });
        entries.push(Entry { variable, coefficient, column_place: column.len() as u32 - 1 });
    }

    fn remove_entry(&mut self, row: u32, place: usize) -> Number {
        let entries = &mut self.rows[row as usize].entries;
        let removed = entries.swap_remove(place);
        if let Some(moved) = entries.get(place) {
            self.columns[moved.variable.index()][moved.column_place as usize].place = place as u32;
        }
        let column = &mut self.columns[removed.variable.index()];
        column.swap_remove(removed.column_place as usize);
        if let Some(moved) = column.get(removed.column_place as usize) {
            self.rows[moved.row as usize].entries[moved.place as usize].column_place = removed.column_place;
        }
        removed.coefficient
    }
}
