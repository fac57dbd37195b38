(* Zarith is not installed for OCaml 4. *)

let zarith : ((string -> Obj.t) * (Obj.t -> string)) option = None
