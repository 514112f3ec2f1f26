import Proved.Basic

/-! The tokens of HOA and of certificates, and the grammar of labels and conditions. -/

/-- The token is `text[start:stop]`. It is empty at `limit`, the end of the file or the line. -/
structure Scanner where (text : ByteArray) (start stop limit : Nat)

abbrev Read := EStateM Fault Scanner

@[inline] def Char.byte (c : Char) : UInt8 := c.toNat.toUInt8
@[inline] def UInt8.isDigit (c : UInt8) : Bool := 48 ≤ c && c ≤ 57
@[inline] def UInt8.isLetter (c : UInt8) : Bool := 97 ≤ (c ||| 32) && (c ||| 32) ≤ 122
@[inline] def UInt8.isSpace (c : UInt8) : Bool := c == 32 || 9 ≤ c && c ≤ 13

/-- The first place from `place` on whose byte fails `test`, or else `limit`. -/
@[specialize] def ByteArray.span (text : @& ByteArray) (test : UInt8 → Bool) (place limit : Nat) : Nat :=
  if place < limit then (if test text[place]! then text.span test (place + 1) limit else place) else place

def ByteArray.string (text : @& ByteArray) (start stop : Nat) : String := (String.fromUTF8? (text.extract start stop)).getD ""

/-- Users' text for a message: short, and in printable ASCII. -/
def shown (text : String) : String :=
  let escape (c : Char) := if ' ' ≤ c && c ≤ '~' then [c] else "\\u{".toList ++ Nat.toDigits 16 c.toNat ++ ['}']
  String.ofList ((text.toList.take 200).flatMap escape)

def sortedSet (items : List Nat) : List Nat := items.mergeSort.eraseReps

namespace Read
variable {α : Type}

def bad (cause : String) : Read α := throw (.badInput cause)
def token : Read String := do let s ← get; return s.text.string s.start s.stop
/-- The first byte of the token, or 0 at the end. -/
@[inline] def first : Read UInt8 := do let s ← get; return if s.start < s.limit then s.text[s.start]! else 0
@[inline] def isAtEnd : Read Bool := do let s ← get; return s.limit ≤ s.start

def expected (what : String) : Read α := do
  let found ← token
  bad s!"expected {what}, found {if found.isEmpty then "the end" else s!"`{shown found}`"}"

/-- The end of the string or the comment that opens at `start`, if it is closed. Comments nest. -/
def closing (text : ByteArray) (start limit : Nat) : Option Nat := Id.run do
  let isString := text[start]! == '"'.byte
  let mut (place, depth) := (if isString then start + 1 else start, 0)
  while place < limit do
    let pair := (text[place]!, if place + 1 < limit then text[place + 1]! else 0)
    if isString then
      if pair.1 == '"'.byte then return some (place + 1)
      place := place + if pair.1 == '\\'.byte then 2 else 1
    else if pair == ('/'.byte, '*'.byte) then (place, depth) := (place + 2, depth + 1)
    else if pair == ('*'.byte, '/'.byte) then
      if depth == 1 then return some (place + 2)
      (place, depth) := (place + 2, depth - 1)
    else place := place + 1
  return none

def skipComments : Read Unit := do
  repeat
    let s ← get
    unless s.start + 1 < s.limit && s.text[s.start]! == '/'.byte && s.text[s.start + 1]! == '*'.byte do break
    let some stop := closing s.text s.start s.limit | bad "a comment is never closed"
    set { s with start := s.text.span (·.isSpace) stop s.limit }

/-- Moves to the next token. -/
def advance : Read Unit := do
  modify fun s => { s with start := s.text.span (·.isSpace) s.stop s.limit }
  if (← first) == '/'.byte then skipComments
  let c ← first
  let { text, start, limit, .. } ← get
  let stop ←
    if limit ≤ start then pure start
    else if c.isDigit then pure (text.span (fun c => c.isDigit || c == '.'.byte) start limit)
    else if c.isLetter || c == '_'.byte || c == '@'.byte then
      let isInner (c : UInt8) := c.isLetter || c.isDigit || c == '_'.byte || c == '-'.byte || c == '.'.byte
      let stop := text.span isInner (start + 1) limit
      pure (if stop < limit && text[stop]! == ':'.byte then stop + 1 else stop)
    else if c == '"'.byte then (closing text start limit).elim (bad "a string is never closed") pure
    else if c == '-'.byte then
      let marker := ["--BODY--", "--END--", "--ABORT--"].find? fun it => text.string start (start + it.length) == it
      pure (start + (marker.getD "-").length)
    else pure (text.span (· &&& 0xc0 == 0x80) (start + 1) limit)
  modify fun s => { s with stop }

