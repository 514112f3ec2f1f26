import Proved.Certificate
import Proved.Covers
import Proved.Cycles
import Proved.Machine

/-! When a step keeps a slot, and why a slot that wins shows that its member accepts. -/

/-- The arrows from a set of states, in one list for each. -/
abbrev Post := List (List Arrow)

def leadTo (arrows : Post) (states : List Nat) : Bool := covers (·.target) arrows states

/-- The colours that flash, unless the step restarts the slot. The arrows are those from the old S and the old G. -/
def flashes (fromStates fromGood : Post) (old new : Breakpoint) (awaited : List Colour) : Option (List Colour) :=
  let carrying (d : Colour) := fromStates.map (keep (d.isOn ·.colours))
  let good := carrying old.colour ++ fromGood
  if new.states = [] then none
  else if new.good = [] then
    let others := awaited.filter fun d => d != old.colour && leadTo (carrying d) new.states
    if leadTo good new.states then some (old.colour :: others)
    else if leadTo fromStates new.states then some others
    else none
  else if new.colour = old.colour ∧ leadTo good new.good ∧ leadTo fromStates new.states then some []
  else none

theorem keeps_of_flashes {moves : Moves} {fromStates fromGood old new awaited found}
    (hS : ∀ e ∈ fromStates.flatten, ∃ s ∈ old.states, moves s e.colours e.target)
    (hG : ∀ e ∈ fromGood.flatten, ∃ s ∈ old.good, moves s e.colours e.target)
    (h : flashes fromStates fromGood old new awaited = some found) : Keeps moves old new found := by
  have some_of : ∀ {p states}, leadTo (fromStates.map (keep p)) states → ∀ t ∈ states,
      ∃ s ∈ old.held, ∃ e, p e ∧ moves s e.colours t := fun h t ht => by
    obtain ⟨e, he, rfl⟩ := of_covers h t ht
    obtain ⟨s, hs, move⟩ := hS e (mem_keep he).1
    exact ⟨s, List.mem_append_left _ hs, e, (mem_keep he).2, move⟩
  have follows : leadTo fromStates new.states → ∀ t ∈ new.states, ∃ s ∈ old.held, ∃ colours, moves s colours t :=
    fun h t ht => by
      obtain ⟨e, he, rfl⟩ := of_covers h t ht
      exact (hS e he).imp fun s h => ⟨List.mem_append_left _ h.1, _, h.2⟩
  have good : ∀ {states}, leadTo (fromStates.map (keep (old.colour.isOn ·.colours)) ++ fromGood) states → ∀ t ∈ states,
      ∃ s ∈ old.held, ∃ colours, moves s colours t ∧ (old.colour.isOn colours ∨ s ∈ old.good) := fun h t ht => by
    obtain ⟨e, he, rfl⟩ := of_covers h t ht
    rcases List.mem_append.1 (List.flatten_append ▸ he) with he | he
    · have he := mem_keep he
      exact (hS e he.1).imp fun s h => ⟨List.mem_append_left _ h.1, _, h.2, .inl he.2⟩
    · exact (hG e he).imp fun s h => ⟨List.mem_append_right _ h.1, _, h.2, .inr h.1⟩
  have others : ∀ d ∈ awaited.filter fun d => d != old.colour && leadTo (fromStates.map (keep (d.isOn ·.colours))) new.states,
      ∀ t ∈ new.states, ∃ s ∈ old.held, ∃ c, moves s c t ∧ (d.isOn c ∨ d = old.colour ∧ s ∈ old.good) := fun d hd t ht => by
    obtain ⟨s, hs, e, carries, move⟩ := some_of (Bool.and_eq_true_iff.1 (List.mem_filter.1 hd).2).2 t ht
    exact ⟨s, hs, _, move, .inl carries⟩
  simp only [flashes] at h
  split at h; contradiction; rename_i alive
  split at h <;> rename_i none <;> split at h <;> rename_i all
  · cases h
    refine ⟨alive, fun t ht => ?_, by simp [none], List.forall_mem_cons.2 ⟨⟨none, ?_⟩, fun d hd => ⟨none, others d hd⟩⟩⟩
    · obtain ⟨s, hs, colours, move, _⟩ := good all t ht
      exact ⟨s, hs, colours, move⟩
    · simpa using good all
  · split at h <;> cases h
    exact ⟨alive, follows ‹_›, by simp [none], fun d hd => ⟨none, others d hd⟩⟩
  · cases h
    exact ⟨alive, follows all.2.2, fun t ht => ⟨all.1, good all.2.1 t ht⟩, by simp⟩
  · contradiction

