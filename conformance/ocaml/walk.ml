(* Describes a value as the Obj module sees it. conformance/harness/ocaml/walk.rs gives the same text. *)

#use "big.ml";;

let hex text = String.concat "" (List.init (String.length text) (fun i -> Printf.sprintf "%02x" (Char.code text.[i])))
let unhex text = String.init (String.length text / 2) (fun i -> Scanf.sscanf (String.sub text (2 * i) 2) "%x" Char.chr)
let bits float = Printf.sprintf "%016Lx" (Int64.bits_of_float float)
let joined = String.concat " "

(* In the order of the constructors of Bigarray.kind. *)
let elements =
  [| "float32"; "float64"; "int8_signed"; "int8_unsigned"; "int16_signed"; "int16_unsigned"; "int32"; "int64"; "int";
     "nativeint"; "complex32"; "complex64"; "char"; "float16" |]

type any_bigarray = (Obj.t, Obj.t, Bigarray.c_layout) Bigarray.Genarray.t

(* The elements in the order of memory. *)
let flat (array : any_bigarray) =
  let count = Array.fold_left ( * ) 1 (Bigarray.Genarray.dims array) in
  (count, Bigarray.reshape (Bigarray.Genarray.change_layout array Bigarray.c_layout) [| count |])

(* The first word of a custom block points to its operations. *)
let is_like sample value = Obj.raw_field (Obj.repr sample) 0 = Obj.raw_field value 0

let number value =
  if Obj.is_int value then string_of_int (Obj.obj value)
  else if Obj.tag value = Obj.double_tag then bits (Obj.obj value)
  else if Obj.tag value = Obj.double_array_tag then
    joined (List.init (Obj.size value) (fun i -> bits (Obj.double_field value i)))
  else if is_like 0l value then Int32.to_string (Obj.obj value)
  else if is_like 0L value then Int64.to_string (Obj.obj value)
  else Nativeint.to_string (Obj.obj value)

let bigarray (array : any_bigarray) =
  let count, numbers = flat array in
  Printf.sprintf "bigarray(%s %s [%s] %s)"
    elements.(Obj.magic (Bigarray.Genarray.kind array))
    (if Obj.repr (Bigarray.Genarray.layout array) = Obj.repr Bigarray.c_layout then "C" else "Fortran")
    (joined (List.map string_of_int (Array.to_list (Bigarray.Genarray.dims array))))
    (joined (List.init count (fun i -> number (Bigarray.Genarray.get numbers [| i |]))))

let custom value =
  if is_like 0l value then "_i(" ^ number value ^ ")"
  else if is_like 0L value then "_j(" ^ number value ^ ")"
  else if is_like 0n value then "_n(" ^ number value ^ ")"
  else if is_like Bigarray.(Array1.create char c_layout 0) value then bigarray (Obj.obj value)
  else "_z(" ^ snd (Option.get zarith) value ^ ")"

(* A value that was met before is @N, where N counts the values with an identity from 0. *)
let describe root =
  let seen = ref [] in
  let rec walk value =
    if Obj.is_int value then number value
    else if Obj.tag value = Obj.infix_tag then
      let offset = Obj.size value * Sys.word_size / 8 in
      Printf.sprintf "infix(%d %s)" offset (walk (Obj.add_offset value (Int32.of_int (-offset))))
    else if Obj.size value = 0 then Printf.sprintf "block%d()" (Obj.tag value)
    else
      match List.assq_opt value !seen with
      | Some index -> Printf.sprintf "@%d" index
      | None ->
          seen := (value, List.length !seen) :: !seen;
          contents value (Obj.tag value)
  and fields value first =
    let described = ref [] in
    for i = first to Obj.size value - 1 do
      let field = walk (Obj.field value i) in
      described := field :: !described
    done;
    joined (List.rev !described)
  and contents value tag =
    if tag = Obj.string_tag then "string(" ^ hex (Obj.obj value) ^ ")"
    else if tag = Obj.double_tag then "float(" ^ number value ^ ")"
    else if tag = Obj.double_array_tag then "floats(" ^ number value ^ ")"
    else if tag = Obj.custom_tag then custom value
    else if tag = Obj.closure_tag then
      (* The words before the environment point to code. Word 1 says how many they are. *)
      let start = (Obj.obj (Obj.field value 1) : int) land 0xffff in
      Printf.sprintf "closure%d(%s)" start (fields value start)
    else Printf.sprintf "block%d(%s)" tag (fields value 0)
  in
  walk root
