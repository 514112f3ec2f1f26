import Specification

/-! Facts about infinite sequences: dependent choice, König's lemma, and taking turns. -/

variable {α : Type}

/-- `p` holds from some point on. -/
def Finally (p : Nat → Prop) : Prop := ∃ n, ∀ i, n ≤ i → p i

theorem Finally.and {p q : Nat → Prop} : Finally p → Finally q → Finally fun i => p i ∧ q i
  | ⟨a, ha⟩, ⟨b, hb⟩ => ⟨a + b, fun i h => ⟨ha i (by omega), hb i (by omega)⟩⟩

theorem Finally.mono {p q : Nat → Prop} (h : Finally p) (f : ∀ i, p i → q i) : Finally q :=
  h.elim fun n h => ⟨n, fun i hi => f i (h i hi)⟩

theorem not_often {p : Nat → Prop} : ¬ Often p ↔ Finally fun i => ¬ p i := by
  simp [Often, Finally]

theorem Often.mono_from {p q : Nat → Prop} (h : Often p) (n : Nat) (f : ∀ i, n ≤ i → p i → q i) : Often q := fun k =>
  (h (n + k)).elim fun i h => ⟨i, by omega, f i (by omega) h.2⟩

theorem often_congr {p q : Nat → Prop} (n : Nat) (h : ∀ i, n ≤ i → (p i ↔ q i)) : Often p = Often q :=
  propext ⟨fun hp => hp.mono_from n fun i hi => (h i hi).1, fun hq => hq.mono_from n fun i hi => (h i hi).2⟩

/-- A sequence of numbers that stops rising comes to rest. -/
theorem comes_to_rest (f : Nat → Nat) (h : Finally fun i => f (i + 1) ≤ f i) : ∃ r, Finally fun i => f i = r := by
  obtain ⟨n, h⟩ := h
  induction hr : f n using Nat.strongRecOn generalizing n with
  | _ r ih =>
    have below : ∀ k, f (n + k) ≤ f n := fun k => by
      induction k with
      | zero => simp
      | succ k ih => exact Nat.le_trans (h (n + k) (by omega)) ih
    by_cases falls : ∃ k, f (n + k) < r
    · obtain ⟨k, hk⟩ := falls
      exact ih _ hk (n + k) (fun i hi => h i (by omega)) rfl
    · refine ⟨r, n, fun i hi => ?_⟩
      obtain ⟨k, rfl⟩ := Nat.exists_eq_add_of_le hi
      have := below k
      have := not_exists.1 falls k
      omega

theorem dependent_choice (P : Nat → α → Prop) (R : Nat → α → α → Prop) (n : Nat) (first : α) (start : P n first)
    (next : ∀ i s, n ≤ i → P i s → ∃ t, R i s t ∧ P (i + 1) t) :
    ∃ q : Nat → α, q n = first ∧ ∀ i, n ≤ i → P i (q i) ∧ R i (q i) (q (i + 1)) := by
  have : Nonempty α := ⟨first⟩
  let q : Nat → α := Nat.rec first fun i s => if i < n then first else Classical.epsilon fun t => R i s t ∧ P (i + 1) t
  have early : ∀ i, i ≤ n → q i = first := fun
    | 0, _ => rfl
    | i + 1, h => if_pos h
  have step : ∀ i, n ≤ i → P i (q i) → R i (q i) (q (i + 1)) ∧ P (i + 1) (q (i + 1)) := fun i hi h => by
    rw [show q (i + 1) = _ from if_neg (Nat.not_lt.2 hi)]
    exact Classical.epsilon_spec (next i _ hi h)
  have all : ∀ i, n ≤ i → P i (q i) := fun i hi => by
    induction hi with
    | refl => rwa [early n (Nat.le_refl n)]
    | step hi ih => exact (step _ hi ih).2
  exact ⟨q, early n (Nat.le_refl n), fun i hi => ⟨all i hi, (step i hi (all i hi)).1⟩⟩

/-- If each of ever harder tests is passed by one of finitely many items, then one item passes all. -/
theorem pigeonhole (P : α → Nat → Prop) (harder : ∀ x a b, a ≤ b → P x b → P x a) (items : List α)
    (h : ∀ k, ∃ x ∈ items, P x k) : ∃ x, ∀ k, P x k := by
  induction items with
  | nil => simpa using h 0
  | cons x rest ih =>
    by_cases passes : ∀ k, P x k
    · exact ⟨x, passes⟩
    · obtain ⟨a, fails⟩ := Classical.not_forall.1 passes
      refine ih fun k => ?_
      obtain ⟨y, hy, hP⟩ := h (a + k)
      rcases List.mem_cons.1 hy with rfl | hy
      · exact absurd (harder _ a _ (by omega) hP) fails
      · exact ⟨y, hy, harder _ k _ (by omega) hP⟩

/-- The vertex `s` of level `i` has a descendant `k` levels down. -/
def Extends (level : Nat → List α) (R : Nat → α → α → Prop) : (k i : Nat) → (s : α) → Prop
  | 0, i, s => s ∈ level i
  | k + 1, i, s => s ∈ level i ∧ ∃ t, R i s t ∧ Extends level R k (i + 1) t

