import Proved.Basic
import Proved.Sequences

/-! Runs on one fixed word, and why a breakpoint slot that wins holds an accepting run. -/

/-- The edges that can be taken on one letter, by source, colours and target. -/
abbrev Moves := Nat → List Nat → Nat → Prop

def Condition.MetBy (condition : Condition) (colours : Nat → List Nat) : Prop :=
  condition.Holds fun colour => Often fun i => colour.isOn (colours i)

/-- There is an accepting run, if `moves i` can be taken at time `i`. -/
def HasRun (initial : List Nat) (moves : Nat → Moves) (condition : Condition) : Prop :=
  ∃ (q : Nat → Nat) (colours : Nat → List Nat),
    q 0 ∈ initial ∧ (∀ i, moves i (q i) (colours i) (q (i + 1))) ∧ condition.MetBy colours

def Automaton.moves (automaton : Automaton) (letter : Letter) : Moves := fun s colours t =>
  ∃ e ∈ automaton.edges, e.source = s ∧ e.colours = colours ∧ e.target = t ∧ e.label.holds letter

theorem Automaton.accepts_iff {a : Automaton} {word : Word} :
    a.Accepts word ↔ HasRun a.initial (fun i => a.moves (word i)) a.condition := by
  constructor
  · intro ⟨run, first, steps, met⟩
    exact ⟨fun i => (run i).source, fun i => (run i).colours, first,
      fun i => ⟨run i, (steps i).1, rfl, rfl, (steps i).2.2, (steps i).2.1⟩, met⟩
  · intro ⟨q, colours, first, steps, met⟩
    obtain ⟨run, h⟩ := Classical.axiomOfChoice steps
    refine ⟨run, (h 0).2.1 ▸ first, fun i => ?_, ?_⟩
    · exact ⟨(h i).1, (h i).2.2.2.2, (h i).2.2.2.1.trans (h (i + 1)).2.1.symm⟩
    · simp only [fun i => (h i).2.2.1]; exact met

/-- A run can be in the state at this time. -/
def Reached (initial : List Nat) (moves : Nat → Moves) : (time state : Nat) → Prop
  | 0, t => t ∈ initial
  | i + 1, t => ∃ s colours, Reached initial moves i s ∧ moves i s colours t

/-- A run that starts late, in a state that is reached, is the end of a whole run. -/
theorem Reached.hasRun {initial moves} {condition : Condition} (n : Nat) (q : Nat → Nat) (colours : Nat → List Nat)
    (reached : Reached initial moves n (q n)) (steps : ∀ i, n ≤ i → moves i (q i) (colours i) (q (i + 1)))
    (met : condition.MetBy colours) : HasRun initial moves condition := by
  induction n generalizing q colours with
  | zero => exact ⟨q, colours, reached, fun i => steps i (Nat.zero_le i), met⟩
  | succ n ih =>
    obtain ⟨s, first, reached, move⟩ := reached
    refine ih (fun i => if i = n then s else q i) (fun i => if i = n then first else colours i) (by simpa) ?_ ?_
    · intro i hi
      by_cases h : i = n
      · simpa [h]
      · simpa [h, show i + 1 ≠ n by omega] using steps i (by omega)
    · refine cast (congrArg condition.Holds (funext fun colour => often_congr (n + 1) fun i hi => ?_)) met
      simp [show i ≠ n by omega]

def Condition.negate : Condition → Condition
  | .const value => .const !value
  | .inf colour => .fin colour
  | .fin colour => .inf colour
  | .and a b => .or a.negate b.negate
  | .or a b => .and a.negate b.negate

theorem Condition.holds_negate {recurs} {condition : Condition} :
    condition.negate.Holds recurs ↔ ¬ condition.Holds recurs := by
  induction condition <;> grind [negate, Holds]

/-- The condition as a breakpoint slot reads it: `Fin` holds of the `banned` colours alone. -/
def Condition.banning (banned : List Colour) : Condition → Condition
  | .fin colour => .const (banned.contains colour)
  | .and a b => .and (a.banning banned) (b.banning banned)
  | .or a b => .or (a.banning banned) (b.banning banned)
  | other => other

/-- The colours of which `Inf` speaks, before `rest`. -/
def Condition.awaited (rest : List Colour) : Condition → List Colour
  | .inf colour => colour :: rest
  | .and a b | .or a b => a.awaited (b.awaited rest)
  | _ => rest

theorem Condition.of_banning {flashed recurs : Colour → Prop} {banned rest} {condition : Condition}
    (inf : ∀ colour ∈ condition.awaited rest, flashed colour → recurs colour)
    (fin : ∀ colour ∈ banned, ¬ recurs colour) (h : (condition.banning banned).Holds flashed) :
    condition.Holds recurs := by
  have keeps : ∀ (c : Condition) rest colour, colour ∈ rest → colour ∈ c.awaited rest := fun c => by
    induction c <;> grind [awaited]
  induction condition generalizing rest with
  | const => exact h
  | inf colour => exact inf colour List.mem_cons_self h
  | fin colour => exact fin colour (List.contains_iff_mem.1 h)
  | and a b iha ihb => exact ⟨iha inf h.1, ihb (fun c hc => inf c (keeps a _ c hc)) h.2⟩
  | or a b iha ihb => exact h.imp (iha inf) (ihb fun c hc => inf c (keeps a _ c hc))