/-- A link, with the automata and the formulas that it names. -/
structure Context extends Link where (leftMachine : Machine) (machines : Array Machine) (letters : Array Diagram)

def Machine.empty : Machine := ⟨[], ∅, .const false⟩

def avoids (banned : List Colour) (colours : List Nat) : Bool := banned.all fun colour => !colour.isOn colours

namespace Context
variable (link : Context)

def member (k : Nat) : Machine := link.machines.getD k .empty
def letter (formula : Nat) : Diagram := link.letters.getD formula .no
def slot (number : Nat) : Slot := link.slots.getD number default
def config (number : Nat) : Config := link.configs.getD number ⟨0, 0, []⟩
def node (number : Nat) : Node := link.nodes.getD number default
def set (number : Nat) : List (Nat × List Nat) := link.sets.getD number []
/-- The states of the member `k` in a set. -/
def states (number k : Nat) : List Nat := (find k (link.set number)).getD []

def breakpoint (slot : Slot) (value : Value) : Breakpoint :=
  ⟨link.states value.first slot.member, link.states value.good slot.member, value.colour⟩

def held (slot : Slot) (value : Value) : List Nat :=
  if slot.banned.isSome then (link.breakpoint slot value).held else [value.first]

/-- On the valuation `v` the slot goes from `old` to `new`, and sees `view`. -/
def Kept (slot : Slot) (v : Valuation) (old new : Value) : View → Prop
  | .edge colours => slot.banned = none ∧ (link.member slot.member).moves v old.first colours new.first
  | .flashes found => ∃ banned, slot.banned = some banned ∧
    Keeps (fun s colours t => (link.member slot.member).moves v s colours t ∧ avoids banned colours)
      (link.breakpoint slot old) (link.breakpoint slot new) found

/-- The slot wins if what it sees meets this. -/
def winning (slot : Slot) : Condition :=
  match slot.banned with
  | none => (link.member slot.member).condition
  | some banned => (link.member slot.member).condition.banning banned

theorem accepts_of_wins {slot : Slot} {code : Nat → Valuation} {value : Nat → Value} {view : Nat → View} {n : Nat}
    (reached : ∀ s ∈ link.held slot (value n),
      Reached (link.member slot.member).initial (fun i => (link.member slot.member).moves (code i)) n s)
    (kept : ∀ i, n ≤ i → link.Kept slot (code i) (value i) (value (i + 1)) (view i))
    (wins : (link.winning slot).Holds fun c => Often fun i => (view i).sees c) : (link.member slot.member).Accepts code := by
  cases kind : slot.banned with
  | none =>
    obtain ⟨colours, h⟩ := Classical.axiomOfChoice (r := fun i colours => n ≤ i → view i = .edge colours) fun i => by
      cases h : view i with
      | edge colours => exact ⟨colours, fun _ => rfl⟩
      | flashes => exact ⟨[], fun hi => by simpa [h, Kept, kind] using kept i hi⟩
    refine Reached.hasRun n (fun i => (value i).first) colours (reached _ (by simp [held, kind]))
      (fun i hi => (h i hi ▸ kept i hi :).2) ?_
    simp only [winning, kind] at wins
    exact cast (congrArg (Condition.Holds · _) (funext fun c => often_congr n fun i hi => by rw [h i hi]; rfl)) wins
  | some banned =>
    obtain ⟨found, h⟩ := Classical.axiomOfChoice (r := fun i found => n ≤ i → view i = .flashes found) fun i => by
      cases h : view i with
      | flashes found => exact ⟨found, fun _ => rfl⟩
      | edge => exact ⟨[], fun hi => by simpa [h, Kept, kind] using kept i hi⟩
    obtain ⟨q, colours, first, steps, recur⟩ := Keeps.run (n := n) (flashes := found)
      (moves := fun i s colours t => (link.member slot.member).moves (code i) s colours t ∧ avoids banned colours)
      (slot := fun i => link.breakpoint slot (value i)) (fun i hi => by simpa [h i hi, Kept, kind] using kept i hi)
      ((link.member slot.member).condition.awaited [])
    simp only [winning, kind] at wins
    refine Reached.hasRun n q colours (reached _ (by simpa [held, kind])) (fun i hi => (steps i hi).1) <|
      Condition.of_banning (fun c hc often => recur c hc ?_) (fun c hc often => ?_) wins
    · exact often.mono_from n fun i hi => by simp [h i hi, View.sees]
    · obtain ⟨i, hi, seen⟩ := often n
      simpa [seen] using List.all_eq_true.1 (steps i hi).2 c hc

end Context
