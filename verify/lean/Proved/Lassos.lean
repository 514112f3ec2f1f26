import Proved.Product

/-! Whether an automaton accepts the word of a lasso. Labels are evaluated on its letters, without diagrams. -/

namespace Lasso
variable {α : Type} (lasso : Lasso α)

def next (place : Nat) : Nat := if place + 1 = lasso.stem.size + lasso.cycle.size then lasso.stem.size else place + 1

/-- Where the lasso is after some steps. -/
def place : Nat → Nat | 0 => 0 | i + 1 => lasso.next (place i)

variable [Inhabited α]

theorem get_place (i k : Nat) : lasso.get (lasso.place i + k) = lasso.get (i + k) := by
  induction i generalizing k with
  | zero => rfl
  | succ i ih =>
    rw [Nat.add_assoc, ← ih, ← Nat.add_assoc, place, next]
    split
    · rename_i h
      simp [h, get, Nat.add_assoc, Nat.not_lt.2 (Nat.le_add_right ..)]
    · rfl

theorem get_mem_cycle (h : 0 < lasso.cycle.size) {i : Nat} (late : lasso.stem.size ≤ i) : lasso.get i ∈ lasso.cycle := by
  simp [get, Nat.not_lt.2 late, Nat.mod_lt _ h]

theorem get_mem (h : 0 < lasso.cycle.size) (i : Nat) : lasso.get i ∈ lasso.stem ++ lasso.cycle := by
  by_cases early : i < lasso.stem.size
  · simp [get, early]
  · exact Array.mem_append_right _ (lasso.get_mem_cycle h (by omega))

