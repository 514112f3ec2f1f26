import Proved.Steps

/-! The five rules together show that each word of X is a word of a member. -/

namespace Context
variable (link : Context)

/-- A path that breaks the rule `cycle` meets X's condition, and no slot wins it. -/
def duty : Nat → Condition
  | 0 => link.leftMachine.condition
  | slot + 1 => (link.winning (link.slot slot)).negate

def IsStart (node : Nat) : Prop :=
  node < link.nodes.size ∧ ∀ k, ∀ s ∈ link.states (link.config (link.node node).config).reached k, s ∈ (link.member k).initial

def HoldsReached (config : Config) : Prop :=
  ∀ pair ∈ config.values, ∀ s ∈ link.held (link.slot pair.1) pair.2, s ∈ link.states config.reached (link.slot pair.1).member

theorem includes {arcs : List Arc}
    (start : ∀ s ∈ link.leftMachine.initial, ∃ node, link.IsStart node ∧ (link.node node).state = s)
    (slots : ∀ number, link.HoldsReached (link.config number))
    (cover : ∀ node, node < link.nodes.size → link.Covered node arcs)
    (cycle : ∀ path, ¬ Path link.duty arcs [] path)
    {code} (accepts : link.leftMachine.Accepts code) : ∃ k, (link.member k).Accepts code := by
  obtain ⟨q, colours, initial, moves, met⟩ := accepts
  obtain ⟨first, isStart, state⟩ := start _ initial
  obtain ⟨nodes, rfl, h⟩ := dependent_choice (fun i node => node < link.nodes.size ∧ (link.node node).state = q i)
    (fun i a b => ∃ arc ∈ arcs, arc.source = a ∧ arc.target = b ∧ link.Serves (code i) (colours i) (q (i + 1)) arc)
    0 first ⟨isStart.1, state⟩ fun i node _ h => by
      obtain ⟨arc, mem, source, serves⟩ := cover node h.1 _ _ _ (h.2 ▸ moves i)
      exact ⟨arc.target, ⟨arc, mem, source, rfl, serves⟩, serves.known, serves.state⟩
  obtain ⟨path, h⟩ := Classical.axiomOfChoice fun i => (h i (Nat.zero_le i)).2
  let config (i : Nat) := link.config (link.node (nodes i)).config
  obtain ⟨marks, effect⟩ := Classical.axiomOfChoice (r := fun i marks =>
    (path i).marks = (0, .edge (colours i)) :: marks ∧ link.Effect (code i) (config i) (config (i + 1)) marks) fun i => by
      simpa only [(h i).2.1, (h i).2.2.1] using (h i).2.2.2.effect
  have reached : ∀ k i, ∀ s ∈ link.states (config i).reached k,
      Reached (link.member k).initial (fun i => (link.member k).moves (code i)) i s := fun k i => by
    induction i with
    | zero => exact isStart.2 k
    | succ i ih => exact fun t ht => ((effect i).2.follows k t ht).imp fun s ⟨hs, c, move⟩ => ⟨c, ih s hs, move⟩
  refine Classical.byContradiction fun rejected => cycle path
    ⟨fun i => (h i).2.2.1.trans (h (i + 1)).2.1.symm, ⟨0, fun i _ => (h i).1⟩, fun party listed => ?_, by simp⟩
  cases party with
  | zero => simp only [Meets, sees, fun i => (effect i).1, find]; exact met
  | succ slot =>
    obtain ⟨n, listed⟩ := listed
    let view (i : Nat) := (find (slot + 1) (path i).marks).getD (.edge [])
    let value (i : Nat) := (find slot (config i).values).getD default
    have hview : ∀ i, n ≤ i → find (slot + 1) (path i).marks = some (view i) := fun i hi => by
      obtain ⟨_, h⟩ := Option.isSome_iff_exists.1 (listed i hi)
      simp only [view, h, Option.getD_some]
    have kept : ∀ i, n ≤ i → (slot, value i) ∈ (config i).values
        ∧ link.Kept (link.slot slot) (code i) (value i) (value (i + 1)) (view i) := fun i hi => by
      have mem : (slot + 1, view i) ∈ marks i := by simpa [(effect i).1] using mem_of_find (hview i hi)
      obtain ⟨_, a, b, same, ha, hb, kept⟩ := (effect i).2.kept _ mem
      cases same
      simp only [value, ha, hb, Option.getD_some]
      exact ⟨mem_of_find ha, kept⟩
    have held := slots (link.node (nodes n)).config (slot, value n) (kept n (Nat.le_refl n)).1
    refine Condition.holds_negate.2 fun wins => rejected ⟨(link.slot slot).member, ?_⟩
    refine link.accepts_of_wins (value := value) (view := view) (n := n) (fun s hs => reached _ n s (held s hs))
      (fun i hi => (kept i hi).2) ?_
    exact cast (congrArg (Condition.Holds · _) (funext fun c => often_congr n fun i hi => by simp only [sees, hview i hi])) wins

