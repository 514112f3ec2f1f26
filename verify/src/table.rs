//! Tables that number items, and tables that spare work.

/// Gives each distinct item the next number.
pub type Table<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// Each of `items` once.
pub fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// The number in `table` of the set of these `items`.
pub fn set<T: Ord + std::hash::Hash>(table: &mut Table<Vec<T>>, items: Vec<T>) -> usize {
    table.insert_full(sorted(items)).0
}

/// Works out `value` only if `map` lacks `key`. The key must have all that the value depends on.
macro_rules! cached {
    ($map:expr, $key:expr, $value:expr) => {
        if let Some(known) = $map.get(&$key) {
            Clone::clone(known)
        } else {
            let value = $value;
            Clone::clone($map.entry($key).or_insert(value))
        }
    };
}
pub(crate) use cached;
