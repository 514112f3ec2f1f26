import Reader.Ba

/-! From paths to text, and from the user's texts to automata over one alphabet. -/

def largestFile := 2 ^ 30

def readAll (stream : IO.FS.Stream) : IO ByteArray := do
  let mut bytes := ByteArray.empty
  repeat
    let more ← stream.read 65536
    if more.isEmpty then break
    bytes := bytes ++ more
    if bytes.size > largestFile then throw (.userError "the file is beyond the limit of 1 GiB")
  return bytes

/-- Lean has no library for gzip, so this runs the program. -/
def gunzip (bytes : ByteArray) : IO ByteArray := do
  let child ← IO.Process.spawn { cmd := "gzip", args := #["-dc"], stdin := .piped, stdout := .piped, stderr := .null }
  let (input, child) ← child.takeStdin
  let _ ← IO.asTask (input.write bytes) .dedicated
  let unpacked ← try readAll (.ofHandle child.stdout) catch error => child.kill; throw error
  if (← child.wait) != 0 then throw (.userError "the gzip data is damaged, or the program `gzip` is missing")
  return unpacked

/-- Text in UTF-8, without its byte order mark. -/
def readText (path : String) : ExceptT Fault BaseIO ByteArray := do
  let read : IO ByteArray := do
    let bytes ← readAll (← if path == "-" then IO.getStdin else .ofHandle <$> IO.FS.Handle.mk path .read)
    let bytes ← if (bytes.extract 0 2).data == #[0x1f, 0x8b] then gunzip bytes else pure bytes
    unless bytes.validateUTF8 && bytes.span (· != 0) 0 bytes.size == bytes.size do throw (.userError "this is not text in UTF-8")
    return if (bytes.extract 0 3).data == #[0xef, 0xbb, 0xbf] then bytes.extract 3 bytes.size else bytes
  match ← read.toBaseIO with
  | .ok text => return text
  | .error error => throw (.badInput s!"{shown path}: {shown (((toString error).splitOn "\n").headD "")}")

/-- With LF at the end of each line, and without the marks that old systems put around a text. -/
def plainLines (text : ByteArray) : ByteArray :=
  if text.span (· != '\r'.byte) 0 text.size == text.size && text[0]? != some 0xef && text[text.size - 1]? != some 0x1a then text
  else
    let inner := (((text.string 0 text.size).dropWhile '\ufeff').dropEndWhile '\x1a').copy
    ((inner.replace "\r\n" "\n").replace "\r" "\n").toUTF8

structure Inputs where (names : Names) (alphabet : Alphabet) (automata : List Automaton)

def readAutomata (files : List (String × ByteArray)) : Except Fault Inputs := do
  let mut names : Names := {}
  let mut automata : Array Automaton := #[]
  let mut overSymbols : Option Bool := none
  for (file, text) in files do
    let (grown, automaton, readsSymbols) ← Read.file file (plainLines text) do
      let start ← try Read.advance *> Read.token catch _ => pure ""
      if start == "HOA:" || start == "--ABORT--" then Hoa.read names
      else if [".ltl", ".pltl", ".ltl.gz", ".pltl.gz"].any (file.toLower.endsWith ·) then Read.bad "this checker reads no formulas"
      else let (names, automaton) ← Ba.read file names; pure (names, automaton, true)
    if overSymbols == some !readsSymbols then
      throw (.badInput s!"{shown file}: of this file and the first, one reads symbols and one propositions")
    (names, automata, overSymbols) := (grown, automata.push automaton, some readsSymbols)
  return ⟨names, if overSymbols == some true then .symbols names.items.size else .propositions, automata.toList⟩