/-- The value of a breakpoint slot: S, G and c. -/
structure Breakpoint where (states good : List Nat) (colour : Colour)

def Breakpoint.held (slot : Breakpoint) : List Nat := slot.states ++ slot.good

/-- What the proof needs of a step that keeps a breakpoint slot. -/
structure Keeps (moves : Moves) (old new : Breakpoint) (flashes : List Colour) : Prop where
  alive : new.states ≠ []
  follows : ∀ t ∈ new.states, ∃ s ∈ old.held, ∃ colours, moves s colours t
  good : ∀ t ∈ new.good, new.colour = old.colour ∧
    ∃ s ∈ old.held, ∃ colours, moves s colours t ∧ (old.colour.isOn colours ∨ s ∈ old.good)
  flash : ∀ d ∈ flashes, new.good = [] ∧ ∀ t ∈ new.states,
    ∃ s ∈ old.held, ∃ colours, moves s colours t ∧ (d.isOn colours ∨ d = old.colour ∧ s ∈ old.good)

/-- A slot that is kept from time `n` on holds a run that sees each of the `awaited` colours that flash again and again. -/
theorem Keeps.run {moves : Nat → Moves} {slot : Nat → Breakpoint} {flashes : Nat → List Colour} {n : Nat}
    (keeps : ∀ i, n ≤ i → Keeps (moves i) (slot i) (slot (i + 1)) (flashes i)) (awaited : List Colour) :
    ∃ (q : Nat → Nat) (colours : Nat → List Nat), q n ∈ (slot n).held
      ∧ (∀ i, n ≤ i → moves i (q i) (colours i) (q (i + 1)))
      ∧ ∀ d ∈ awaited, (Often fun i => d ∈ flashes i) → Often fun i => d.isOn (colours i) := by
  obtain ⟨pick, fair⟩ := take_turns awaited fun d i => d ∈ flashes i
  let Edge (i s t : Nat) (colours : List Nat) := moves i s colours t
    ∧ (t ∈ (slot (i + 1)).good → (slot i).colour.isOn colours ∨ s ∈ (slot i).good)
    ∧ (pick i ∈ flashes i → (pick i).isOn colours ∨ pick i = (slot i).colour ∧ s ∈ (slot i).good)
  obtain ⟨q, branch⟩ := koenig (fun i => (slot i).held) (fun i s t => ∃ colours, Edge i s t colours) n
    (fun i hi => (List.exists_mem_of_ne_nil _ (keeps i hi).alive).imp fun _ => List.mem_append_left _)
    fun i hi t ht => by
      by_cases picked : pick i ∈ flashes i
      · obtain ⟨none, h⟩ := (keeps i hi).flash _ picked
        obtain ⟨s, hs, colours, move, h⟩ := h t (by simpa [Breakpoint.held, none] using ht)
        exact ⟨s, hs, colours, move, by simp [none], fun _ => h⟩
      by_cases good : t ∈ (slot (i + 1)).good
      · obtain ⟨_, s, hs, colours, move, h⟩ := (keeps i hi).good t good
        exact ⟨s, hs, colours, move, fun _ => h, fun h => absurd h picked⟩
      · obtain ⟨s, hs, colours, move⟩ := (keeps i hi).follows t ((List.mem_append.1 ht).resolve_right good)
        exact ⟨s, hs, colours, move, fun h => absurd h good, fun h => absurd h picked⟩
  obtain ⟨colours, edge⟩ := Classical.axiomOfChoice (r := fun i colours => n ≤ i → Edge i (q i) (q (i + 1)) colours)
    fun i => if hi : n ≤ i then (branch i hi).2.imp fun _ h _ => h else ⟨[], fun h => absurd h hi⟩
  -- A run that is in G has seen the awaited colour since G was last empty.
  have seen : ∀ a, n ≤ a → (slot a).good = [] → ∀ j, a ≤ j → q j ∈ (slot j).good →
      ∃ k, a ≤ k ∧ (slot j).colour.isOn (colours k) := fun a ha none j hj => by
    induction hj with
    | refl => simp [none]
    | @step j hj ih =>
      intro good
      have hn : n ≤ j := Nat.le_trans ha hj
      rw [((keeps j hn).good _ good).1]
      exact ((edge j hn).2.1 good).elim (fun h => ⟨j, hj, h⟩) ih
  refine ⟨q, colours, (branch n (Nat.le_refl n)).1, fun i hi => (edge i hi).1, fun d hd often k => ?_⟩
  obtain ⟨a, ha, first⟩ := often (n + k)
  obtain ⟨j, hj, second, rfl⟩ := fair d hd often (a + 1)
  rcases (edge j (by omega)).2.2 second with now | ⟨same, good⟩
  · exact ⟨j, by omega, now⟩
  · obtain ⟨l, hl, h⟩ := seen (a + 1) (by omega) ((keeps a (by omega)).flash _ first).1 j hj good
    exact ⟨l, by omega, same ▸ h⟩
