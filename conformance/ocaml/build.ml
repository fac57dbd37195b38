(* Builds values by the recipe on standard input, and prints what Marshal.to_string makes of each, in hex.

   A line makes one value, which later lines name by its number. "write" ends a document.
   conformance/harness/ocaml/random.rs writes the recipe. *)

#use "walk.ml";;

let made : (int, Obj.t) Hashtbl.t = Hashtbl.create 64
let add value = Hashtbl.add made (Hashtbl.length made) (Obj.repr value)
let find number = Hashtbl.find made (int_of_string number)
let float bits = Int64.float_of_bits (Int64.of_string bits)

let rec items element numbers =
  match (element, numbers) with
  | _, [] -> []
  | ("complex32" | "complex64"), re :: im :: rest -> Obj.repr { Complex.re = float re; im = float im } :: items element rest
  | _, number :: rest ->
      (match element with
      | "float16" | "float32" | "float64" -> Obj.repr (float number)
      | "int32" -> Obj.repr (Int32.of_string number)
      | "int64" -> Obj.repr (Int64.of_string number)
      | "nativeint" -> Obj.repr (Nativeint.of_string number)
      | _ -> Obj.repr (int_of_string number))
      :: items element rest

let make_bigarray element layout dimensions numbers =
  let rec kind i = if elements.(i) = element then i else kind (i + 1) in
  let layout = if layout = "C" then Bigarray.c_layout else Obj.magic Bigarray.fortran_layout in
  let dimensions = List.filter_map int_of_string_opt (String.split_on_char ',' dimensions) in
  let array : any_bigarray = Bigarray.Genarray.create (Obj.magic (kind 0)) layout (Array.of_list dimensions) in
  let _, memory = flat array in
  List.iteri (fun i item -> Bigarray.Genarray.set memory [| i |] item) (items element numbers);
  array

let flag = function "no_sharing" -> Marshal.No_sharing | "compat_32" -> Marshal.Compat_32 | other -> failwith other

let obey = function
  | [ "int"; n ] -> add (int_of_string n)
  | [ "int32"; n ] -> add (Int32.of_string n)
  | [ "int64"; n ] -> add (Int64.of_string n)
  | [ "nativeint"; n ] -> add (Nativeint.of_string n)
  | [ "zarith"; n ] -> add (fst (Option.get zarith) n)
  | [ "float"; bits ] -> add (float bits)
  | "string" :: digits -> add (unhex (String.concat "" digits))
  | "floats" :: all -> add (Array.of_list (List.map float all))
  | "list" :: items -> add (List.rev (List.rev_map find items))
  | "block" :: tag :: fields ->
      let block = Obj.new_block (int_of_string tag) (List.length fields) in
      List.iteri (fun i field -> Obj.set_field block i (find field)) fields;
      add block
  | "bigarray" :: element :: layout :: dimensions :: numbers -> add (make_bigarray element layout dimensions numbers)
  | [ "replace"; block; index; field ] -> Obj.set_field (find block) (int_of_string index) (find field)
  | "write" :: root :: flags ->
      let flags = List.map flag flags in
      print_endline (try hex (Marshal.to_string (find root) flags) with Failure _ -> "refused");
      Hashtbl.reset made
  | words -> failwith (joined words)

let () = try while true do obey (List.filter (( <> ) "") (String.split_on_char ' ' (read_line ()))) done with End_of_file -> ()
