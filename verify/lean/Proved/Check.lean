import Proved.Goals
import Proved.Lassos

/-! The function that the program runs, and its theorem. -/

/-- The automaton `all`. Without symbols there is no word, and its loop reads nothing. -/
def Alphabet.all (alphabet : Alphabet) : Automaton :=
  ⟨[0], [⟨0, .const (match alphabet with | .symbols 0 => false | _ => true), 0, []⟩], .const true⟩

theorem Alphabet.all_accepts {alphabet : Alphabet} {word : Word} (valid : ∀ i, alphabet.Has (word i)) :
    alphabet.all.Accepts word := by
  refine ⟨fun _ => _, ?_, fun i => ⟨List.mem_cons_self, ?_, rfl⟩, rfl⟩
  · exact List.mem_cons_self
  · match alphabet, valid i with
    | .propositions, _ | .symbols (_ + 1), _ => rfl

def checkYes (alphabet : Alphabet) (certificate : Certificate) (question : Question) :
    Check (PLift (Answer.yes.IsRight alphabet question)) :=
  let coding : Coding := ⟨alphabet, certificate.names.foldl (fun ranks name => ranks.insertIfNew name ranks.size) ∅⟩
  match question with
  | .included a bs => do
    let ⟨h⟩ ← checkGoals coding (a :: (bs ++ [alphabet.all])) certificate [(0, (List.range bs.length).map (· + 1))]
    return ⟨fun word valid accepts => by
      obtain ⟨_, mem, h⟩ := h _ List.mem_cons_self word valid a rfl accepts
      obtain ⟨i, inRange, rfl⟩ := List.mem_map.1 mem
      have known := List.mem_range.1 inRange
      exact ⟨bs[i], List.getElem_mem _, h _ (by simp [List.getElem?_append_left known])⟩⟩
  | .equivalent a b => do
    let ⟨h⟩ ← checkGoals coding [a, b, alphabet.all] certificate [(0, [1]), (1, [0])]
    return ⟨fun word valid => ⟨fun accepts => by simpa using h (0, [1]) (by simp) word valid a rfl accepts,
      fun accepts => by simpa using h (1, [0]) (by simp) word valid b rfl accepts⟩⟩
  | .empty a => do
    let ⟨h⟩ ← checkGoals coding [a, alphabet.all] certificate [(0, [])]
    return ⟨fun word valid accepts => by simpa using h _ List.mem_cons_self word valid a rfl accepts⟩
  | .universal bs => do
    let ⟨h⟩ ← checkGoals coding (bs ++ [alphabet.all]) certificate [(bs.length, List.range bs.length)]
    return ⟨fun word valid => by
      obtain ⟨i, mem, h⟩ := h _ List.mem_cons_self word valid alphabet.all (by simp) (Alphabet.all_accepts valid)
      have known := List.mem_range.1 mem
      exact ⟨bs[i], List.getElem_mem _, h _ (by simp [List.getElem?_append_left known])⟩⟩
  | .disjoint a bs => do
    let ⟨left, ha⟩ ← coding.translate a
    let ⟨h⟩ ← forAll bs (fun b => ∀ word, (∀ i, alphabet.Has (word i)) → a.Accepts word → ¬ b.Accepts word) fun b => do
      let ⟨right, hb⟩ ← coding.translate b
      let ⟨h⟩ ← checkDisjoint certificate.lastLine left right
      pure ⟨fun word valid first second => by
        obtain ⟨code, encodes⟩ := alphabet.encode (word := word) valid
        exact h code ((ha code word encodes).2 first) ((hb code word encodes).2 second)⟩
    return ⟨fun word valid ⟨first, b, mem, second⟩ => h b mem word valid first second⟩

def checkNo (certificate : Certificate) (question : Question) : Check (PLift (¬ question.HoldsOf certificate.word.word)) :=
  let accepts (a : Automaton) := checkRun certificate.lastLine a certificate.word certificate.run
  let rejects := checkRejects certificate.lastLine certificate.word
  match question with
  | .included a bs => do
    let ⟨ha⟩ ← accepts a
    let ⟨hbs⟩ ← forAll bs _ rejects
    return ⟨fun h => (h ha).elim fun b h => hbs b h.1 h.2⟩
  | .equivalent a b =>
    if certificate.isRunOfB then do
      let ⟨hb⟩ ← accepts b
      let ⟨ha⟩ ← rejects a
      return ⟨fun h => ha (h.2 hb)⟩
    else do
      let ⟨ha⟩ ← accepts a
      let ⟨hb⟩ ← rejects b
      return ⟨fun h => hb (h.1 ha)⟩
  | .disjoint a bs => do
    let ⟨ha⟩ ← accepts a
    let ⟨hbs⟩ ← checkOneAccepts certificate.lastLine certificate.word bs
    return ⟨fun h => h ⟨ha, hbs⟩⟩
  | .empty a => do
    let ⟨ha⟩ ← accepts a
    return ⟨fun h => h ha⟩
  | .universal bs => do
    let ⟨hbs⟩ ← forAll bs _ rejects
    return ⟨fun ⟨b, mem, h⟩ => hbs b mem h⟩

def checkAnswer (alphabet : Alphabet) (question : Question) (certificate : Certificate) :
    Check {answer : Answer // answer.IsRight alphabet question} := do
  if certificate.isYes then
    let ⟨h⟩ ← checkYes alphabet certificate question
    return ⟨.yes, h⟩
  else
    let ⟨valid⟩ ← checkWord certificate.lastLine alphabet certificate.word
    let ⟨fails⟩ ← checkNo certificate question
    return ⟨.no certificate.word, valid, fails⟩

def check (alphabet : Alphabet) (question : Question) (certificate : Certificate) : Except Fault Answer :=
  match (checkAnswer alphabet question certificate).run {} with
  | .ok answer _ => .ok answer.1
  | .error fault _ => .error fault

/-- Whatever the certificate, an answer that `check` gives is right. -/
theorem check_is_sound (alphabet : Alphabet) (question : Question) (certificate : Certificate) (answer : Answer)
    (h : check alphabet question certificate = .ok answer) : answer.IsRight alphabet question := by
  unfold check at h
  split at h <;> cases h
  exact Subtype.property (p := Answer.IsRight alphabet question) _
