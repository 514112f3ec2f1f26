import Proved.Certificate
import Reader.Files

/-! Reads a certificate of version 1, and refuses every line that it does not know. -/

open Read

namespace Certificate

inductive Open | nothing | draft | link
  deriving BEq

/-- What the lines so far have said. -/
structure Reader where
  question : String
  /-- The position of B1, and that of `all`. -/
  (firstB all : Nat)
  known : Names
  result : Certificate
  colours : Array (List Nat) := #[]
  letters : Array (List Nat) := #[]
  isOpen : Open := .nothing
  draft : Draft := ⟨.const false, [], []⟩
  link : Link := default

def mostColours := 2 ^ 30

def index (count : Nat) : Read Nat := number "the number of an earlier item, so one" count
def item {α} [Inhabited α] (items : @& Array α) : Read α := return items[← index items.size]!
def state : Read Nat := number "a state"

def next (count : Nat) : Read Unit := do
  unless (← number "the next number") == count do bad s!"expected the next number, {count}"

def string : Read String := do
  let mut (rest, text) := (← quoted, "")
  repeat
    match rest with
    | [] => break
    | '\\' :: c@'"' :: more | '\\' :: c@'\\' :: more => (rest, text) := (more, text.push c)
    | '\\' :: 'u' :: '{' :: more =>
      let (hex, '}' :: more) := more.span Char.isHexDigit | bad "a string has a damaged escape"
      let digit (c : Char) := if c.isDigit then c.toNat - 48 else c.toLower.toNat - 87
      let code := hex.foldl (fun code c => min (16 * code + digit c) 0x110000) 0
      if hex.isEmpty || !code.isValidChar then bad "a string has a damaged escape"
      (rest, text) := (more, text.push (.ofNat code))
    | '\\' :: _ => bad "a string has an unknown escape"
    | c :: more => (rest, text) := (more, text.push c)
  return text

/-- The remaining words, which are `SLOT=value`. -/
@[inline] def bySlot {α} (slots : Array Slot) (value : Slot → Read α) : Read (List (Nat × α)) := do
  let values ← all do
    let slot ← index slots.size <* expectSign '='
    return (slot, ← value slots[slot]!)
  if values.length > 1 && (sortedSet (values.map (·.1))).length != values.length then bad "a slot is named twice"
  return values

/-- The states of each member that has some. -/
def set (members : Nat) : Read (List (Nat × List Nat)) := do
  let states ← all do
    let first ← state
    let pair ← if ← sign ':' then (first, ·) <$> state else pure (0, first)
    if pair.1 < members then pure pair else bad s!"expected a member below {members}"
  if members == 1 && !states.isEmpty then return [(0, states.map (·.2))]
  return (group (·.1) states).toList.map fun (member, states) => (member, states.map (·.2))

def linkLine (colours : Array (List Nat)) (formulas line : Nat) (keyword : String) (link : Link) : Read Link := do
  match keyword with
  | "step" =>
    if link.nodes.isEmpty then bad "a step needs a node before it"
    let step : Step := ⟨line, ← index formulas, ← item colours, ← number "a node",
      ← bySlot link.slots fun slot => if slot.banned.isSome then bad "a step names edges only for run slots" else item colours⟩
    return { link with nodes := link.nodes.modify (link.nodes.size - 1) fun node => { node with steps := step :: node.steps } }
  | "node" =>
    let node : Node := ⟨line, ← next link.nodes.size *> state, ← index link.configs.size, []⟩
    return { link with nodes := link.nodes.push node }
  | "config" =>
    let sets := link.sets.size
    let config : Config := ⟨line, ← next link.configs.size *> index sets, ← bySlot link.slots fun slot => do
      if slot.banned.isNone then return ⟨← state, 0, default⟩
      return ⟨← index sets <* expectSign '/', ← index sets <* expectSign '/', ← colour mostColours⟩⟩
    return { link with configs := link.configs.push config }
  | "set" =>
    let states ← next link.sets.size *> set link.members.length
    return { link with sets := link.sets.push states }
  | "slot" =>
    next link.slots.size
    let kind ← token
    unless kind == "run" || kind == "breakpoint" do expected "`run` or `breakpoint`"
    let member ← advance *> index link.members.length
    let slot : Slot := ⟨member, ← if kind == "run" then pure none else some <$> all (colour mostColours)⟩
    return { link with slots := link.slots.push slot }
  | "start" => let nodes ← all (number "a node"); return { link with starts := nodes ++ link.starts }
  | _ => bad s!"expected an item that can stand in a link, found `{shown keyword}`"

def gate (names : Array Nat) (count : Nat) : Read Gate := do
  if ← skip "name" then return .name (← item names)
  if ← skip "not" then return .not (← index count)
  if ← skip "and" then return .and (← all (index count))
  if ← skip "or" then return .or (← all (index count))
  if ← skip "if" then return .ite (← item names) (← index count) (← index count)
  expected "`name`, `not`, `and`, `or` or `if`"

def Reader.position (r : Reader) : Read Nat := do
  let name ← token
  let place := match name.front, (name.drop 1).toNat? with
    | 'B', some (n + 1) => if r.firstB + n < r.all then some (r.firstB + n) else none
    | 'X', some n => if n < r.result.drafts.size then some (r.all + 1 + n) else none
    | _, _ => if name == "all" then some r.all else if name == "A" && r.firstB == 1 then some 0 else none
  place.elim (expected "an automaton that is given, or written out above") (advance *> pure ·)

