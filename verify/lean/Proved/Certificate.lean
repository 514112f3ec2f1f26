import Proved.Basic

/-! A certificate as data. The theorem holds for every value of these types, so their reader needs no trust.

Automata go by their position: the user's, then `all`, then X0, X1, …. -/

inductive Gate
  | name (name : Nat) | not (a : Nat) | and (operands : List Nat) | or (operands : List Nat) | ite (name yes no : Nat)

/-- An automaton in between. An edge has a source, a formula, a target and colours. -/
structure Draft where (condition : Condition) (initial : List Nat) (edges : List (Nat × Nat × Nat × List Nat))

/-- Only a breakpoint slot has a list of banned colours. -/
structure Slot where (member : Nat) (banned : Option (List Colour))
  deriving Inhabited

/-- The sets S and G, and the colour c. In a run slot, `first` is the state. -/
structure Value where (first good : Nat) (colour : Colour)
  deriving DecidableEq, Hashable, Inhabited

structure Config where (line reached : Nat) (values : List (Nat × Value))
  deriving Inhabited

structure Step where (line letter : Nat) (colours : List Nat) (target : Nat) (runs : List (Nat × List Nat))

structure Node where (line state config : Nat) (steps : List Step)
  deriving Inhabited

structure Link where
  (line left : Nat)
  members : List Nat
  slots : Array Slot := #[]
  /-- A set lists the states of each member. -/
  sets : Array (List (Nat × List Nat)) := #[]
  configs : Array Config := #[]
  starts : List Nat := []
  nodes : Array Node := #[]
  deriving Inhabited

structure Goal where (line left : Nat) (rights : List Nat) (links : Array Link)

structure Certificate where
  isYes : Bool
  /-- The names, in the order that suits the diagrams. -/
  names : Array Nat := #[]
  gates : Array Gate := #[]
  drafts : Array Draft := #[]
  goals : Array Goal := #[]
  word : Lasso (List Nat) := ⟨#[], #[]⟩
  run : Lasso (Nat × List Nat) := ⟨#[], #[]⟩
  isRunOfB : Bool := false
  lastLine : Nat := 0
