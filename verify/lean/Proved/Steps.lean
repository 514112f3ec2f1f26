import Proved.Slots

/-! The rules `step` and `cover`, which turn the nodes of a link into arcs. -/

structure SlotStep where (slot letter : Nat) (old new : Value)
  deriving DecidableEq, Hashable

structure ConfigStep where (old new letter : Nat) (runs : List (Nat × List Nat))
  deriving DecidableEq, Hashable

namespace Context
variable (link : Context)

/-- The edge of the member `k` from `s` with the target and the colours of `e` reads the letter. -/
def Reads (k letter s : Nat) (e : Arrow) : Prop :=
  ∀ v, (link.letter letter).eval v → (link.member k).moves v s e.colours e.target

/-- What a step between two configurations shows. The slot `s` is the party `s + 1`. -/
structure Effect (v : Valuation) (old new : Config) (marks : Marks) : Prop where
  follows : ∀ k, ∀ t ∈ link.states new.reached k, ∃ s ∈ link.states old.reached k, ∃ c, (link.member k).moves v s c t
  kept : ∀ mark ∈ marks, ∃ slot a b, mark.1 = slot + 1 ∧ find slot old.values = some a ∧ find slot new.values = some b
    ∧ link.Kept (link.slot slot) v a b mark.2

abbrev Reading (key : Triple) := {arrows : List Arrow // ∀ e ∈ arrows, link.Reads key.a key.b key.c e}

abbrev Keeping (key : SlotStep) :=
  Option {view // ∀ v, (link.letter key.letter).eval v → link.Kept (link.slot key.slot) v key.old key.new view}

abbrev Stepping (key : ConfigStep) :=
  {marks // ∀ v, (link.letter key.letter).eval v → link.Effect v (link.config key.old) (link.config key.new) marks}

/-- Saves work. The type of an entry says what is true of it. -/
structure Memory where
  readings : Std.DHashMap Triple link.Reading := ∅
  keepings : Std.DHashMap SlotStep link.Keeping := ∅
  steppings : Std.DHashMap ConfigStep link.Stepping := ∅

abbrev Checking := StateT link.Memory Check

def newReading (k letter state : Nat) : link.Checking (link.Reading ⟨k, letter, state⟩) := do
  let small := link.letter letter
  let ⟨arrows, h⟩ ← gather (m := Check) ((link.member k).leaving state)
    (fun e found => ∀ x ∈ found, x = e ∧ ∀ v, small.eval v → e.label.eval v) fun e => do
      let ⟨reads, h⟩ ← small.implies e.label
      if yes : reads then pure ⟨[e], fun _ mem => ⟨List.mem_singleton.1 mem, h yes⟩⟩ else pure ⟨[], by simp⟩
  let found : link.Reading ⟨k, letter, state⟩ := ⟨arrows, fun x mem v holds => by
    obtain ⟨e, he, _, h, mem⟩ := h.sound x mem
    obtain ⟨rfl, implies⟩ := h x mem
    exact ⟨x, he, rfl, rfl, implies v holds⟩⟩
  modify fun memory => { memory with readings := memory.readings.insert _ found }
  return found

@[inline] def reading (k letter state : Nat) : link.Checking (link.Reading ⟨k, letter, state⟩) := do
  if let some known := (← get).readings.get? ⟨k, letter, state⟩ then return known
  link.newReading k letter state

def post (k letter : Nat) (states : List Nat) :
    link.Checking {post : Post // ∀ e ∈ post.flatten, ∃ s ∈ states, link.Reads k letter s e} := do
  let ⟨post, h⟩ ← gather states (fun s (post : Post) => ∀ part ∈ post, ∀ e ∈ part, link.Reads k letter s e) fun s => do
    let ⟨arrows, h⟩ ← link.reading k letter s
    if arrows.isEmpty then pure ⟨[], by simp⟩ else pure ⟨[arrows], List.forall_mem_singleton.2 h⟩
  return ⟨post, fun e mem => by
    obtain ⟨part, hpart, he⟩ := List.mem_flatten.1 mem
    exact (h.sound part hpart).imp fun _ ⟨hs, _, h, mem⟩ => ⟨hs, h part mem e he⟩⟩

/-- `named` has the colours that the step names for a run slot. -/
def keeping (key : SlotStep) (named : Option (List Nat)) : link.Checking (link.Keeping key) := do
  let slot := link.slot key.slot
  match kind : slot.banned, named with
  | none, none => return none
  | none, some colours =>
    let ⟨arrows, reads⟩ ← link.reading slot.member key.letter key.old.first
    if h : ∃ e ∈ arrows, e.target = key.new.first ∧ e.colours = colours then
      return some ⟨.edge colours, fun v holds => h.elim fun e h => ⟨kind, h.2.1 ▸ h.2.2 ▸ reads e h.1 v holds⟩⟩
    else return none
  | some banned, _ =>
    if let some known := (← get).keepings.get? key then return known
    let old := link.breakpoint slot key.old
    let allowed (post : Post) := if banned.isEmpty then post else post.map (keep (avoids banned ·.colours))
    have of_allowed : ∀ {post e}, e ∈ (allowed post).flatten → e ∈ post.flatten ∧ avoids banned e.colours := by
      cases banned with
      | nil => exact fun h => ⟨h, rfl⟩
      | cons => exact mem_keep
    let ⟨fromStates, hS⟩ ← link.post slot.member key.letter old.states
    let ⟨fromGood, hG⟩ ← link.post slot.member key.letter old.good
    let awaited := (link.member slot.member).condition.awaited []
    let found : link.Keeping key :=
      match h : flashes (allowed fromStates) (allowed fromGood) old (link.breakpoint slot key.new) awaited with
      | none => none
      | some found => some ⟨.flashes found, fun v holds => ⟨banned, kind, keeps_of_flashes
        (fun e mem => (hS e (of_allowed mem).1).imp fun _ h => ⟨h.1, h.2 v holds, (of_allowed mem).2⟩)
        (fun e mem => (hG e (of_allowed mem).1).imp fun _ h => ⟨h.1, h.2 v holds, (of_allowed mem).2⟩) h⟩⟩
    modify fun memory => { memory with keepings := memory.keepings.insert key found }
    return found

def stepping (line : Nat) (key : ConfigStep) : link.Checking (link.Stepping key) := do
  if let some known := (← get).steppings.get? key then return known
  let old := link.config key.old
  let new := link.config key.new
  if link.letter key.letter = .no then throw (.invalid "step" line "the letter is unsatisfiable")
  let ⟨follows⟩ ← forAll (link.set new.reached)
    (fun part => ∀ t ∈ part.2, ∃ s ∈ link.states old.reached part.1, ∃ e, e.target = t ∧ link.Reads part.1 key.letter s e)
    fun part => do
      let ⟨arrows, reads⟩ ← link.post part.1 key.letter (link.states old.reached part.1)
      let ⟨h⟩ ← demand (leadTo arrows part.2) (.invalid "step" line "the new H holds a state that the old one does not lead to")
      pure ⟨fun t ht => (of_covers h t ht).elim fun e h => (reads e h.1).imp fun _ hs => ⟨hs.1, e, h.2, hs.2⟩⟩
  let ⟨marks, kept⟩ ← gather old.values
    (fun _ (marks : Marks) => ∀ mark ∈ marks, ∃ slot a b, mark.1 = slot + 1 ∧ find slot old.values = some a
      ∧ find slot new.values = some b ∧ ∀ v, (link.letter key.letter).eval v → link.Kept (link.slot slot) v a b mark.2)
    fun (slot, _) =>
      match ha : find slot old.values, hb : find slot new.values with
      | some a, some b => do
        let some view ← link.keeping ⟨slot, key.letter, a, b⟩ (find slot key.runs) | pure ⟨[], by simp⟩
        pure ⟨[(slot + 1, view.1)], List.forall_mem_singleton.2 ⟨slot, a, b, rfl, ha, hb, view.2⟩⟩
      | _, _ => pure ⟨[], by simp⟩
  let found : link.Stepping key := ⟨marks, fun v holds => ⟨fun k t ht => by
    cases part : find k (link.set new.reached) with
    | none => simp [states, new, part] at ht
    | some states =>
      obtain ⟨s, hs, e, rfl, reads⟩ := follows _ (mem_of_find part) t (by simpa [Context.states, new, part] using ht)
      exact ⟨s, hs, _, reads v holds⟩, fun mark mem => by
    obtain ⟨_, _, _, h, mem⟩ := kept.sound mark mem
    obtain ⟨slot, a, b, party, ha, hb, h⟩ := h mark mem
    exact ⟨slot, a, b, party, ha, hb, h v holds⟩⟩⟩
  modify fun memory => { memory with steppings := memory.steppings.insert key found }
  return found

/-- On the valuation `v`, the arc follows the edge of X with these colours and this target. X is the party 0. -/
structure Serves (v : Valuation) (colours : List Nat) (state : Nat) (arc : Arc) : Prop where
  known : arc.target < link.nodes.size
  state : (link.node arc.target).state = state
  effect : ∃ marks, arc.marks = (0, .edge colours) :: marks
    ∧ link.Effect v (link.config (link.node arc.source).config) (link.config (link.node arc.target).config) marks

/-- A step from the node `source` that has passed the rule `step`. -/
structure Checked (source : Nat) where
  (letter : Diagram) (colours : List Nat) (state : Nat) (arc : Arc)
  leaves : arc.source = source
  serves : ∀ v, letter.eval v → link.Serves v colours state arc

/-- For each move of X from the node's state, one of the `arcs` from the node serves it. -/
def Covered (source : Nat) (arcs : List Arc) : Prop :=
  ∀ v colours t, link.leftMachine.moves v (link.node source).state colours t →
    ∃ arc ∈ arcs, arc.source = source ∧ link.Serves v colours t arc

def arcsFrom (source : Nat) : link.Checking {arcs // link.Covered source arcs} := do
  let node := link.node source
  let steps : List (link.Checked source) ← node.steps.mapM fun step => do
    let ⟨known⟩ ← demand (step.target < link.nodes.size) (.badInput s!"line {step.line} names a node that the link lacks")
    let target := link.node step.target
    let ⟨marks, effect⟩ ← link.stepping step.line ⟨node.config, target.config, step.letter, step.runs⟩
    pure ⟨link.letter step.letter, step.colours, target.state, ⟨source, step.target, (0, .edge step.colours) :: marks⟩, rfl,
      fun v holds => ⟨known, rfl, marks, rfl, effect v holds⟩⟩
  let byState := group (·.state) steps
  let ⟨arcs, h⟩ ← gather (m := Check) (link.leftMachine.leaving node.state)
    (fun e arcs => ∀ v, e.label.eval v → ∃ arc ∈ arcs, arc.source = source ∧ link.Serves v e.colours e.target arc) fun e => do
      let serving := (byState.getD e.target []).filter (·.colours = e.colours)
      let ⟨letters, union⟩ ← Diagram.union (serving.map (·.letter))
      let ⟨isCovered, implies⟩ ← e.label.implies letters
      let ⟨h⟩ ← demand isCovered
        (.invalid "cover" node.line s!"the steps miss a letter of the edge to state {e.target} with the colours {e.colours}")
      pure ⟨serving.map (·.arc), fun v holds => by
        obtain ⟨_, mem, holds⟩ := List.any_eq_true.1 (union v ▸ implies h v holds)
        obtain ⟨step, hstep, rfl⟩ := List.mem_map.1 mem
        obtain ⟨mem, colours⟩ := List.mem_filter.1 hstep
        exact ⟨step.arc, List.mem_map_of_mem hstep, step.leaves,
          of_decide_eq_true colours ▸ (mem_group.1 mem).2 ▸ step.serves v holds⟩⟩
  return ⟨arcs, fun v colours t ⟨e, he, hc, ht, holds⟩ => by
    obtain ⟨_, covered, all⟩ := h.complete e he
    exact (covered v holds).imp fun arc h => ⟨all arc h.1, hc ▸ ht ▸ h.2⟩⟩

end Context
