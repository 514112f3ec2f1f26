use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{
    Arena, GradualMap, Interner, Lease, ListSet, NameSet, OwnedNames, PairMap, PairSet, Rows, Slab, sort_in_steps,
};
use crate::base::budget::{Budget, Meter};
use crate::base::error::Halt;
use crate::base::ids::{self, StateId};

/// Distinct lists, some of them longer than a lease or a segment.
fn list(number: u32) -> Vec<u32> {
    (number..=number + if number.is_multiple_of(97) { 3000 } else { number % 7 }).collect()
}

#[test]
fn a_slab_has_one_item_for_each_index() {
    let slab = Slab::<AtomicU32>::default();
    (0..100_000).for_each(|index| assert_eq!(slab.get(index).swap(index + 1, Relaxed), 0));
    assert!((0..100_000).all(|index| slab.run_from(index)[0].load(Relaxed) == index + 1));
    assert!(slab.ranges().flatten().take(100_000).eq(0..100_000));
}

#[test]
fn a_slab_allocates_only_the_segments_in_use() {
    let slab = Slab::<()>::default();
    assert_eq!(slab.ranges().count(), 0);
    for index in [1500, 20_000] {
        slab.get(index);
    }
    assert_eq!(Vec::from_iter(slab.ranges()), [1024..=2047, 18_432..=20_479]);
}

#[test]
fn an_arena_keeps_lists_across_segments() {
    let (arena, mut lease) = (Arena::default(), Lease::default());
    let addresses: Vec<u32> = (0..2000).map(|number| arena.push(&mut lease, &list(number)).unwrap()).collect();
    for (number, address) in (0..).zip(addresses) {
        let (mut read, mut other) = (Vec::new(), list(number));
        arena.read(address, &mut read);
        assert!(address != 0 && read == other && arena.holds(address, &other));
        *other.last_mut().unwrap() += 1;
        assert!(!arena.holds(address, &other) && !arena.holds(address, &read[1..]));
    }
}

#[test]
fn threads_agree_on_the_numbers_of_lists() {
    let table = <Interner>::default();
    let intern_all = || {
        let mut lease = Lease::default();
        (0..3000).map(|number| table.intern(&mut lease, &list(number)).unwrap()).collect::<Vec<_>>()
    };
    let ids =
        std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(intern_all)).map(|thread| thread.join().unwrap()));
    assert!(ids.iter().all(|other| *other == ids[0]));
    assert_eq!((table.len(), table.intern(&mut Lease::default(), &[]).unwrap()), (3000, 0));
    for (number, id) in (0..).zip([&ids[0][..], &[0]].concat()) {
        let mut read = Vec::new();
        table.read(id, &mut read);
        assert_eq!(read, if id == 0 { Vec::new() } else { list(number) });
    }
}

#[test]
fn a_list_set_numbers_lists_as_they_arrive() {
    let mut set = <ListSet>::default();
    for is_new in [true, false] {
        assert!((0..1000).all(|number| set.intern(&list(number)).unwrap() == (number, is_new)));
    }
    assert!(set.len() == 1000 && (0..1000).all(|number| set.get(number) == list(number)));
}

#[test]
fn tables_keep_their_entries_when_they_split() {
    let (mut map, mut lists) = (GradualMap::default(), <ListSet>::default());
    let numbers = 0..2 * super::gradual::SPLIT_AT as u32;
    for number in numbers.clone() {
        assert_eq!((map.insert(number, 0), map.insert(number, number + 1)), (None, Some(0)));
        assert_eq!(lists.intern(&[number, 7]).unwrap(), (number, true));
    }
    for number in numbers.clone() {
        assert_eq!((map.get(&number).copied(), *map.entry(number).or_default()), (Some(number + 1), number + 1));
        assert_eq!(lists.intern(&[number, 7]).unwrap(), (number, false));
    }
    assert_eq!(map.get(&numbers.end), None);
}

