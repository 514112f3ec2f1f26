import Std.Data.HashMap

/-! Searches in graphs. Nothing is proved of them: what they find is a hint, which the proved code checks. -/

namespace Search

variable {α : Type}

/-- Numbers for the nodes of a graph, from 0 in the order in which they came. -/
structure Numbering (α : Type) [BEq α] [Hashable α] where
  numbers : Std.HashMap α Nat := ∅
  items : Array α := #[]

@[inline] def Numbering.add [BEq α] [Hashable α] (table : Numbering α) (item : α) : Nat × Numbering α :=
  match table.numbers[item]? with
  | some number => (number, table)
  | none => let size := table.items.size; (size, ⟨table.numbers.insert item size, table.items.push item⟩)

/-- All that can be reached from the `starts`. -/
@[specialize] def reach {m : Type → Type} [Monad m] [BEq α] [Hashable α] (starts : List α) (next : α → m (List α)) :
    m (Numbering α) := do
  let mut table : Numbering α := starts.foldl (fun table start => (table.add start).2) {}
  let mut done := 0
  while h : done < table.items.size do
    table := (← next table.items[done]).foldl (fun table item => (table.add item).2) table
    done := done + 1
  return table

structure Ranking where (numbers : Std.HashMap Nat Nat) (ranks : Array Nat)

def Ranking.rank (ranking : Ranking) (node : Nat) : Nat := ranking.ranks.getD (ranking.numbers.getD node 0) 0

/-- Ranks the SCCs so that no arc leads to a higher one, by Tarjan's algorithm. -/
@[specialize] def components (arcs : List α) (source target : α → Nat) : Ranking := Id.run do
  let mut table : Numbering Nat := {}
  let mut next : Array (List Nat) := #[]
  for arc in arcs do
    let (s, grown) := table.add (source arc)
    let (t, grown) := grown.add (target arc)
    table := grown
    while next.size < table.items.size do next := next.push []
    next := next.modify s (t :: ·)
  let size := next.size
  -- A node has 0 before it is seen, then the least height on the stack that it reaches, and `size + 1` once ranked.
  let mut low := Array.replicate size 0
  let mut ranks := Array.replicate size 0
  let mut stack : Array Nat := #[]
  let mut count := 0
  for root in [0:size] do
    if low[root]! != 0 then continue
    stack := stack.push root
    low := low.set! root 1
    let mut path := [(root, 1)]
    repeat
      let (node, height) :: above := path | break
      match next[node]! with
      | successor :: others =>
        if low[successor]! == 0 then
          stack := stack.push successor
          low := low.set! successor stack.size
          path := (successor, stack.size) :: path
        else
          low := low.set! node (min low[node]! low[successor]!)
          next := next.set! node others
      | [] =>
        path := above
        if low[node]! == height then
          while stack.size ≥ height do
            ranks := ranks.set! stack.back! count
            low := low.set! stack.back! (size + 1)
            stack := stack.pop
          count := count + 1
  return ⟨table.numbers, ranks⟩

/-- A shortest path that starts at one of the `starts` and ends with an arc that `isLast`, or else none. -/
def path (leaving : Nat → List α) (target : α → Nat) (starts : List Nat) (isLast : α → Bool) : List α := Id.run do
  let mut seen : Std.HashMap Nat Unit := .ofList (starts.map (·, ()))
  let mut queue : Array (Nat × List α) := starts.toArray.map (·, [])
  let mut done := 0
  while h : done < queue.size do
    let (node, before) := queue[done]
    for arc in leaving node do
      if isLast arc then return (arc :: before).reverse
      unless seen.contains (target arc) do
        seen := seen.insert (target arc) ()
        queue := queue.push (target arc, arc :: before)
    done := done + 1
  return []

end Search
