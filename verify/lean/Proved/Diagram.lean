import Proved.Basic

/-! Binary decision diagrams. Their order and their sharing make them fast and complete, and no proof rests on either. -/

abbrev Valuation := Nat → Bool

/-- A node tests `var`. Nodes of a lower `rank` come first, and no two nodes get the same `id`. -/
inductive Diagram | no | yes | node (id var rank : Nat) (low high : Diagram)
  deriving DecidableEq, Inhabited

namespace Diagram

def eval (v : Valuation) : Diagram → Bool
  | no => false
  | yes => true
  | node _ var _ low high => if v var then high.eval v else low.eval v

def id : Diagram → Nat | no => 0 | yes => 1 | node id .. => id
def var : Diagram → Nat | node _ var .. => var | _ => 0
def rank : Diagram → Nat | node _ _ rank .. => rank | _ => 4294967295

/-- Equality in one step: equal diagrams are one object, and others differ in their first field. -/
instance : DecidableEq Diagram := fun a b => withPtrEqDecEq a b fun _ => instDecidableEqDiagram a b

def given (var : Nat) (value : Bool) : Diagram → Diagram
  | whole@(node _ tested _ low high) => if tested = var then (if value then high else low) else whole
  | whole => whole

theorem eval_given {v : Valuation} {var value} (h : v var = value) (d : Diagram) :
    (d.given var value).eval v = d.eval v := by
  cases d <;> grind [given, eval]

/-- Whether `small` implies `large`, if following the only path of `small` tells. -/
def follow (small large : Diagram) : Option Bool :=
  match small, large with
  | no, _ | _, yes => some true
  | yes, _ | _, no => some false
  | node _ var rank low high, large =>
    if large.rank < rank then none
    else if low = no then follow high (large.given var true)
    else if high = no then follow low (large.given var false)
    else none

theorem of_follow {small large : Diagram} {v} (h : follow small large = some true) (holds : small.eval v) :
    large.eval v := by
  fun_induction follow small large <;> grind [eval, eval_given]

end Diagram

structure Triple where (a b c : Nat)
  deriving DecidableEq

/-- Keys that differ only in `c` stay near each other. -/
instance : Hashable Triple := ⟨fun key => (key.a.toUInt64 * 2654435761 + key.b.toUInt64) * 2246822519 + key.c.toUInt64⟩

structure Choice where
  (test yes no result : Diagram)
  right : ∀ v, result.eval v = if test.eval v then yes.eval v else no.eval v

/-- What has been built and computed so far. Each entry is checked when it is used. -/
structure Tables where
  nodes : Std.HashMap Triple Diagram := ∅
  choices : Std.HashMap Triple Choice := ∅

abbrev Check := EStateM Fault Tables

namespace Diagram