#[test]
fn pair_tables_agree_with_a_plain_map_at_every_size() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut map = PairMap::default();
    // From a square, where homes overflow, to a band along the diagonal, where they have room.
    for (length, width) in [(150, 150), (4000, 4), (50_000, 1)] {
        let (mut set, mut plain) = (PairSet::default(), std::collections::HashMap::new());
        for step in 0..40_000 {
            let first = rng.u32(..length);
            let pair = (first, (first + rng.u32(..width)) % length);
            let (known, next) = (plain.get(&pair).copied(), StateId::new(plain.len()));
            let number = known.map_or(next, |(number, _)| number);
            assert_eq!(map.get(pair), known.map(|(_, value)| value));
            assert_eq!(
                (map.insert(pair, step), set.intern(pair).unwrap()),
                (known.is_none(), (number, known.is_none()))
            );
            assert_eq!(set[number], pair);
            plain.insert(pair, (number, step));
        }
        assert!(map.len() == plain.len() && map.len() > super::pair_map::SMALL);
        map.clear();
    }
}

#[test]
fn rows_are_the_same_however_they_are_built() {
    let grouped = Rows::grouped(4, [(2u32, 'c'), (0, 'b'), (2, 'a'), (2, 'c')].into_iter()).unwrap();
    let (mut pushed, mut sorted) = (Rows::default(), Rows::<u32, _>::default());
    for row in ["b", "", "cac", ""] {
        row.chars().for_each(|item| [&mut pushed, &mut sorted].into_iter().for_each(|rows| rows.push(item)));
        pushed.end_row().unwrap();
        sorted.end_row_sorted().unwrap();
    }
    assert_eq!(grouped, pushed);
    assert_eq!(Vec::from_iter(sorted.entries()), [(0, 'b'), (2, 'a'), (2, 'c')]);
    assert_eq!(grouped.filtered(|_, &item| item != 'c')[2], ['a']);
}

#[test]
fn every_table_fails_when_its_ids_run_out() {
    fn assert_runs_out<T>(mut add: impl FnMut(u32) -> Result<T, Halt>) {
        let failure = ids::with_limit(10, || (0..=10).find_map(|number| Some((number, add(number).err()?))));
        assert!(matches!(failure, Some((3.., halt)) if halt.is_out_of_memory()));
    }
    let names = Vec::from_iter((0..=10).map(|number| number.to_string()));
    let (mut lists, mut homed, mut named) = (<ListSet>::default(), <ListSet>::default(), NameSet::default());
    let (mut pairs, shared, mut lease) = (PairSet::default(), <Interner>::default(), Lease::default());
    let (mut empty, mut long) = (Rows::<u32, ()>::default(), Rows::<u32, ()>::default());
    assert_runs_out(|number| lists.intern(&[number]));
    assert_runs_out(|number| homed.intern_at(number, &[number]));
    assert_runs_out(|number| named.number::<u32>(&names[number as usize]));
    assert_runs_out(|number| pairs.intern((number, number)));
    assert_runs_out(|number| shared.intern(&mut lease, &[number]));
    assert_runs_out(|_| empty.end_row());
    assert_runs_out(|_| {
        [(); 3].into_iter().for_each(|item| long.push(item));
        long.end_row().map(|()| assert!(long.items().len() < 10))
    });
    assert_runs_out(|number| Rows::grouped(1, (0..number).map(|item| (0u32, item))));
}

#[test]
fn lists_that_share_a_home_stay_apart() {
    let mut set = <ListSet>::default();
    for is_new in [true, false] {
        assert!((0..1000).all(|number| set.intern_at(number / 3, &list(number)).unwrap() == (number, is_new)));
    }
}

#[test]
fn owned_names_keep_their_numbers_when_their_table_is_split() {
    let all = Vec::from_iter([String::new()].into_iter().chain((0..120_000).map(|number| format!("é{number}"))));
    let mut names = OwnedNames::default();
    for is_new in [true, false] {
        for (name, number) in all.iter().zip(0..) {
            assert_eq!(names.find(name), (!is_new).then_some(number));
            assert_eq!(names.intern(name).unwrap(), (number, is_new));
        }
    }
    assert_eq!(names.into_list(&mut Meter::new(&Budget::new())).unwrap(), all);
}

#[test]
fn a_long_sort_can_be_stopped_half_way() {
    let (budget, mut items) = (Budget::new(), Vec::from_iter((0..70_000u32).map(|item| item * 7919 % 50_000)));
    let (meter, mut sorted) = (&mut Meter::new(&budget), items.clone());
    sorted.sort_unstable();
    assert_eq!(meter.with_fuel(1_500_000, |meter| sort_in_steps(&mut items, meter)).unwrap(), None);
    assert!(items[35_000] == sorted[35_000] && items != sorted);
    sort_in_steps(&mut items, meter).unwrap();
    assert_eq!(items, sorted);
}
