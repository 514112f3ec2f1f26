import Proved.Cycles
import Proved.Machine

/-! Graphs on pairs that the checker explores by itself, and the claim `disjoint`. -/

abbrev Pair := Nat × Nat

/-- Holds every path of `T` from the `starts`, along which `P` is true. -/
structure Graph (starts : List Pair) (T : Pair → Marks → Pair → Prop) (P : Pair → Prop) where
  table : Search.Numbering Pair
  arcs : List Arc
  holds : ∀ (q : Nat → Pair) (marks : Nat → Marks), q 0 ∈ starts → (∀ i, T (q i) (marks i) (q (i + 1))) →
    ∀ i, P (q i) ∧ ⟨table.numbers.getD (q i) 0, table.numbers.getD (q (i + 1)) 0, marks i⟩ ∈ arcs

/-- Lets the search find the pairs, and checks that no move leads out of them. -/
def explore (starts : List Pair) (T : Pair → Marks → Pair → Prop) (P : Pair → Prop)
    (next : (p : Pair) → Check {moves : List (Marks × Pair) // P p ∧ ∀ marks q, T p marks q → (marks, q) ∈ moves}) :
    Check (Graph starts T P) := do
  let table ← Search.reach starts fun p => do
    return (← next p).1.map (·.2)
  let number (p : Pair) := table.numbers.getD p 0
  let lost := Fault.badInput "the search has missed a pair of states"
  let ⟨started⟩ ← demand (∀ p ∈ starts, p ∈ table.numbers) lost
  let ⟨arcs, h⟩ ← gather table.numbers.keys
    (fun p (arcs : List Arc) => P p ∧ ∀ marks q, T p marks q → q ∈ table.numbers ∧ ⟨number p, number q, marks⟩ ∈ arcs) fun p => do
      let ⟨moves, holds, all⟩ ← next p
      let ⟨closed⟩ ← demand (∀ move ∈ moves, move.2 ∈ table.numbers) lost
      pure ⟨moves.map fun move => ⟨number p, number move.2, move.1⟩, holds,
        fun marks q move => ⟨closed _ (all marks q move), List.mem_map.2 ⟨_, all marks q move, rfl⟩⟩⟩
  return ⟨table, arcs, fun q marks first moves => by
    have known : ∀ i, q i ∈ table.numbers := fun i => by
      induction i with
      | zero => exact started _ first
      | succ i ih => exact (h.complete _ (Std.HashMap.mem_keys.2 ih)).elim fun _ h => (h.1.2 _ _ (moves i)).1
    intro i
    obtain ⟨_, ⟨holds, leaving⟩, all⟩ := h.complete _ (Std.HashMap.mem_keys.2 (known i))
    exact ⟨holds, all _ (leaving _ _ (moves i)).2⟩⟩

theorem Graph.refuted {starts T P duty} (graph : Graph starts T P) (refuted : ∀ path, ¬ Path duty graph.arcs [] path)
    (q : Nat → Pair) (marks : Nat → Marks) (first : q 0 ∈ starts) (moves : ∀ i, T (q i) (marks i) (q (i + 1))) :
    ¬ Dutiful duty marks := fun dutiful =>
  refuted (fun i => ⟨graph.table.numbers.getD (q i) 0, graph.table.numbers.getD (q (i + 1)) 0, marks i⟩)
    ⟨fun _ => rfl, ⟨0, fun i _ => (graph.holds q marks first moves i).2⟩, dutiful, by simp⟩

def checkDisjoint (line : Nat) (a b : Machine) : Check (PLift (∀ code, a.Accepts code → ¬ b.Accepts code)) := do
  let T (p : Pair) (marks : Marks) (q : Pair) :=
    ∃ v c d, marks = [(0, .edge c), (1, .edge d)] ∧ a.moves v p.1 c q.1 ∧ b.moves v p.2 d q.2
  let move (e f : Arrow) : Marks × Pair := ([(0, .edge e.colours), (1, .edge f.colours)], e.target, f.target)
  let graph ← explore (a.initial.flatMap fun s => b.initial.map (s, ·)) T (fun _ => True) fun p => do
    let ⟨moves, h⟩ ← gather (a.leaving p.1)
      (fun e moves => ∀ f ∈ b.leaving p.2, ∀ v, e.label.eval v → f.label.eval v → move e f ∈ moves) fun e => do
        let ⟨moves, h⟩ ← gather (b.leaving p.2) (fun f moves => ∀ v, e.label.eval v → f.label.eval v → move e f ∈ moves)
          fun f => do
            let ⟨common, h⟩ ← e.label.choose f.label .no
            if none : common = .no then pure ⟨[], fun v he hf => by simpa [none, he, hf, Diagram.eval] using h v⟩
            else pure ⟨[move e f], by simp⟩
        pure ⟨moves, fun f mem v he hf => (h.complete f mem).elim fun _ h => h.2 _ (h.1 v he hf)⟩
    pure ⟨moves, trivial, fun marks (s, t) step => by
      obtain ⟨v, _, _, rfl, ⟨e, mem, rfl, rfl, he⟩, f, memf, rfl, rfl, hf⟩ := step
      exact (h.complete e mem).elim fun _ h => h.2 _ (h.1 f memf v he hf)⟩
  let duty (party : Nat) := if party = 0 then a.condition else b.condition
  let .ok ⟨refuted⟩ := refute duty graph.arcs | throw (.invalid "claim" line "A and a B share a word")
  return ⟨fun code ⟨p, c, hp, movesA, metA⟩ ⟨q, d, hq, movesB, metB⟩ =>
    graph.refuted refuted (fun i => (p i, q i)) (fun i => [(0, .edge (c i)), (1, .edge (d i))]) (by simp [hp, hq])
      (fun i => ⟨_, _, _, rfl, movesA i, movesB i⟩) fun
        | 0, _ => metA
        | 1, _ => metB
        | _ + 2, ⟨n, listed⟩ => by simpa [find] using listed n (Nat.le_refl n)⟩
