import Proved.Basic

/-! Whether a set of states is part of another, which is where the checker spends most of its time. -/

variable {α : Type}

/-- `filter`, without a copy where it would change nothing. -/
@[inline] def keep (test : α → Bool) (items : List α) : List α := if items.all test then items else items.filter test

theorem mem_keep {test : α → Bool} {parts : List (List α)} {x} (h : x ∈ (parts.map (keep test)).flatten) :
    x ∈ parts.flatten ∧ test x := by
  obtain ⟨_, mem, hx⟩ := List.mem_flatten.1 h
  obtain ⟨part, hpart, rfl⟩ := List.mem_map.1 mem
  have : x ∈ part ∧ test x := by grind [keep]
  exact ⟨List.mem_flatten.2 ⟨part, hpart, this.1⟩, this.2⟩

/-- A hash table that forgets a key when another takes its place. It holds each key plus one. -/
@[specialize] def lossyTable (key : α → Nat) (parts : List (List α)) (size : Nat) : Array Nat :=
  parts.foldl (List.foldl fun table x => table.setIfInBounds (key x % size) (key x + 1)) (.replicate size 0)

theorem of_lossyTable {key : α → Nat} {parts size place t} :
    (lossyTable key parts size).getD place 0 = t + 1 → ∃ x ∈ parts.flatten, key x = t := by
  rw [lossyTable, ← List.foldl_flatten]
  refine List.foldlRecOn (motive := fun table : Array Nat => table.getD place 0 = t + 1 → _) _ _ ?_ fun table ih x mem => ?_
  · rw [Array.getD_eq_getD_getElem?]; grind
  · by_cases same : key x = t
    · exact fun _ => ⟨x, mem, same⟩
    · exact fun h => ih (by rw [Array.getD_eq_getD_getElem?] at h ⊢; grind)

/-- Whether each of the `states` is the key of an item. Those that a table forgets try again in one of another size. -/
@[specialize] def covers (key : α → Nat) (parts : List (List α)) (states : List Nat) (extra := 1) : Bool :=
  match states with
  | [] => true
  | first :: rest =>
    parts.any (·.any (key · == first)) &&
      if (rest.drop 3).isEmpty then rest.all fun t => parts.any (·.any (key · == t))
      else
        let size := parts.foldl (· + 4 * ·.length) extra
        let table := lossyTable key parts size
        covers key parts (rest.filter fun t => table.getD (t % size) 0 != t + 1) (2 * extra % 1021)
termination_by states.length
decreasing_by simpa using Nat.lt_succ_of_le (List.length_filter_le ..)

theorem of_covers {key : α → Nat} {parts states extra} (h : covers key parts states extra) :
    ∀ t ∈ states, ∃ x ∈ parts.flatten, key x = t := by
  have found : ∀ {t}, parts.any (·.any (key · == t)) → ∃ x ∈ parts.flatten, key x = t := fun h => by
    rw [← List.any_flatten] at h
    exact (List.any_eq_true.1 h).imp fun _ h => ⟨h.1, beq_iff_eq.1 h.2⟩
  induction hn : states.length using Nat.strongRecOn generalizing states extra with
  | _ n ih =>
    cases states with
    | nil => simp
    | cons first rest =>
      rw [covers, Bool.and_eq_true] at h
      refine List.forall_mem_cons.2 ⟨found h.1, fun t mem => ?_⟩
      have h := h.2
      split at h
      · exact found (List.all_eq_true.1 h t mem)
      · refine Classical.byContradiction fun absent => absent ?_
        exact ih _ (hn ▸ Nat.lt_succ_of_le (List.length_filter_le ..)) h rfl t
          (List.mem_filter.2 ⟨mem, bne_iff_ne.2 fun h => absent (of_lossyTable h)⟩)
