import Reader.Scanner
import Search

/-! Reads HOA. -/

open Read

/-- The propositions or symbols of all files so far. -/
abbrev Names := Search.Numbering String

namespace Hoa

structure Header where
  names : Names
  states : Option Nat := none
  colours : Nat := 0
  condition : Option Condition := none
  atoms : Option (Array Label) := none
  /-- With `Alphabet:`, the union of the symbols of this file. -/
  alphabet : Option Label := none
  aliases : Std.HashMap String Label := ∅
  initial : List Nat := []

/-- What is left of `budget` after one for each node of the label. That is 0 if it is deeper than `depth`. -/
def spend (depth budget : Nat) : Label → Nat
  | .const _ | .name _ => budget - 1
  | .not a => if depth = 0 || budget = 0 then 0 else spend (depth - 1) (budget - 1) a
  | .and a b | .or a b => if depth = 0 || budget = 0 then 0 else spend (depth - 1) (spend (depth - 1) (budget - 1) a) b

def Header.formula (header : Header) : Read Label := do
  let atoms := header.atoms.getD #[]
  let label ← Read.formula ⟨.const, .and, .or, some .not, do
    if (← first) == '@'.byte then if let some label := header.aliases[← token]? then advance; return label
    return atoms[← number "a known alias or a number" atoms.size]!⟩
  if spend 200000 4194304 label = 0 then bad "with its aliases written out, a label is beyond the limit of 2^22 operators or 200000 levels"
  return label

def Header.state (header : Header) : Read Nat := do
  let state ← number "a state" (header.states.getD 4294967296)
  if (← first) == '&'.byte then bad "universal branching is not supported" else return state

/-- A backslash only protects the next character. -/
def unescape (done : String) : List Char → String
  | '\\' :: c :: rest | c :: rest => unescape (done.push c) rest
  | [] => done

def atoms (names : Names) : Read (Names × Array Label) := do
  let mut names := names
  let mut declared : Search.Numbering Nat := {}
  for count in [0:← number "a number of names" 1000001] do
    let (name, grown) := names.add (unescape "" (← quoted))
    names := grown
    declared := (declared.add name).2
    if declared.items.size = count then bad "a name is declared twice"
  return (names, declared.items.map .name)

def endsItem : Read Bool := do
  let word ← token
  return word.isEmpty || word.endsWith ":" || word.startsWith "--"

def header (names : Names) : Read Header := do
  expect "HOA:"
  unless ← skip "v1" <||> skip "v1.0" <||> skip "v1.1" do expected "the version `v1`, `v1.0` or `v1.1`"
  let mut header : Header := { names }
  let mut later : Array (String × Scanner) := #[]
  while !(← skip "--BODY--") do
    let item ← token
    if item == "States:" && header.states.isNone then
      header := { header with states := some (← advance *> number "a number") }
    else if item == "Acceptance:" && header.condition.isNone then
      let colours ← advance *> number "a number of colours" 100001
      header := { header with colours, condition := some (← condition colours) }
    else if (item == "AP:" || item == "Alphabet:") && header.atoms.isNone then
      let (names, atoms) ← advance *> atoms header.names
      let union := if atoms.isEmpty then .const false else balanced Label.or atoms 0 atoms.size
      header := { header with names, atoms := some atoms, alphabet := if item == "AP:" then none else some union }
    else if item == "Start:" || item == "Alias:" then
      -- These depend on items that may follow them.
      later := later.push (item, ← advance *> get)
      while !(← endsItem) do advance
    else if item.endsWith ":" && (item.front.isLower || item.front == '_') then
      advance
      while !(← endsItem) && ((← token).front.isAlphanum || "_\"!".contains (← token).front) do advance
    else expected "`--BODY--`, or a known header item that is not given yet"
  let body ← get
  for (item, place) in later do
    set place
    if item == "Start:" then header := { header with initial := (← header.state) :: header.initial }
    else
      if (← first) != '@'.byte || header.aliases.contains (← token) then expected "an alias that is not defined yet"
      let name ← take
      let label ← header.formula
      header := { header with aliases := header.aliases.insert name label }
    unless ← endsItem do expected "a header item"
  set body
  return header

/-- The labels by their text, since most files repeat a few. -/
abbrev Body := StateT (Std.HashMap ByteArray Label) Read

def Header.label (header : Header) : Body (Option Label) := do
  unless (← first) == '['.byte do return none
  let { text, stop := start, limit, .. } ← getThe Scanner
  -- The text up to the next `]` is the whole label, unless a comment starts in it.
  let stop := text.span (fun c => c != ']'.byte && c != '/'.byte) start limit
  let key := if stop < limit && text[stop]! == ']'.byte then some (text.extract start stop) else none
  if let some label := key.bind (← getThe (Std.HashMap ..)).get? then
    modifyThe Scanner fun s => { s with stop := stop + 1 }
    advance
    return some label
  let label ← (advance *> header.formula <* expectSign ']' : Read Label)
  -- The symbol of another file makes all names of this one false, and no label of this one may read it.
  let label := match header.alphabet with
    | some symbols => if label.holds fun _ => false then .and symbols label else label
    | none => label
  if let some key := key then modify (·.insert key label)
  return some label

/-- The `colours`, and those in the braces here. -/
def Header.marks (header : Header) (colours : List Nat) : Read (List Nat) := do
  unless ← sign '{' do return colours
  let mut colours := colours
  while !(← sign '}') do colours := (← number "a colour" header.colours) :: colours
  return sortedSet colours

/-- Edge i of a state without labels reads symbol i, or else the letter in which proposition j holds if bit j of i is set. -/
def Header.implicit (header : Header) (i : Nat) : Label :=
  let atoms := header.atoms.getD #[]
  if header.alphabet.isSome then atoms.getD i (.const false)
  else (atoms.extract 0 64).zipIdx.foldr (fun (atom, j) => .and (if i.testBit j then atom else .not atom)) (.const true)

def Header.body (header : Header) : Body (List Edge) := do
  let count := (header.atoms.getD #[]).size
  let letters := if header.alphabet.isSome then count else 2 ^ min count 64
  let mut edges : List Edge := []
  let mut listed : Std.HashMap Nat Unit := ∅
  while ← skip "State:" do
    let ofState ← header.label
    let source ← header.state
    if listed.contains source then bad (α := Unit) s!"state {source} is listed twice"
    listed := listed.insert source ()
    if (← first) == '"'.byte then advance
    let colours ← header.marks []
    let mut (total, unlabelled) := (0, 0)
    while (← first) == '['.byte || (← first).isDigit do
      let ofEdge ← header.label
      if ofState.isSome && ofEdge.isSome then bad (α := Unit) "an edge has a label, and so has its state"
      let label := ofEdge <|> ofState
      edges := ⟨source, label.getD (header.implicit total), ← header.state, ← header.marks colours⟩ :: edges
      total := total + 1
      if label.isNone then unlabelled := unlabelled + 1
    if unlabelled > 0 && (unlabelled != total || total != letters) then
      bad (α := Unit) "a state with unlabelled edges needs one for each letter, and no other edge"
  return edges

/-- The automaton, and whether it reads symbols. -/
def read (names : Names) : Read (Names × Automaton × Bool) := do
  let header ← header names
  let some condition := header.condition | bad "the header item `Acceptance:` is missing"
  let edges ← header.body.run' ∅
  expect "--END--"
  unless ← isAtEnd do expected "the end of the file"
  return (header.names, ⟨header.initial, edges, condition⟩, header.alphabet.isSome)

end Hoa
