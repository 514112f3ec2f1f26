import Proved.Check
import Reader.Certificate

/-! The command. It prints `verified` only for an answer of `check`. -/

def help := "Check a certificate of incl by a function that is proved correct

Usage: incl-verify-lean CERTIFICATE A B [B2 ...]

Give the automata, in HOA or .ba, as they were given to incl. `-` is standard input. Any file may be gzipped.

Exit status:
  0  `verified: CLAIM`
  1  `invalid`, with a broken rule on standard error
  2  bad input or usage, or input beyond a limit"

def question : String → List Automaton → Option Question
  | "included", a :: bs => some (.included a bs)
  | "equivalent", [a, b] => some (.equivalent a b)
  | "disjoint", a :: bs => some (.disjoint a bs)
  | "empty", [a] => some (.empty a)
  | "universal", bs => some (.universal bs)
  | _, _ => none

/-- The claim that is verified. -/
def verify (paths : List String) : ExceptT Fault BaseIO String := do
  let usage (cause : String) := Fault.badInput s!"{cause}; see `incl-verify-lean --help`"
  if let some option := paths.find? fun path => path.startsWith "-" && path != "-" then
    throw (usage s!"unknown option `{shown option}`")
  let path :: files@(_ :: _) := paths | throw (usage "give a certificate and its automata")
  if paths.count "-" > 1 then throw (usage "at most one file can be on standard input")
  let text ← readText path
  let inputs ← readAutomata (← files.mapM fun file => return (file, ← readText file))
  let (asked, certificate) ← Read.file "certificate" text (Certificate.read inputs)
  let some question := question asked inputs.automata
    | throw (.badInput s!"certificate: `{shown asked}` is not a claim about {files.length} automata")
  match ← check inputs.alphabet question certificate with
  | .yes => return asked
  | .no _ => return s!"not {asked}"

def main (arguments : List String) : IO UInt32 := do
  if arguments.contains "-h" || arguments.contains "--help" then IO.println help; return 0
  match ← (verify arguments).run with
  | .ok claim => IO.println s!"verified: {claim}"; return 0
  | .error (.invalid rule line cause) =>
    IO.eprintln s!"incl-verify-lean: certificate:{line}: rule `{rule}`: {cause}"
    IO.println "invalid"
    return 1
  | .error (.badInput cause) => IO.eprintln s!"incl-verify-lean: {cause}"; return 2
