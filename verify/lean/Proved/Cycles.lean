import Proved.Runs
import Search

/-! Shows that no infinite path of a graph does all its duties.

Automata and slots are *parties*. An arc lists what each party sees on it, and leaves out a slot that it restarts. Each
party has a condition as its *duty*, which binds the paths that list this party from some point on. -/

inductive View | edge (colours : List Nat) | flashes (colours : List Colour)
  deriving DecidableEq, Hashable

def View.sees (colour : Colour) : View → Bool
  | .edge colours => colour.isOn colours
  | .flashes colours => colours.contains colour

abbrev Marks := List (Nat × View)

def sees (marks : Marks) (party : Nat) (colour : Colour) : Bool :=
  match find party marks with | some view => view.sees colour | none => false

structure Arc where (source target : Nat) (marks : Marks)

/-- A party, and a condition on what it sees. -/
abbrev Need := Nat × Condition

def Meets (marks : Nat → Marks) (need : Need) : Prop := need.2.Holds fun c => Often fun i => sees (marks i) need.1 c

def Dutiful (duty : Nat → Condition) (marks : Nat → Marks) : Prop :=
  ∀ party, (Finally fun i => (find party (marks i)).isSome) → Meets marks (party, duty party)

/-- An infinite path that stays in `arcs` at last, does its duties and meets the `needs`. -/
structure Path (duty : Nat → Condition) (arcs : List Arc) (needs : List Need) (path : Nat → Arc) : Prop where
  linked : ∀ i, (path i).target = (path (i + 1)).source
  stays : Finally fun i => path i ∈ arcs
  dutiful : Dutiful duty fun i => (path i).marks
  meets : ∀ need ∈ needs, Meets (fun i => (path i).marks) need

namespace Condition

def both : Condition → Condition → Condition
  | const false, _ | _, const false => const false
  | const true, c | c, const true => c
  | a, b => and a b

def either : Condition → Condition → Condition
  | const true, _ | _, const true => const true
  | const false, c | c, const false => c
  | a, b => or a b

/-- What is left of the condition where only the colours that are `present` can recur. -/
def narrow (present : Colour → Bool) : Condition → Condition
  | const value => const value
  | inf colour => if present colour then inf colour else const false
  | fin colour => if present colour then fin colour else const true
  | and a b => both (a.narrow present) (b.narrow present)
  | or a b => either (a.narrow present) (b.narrow present)

theorem holds_narrow {recurs : Colour → Prop} {present : Colour → Bool} (only : ∀ c, recurs c → present c)
    {c : Condition} (h : c.Holds recurs) : (c.narrow present).Holds recurs := by
  have hboth : ∀ a b, Holds recurs a → Holds recurs b → Holds recurs (both a b) := fun a b => by
    unfold both; split <;> simp +contextual [Holds]
  have heither : ∀ a b, Holds recurs a ∨ Holds recurs b → Holds recurs (either a b) := fun a b => by
    unfold either; split <;> simp [Holds]
  induction c with
  | const => exact h
  | inf c => simpa [narrow, only c h] using h
  | fin c => unfold narrow; split; exact h; rfl
  | and a b iha ihb => exact hboth _ _ (iha h.1) (ihb h.2)
  | or a b iha ihb => exact heither _ _ (h.imp iha ihb)

def conjuncts (rest : List Condition) : Condition → List Condition
  | and a b => a.conjuncts (b.conjuncts rest)
  | c => c :: rest

theorem holds_conjuncts {recurs} {c : Condition} {rest} (h : c.Holds recurs) (hrest : ∀ d ∈ rest, Holds recurs d) :
    ∀ d ∈ c.conjuncts rest, d.Holds recurs := by
  induction c generalizing rest with
  | and a b iha ihb => exact iha h.1 (ihb h.2 hrest)
  | _ => exact List.forall_mem_cons.2 ⟨h, hrest⟩