def checkStart (node : Nat) : Check (PLift (link.IsStart node)) := do
  let ⟨known⟩ ← demand (node < link.nodes.size) (.badInput s!"the link of line {link.line} lacks its start node {node}")
  let reached := (link.config (link.node node).config).reached
  let ⟨h⟩ ← demand (∀ part ∈ link.set reached, covers id [(link.member part.1).initial] part.2)
    (.invalid "start" (link.node node).line "this start node has a state that is not initial")
  return ⟨known, fun k s hs => by
    cases part : find k (link.set reached) with
    | none => simp [states, reached, part] at hs
    | some states => simpa using of_covers (h _ (mem_of_find part)) s (by simpa [Context.states, reached, part] using hs)⟩

def checkSlots (config : Config) : Check (PLift (link.HoldsReached config)) :=
  forAll config.values _ fun (number, value) => do
    let slot := link.slot number
    let isAlien := slot.banned.isSome && (link.set value.first ++ link.set value.good).any (·.1 != slot.member)
    let ⟨h⟩ ← demand (!isAlien ∧ covers id [link.states config.reached slot.member] (link.held slot value))
      (.invalid "slots" config.line s!"slot {number} holds a state outside H or its member")
    pure ⟨fun s hs => by simpa using of_covers h.2 s hs⟩

def check : Check (PLift (∀ code, link.leftMachine.Accepts code → ∃ machine ∈ link.machines, machine.Accepts code)) := do
  let ⟨starts⟩ ← forAll link.starts _ link.checkStart
  let ⟨started⟩ ← demand (covers (fun node => (link.node node).state) [link.starts] link.leftMachine.initial)
    (.invalid "start" link.line "an initial state has no start node")
  let ⟨slots⟩ ← forAll link.configs.toList _ link.checkSlots
  let ⟨arcs, cover⟩ ← (gather (List.range link.nodes.size) link.Covered link.arcsFrom).run' {}
  match refute link.duty arcs with
  | .error part =>
    let line := (part.head?.map fun arc => (link.node arc.source).line).getD link.line
    throw (.invalid "cycle" line "the left automaton accepts on a cycle through this node that no slot wins")
  | .ok ⟨cycle⟩ =>
    return ⟨fun code accepts => by
      obtain ⟨k, accepts⟩ := link.includes (fun s hs => (of_covers started s hs).imp fun node h => ⟨starts node (by simpa using h.1), h.2⟩)
        (fun number => by
          unfold config Array.getD
          split
          · exact slots _ (by simp)
          · simp [HoldsReached])
        (fun node known v colours t move => by
          obtain ⟨_, covered, all⟩ := cover.complete node (List.mem_range.2 known)
          exact (covered v colours t move).imp fun arc h => ⟨all arc h.1, h.2⟩)
        cycle accepts
      unfold member Array.getD at accepts
      split at accepts
      · exact ⟨_, by simp, accepts⟩
      · obtain ⟨_, _, initial, _⟩ := accepts
        cases initial⟩

end Context
