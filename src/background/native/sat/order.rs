//! The order of decisions: variables of recent conflicts first (VSIDS, from Moskewicz et al.,
//! *Chaff: Engineering an Efficient SAT Solver*).
//!
//! In a large incremental problem most variables never meet a conflict. They stay out of the heap
//! and are decided in order of age by a cursor, which is cheaper and keeps the model stable.

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

/// A priority queue of variables.
pub struct Order {
    activity: Vec<f64>,
    increment: f64,
    heap: Vec<u32>,
    /// Each variable's place in the heap.
    places: Vec<u32>,
    /// Which variables without activity are in the queue. None is before `cursor`.
    waiting: Vec<bool>,
    cursor: usize,
}

impl Default for Order {
    fn default() -> Order {
        Order { activity: vec![], increment: 1.0, heap: vec![], places: vec![], waiting: vec![], cursor: 0 }
    }
}

impl Order {
    pub fn add_variable(&mut self) {
        self.activity.push(0.0);
        self.places.push(ABSENT);
        self.waiting.push(false);
    }

    #[inline]
    pub fn insert(&mut self, variable: usize) {
        if self.activity[variable] == 0.0 {
            self.waiting[variable] = true;
            self.cursor = self.cursor.min(variable);
        } else if self.places[variable] == ABSENT {
            self.heap.push(variable as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    #[inline]
    pub fn insert_if_active(&mut self, variable: usize) {
        if self.activity[variable] != 0.0 {
            self.insert(variable);
        }
    }

    /// Forgets the variables from this one on.
    pub fn truncate(&mut self, variables: usize) {
        for variable in variables..self.places.len() {
            if self.places[variable] != ABSENT {
                self.activity[variable] = f64::INFINITY;
                self.sift_up(self.places[variable] as usize);
                self.remove_first();
            }
        }
        self.activity.truncate(variables);
        self.places.truncate(variables);
        self.waiting.truncate(variables);
        self.cursor = self.cursor.min(variables);
    }

    /// [`Order::first`], if that has met a conflict.
    #[inline]
    pub fn most_active(&self) -> Option<usize> {
        self.heap.first().map(|&variable| variable as usize)
    }

    #[inline]
    pub fn first(&mut self) -> Option<usize> {
        if let Some(&variable) = self.heap.first() {
            return Some(variable as usize);
        }
        while !*self.waiting.get(self.cursor)? {
            self.cursor += 1;
        }
        Some(self.cursor)
    }

    /// Removes what [`Order::first`] just gave.
    pub fn remove_first(&mut self) {
        if self.heap.is_empty() {
            self.waiting[self.cursor] = false;
            return;
        }
        self.places[self.heap.swap_remove(0) as usize] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
    }

    pub fn precedes(&self, left: usize, right: usize) -> bool {
        self.activity[left] >= self.activity[right]
    }

    /// Raises the activity of an assigned variable.
    pub fn bump(&mut self, variable: usize) {
        self.activity[variable] += self.increment;
        self.waiting[variable] = false;
        if self.places[variable] != ABSENT {
            self.sift_up(self.places[variable] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            for activity in self.activity.iter_mut().filter(|activity| **activity > 0.0) {
                *activity = (*activity / RESCALE_ABOVE).max(f64::MIN_POSITIVE);
            }
        }
    }

    #[inline]
    fn key(&self, place: usize) -> f64 {
        self.activity[self.heap[place] as usize]
    }

    #[inline]
    fn put(&mut self, place: usize, variable: u32) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let (variable, key) = (self.heap[place], self.key(place));
        while place > 0 && self.key((place - 1) / 2) < key {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn sift_down(&mut self, mut place: usize) {
        let (variable, key) = (self.heap[place], self.key(place));
        while 2 * place + 1 < self.heap.len() {
            let mut child = 2 * place + 1;
            child += usize::from(child + 1 < self.heap.len() && self.key(child + 1) > self.key(child));
            if self.key(child) <= key {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