def eval (recurs : Colour → Bool) : Condition → Bool
  | const value => value
  | inf colour => recurs colour
  | fin colour => !recurs colour
  | and a b => a.eval recurs && b.eval recurs
  | or a b => a.eval recurs || b.eval recurs

theorem eval_iff {recurs : Colour → Bool} {c : Condition} : c.eval recurs ↔ c.Holds (recurs ·) := by
  induction c <;> simp_all [eval, Holds]

def disjuncts : Condition → Nat
  | or a b => a.disjuncts + b.disjuncts
  | _ => 1

end Condition

/-- A failure comes with an SCC that does all its duties. -/
abbrev Refutation (duty : Nat → Condition) (arcs : List Arc) (needs : List Need) :=
  Except (List Arc) (PLift (∀ path, ¬ Path duty arcs needs path))

/-- If no arc leads to a higher rank, every path stays among the arcs of one rank at last. -/
def byComponents {duty needs} (arcs : List Arc) (refute : (part : List Arc) → Refutation duty part needs) :
    Refutation duty arcs needs := do
  let ranking := Search.components arcs (·.source) (·.target)
  if falls : arcs.all fun arc => ranking.rank arc.target ≤ ranking.rank arc.source then
    let inner := arcs.filter fun arc => ranking.rank arc.target = ranking.rank arc.source
    let parts := group (ranking.rank ·.source) inner
    let ⟨refuted⟩ ← forAll parts.keys (fun r => ∀ path, ¬ Path duty (parts.getD r []) needs path) fun _ => refute _
    return ⟨fun path h => by
      obtain ⟨r, rests⟩ := comes_to_rest (fun i => ranking.rank (path i).source) <| h.stays.mono fun i mem => by
        simpa [h.linked] using List.all_eq_true.1 falls _ mem
      obtain ⟨n, hn⟩ := rests.and h.stays
      have stays : ∀ i, n ≤ i → path i ∈ parts.getD r [] := fun i hi =>
        mem_group.2 ⟨by simp [inner, h.linked, hn i hi, hn (i + 1) (by omega)], (hn i hi).1⟩
      refine refuted r (Std.HashMap.mem_keys.2 (Classical.byContradiction fun absent => ?_)) path
        { h with stays := ⟨n, stays⟩ }
      simpa [Std.HashMap.getD_eq_fallback absent] using stays n (Nat.le_refl n)⟩
  else throw arcs

def narrowed (arcs : List Arc) (needs : List Need) : List Need :=
  needs.flatMap fun need => ((need.2.narrow fun c => arcs.any (sees ·.marks need.1 c)).conjuncts []).map (need.1, ·)

theorem Path.narrow {duty arcs needs path} (h : Path duty arcs needs path) {parties : List Nat}
    (listed : ∀ party ∈ parties, ∀ arc ∈ arcs, (find party arc.marks).isSome) :
    Path duty arcs (narrowed arcs (needs ++ parties.map fun party => (party, duty party))) path := by
  refine { h with meets := fun need mem => ?_ }
  obtain ⟨old, hold, mem⟩ := List.mem_flatMap.1 mem
  obtain ⟨c, conjunct, rfl⟩ := List.mem_map.1 mem
  have meets : Meets (fun i => (path i).marks) old := (List.mem_append.1 hold).elim (h.meets old) fun mem => by
    obtain ⟨party, chosen, rfl⟩ := List.mem_map.1 mem
    exact h.dutiful party (h.stays.mono fun i => listed party chosen _)
  refine Condition.holds_conjuncts (Condition.holds_narrow (fun c often => ?_) meets) (by simp) c conjunct
  obtain ⟨n, stays⟩ := h.stays
  obtain ⟨i, hi, seen⟩ := often n
  exact List.any_eq_true.2 ⟨_, stays i hi, seen⟩

def Need.isFin : Need → Bool | (_, .fin _) => true | _ => false
def Need.isFalse : Need → Bool | (_, .const false) => true | _ => false
def Need.bars (arc : Arc) : Need → Bool | (party, .fin colour) => sees arc.marks party colour | _ => false