def take : Read String := token <* advance

/-- Skips the token if it is this sign. -/
@[inline] def sign (c : Char) : Read Bool := do if (← first) == c.byte then advance; pure true else pure false
def skip (word : String) : Read Bool := do if (← token) == word then advance; pure true else pure false
def expect (word : String) : Read Unit := do unless ← skip word do expected s!"`{word}`"
@[inline] def expectSign (c : Char) : Read Unit := do unless ← sign c do expected s!"`{c}`"

/-- The number that `text[place:stop]` has after the digits of `value`, or else one of more than 32 bits. -/
def digits (text : @& ByteArray) (place stop : Nat) (value : UInt64) : UInt64 :=
  if place < stop then
    let c := text[place]!
    if c.isDigit && value < 4294967296 then digits text (place + 1) stop (10 * value + (c - 48).toUInt64) else 4294967296
  else value

/-- A decimal number below `limit`, which is at most 2^32. -/
def number (what : @& String) (limit : @& Nat := 4294967296) : Read Nat := do
  let s ← get
  let value := (digits s.text s.start s.stop 0).toNat
  if s.start < s.stop && value < limit then advance; pure value else expected s!"{what} below {limit}"

/-- Calls `item` until no token is left. -/
@[inline] def all (item : Read α) : Read (List α) := do
  let mut items := []
  while !(← isAtEnd) do items := (← item) :: items
  return items.reverse

/-- What stands between the quotes of the string here. -/
def quoted : Read (List Char) := do
  unless (← first) == '"'.byte do expected "a string"
  let s ← get
  advance
  return (s.text.string (s.start + 1) (s.stop - 1)).toList

/-- Joins the `items` from `start` on, of which there are `count`, in a tree of the least depth. -/
def balanced [Inhabited α] (join : α → α → α) (items : Array α) (start count : Nat) : α :=
  if count ≤ 1 then items[start]!
  else join (balanced join items start (count / 2)) (balanced join items (start + count / 2) (count - count / 2))

def joined [Inhabited α] (c : Char) (join : α → α → α) (operand : Read α) : Read α := do
  let mut operands := #[← operand]
  while ← sign c do operands := operands.push (← operand)
  return balanced join operands 0 operands.size

/-- How a kind of formula is built. Only labels have `not`. -/
structure Grammar (α : Type) where (const : Bool → α) (and or : α → α → α) (not : Option (α → α)) (atom : Read α)

def deepest := 100000

def formula [Inhabited α] (grammar : Grammar α) (depth := deepest) : Read α :=
  joined '|' grammar.or <| joined '&' grammar.and do
    let mut isNegated := false
    if grammar.not.isSome then while ← sign '!' do isNegated := !isNegated
    let operand ← match ← token, depth with
      | "(", 0 => bad s!"parentheses nest deeper than the limit of {deepest}"
      | "(", depth + 1 => advance *> formula grammar depth <* expectSign ')'
      | "t", _ => advance *> pure (grammar.const true)
      | "f", _ => advance *> pure (grammar.const false)
      | _, _ => grammar.atom
    return if isNegated then grammar.not.getD id operand else operand

/-- `c` or `!c`. -/
def colour (limit : Nat) : Read Colour := do
  let isNegated ← sign '!'
  return ⟨← number "a colour" limit, isNegated⟩

/-- An acceptance condition over the colours below `limit`. -/
def condition (limit : Nat) : Read Condition :=
  formula ⟨.const, .and, .or, none, do
    let kind ← match ← token with
      | "Inf" => pure Condition.inf
      | "Fin" => pure Condition.fin
      | _ => expected "`Inf`, `Fin`, `t` or `f`"
    kind <$> (advance *> expectSign '(' *> colour limit <* expectSign ')')⟩

/-- Reads a whole text, and puts the name of its file and the line before the cause of an error. -/
def file (name : String) (text : ByteArray) (read : Read α) : Except Fault α :=
  match read.run ⟨text, 0, 0, text.size⟩ with
  | .ok value _ => .ok value
  | .error (.badInput cause) s =>
    let line := (text.extract 0 s.start).foldl (fun line c => if c == '\n'.byte then line + 1 else line) 1
    .error (.badInput s!"{shown name}:{line}: {cause}")
  | .error fault _ => .error fault

end Read