def Reader.close (r : Reader) : Reader :=
  let result := match r.isOpen with
    | .nothing => r.result
    | .draft => { r.result with drafts := r.result.drafts.push r.draft }
    | .link =>
      let add (goal : Goal) := { goal with links := goal.links.push r.link }
      { r.result with goals := r.result.goals.modify (r.result.goals.size - 1) add }
  { r with result, isOpen := .nothing }

def Reader.start (line : Nat) (keyword : String) (r : Reader) : Read Reader := do
  if !r.result.isYes || r.question == "disjoint" then bad s!"this claim takes no `{keyword}`"
  if keyword == "automaton" then
    expect s!"X{r.result.drafts.size}"
    return { r with isOpen := .draft, draft := ⟨← condition mostColours, [], []⟩ }
  let left ← r.position <* expect "in"
  let members ← Read.all r.position
  if keyword == "goal" then return { r with result.goals := r.result.goals.push ⟨line, left, members, #[]⟩ }
  if r.result.goals.isEmpty then throw (.invalid "order" line "a link needs a goal")
  return { r with isOpen := .link, link := { line, left, members } }

def Reader.lassoLine (keyword : String) (r : Reader) : Read Reader := do
  let extend {α} (lasso : Lasso α) (items : List α) : Lasso α :=
    if keyword.endsWith "cycle" then { lasso with cycle := lasso.cycle ++ items } else { lasso with stem := lasso.stem ++ items }
  match keyword, r.result.isYes, r.question == "universal", r.question == "equivalent" with
  | "letter", false, _, _ =>
    let names ← next r.letters.size *> Read.all (item r.result.names)
    return { r with letters := r.letters.push names }
  | "prefix", false, _, _ | "cycle", false, _, _ =>
    let letters ← Read.all (item r.letters)
    return { r with result.word := extend r.result.word letters }
  | "run-prefix", false, false, _ | "run-cycle", false, false, _ =>
    let items ← Read.all do return (← state <* expectSign '/', ← item r.colours)
    return { r with result.run := extend r.result.run items }
  | "accepted-by", false, _, true =>
    let isRunOfB ← skip "B1"
    unless isRunOfB do expect "A"
    return { r with result.isRunOfB := isRunOfB }
  | _, _, _, _ => bad s!"expected an item that can stand here, found `{shown keyword}`"

def Reader.line (line : Nat) (keyword : String) (r : Reader) : Read Reader := do
  match keyword, r.isOpen with
  | "edge", .draft =>
    let edge := (← state, ← index r.result.gates.size, ← state, ← item r.colours)
    return { r with draft.edges := edge :: r.draft.edges }
  | "initial", .draft => let states ← Read.all state; return { r with draft.initial := states ++ r.draft.initial }
  | "name", _ =>
    let text ← next r.result.names.size *> string
    let (name, known) := r.known.add text
    return { r with known, result.names := r.result.names.push name }
  | "formula", _ =>
    let gate ← next r.result.gates.size *> gate r.result.names r.result.gates.size
    return { r with result.gates := r.result.gates.push gate }
  | "colours", _ =>
    let colours ← next r.colours.size *> Read.all (number "a colour" mostColours)
    return { r with colours := r.colours.push (sortedSet colours) }
  | "automaton", _ | "goal", _ | "link", _ => r.close.start line keyword
  | _, .link =>
    let link ← linkLine r.colours r.result.gates.size line keyword r.link
    return { r with link }
  | _, _ => r.lassoLine keyword

/-- Moves to the first token of the next line that has an item, and gives its number. `line` is that of the last. -/
def nextLine (line : Nat) : Read (Option Nat) := do
  let { text, limit, .. } ← get
  let mut (line, start) := (line, if line == 0 then 0 else limit + 1)
  while start < text.size do
    let limit := text.span (· != '\n'.byte) start text.size
    let first := text.span (·.isSpace) start limit
    line := line + 1
    if first < limit && text[first]! != '#'.byte then
      modify fun s => { s with stop := first, limit }
      advance
      return some line
    start := limit + 1
  return none

/-- The question of the claim, as a word, and the rest. -/
def read (inputs : Inputs) : Read (String × Certificate) := do
  let onward (line : Nat) : Read Nat := do
    if line > 0 && !(← isAtEnd) then expected "the end of the line"
    (← nextLine line).elim (bad "the last line is not `end`, so the file is cut short") pure
  let mut line ← onward 0
  unless ← skip "incl-certificate" <&&> skip "1" do expected "`incl-certificate 1`, the only known version"
  line ← onward line
  expect "claim"
  let isYes := !(← skip "not")
  let question ← take
  let mut reader : Reader :=
    { question, firstB := if question == "universal" then 0 else 1, all := inputs.automata.length, known := inputs.names, result := { isYes } }
  repeat
    line ← onward line
    let keyword ← take
    if keyword == "end" then break
    reader ← reader.line line keyword
  unless ← isAtEnd <&&> (Option.isNone <$> nextLine line) do bad "there is more after `end`"
  return (question, { reader.close.result with lastLine := line })

end Certificate
