//! Tables that number items, and tables that spare work.

/// Gives each distinct item the next number.
pub type Table<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// The number in `table` of the set of these `items`, which is kept sorted.
pub fn set<T: Ord + std::hash::Hash>(table: &mut Table<Vec<T>>, mut items: Vec<T>) -> usize {
    items.sort_unstable();
    items.dedup();
    table.insert_full(items).0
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
