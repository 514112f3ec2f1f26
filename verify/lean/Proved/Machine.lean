import Proved.Diagram
import Proved.Runs

/-! Automata whose labels are diagrams, and the translation of the user's automata into them. -/

/-- The valuation `v` stands for `letter`: a proposition is a variable, and a symbol is written in binary. -/
def Alphabet.Encodes (v : Valuation) (letter : Letter) : Alphabet → Prop
  | .propositions => v = letter
  | .symbols count => ∃ symbol, symbol < count ∧ (∀ name, letter name = (name == symbol)) ∧ v = symbol.testBit

theorem Alphabet.encode {alphabet : Alphabet} {word : Word} (h : ∀ i, alphabet.Has (word i)) :
    ∃ code : Nat → Valuation, ∀ i, alphabet.Encodes (code i) (word i) :=
  Classical.axiomOfChoice (r := fun i v => alphabet.Encodes v (word i)) fun i =>
    match alphabet, h i with
    | .propositions, _ => ⟨word i, rfl⟩
    | .symbols _, ⟨symbol, below, h⟩ => ⟨_, symbol, below, h, rfl⟩

/-- Tests only the bits from `bit` on that tell `name` from the other numbers below `count`. So every valuation is
some symbol. -/
def Diagram.symbol (bit count name : Nat) (below : name < count) : Check {d : Diagram //
    ∀ v symbol, symbol < count → (∀ j, v (bit + j) = symbol.testBit j) → d.eval v = (name == symbol)} := do
  if h : count ≤ 1 then return ⟨yes, fun _ _ _ _ => by simp [eval]; omega⟩ else
  let ⟨rest, hrest⟩ ← symbol (bit + 1) ((count + 1 - name % 2) / 2) (name / 2) (by omega)
  let ⟨d, hd⟩ ← make bit bit (if name % 2 = 1 then no else rest) (if name % 2 = 1 then rest else no)
  return ⟨d, fun v symbol hs bits => by
    have first : v bit = decide (symbol % 2 = 1) := by simpa using bits 0
    have others := fun h => hrest v (symbol / 2) h fun j => by
      rw [Nat.add_assoc, Nat.add_comm 1, bits, Nat.testBit_succ]
    rw [hd, first]
    grind [eval]⟩
termination_by count
decreasing_by omega

/-- The alphabet, and the place of each proposition in the order of variables. -/
structure Coding where
  alphabet : Alphabet
  ranks : Std.HashMap Nat Nat