def make (var rank : Nat) (low high : Diagram) :
    Check {d : Diagram // ∀ v, d.eval v = if v var then high.eval v else low.eval v} := do
  if h : low = high then return ⟨low, by simp [h]⟩
  let key : Triple := ⟨var, low.id, high.id⟩
  match (← get).nodes[key]? with
  | some known@hk:(node _ var' _ low' high') =>
    if h : var' = var ∧ low' = low ∧ high' = high then return ⟨known, by simp [hk, eval, h]⟩
    else throw (.badInput "two diagrams have one number")
  | _ =>
    let made := node ((← get).nodes.size + 2) var rank low high
    modify fun tables => { tables with nodes := tables.nodes.insert key made }
    return ⟨made, fun _ => rfl⟩

def chooseWithin (fuel : Nat) (test a b : Diagram) :
    Check {d : Diagram // ∀ v, d.eval v = if test.eval v then a.eval v else b.eval v} := do
  if h : test = yes ∨ a = b then return ⟨a, by rcases h with h | h <;> simp [h, eval]⟩
  if h : test = no then return ⟨b, by simp [h, eval]⟩
  if h : a = yes ∧ b = no then return ⟨test, by simp [h, eval]⟩
  let key : Triple := ⟨test.id, a.id, b.id⟩
  if let some known := (← get).choices[key]? then
    if h : known.test = test ∧ known.yes = a ∧ known.no = b then return ⟨known.result, by simp [known.right, h]⟩
  let tooLarge := Fault.badInput "the labels need decision diagrams beyond the limit of 2^22 nodes"
  if max (← get).nodes.size (← get).choices.size > 4194304 then throw tooLarge
  match fuel with
  | 0 => throw tooLarge
  | fuel + 1 =>
    let top := if a.rank < test.rank then a else test
    let top := if b.rank < top.rank then b else top
    let var := top.var
    let ⟨low, hlow⟩ ← chooseWithin fuel (test.given var false) (a.given var false) (b.given var false)
    let ⟨high, hhigh⟩ ← chooseWithin fuel (test.given var true) (a.given var true) (b.given var true)
    let ⟨result, h⟩ ← make var top.rank low high
    have right : ∀ v, result.eval v = if test.eval v then a.eval v else b.eval v := fun v => by
      cases hv : v var <;> simp [h, hlow, hhigh, hv, eval_given hv]
    modify fun tables => { tables with choices := tables.choices.insert key ⟨test, a, b, result, right⟩ }
    return ⟨result, right⟩

/-- If `test` then `a`, and otherwise `b`. -/
def choose (test a b : Diagram) : Check {d : Diagram // ∀ v, d.eval v = if test.eval v then a.eval v else b.eval v} := do
  if (← get).choices.size > 16384 then modify fun tables => { tables with choices := ∅ }
  chooseWithin plenty test a b

def implies (small large : Diagram) : Check {found : Bool // found → ∀ v, small.eval v → large.eval v} := do
  if h : small = large then return ⟨true, by simp [h]⟩
  match h : follow small large with
  | some found => return ⟨found, fun hf _ => of_follow (hf ▸ h)⟩
  | none =>
    let ⟨d, h⟩ ← choose small large yes
    return ⟨d = yes, fun hd v hs => by simpa [of_decide_eq_true hd, eval, hs] using h v⟩

/-- The disjunction of `sum` and the `parts`, by adding one after the other. -/
def addAll {P : Valuation → Bool} (sum : Diagram) (parts : List Diagram) (h : ∀ v, (sum.eval v || parts.any (eval v)) = P v) :
    Check {d : Diagram // ∀ v, d.eval v = P v} :=
  match parts with
  | [] => pure ⟨sum, by simpa using h⟩
  | part :: rest => do
    let ⟨sum, hsum⟩ ← choose part yes sum
    addAll sum rest fun v => by cases hp : part.eval v <;> simp [← h, hsum, hp, eval]

/-- The disjunction. While the `parts` share no branch, as symbols do not, it needs no diagrams in between. -/
def union (parts : List Diagram) (fuel := plenty) : Check {d : Diagram // ∀ v, d.eval v = parts.any (eval v)} :=
  match hparts : parts, fuel with
  | top :: _ :: _ :: _, fuel + 1 =>
    if parts.all fun | node _ var _ low high => var = top.var && (low = no || high = no) | _ => false then do
      let half (value : Bool) := parts.filterMap fun part => Option.guard (· != no) (part.given top.var value)
      have same : ∀ v, (half (v top.var)).any (eval v) = parts.any (eval v) := fun v => by
        refine List.any_filterMap.trans (congrArg parts.any (funext fun part => ?_))
        rw [← eval_given (var := top.var) rfl part]
        cases part.given top.var (v top.var) <;> simp [Option.guard, eval]
      let ⟨low, hlow⟩ ← union (half false) fuel
      let ⟨high, hhigh⟩ ← union (half true) fuel
      let ⟨d, h⟩ ← make top.var top.rank low high
      pure ⟨d, fun v => by rw [h, hlow, hhigh, ← hparts, ← same]; cases v top.var <;> rfl⟩
    else addAll no parts fun _ => hparts ▸ rfl
  | _, _ => addAll no parts fun _ => hparts ▸ rfl

end Diagram