theorem koenig (level : Nat → List α) (R : Nat → α → α → Prop) (n : Nat) (alive : ∀ i, n ≤ i → ∃ t, t ∈ level (i + 1))
    (parent : ∀ i, n ≤ i → ∀ t ∈ level (i + 1), ∃ s ∈ level i, R i s t) :
    ∃ q : Nat → α, ∀ i, n ≤ i → q i ∈ level i ∧ R i (q i) (q (i + 1)) := by
  have shorter : ∀ a b i s, a ≤ b → Extends level R b i s → Extends level R a i s := fun a => by
    induction a with
    | zero => exact fun | 0, _, _, _, h => h | _ + 1, _, _, _, h => h.1
    | succ a ih => exact fun | b + 1, _, _, hab, ⟨hs, t, hR, h⟩ => ⟨hs, t, hR, ih b _ _ (by omega) h⟩
  have mem : ∀ {k i s}, Extends level R k i s → s ∈ level i := fun h => shorter 0 _ _ _ (Nat.zero_le _) h
  have deep : ∀ k i, n ≤ i → ∃ s, Extends level R k i s := fun k => by
    induction k with
    | zero => exact fun i hi => (alive i hi).elim fun t ht => (parent i hi t ht).imp fun _ h => h.1
    | succ k ih =>
      intro i hi
      obtain ⟨t, ht⟩ := ih (i + 1) (by omega)
      exact (parent i hi t (mem ht)).imp fun s h => ⟨h.1, t, h.2, ht⟩
  obtain ⟨root, start⟩ := pigeonhole (fun s k => Extends level R k n s) (fun s a b => shorter a b n s) (level n)
    fun k => (deep k n (Nat.le_refl n)).imp fun _ h => ⟨mem h, h⟩
  obtain ⟨q, _, h⟩ := dependent_choice (fun i s => ∀ k, Extends level R k i s) R n root start fun i s _ h => by
    obtain ⟨t, ht⟩ := pigeonhole (fun t k => R i s t ∧ Extends level R k (i + 1) t)
      (fun t a b hab h => ⟨h.1, shorter a b _ _ hab h.2⟩) (level (i + 1))
      fun k => (h (k + 1)).2.imp fun _ h => ⟨mem h.2, h⟩
    exact ⟨t, (ht 0).1, fun k => (ht k).2⟩
  exact ⟨q, fun i hi => ⟨(h i hi).1 0, (h i hi).2⟩⟩

/-- One item can be picked at each time so that each that is offered infinitely often is taken infinitely often. -/
theorem take_turns [Inhabited α] (items : List α) (offered : α → Nat → Prop) :
    ∃ pick : Nat → α, ∀ x ∈ items, Often (offered x) → Often fun i => offered x i ∧ pick i = x := by
  classical
  let item (turn : Nat) := items[turn % items.length]!
  let Ends (turn i : Nat) := Often (offered (item turn)) → offered (item turn) i
  let turn : Nat → Nat := Nat.rec 0 fun i turn => if Ends turn i then turn + 1 else turn
  have ends : ∀ i, ∃ j, i ≤ j ∧ turn j = turn i ∧ Ends (turn i) j := fun i => by
    have wait : ∀ k i, Ends (turn i) (i + k) → ∃ j, i ≤ j ∧ turn j = turn i ∧ Ends (turn i) j := fun k => by
      induction k with
      | zero => exact fun i h => ⟨i, Nat.le_refl i, rfl, h⟩
      | succ k ih =>
        intro i h
        by_cases now : Ends (turn i) i
        · exact ⟨i, Nat.le_refl i, rfl, now⟩
        · have same : turn (i + 1) = turn i := if_neg now
          obtain ⟨j, hj, h⟩ := ih (i + 1) (by rwa [same, Nat.add_right_comm])
          exact ⟨j, by omega, same ▸ h⟩
    by_cases h : Often (offered (item (turn i)))
    · obtain ⟨j, hj, h⟩ := h i
      obtain ⟨k, rfl⟩ := Nat.exists_eq_add_of_le hj
      exact wait k i fun _ => h
    · exact wait 0 i fun often => absurd often h
  have comes : ∀ k, ∃ j, k ≤ j ∧ turn j = k ∧ Ends k j := fun k => by
    induction k with
    | zero => exact ends 0
    | succ k ih =>
      obtain ⟨j, hj, rfl, h⟩ := ih
      have next : turn (j + 1) = turn j + 1 := if_pos h
      obtain ⟨l, hl, h⟩ := ends (j + 1)
      exact ⟨l, by omega, next ▸ h⟩
  refine ⟨fun i => item (turn i), fun x hx often n => ?_⟩
  obtain ⟨k, hk, rfl⟩ := List.getElem_of_mem hx
  have its : item (k + items.length * n) = items[k] := by simp [item, Nat.mod_eq_of_lt hk, hk]
  obtain ⟨j, hj, hturn, h⟩ := comes (k + items.length * n)
  have : n ≤ items.length * n := Nat.le_mul_of_pos_left n (by omega)
  exact ⟨j, by omega, its ▸ h (its ▸ often), by simp only [hturn, its]⟩