abbrev Coding.Coded (coding : Coding) (label : Label) :=
  {d : Diagram // ∀ v letter, coding.alphabet.Encodes v letter → d.eval v = label.holds letter}

def Coding.diagram (coding : Coding) : (label : Label) → Check (coding.Coded label)
  | .const value => pure ⟨if value then .yes else .no, by cases value <;> simp [Diagram.eval, Label.holds]⟩
  | .name name =>
    match h : coding.alphabet with
    | .propositions => do
      let ⟨d, hd⟩ ← Diagram.make name (coding.ranks.getD name (coding.ranks.size + name)) .no .yes
      pure ⟨d, fun v letter e => by rw [h] at e; cases e; simp [hd, Diagram.eval, Label.holds]⟩
    | .symbols count =>
      if below : name < count then do
        let ⟨d, hd⟩ ← Diagram.symbol 0 count name below
        pure ⟨d, fun v letter e => by
          obtain ⟨symbol, hs, hl, rfl⟩ := h ▸ e
          rw [hd _ symbol hs (by simp), Label.holds, hl]⟩
      else pure ⟨.no, fun v letter e => by
        obtain ⟨symbol, hs, hl, _⟩ := h ▸ e
        simp [Diagram.eval, Label.holds, hl]; omega⟩
  | .not a => do
    let ⟨a, ha⟩ ← coding.diagram a
    let ⟨d, h⟩ ← a.choose .no .yes
    pure ⟨d, fun v letter e => by simp [h, ha v letter e, Diagram.eval, Label.holds]⟩
  | .and a b => do
    let ⟨a, ha⟩ ← coding.diagram a
    let ⟨b, hb⟩ ← coding.diagram b
    let ⟨d, h⟩ ← a.choose b .no
    pure ⟨d, fun v letter e => by simp [h, ha v letter e, hb v letter e, Diagram.eval, Label.holds]⟩
  | .or a b => do
    let ⟨a, ha⟩ ← coding.diagram a
    let ⟨b, hb⟩ ← coding.diagram b
    let ⟨d, h⟩ ← a.choose .yes b
    pure ⟨d, fun v letter e => by simp [h, ha v letter e, hb v letter e, Diagram.eval, Label.holds]⟩

structure Arrow where (source : Nat) (label : Diagram) (target : Nat) (colours : List Nat)

def Arrow.moves (arrows : List Arrow) (v : Valuation) : Moves := fun s colours t =>
  ∃ e ∈ arrows, e.source = s ∧ e.colours = colours ∧ e.target = t ∧ e.label.eval v

structure Machine where
  initial : List Nat
  bySource : Std.HashMap Nat (List Arrow)
  condition : Condition
  deriving Inhabited

namespace Machine

def leaving (machine : Machine) (state : Nat) : List Arrow := machine.bySource.getD state []

def moves (machine : Machine) (v : Valuation) : Moves := fun s colours t =>
  ∃ e ∈ machine.leaving s, e.colours = colours ∧ e.target = t ∧ e.label.eval v

def Accepts (machine : Machine) (code : Nat → Valuation) : Prop :=
  HasRun machine.initial (fun i => machine.moves (code i)) machine.condition

/-- Moves `rest` to `done`, and makes one arrow of neighbours with the same source, target and colours. -/
def merge {all : Valuation → Moves} (rest done : List Arrow)
    (h : ∀ v s c t, all v s c t ↔ Arrow.moves rest v s c t ∨ Arrow.moves done v s c t) :
    Check {merged // ∀ v s c t, all v s c t ↔ Arrow.moves merged v s c t} :=
  match rest with
  | [] => pure ⟨done, by simpa [Arrow.moves] using h⟩
  | e :: rest => do
    let isParallel (f : Arrow) : Bool := f.source = e.source ∧ f.target = e.target ∧ f.colours = e.colours
    let ⟨label, union⟩ ← Diagram.union (e.label :: (rest.takeWhile isParallel).map (·.label))
    merge (rest.dropWhile isParallel) ({ e with label } :: done) fun v s c t => by
      have parallel := fun f mem => of_decide_eq_true (List.all_eq_true.1 (rest.all_takeWhile (p := isParallel)) f mem)
      have split : ∀ f, f ∈ rest ↔ f ∈ rest.takeWhile isParallel ∨ f ∈ rest.dropWhile isParallel := fun f => by
        rw [← List.mem_append, List.takeWhile_append_dropWhile]
      simp only [h, Arrow.moves, List.mem_cons, exists_eq_or_imp, union, split, List.any_cons, List.any_map,
        Bool.or_eq_true, List.any_eq_true, Function.comp]
      generalize rest.takeWhile isParallel = front at parallel
      generalize rest.dropWhile isParallel = back
      clear split h union
      grind
termination_by rest.length
decreasing_by exact Nat.lt_succ_of_le (List.dropWhile_sublist _).length_le

def build (initial : List Nat) (arrows : List Arrow) (condition : Condition) : Check {machine : Machine //
    machine.initial = initial ∧ machine.condition = condition ∧
    ∀ v s c t, machine.moves v s c t ↔ Arrow.moves arrows v s c t} := do
  let sorted := arrows.mergeSort fun a b =>
    if a.source != b.source then a.source < b.source
    else if a.target != b.target then a.target < b.target else a.colours ≤ b.colours
  let ⟨merged, h⟩ ← merge (all := Arrow.moves arrows) sorted [] (by simp [Arrow.moves, sorted])
  pure ⟨⟨initial, group (·.source) merged, condition⟩, rfl, rfl, fun v s c t => by
    rw [h]; simp only [moves, leaving, mem_group, Arrow.moves, and_assoc]⟩

end Machine

/-- The machine accepts the codes of the automaton's words, and of no others. -/
def Coding.Translates (coding : Coding) (automaton : Automaton) (machine : Machine) : Prop :=
  ∀ code word, (∀ i, coding.alphabet.Encodes (code i) (word i)) → (machine.Accepts code ↔ automaton.Accepts word)

def Coding.translate (coding : Coding) (automaton : Automaton) : Check {m // coding.Translates automaton m} := do
  let Same (e : Edge) (arrows : List Arrow) := ∃ d : coding.Coded e.label, arrows = [⟨e.source, d, e.target, e.colours⟩]
  let ⟨arrows, same⟩ ← StateT.run' (σ := Std.DHashMap Label coding.Coded) (s := ∅) <|
    gather automaton.edges Same fun e => do
      let d ← match (← get).get? e.label with
        | some d => pure d
        | none => do let d ← coding.diagram e.label; modify (·.insert e.label d); pure d
      pure ⟨_, d, rfl⟩
  let ⟨machine, h⟩ ← Machine.build automaton.initial arrows automaton.condition
  pure ⟨machine, fun code word encodes => by
    have moves : ∀ i, machine.moves (code i) = automaton.moves (word i) := fun i => by
      ext s c t
      rw [h.2.2]
      constructor
      · intro ⟨arrow, mem, h⟩
        obtain ⟨e, he, _, ⟨d, rfl⟩, mem⟩ := same.sound arrow mem
        cases List.mem_singleton.1 mem
        exact ⟨e, he, d.2 _ _ (encodes i) ▸ h⟩
      · intro ⟨e, he, h⟩
        obtain ⟨_, ⟨d, rfl⟩, mem⟩ := same.complete e he
        exact ⟨_, mem _ List.mem_cons_self, (d.2 _ _ (encodes i)).symm ▸ h⟩
    simp only [Machine.Accepts, Automaton.accepts_iff, moves, h.1, h.2.1]⟩
