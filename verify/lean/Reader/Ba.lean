import Reader.Hoa

/-! Reads `.ba`. -/

open Read

namespace Ba

/-- Unicode's `White_Space`. -/
def isBlank (c : Char) : Bool :=
  let n := c.toNat
  if n < 0x80 then c.byte.isSpace
  else 0x2000 ≤ n && n ≤ 0x200a || [0x85, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000].contains n

def trimmed (text : ByteArray) (start stop : Nat) : String :=
  (((text.string start stop).dropWhile isBlank).dropEndWhile isBlank).copy

/-- The place of the first `->` from `place` on, or else `stop`. -/
def arrow (text : @& ByteArray) (place stop : Nat) : Nat :=
  if place + 1 < stop then
    if text[place]! == '-'.byte && text[place + 1]! == '>'.byte then place else arrow text (place + 1) stop
  else stop

/-- Without a transition, any text would pass for an automaton with an empty language. So it must look like states. -/
def isPlainlyAState (file name : String) : Bool :=
  let chars := name.toList
  let digits := if name.front.isAlpha then chars.drop 1 else chars
  name.startsWith "[" && name.endsWith "]" && !chars.contains '{' && !chars.contains '"'
    || !digits.isEmpty && digits.all Char.isDigit
    || chars.all (fun c => c.isAlphanum || c == '_') && [".ba", ".ba.gz"].any (file.toLower.endsWith ·)

def read (file : String) (names : Names) : Read (Names × Automaton) := do
  let text := (← get).text
  let refuse {α} (line : String) : Read α :=
    bad s!"expected HOA, or `.ba` with transitions `letter,source->target`, found `{shown line}`"
  let mut names := names
  let mut states : Names := {}
  let mut initial : List Nat := []
  let mut accepting : Std.HashMap Nat Unit := ∅
  let mut edges : Array Edge := #[]
  let mut next := 0
  while next < text.size do
    let (start, stop) := (next, text.span (· != '\n'.byte) next text.size)
    next := stop + 1
    modify fun s => { s with start }
    let line := trimmed text start stop
    if line.isEmpty || line.front == '%' then continue
    if ["HOA:", "--BODY--", "never {", "<?xml", "<!--"].any (line.startsWith ·) then refuse line
    if states.items.isEmpty && ["never", "/*", "//", "<structure", "<Structure"].any (line.startsWith ·) then refuse line
    let commaFrom (place : Nat) := text.span (· != ','.byte) place stop
    let (comma, middle) := (commaFrom start, arrow text start stop)
    if comma == stop && middle == stop then
      let (state, grown) := states.add line
      states := grown
      if edges.isEmpty then initial := state :: initial else accepting := accepting.insert state ()
    else
      unless comma < middle && middle < stop && commaFrom (comma + 1) == stop && arrow text (middle + 2) stop == stop do
        refuse line
      let (letter, source, target) := (trimmed text start comma, trimmed text (comma + 1) middle, trimmed text (middle + 2) stop)
      if letter.isEmpty || source.isEmpty || target.isEmpty then refuse line
      let (letter, grown) := names.add letter
      names := grown
      let (source, grown) := states.add source
      let (target, grown) := grown.add target
      states := grown
      edges := edges.push ⟨source, .name letter, target, []⟩
  modify fun s => { s with start := 0 }
  if let some first := edges[0]? then
    if initial.isEmpty then initial := [first.source]
  else if let some stray := states.items.find? (!isPlainlyAState file ·) then refuse stray
  else if states.items.isEmpty then bad "the file holds no automaton"
  let mark (edge : Edge) := if accepting.isEmpty || accepting.contains edge.source then { edge with colours := [0] } else edge
  return (names, ⟨initial, (edges.map mark).toList, .inf ⟨0, false⟩⟩)

end Ba