theorem Path.avoid {duty arcs needs path} (h : Path duty arcs needs path) (fins : List Need)
    (needed : ∀ need ∈ fins, need ∈ needs) : Path duty (arcs.filter fun arc => !fins.any (·.bars arc)) needs path := by
  refine { h with stays := ?_ }
  induction fins with
  | nil => exact h.stays.mono (by simp)
  | cons need rest ih =>
    have avoids : Finally fun i => ¬ need.bars (path i) := by
      have meets := h.meets need (needed need List.mem_cons_self)
      obtain ⟨party, c⟩ := need
      cases c with
      | fin => exact not_often.1 meets
      | _ => exact ⟨0, by simp [Need.bars]⟩
    exact (avoids.and (ih fun need mem => needed need (List.mem_cons_of_mem _ mem))).mono (by simp +contextual)

/-- Of the needs that fail where all their colours recur, the place of the one with the fewest ways out. -/
def narrowest (needs : List Need) : Nat :=
  let failing := needs.zipIdx.filter fun (need, _) => !need.2.eval fun _ => true
  let sorted := failing.mergeSort fun a b => a.1.2.disjuncts ≤ b.1.2.disjuncts
  (sorted.head?.map (·.2)).getD needs.length

/-- Works on one SCC. The duties of the parties in `taken` are among the `needs` already. -/
def refuteWithin (duty : Nat → Condition) (fuel : Nat) (taken : List Nat) (needs : List Need) (arcs : List Arc) :
    Refutation duty arcs needs :=
  match fuel with
  | 0 => throw arcs
  | fuel + 1 => do
    let parties := ((arcs.head?.map (·.marks.map (·.1))).getD []).filter fun party =>
      !taken.contains party && arcs.all fun arc => (find party arc.marks).isSome
    let now := narrowed arcs (needs ++ parties.map fun party => (party, duty party))
    have narrow : ∀ {path}, Path duty arcs needs path → Path duty arcs now path := fun h =>
      h.narrow fun party mem => List.all_eq_true.1 (Bool.and_eq_true_iff.1 (List.mem_filter.1 mem).2).2
    if hopeless : now.any Need.isFalse then
      return ⟨fun path h => by
        obtain ⟨need, mem, isFalse⟩ := List.any_eq_true.1 hopeless
        have meets := (narrow h).meets need mem
        unfold Need.isFalse at isFalse
        split at isFalse <;> contradiction⟩
    let fins := now.filter Need.isFin
    if !fins.isEmpty then
      let rest := arcs.filter fun arc => !fins.any (·.bars arc)
      let ⟨refuted⟩ ← byComponents rest (refuteWithin duty fuel (parties ++ taken) now)
      return ⟨fun path h => refuted path ((narrow h).avoid fins fun _ mem => (List.mem_filter.1 mem).1)⟩
    let place := narrowest now
    match chosen : now[place]? with
    | some (party, .or a b) =>
      let ⟨left⟩ ← refuteWithin duty fuel (parties ++ taken) ((party, a) :: now.eraseIdx place) arcs
      let ⟨right⟩ ← refuteWithin duty fuel (parties ++ taken) ((party, b) :: now.eraseIdx place) arcs
      return ⟨fun path h => by
        have others := fun need mem => (narrow h).meets need (List.mem_of_mem_eraseIdx (i := place) mem)
        rcases (narrow h).meets _ (List.mem_of_getElem? chosen) with one | one
        · exact left path { h with meets := List.forall_mem_cons.2 ⟨one, others⟩ }
        · exact right path { h with meets := List.forall_mem_cons.2 ⟨one, others⟩ }⟩
    | _ => throw arcs

def refute (duty : Nat → Condition) (arcs : List Arc) : Refutation duty arcs [] :=
  byComponents arcs (refuteWithin duty plenty [] [])
