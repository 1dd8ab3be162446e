//! The references that generated code has bound to names, and can use again.

use std::collections::HashMap;
use std::hash::Hash;

/// Each borrow has a serial number, because one that is made anew ends the one before it.
#[derive(Clone)]
pub struct Borrows<K> {
    serials: HashMap<K, usize>,
    made: usize,
}

impl<K> Default for Borrows<K> {
    fn default() -> Self {
        Self { serials: HashMap::new(), made: 0 }
    }
}

impl<K: Eq + Hash> Borrows<K> {
    pub fn contains(&self, key: &K) -> bool {
        self.serials.contains_key(key)
    }

    pub fn insert(&mut self, key: K) {
        self.serials.insert(key, self.made);
        self.made += 1;
    }

    pub fn remove(&mut self, key: &K) -> bool {
        self.serials.remove(key).is_some()
    }

    pub fn retain(&mut self, keep: impl Fn(&K) -> bool) {
        self.serials.retain(|key, _| keep(key));
    }

    /// Forgets the borrows that were made in a block, given those from before it.
    pub fn leave_block(&mut self, outer: &Self) {
        self.serials.retain(|_, serial| *serial < outer.made);
    }
}
