import Lean
import Main

/-! Fails if the theorem is not the one that the manual states, or if anything in the program escapes the kernel.

This file is no part of the program. `scripts/lean` runs it after each build. -/

open Lean

example : ∀ alphabet question certificate answer,
    check alphabet question certificate = .ok answer → Answer.IsRight alphabet question answer := check_is_sound

/-- The ways in which the constant `name` is not what the kernel has checked. -/
def escapes (name : Name) (info : ConstantInfo) : CoreM (List String) := do
  let env ← getEnv
  let axioms := (← collectAxioms name).toList.filter (![``propext, ``Classical.choice, ``Quot.sound].contains ·)
  -- The compiler gets each recursive definition under this name, as it was written. `scripts/lean` bans the name itself.
  let isRecursion := (Compiler.isUnsafeRecName? name).isSome
  let flags := [
    ((info.isUnsafe || info.isPartial) && !isRecursion, "is unsafe or partial"),
    (info matches .opaqueInfo _, "is opaque"),
    ((Compiler.getImplementedBy? env name).isSome, "is implemented by another"),
    (isExtern env name, "is external"),
    ((getExportNameFor? env name).isSome, "is exported")]
  return axioms.map (s!"rests on {·}") ++ (flags.filter (·.1)).map (·.2)

def audit : CoreM Unit := do
  let env ← getEnv
  let mut own := (env.constants.map₂.toList.filter fun (name, _) => (`planted).isPrefixOf name).map (·.2)
  for module in env.header.moduleNames, data in env.header.moduleData do
    unless [`Init, `Std, `Lean].contains module.getRoot do own := data.constants.toList ++ own
  let mut faults := []
  for info in own do faults := (← escapes info.name info).map (s!"{info.name} {·}") ++ faults
  unless own.any (·.name == ``check_is_sound) do faults := "the theorem was not looked at" :: faults
  unless (← getConstInfo ``verify).getUsedConstantsAsSet.contains ``check do faults := "`verify` does not run `check`" :: faults
  unless faults.isEmpty do throwError (String.intercalate "\n" faults)

-- The tests plant faults here.
#eval audit
