import Proved.Link

/-! Chains of links, and what their goals say of the user's automata. -/

/-- The diagrams of a certificate's formulas. Any diagrams would do as letters, so nothing is proved of these. -/
def Coding.letters (coding : Coding) (gates : Array Gate) : Check (Array Diagram) :=
  gates.foldlM (init := #[]) fun built gate => do
    let get (formula : Nat) := built.getD formula .no
    -- From the bottom up, a conjunction of literals takes one step for each.
    let sorted (operands : List Nat) := (operands.map get).mergeSort fun a b => b.rank ≤ a.rank
    let diagram : Diagram ← match gate with
      | .name name => (·.1) <$> coding.diagram (.name name)
      | .not a => (·.1) <$> (get a).choose .no .yes
      | .and operands => (sorted operands).foldlM (fun rest a => (·.1) <$> a.choose rest .no) .yes
      | .or operands => (·.1) <$> Diagram.union (sorted operands)
      | .ite name a b => do (·.1) <$> (← coding.diagram (.name name)).1.choose (get a) (get b)
    pure (built.push diagram)

def Draft.build (letters : Array Diagram) (draft : Draft) : Check Machine := do
  let arrows := draft.edges.map fun (source, formula, target, colours) => ⟨source, letters.getD formula .no, target, colours⟩
  return (← Machine.build draft.initial arrows draft.condition).1

def Included (machines : List Machine) (left : Nat) (rights : List Nat) : Prop :=
  ∀ code, (machines.getD left .empty).Accepts code → ∃ right ∈ rights, (machines.getD right .empty).Accepts code

def Goal.check (machines : List Machine) (letters : Array Diagram) (goal : Goal) :
    Check (PLift (Included machines goal.left goal.rights)) := do
  let mut covered : {covered : List Nat // ∀ x ∈ covered, Included machines x goal.rights} :=
    ⟨goal.rights, fun x mem _ accepts => ⟨x, mem, accepts⟩⟩
  for link in goal.links do
    let before := covered
    let ⟨order⟩ ← demand (∀ x ∈ link.members, x ∈ before.1) (.invalid "order" link.line "a link needs covered automata on its right")
    let members := link.members.toArray.map (machines.getD · .empty)
    let ⟨h⟩ ← Context.check ⟨link, machines.getD link.left .empty, members, letters⟩
    covered := ⟨link.left :: before.1, List.forall_mem_cons.2 ⟨fun code accepts => by
      obtain ⟨_, mem, accepts⟩ := h code accepts
      obtain ⟨x, isMember, rfl⟩ := Array.mem_map.1 mem
      exact before.2 x (order x (by simpa using isMember)) code accepts, before.2⟩⟩
  let ⟨h⟩ ← demand (goal.left ∈ covered.1) (.invalid "goal" goal.line "no link has covered this goal")
  return ⟨covered.2 _ h⟩

/-- The machines of the `automata`, before the `others`. -/
def Coding.translateAll (coding : Coding) (others : List Machine) : (automata : List Automaton) →
    Check {machines : List Machine // ∀ i a, automata[i]? = some a → coding.Translates a (machines.getD i .empty)}
  | [] => pure ⟨others, by simp⟩
  | a :: rest => do
    let ⟨machine, h⟩ ← coding.translate a
    let ⟨machines, hrest⟩ ← coding.translateAll others rest
    pure ⟨machine :: machines, fun | 0, _, rfl => h | i + 1, b, hb => hrest i b hb⟩

/-- Checks all goals, and that the `needed` ones are among them. -/
def checkGoals (coding : Coding) (automata : List Automaton) (certificate : Certificate) (needed : List (Nat × List Nat)) :
    Check (PLift (∀ need ∈ needed, ∀ word, (∀ i, coding.alphabet.Has (word i)) → ∀ a, automata[need.1]? = some a →
      a.Accepts word → ∃ right ∈ need.2, ∀ b, automata[right]? = some b → b.Accepts word)) := do
  let letters ← coding.letters certificate.gates
  let ⟨machines, same⟩ ← coding.translateAll (← certificate.drafts.toList.mapM (Draft.build letters)) automata
  let goals := certificate.goals.toList
  let ⟨met⟩ ← forAll goals _ (Goal.check machines letters)
  let ⟨found⟩ ← demand (∀ need ∈ needed, ∃ goal ∈ goals, goal.left = need.1 ∧ goal.rights ⊆ need.2 ∧ need.2 ⊆ goal.rights)
    (.invalid "claim" certificate.lastLine "a goal that the claim needs for these automata is missing")
  return ⟨fun need mem word valid a ha accepts => by
    obtain ⟨code, encodes⟩ := Alphabet.encode valid
    obtain ⟨goal, mem, left, rights, _⟩ := found need mem
    obtain ⟨right, mem, accepts⟩ := met goal mem code ((same _ a (left ▸ ha) code word encodes).2 accepts)
    exact ⟨right, rights mem, fun b hb => (same _ b hb code word encodes).1 accepts⟩⟩