theorem often_iff (h : 0 < lasso.cycle.size) (p : α → Bool) : (Often fun i => p (lasso.get i)) ↔ lasso.cycle.any p := by
  rw [Array.any_eq_true']
  refine ⟨fun often => (often lasso.stem.size).elim fun i hi => ⟨_, lasso.get_mem_cycle h hi.1, hi.2⟩, ?_⟩
  intro ⟨x, mem, holds⟩ n
  obtain ⟨k, hk, rfl⟩ := Array.getElem_of_mem mem
  have : n ≤ lasso.cycle.size * n := Nat.le_mul_of_pos_left n h
  refine ⟨lasso.stem.size + (k + lasso.cycle.size * n), by omega, ?_⟩
  simpa [get, Nat.not_lt.2 (Nat.le_add_right ..), Nat.mod_eq_of_lt hk, hk]

def word (lasso : Lasso (List Nat)) : Word := fun i name => (lasso.get i).contains name

theorem word_place (lasso : Lasso (List Nat)) (i : Nat) : lasso.word (lasso.place i) = lasso.word i := by
  unfold word; rw [show lasso.get (lasso.place i) = lasso.get i from lasso.get_place i 0]

end Lasso

def Alphabet.allows : Alphabet → List Nat → Bool
  | .propositions, _ => true
  | .symbols count, [symbol] => symbol < count
  | _, _ => false

def checkWord (line : Nat) (alphabet : Alphabet) (lasso : Lasso (List Nat)) :
    Check (PLift (∀ i, alphabet.Has (lasso.word i))) := do
  let ⟨endless⟩ ← demand (0 < lasso.cycle.size) (.invalid "word" line "the word needs a cycle")
  let ⟨allowed⟩ ← demand ((lasso.stem ++ lasso.cycle).all alphabet.allows)
    (.invalid "word" line "a letter must be exactly one of the symbols of the automata")
  return ⟨fun i => by
    have h := Array.all_eq_true'.1 allowed _ (lasso.get_mem endless i)
    unfold Alphabet.allows at h
    split at h
    · trivial
    · exact ⟨_, of_decide_eq_true h, fun name => by simp only [Lasso.word, ‹lasso.get i = _›, List.contains_cons]; simp⟩
    · contradiction⟩

def checkRun (line : Nat) (a : Automaton) (lasso : Lasso (List Nat)) (run : Lasso (Nat × List Nat)) :
    Check (PLift (a.Accepts lasso.word)) := do
  let ⟨endless⟩ ← demand (0 < run.cycle.size) (.invalid "word" line "the run needs a cycle")
  let ⟨first⟩ ← demand ((run.get 0).1 ∈ a.initial) (.invalid "run" line "its first state is not initial")
  let ⟨met⟩ ← demand (a.condition.eval fun colour => run.cycle.any (colour.isOn ·.2))
    (.invalid "run" line "its cycle does not meet the condition")
  let bySource := group (·.source) a.edges
  let graph ← explore [(0, 0)] (fun p marks q => marks = [] ∧ q = (lasso.next p.1, run.next p.2))
    (fun p => a.moves (lasso.word p.1) (run.get p.2).1 (run.get p.2).2 (run.get (p.2 + 1)).1) fun p => do
      let item := run.get p.2
      let target := (run.get (p.2 + 1)).1
      let ⟨h⟩ ← demand (∃ e ∈ bySource.getD item.1 [], e.target = target ∧ e.colours = item.2 ∧ e.label.holds (lasso.word p.1))
        (.invalid "run" line s!"no edge {item.1} -> {target} has the colours of step {p.2} and reads the letter")
      pure ⟨[([], lasso.next p.1, run.next p.2)],
        h.imp fun e h => ⟨(mem_group.1 h.1).1, (mem_group.1 h.1).2, h.2.2.1, h.2.1, h.2.2.2⟩, by simp⟩
  return ⟨Automaton.accepts_iff.2 ⟨fun i => (run.get i).1, fun i => (run.get i).2, first, fun i => by
    have h := (graph.holds (fun i => (lasso.place i, run.place i)) (fun _ => []) List.mem_cons_self (fun _ => ⟨rfl, rfl⟩) i).1
    simpa only [Lasso.word_place, Lasso.get_place, show run.get (run.place i) = run.get i from run.get_place i 0] using h,
    cast (congrArg a.condition.Holds (funext fun colour => propext (run.often_iff endless (colour.isOn ·.2)).symm))
      (Condition.eval_iff.1 met)⟩⟩

/-- A run that enters the SCC `part`, and goes round it past each set of colours. It is a hint for `checkRun`. -/
def runThrough (pairs : Array Pair) (arcs part : List Arc) (starts : List Nat) : Lasso (Nat × List Nat) := Id.run do
  let some first := part.head? | return ⟨#[], #[]⟩
  let path (arcs : Std.HashMap Nat (List Arc)) := Search.path (arcs.getD · []) (·.target)
  let inner := group (·.source) part
  let mut cycle := #[first]
  let mut seen : Std.HashMap Marks Unit := ∅
  let last (cycle : Array Arc) := [(cycle.back?.getD first).target]
  for arc in part do
    unless seen.contains arc.marks do
      seen := seen.insert arc.marks ()
      cycle := cycle ++ path inner (last cycle) (·.marks == arc.marks)
  cycle := cycle ++ path inner (last cycle) (·.target == first.source)
  let stem := path (group (·.source) arcs) starts (·.target == first.source)
  let item (arc : Arc) := (pairs[arc.source]!.1, match arc.marks with | [(_, .edge colours)] => colours | _ => [])
  return ⟨stem.toArray.map item, cycle.map item⟩

/-- Shows that the automaton rejects the word, or else suggests an accepting run. -/
def reject (a : Automaton) (lasso : Lasso (List Nat)) :
    Check (Except (Lasso (Nat × List Nat)) (PLift (¬ a.Accepts lasso.word))) := do
  let bySource := group (·.source) a.edges
  let starts := a.initial.map (·, 0)
  let graph ← explore starts
    (fun p marks q => ∃ c, marks = [(0, .edge c)] ∧ q.2 = lasso.next p.2 ∧ a.moves (lasso.word p.2) p.1 c q.1)
    (fun _ => True) fun p =>
      let names := lasso.get p.2
      let reading := (bySource.getD p.1 []).filter (·.label.holds (names.contains ·))
      pure ⟨reading.map fun e => ([(0, .edge e.colours)], e.target, lasso.next p.2), trivial, fun marks (t, place) step => by
        obtain ⟨_, rfl, rfl, e, mem, source, rfl, rfl, holds⟩ := step
        exact List.mem_map.2 ⟨e, List.mem_filter.2 ⟨mem_group.2 ⟨mem, source⟩, holds⟩, rfl⟩⟩
  match refute (fun _ => a.condition) graph.arcs with
  | .error part => return .error (runThrough graph.table.items graph.arcs part (starts.map (graph.table.numbers.getD · 0)))
  | .ok ⟨refuted⟩ =>
    return .ok ⟨fun accepts => by
      obtain ⟨q, colours, first, moves, met⟩ := Automaton.accepts_iff.1 accepts
      exact graph.refuted refuted (fun i => (q i, lasso.place i)) (fun i => [(0, .edge (colours i))])
        (List.mem_map.2 ⟨_, first, rfl⟩) (fun i => ⟨_, rfl, rfl, (lasso.word_place i).symm ▸ moves i⟩) fun
          | 0, _ => met
          | _ + 1, ⟨n, listed⟩ => by simpa [find] using listed n (Nat.le_refl n)⟩

def checkRejects (line : Nat) (lasso : Lasso (List Nat)) (a : Automaton) : Check (PLift (¬ a.Accepts lasso.word)) := do
  let .ok rejects ← reject a lasso | throw (.invalid "claim" line "an automaton that must reject the word accepts it")
  return rejects

def checkOneAccepts (line : Nat) (lasso : Lasso (List Nat)) :
    (bs : List Automaton) → Check (PLift (∃ b ∈ bs, b.Accepts lasso.word))
  | [] => throw (.invalid "claim" line "no B accepts the word")
  | b :: rest => do
    match ← reject b lasso with
    | .error run => let ⟨h⟩ ← checkRun line b lasso run; pure ⟨b, List.mem_cons_self, h⟩
    | .ok _ => let ⟨h⟩ ← checkOneAccepts line lasso rest; pure ⟨h.imp fun _ h => ⟨List.mem_cons_of_mem _ h.1, h.2⟩⟩
