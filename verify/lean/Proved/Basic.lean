import Std.Data.HashMap
import Specification

/-! Loops and tables for functions that return, beside their result, the proof that it is right.

Proofs are erased by the compiler. A function of the type `m (PLift p)` can only succeed if `p` is true. -/

deriving instance DecidableEq, Hashable, Inhabited for Colour
deriving instance DecidableEq, Hashable, Inhabited for Label
deriving instance Inhabited for Condition

/-- Why a certificate is refused. -/
inductive Fault
  | invalid (rule : String) (line : Nat) (cause : String)
  | badInput (cause : String)
  deriving Inhabited

variable {m : Type → Type} [Monad m] {α β : Type}

@[macro_inline] def demand [MonadExcept Fault m] (p : Prop) [Decidable p] (fault : Fault) : m (PLift p) :=
  if h : p then pure ⟨h⟩ else throw fault

/-- `all` is joined from one list for each of the `items`, and `P` holds between the item and its list. -/
structure Gathered (P : α → List β → Prop) (items : List α) (all : List β) : Prop where
  complete : ∀ x ∈ items, ∃ ys, P x ys ∧ ∀ y ∈ ys, y ∈ all
  sound : ∀ y ∈ all, ∃ x ∈ items, ∃ ys, P x ys ∧ y ∈ ys

/-- Joins the lists that `f` gives for the `items`, in reverse. -/
@[inline] def gather (items : List α) (P : α → List β → Prop) (f : (x : α) → m {ys // P x ys}) :
    m {all // Gathered P items all} :=
  go items [] ⟨[], rfl, by simp, by simp⟩
where
  @[specialize] go (rest : List α) (all : List β) (h : ∃ done, done ++ rest = items ∧ Gathered P done all) :
      m {all // Gathered P items all} :=
    match rest with
    | [] => pure ⟨all, by simpa using h⟩
    | x :: rest => do
      let ⟨ys, hys⟩ ← f x
      go rest (ys.reverseAux all) <| by
        obtain ⟨done, rfl, complete, sound⟩ := h
        refine ⟨done ++ [x], by simp, fun z hz => ?_, fun y hy => ?_⟩
        · rcases List.mem_append.1 hz with hz | hz
          · obtain ⟨zs, h1, h2⟩ := complete z hz
            exact ⟨zs, h1, fun y hy => by simp [h2 y hy]⟩
          · exact ⟨ys, List.mem_singleton.1 hz ▸ hys, fun y hy => by simp [hy]⟩
        · rcases List.mem_reverseAux.1 hy with hy | hy
          · exact ⟨x, by simp, ys, hys, hy⟩
          · obtain ⟨z, hz, h⟩ := sound y hy
            exact ⟨z, by simp [hz], h⟩

@[inline] def forAll (items : List α) (P : α → Prop) (f : (x : α) → m (PLift (P x))) : m (PLift (∀ x ∈ items, P x)) := do
  let ⟨_, h⟩ ← gather (β := Unit) items (fun x _ => P x) fun x => do let ⟨h⟩ ← f x; pure ⟨[], h⟩
  pure ⟨fun x hx => (h.complete x hx).elim fun _ h => h.1⟩

/-- The first value that is paired with `key`. -/
def find (key : Nat) : List (Nat × α) → Option α
  | [] => none
  | pair :: rest => if pair.1 = key then some pair.2 else find key rest

theorem mem_of_find {key : Nat} {value : α} {pairs : List (Nat × α)} (h : find key pairs = some value) :
    (key, value) ∈ pairs := by
  induction pairs <;> grind [find]

/-- Sorts `items` into buckets by their keys. -/
@[specialize] def group (key : α → Nat) (items : List α) (buckets : Std.HashMap Nat (List α) := ∅) :
    Std.HashMap Nat (List α) :=
  match items with
  | [] => buckets
  | x :: rest => let bucket := x :: buckets.getD (key x) []; group key rest (buckets.insert (key x) bucket)

theorem mem_group {key : α → Nat} {items : List α} {x : α} {k : Nat} :
    x ∈ (group key items).getD k [] ↔ x ∈ items ∧ key x = k := by
  suffices h : ∀ buckets, x ∈ (group key items buckets).getD k [] ↔ x ∈ buckets.getD k [] ∨ x ∈ items ∧ key x = k by
    simp [h]
  induction items with
  | nil => simp [group]
  | cons y rest ih => intro buckets; simp only [group, ih, Std.HashMap.getD_insert]; grind

/-- Bounds the depth of a recursion whose end needs no proof, since running out of it is a refusal. -/
@[irreducible] def plenty : Nat := 1000000000
