/-! What a verified claim means. The theorem in `Proved/Check.lean` speaks in these terms alone. -/

/-- A letter tells which of the names 0, 1, … hold. -/
abbrev Letter := Nat → Bool
abbrev Word := Nat → Letter

inductive Alphabet | propositions | symbols (count : Nat)

/-- Any propositions may hold together. Of the symbols, exactly one holds. -/
def Alphabet.Has : Alphabet → Letter → Prop
  | .propositions, _ => True
  | .symbols count, letter => ∃ symbol, symbol < count ∧ ∀ name, letter name = (name == symbol)

inductive Label | const (value : Bool) | name (name : Nat) | not (a : Label) | and (a b : Label) | or (a b : Label)

def Label.holds (letter : Letter) : Label → Bool
  | .const value => value
  | .name number => letter number
  | .not a => !a.holds letter
  | .and a b => a.holds letter && b.holds letter
  | .or a b => a.holds letter || b.holds letter

/-- What HOA writes within `Inf(…)` and `Fin(…)`: `c`, or `!c` for the edges that lack c. -/
structure Colour where (number : Nat) (isNegated : Bool)

def Colour.isOn (colour : Colour) (colours : List Nat) : Bool := colours.contains colour.number != colour.isNegated

inductive Condition
  | const (value : Bool) | inf (colour : Colour) | fin (colour : Colour) | and (a b : Condition) | or (a b : Condition)

/-- `recurs` tells which colours are seen infinitely often. -/
def Condition.Holds (recurs : Colour → Prop) : Condition → Prop
  | .const value => value = true
  | .inf colour => recurs colour
  | .fin colour => ¬ recurs colour
  | .and a b => a.Holds recurs ∧ b.Holds recurs
  | .or a b => a.Holds recurs ∨ b.Holds recurs

/-- `p` holds infinitely often. -/
def Often (p : Nat → Prop) : Prop := ∀ n, ∃ i, n ≤ i ∧ p i

structure Edge where (source : Nat) (label : Label) (target : Nat) (colours : List Nat)

structure Automaton where (initial : List Nat) (edges : List Edge) (condition : Condition)

/-- Some run starts in an initial state, reads the word, and meets the condition. -/
def Automaton.Accepts (automaton : Automaton) (word : Word) : Prop :=
  ∃ run : Nat → Edge, (run 0).source ∈ automaton.initial
    ∧ (∀ i, run i ∈ automaton.edges ∧ (run i).label.holds (word i) ∧ (run i).target = (run (i + 1)).source)
    ∧ automaton.condition.Holds fun colour => Often fun i => colour.isOn (run i).colours

inductive Question
  | included (a : Automaton) (bs : List Automaton)
  | equivalent (a b : Automaton)
  | disjoint (a : Automaton) (bs : List Automaton)
  | empty (a : Automaton)
  | universal (bs : List Automaton)

/-- The answer is yes if this holds of every word. A word of which it fails is a counterexample. -/
def Question.HoldsOf (word : Word) : Question → Prop
  | .included a bs => a.Accepts word → ∃ b ∈ bs, b.Accepts word
  | .equivalent a b => a.Accepts word ↔ b.Accepts word
  | .disjoint a bs => ¬ (a.Accepts word ∧ ∃ b ∈ bs, b.Accepts word)
  | .empty a => ¬ a.Accepts word
  | .universal bs => ∃ b ∈ bs, b.Accepts word

/-- A sequence that has the items of `stem`, and then those of `cycle` for ever. -/
structure Lasso (α : Type) where (stem cycle : Array α)

def Lasso.get {α : Type} [Inhabited α] (lasso : Lasso α) (i : Nat) : α :=
  if i < lasso.stem.size then lasso.stem[i]! else lasso.cycle[(i - lasso.stem.size) % lasso.cycle.size]!

/-- A no comes with a word, each of whose letters is the list of the names that hold. -/
inductive Answer | yes | no (word : Lasso (List Nat))

def Answer.IsRight (alphabet : Alphabet) (question : Question) : Answer → Prop
  | .yes => ∀ word : Word, (∀ i, alphabet.Has (word i)) → question.HoldsOf word
  | .no lasso =>
    let word : Word := fun i name => (lasso.get i).contains name
    (∀ i, alphabet.Has (word i)) ∧ ¬ question.HoldsOf word
