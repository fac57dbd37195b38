(* Prints the golden vectors, a JSON object on each line. In this folder:

     ocaml  -I 4 vectors.ml > ocaml4.jsonl
     ocaml5 -I 5 vectors.ml > ocaml5.jsonl *)

#use "walk.ml";;

let print name origin bytes value =
  Printf.printf "{\"name\": \"%s\", \"origin\": \"%s\", \"bytes\": \"%s\", \"value\": %s}\n" name origin (hex bytes)
    (match value with Some value -> "\"" ^ describe value ^ "\"" | None -> "null")

(* What OCaml writes. *)
let written name value = print name "written" (Marshal.to_string value [ Closures ]) (Some (Obj.repr value))

(* What OCaml makes of given bytes. The value is null if it refuses them. *)
let read name bytes = print name "read" bytes (try Some (Marshal.from_string bytes 0) with Failure _ -> None)

let spelled name (objects, size_32, size_64) payload =
  let payload = String.concat "" (String.split_on_char ' ' payload) in
  read name (unhex (Printf.sprintf "8495a6be%08x%08x%08x%08x%s" (String.length payload / 2) objects size_32 size_64 payload))

let block tag size =
  let block = Obj.new_block tag size in
  for i = 0 to size - 1 do Obj.set_field block i (Obj.repr i) done;
  block

let each name values make = List.iter (fun n -> written (Printf.sprintf "%s %d" name n) (make n)) values

type shape = Point | Circle of float | Group of string * shape list
type point = { x : float; y : float }
type ring = { label : string; mutable next : ring option }

let () =
  let around bits = let edge = 1 lsl bits in [ edge - 1; edge; -edge; -edge - 1 ] in
  each "int" ([ 0; 1; -1; min_int; max_int ] @ List.concat_map around [ 6; 7; 15; 30; 31; 53 ]) Fun.id;
  each "string of" [ 0; 1; 3; 4; 7; 8; 31; 32; 255; 256 ] (fun n -> String.init n (fun i -> Char.chr (i land 255)));
  written "text" "h\xc3\xa9 \"\\\n\027[0m";
  List.iter (fun float -> written ("float " ^ bits float) float)
    [ 0.; -0.; 3.14; 1e100; 5e-324; infinity; neg_infinity; Int64.float_of_bits 0xfff8_0000_0000_0123L ];
  each "floats" [ 0; 1; 255; 256 ] (fun n -> Array.init n (fun i -> float i /. 4.));
  written "record of floats" { x = 1.5; y = -2. };
  each "fields" [ 1; 7; 8; 300 ] (block 0);
  each "tag" [ 1; 15; 16; 243 ] (fun tag -> block tag 2);
  each "atom" [ 0; 15; 16; 243 ] (fun tag -> block tag 0);
  each "list of" [ 1; 2; 100 ] (fun n -> List.init n Fun.id);
  written "variants" (Group ("g", [ Point; Circle 2.; Group ("", []) ]), `A, `B 1, Some None, Error 'e');
  written "exception" (Failure "why");
  written "hash table" (Hashtbl.of_seq (List.to_seq [ ("a", 1); ("b", 2) ]))

let () =
  let text = String.make 3 's' and float = Sys.opaque_identity 2.5 and floats = [| 1. |] and boxed = 7L in
  written "shared leaves" (text, Obj.repr float, floats, boxed, [ Obj.repr text; Obj.repr float; Obj.repr floats; Obj.repr boxed ]);
  written "equal but not shared" (String.make 1 'a', String.make 1 'a');
  written "atoms are not shared" ([||], [||]);
  each "reference past" [ 254; 255 ] (fun n -> (text, Array.init n string_of_int, text));
  let tail = [ 2; 3 ] in
  written "shared tail" (0 :: tail, 1 :: tail);
  let rec cycle = 1 :: 2 :: cycle in
  written "cyclic list" cycle;
  written "list into a cycle" (0 :: cycle);
  let ring = { label = "r"; next = None } in
  ring.next <- Some ring;
  written "cyclic record" ring;
  read "no sharing" (Marshal.to_string (text, text, [ tail; tail ]) [ No_sharing ])

let () =
  List.iter (fun n -> written ("int32 " ^ Int32.to_string n) n) Int32.[ 0l; -1l; min_int; max_int ];
  List.iter (fun n -> written ("int64 " ^ Int64.to_string n) n) Int64.[ 0L; -1L; min_int; max_int ];
  List.iter (fun n -> written ("nativeint " ^ Nativeint.to_string n) n)
    Nativeint.[ 0n; 0x7fff_ffffn; 0x8000_0000n; -0x8000_0000n; -0x8000_0001n; min_int ];
  Option.iter (fun (big, _) ->
      List.iter (fun digits -> written ("zarith " ^ digits) (big digits))
        [ "5"; "4611686018427387904"; "-4611686018427387905"; "-9223372036854775808"; "18446744073709551616";
          "-" ^ String.make 60 '9' ])
    zarith

let () =
  let open Bigarray in
  let vector name kind items = written ("bigarray " ^ name) (Array1.of_array kind c_layout items) in
  let complex = [| { Complex.re = 1.5; im = -2. } |] in
  vector "float32" float32 [| 1.5; -0.; infinity |];
  vector "float64" float64 [| 3.14 |];
  vector "int8_signed" int8_signed [| -128; 127 |];
  vector "int8_unsigned" int8_unsigned [| 0; 255 |];
  vector "int16_signed" int16_signed [| -32768; 1 |];
  vector "int16_unsigned" int16_unsigned [| 65535 |];
  vector "int32" int32 [| Int32.min_int; 1l |];
  vector "int64" int64 [| Int64.min_int; 1L |];
  vector "narrow int" int [| -0x4000_0000; 0x3fff_ffff |];
  vector "wide int" int [| -1; 0x4000_0000 |];
  vector "narrow nativeint" nativeint [| -0x8000_0000n; 0x7fff_ffffn |];
  vector "wide nativeint" nativeint [| -1n; 0x8000_0000n |];
  vector "complex32" complex32 complex;
  vector "complex64" complex64 complex;
  vector "char" char [| 'a'; '\255' |];
  vector "empty" int [||];
  (* OCaml 4 has no name for this kind. *)
  if Sys.ocaml_version >= "5.2" then begin
    let halves : (float, float32_elt, c_layout) Genarray.t = Genarray.create (Obj.magic 13) c_layout [| 5 |] in
    List.iteri (fun i half -> Genarray.set halves [| i |] half) [ 1.5; -65504.; 6e-8; -0.; infinity ];
    written "bigarray float16" halves
  end;
  written "bigarray of rank 0" (Array0.of_value int8_signed c_layout 7);
  written "bigarray in Fortran order" (Array2.of_array int8_signed fortran_layout [| [| 1; 2; 3 |]; [| 4; 5; 6 |] |]);
  each "bigarray with the dimension" [ 0xfffe; 0xffff ] (fun n -> Genarray.create char c_layout [| 0; n |])

let () =
  let captured = String.make 2 'c' in
  written "closure" (fun n -> (n, captured));
  let rec even n = if n = 0 then captured else odd (n - 1) and odd n = if n = 0 then "" else even (n - 1) in
  written "infix" odd;
  written "infix into a shared closure" (even, odd)

(* Spellings of other machines and older releases. *)
let () =
  let none = (0, 0, 0) and one = "3ff0000000000000" and little = "000000000000f03f" in
  List.iter (fun payload -> spelled ("wide int " ^ payload) none payload)
    [ "00 01"; "01 0001"; "02 00000001"; "02 7fffffff"; "03 0000000000000001"; "03 4000000000000000"; "03 8000000000000001" ];
  List.iter (fun code -> spelled ("wide string " ^ code) (1, 2, 2) (code ^ "61"))
    [ "09 01"; "0a 00000001"; "15 0000000000000001" ];
  List.iter (fun code -> spelled ("wide block " ^ code) (1, 2, 2) (code ^ "41"))
    [ "08 00000401"; "08 00000501"; "08 00000701"; "13 0000000000000401" ];
  spelled "mixed colours" (2, 4, 4) "08 00000400 08 00000700 41";
  spelled "wide cell and end of a list" (3, 9, 9) "a0 41 08 00000800 42 a0 43 00 00";
  List.iter (fun code -> spelled ("wide reference " ^ code) (2, 5, 5) ("a0 2161 " ^ code))
    [ "05 0001"; "06 00000001"; "14 0000000000000001" ];
  spelled "wide reference as a tail" (1, 3, 3) "a0 41 05 0001";
  spelled "big-endian float" (1, 3, 2) ("0b" ^ one);
  List.iter (fun (code, float) -> spelled ("floats " ^ code) (1, 3, 2) (code ^ float))
    [ ("0d 01", one); ("0f 00000001", one); ("07 00000001", little); ("16 0000000000000001", one);
      (* OCaml swaps the bytes under this code by mistake, so the float reads the same both ways. *)
      ("17 0000000000000001", "3ff000000000f03f") ];
  spelled "legacy int32" (1, 3, 3) "12 5f6900 00000007";
  spelled "legacy int64" (1, 4, 3) "12 5f6a00 0000000000000007";
  spelled "legacy bigarray" (1, 7, 7) "12 5f6269676172723032 00 00000001 00000002 0002 01ff";
  spelled "sized int64" (1, 4, 3) "18 5f6a00 00000008 0000000000000008 0000000000000007";
  spelled "wide nativeint" (1, 3, 3) "19 5f6e00 02 0000000000000007";
  read "big header" (unhex "8495a6bf00000000000000000000000300000000000000010000000000000003a04142");
  read "big header with reserved bytes" (unhex "8495a6bf0000000700000000000000010000000000000000000000000000000041")

(* What both releases refuse. *)
let () =
  read "unknown magic" (unhex "8495a6bc0000000100000000000000000000000041");
  spelled "unknown code" (0, 0, 0) "1a";
  spelled "unknown custom block" (1, 3, 3) "19 5f7800 00000007";
  spelled "int64 of the wrong size" (1, 4, 4) "18 5f6a00 00000008 0000000000000010 0000000000000007";
  spelled "nativeint with a bad mark" (1, 3, 3) "19 5f6e00 03 00000007";
  spelled "bigarray of fixed size" (1, 7, 7) "19 5f6269676172723032 00 00000001 00000002 0001 01"

(* What OCaml 5 checks as it reads. OCaml 4 would load most of these, and could then crash. *)
let () =
  if Sys.ocaml_version >= "5" then begin
    List.iter (fun tag ->
        spelled (Printf.sprintf "atom with the tag %d" tag) (0, 0, 0) (Printf.sprintf "08 000000%02x" tag);
        spelled (Printf.sprintf "block with the tag %d" tag) (1, 2, 2) (Printf.sprintf "08 000004%02x 41" tag))
      [ 244; 245; 246; 248; 249; 251; 252; 253; 254; 255 ];
    spelled "wide continuation" (1, 2, 2) "13 00000000000004f5 41";
    List.iter (fun offset ->
        spelled (Printf.sprintf "infix offset %d without a header" offset) (1, 5, 5)
          (Printf.sprintf "11 %08x 08 000010f7 41 42 43 44" offset))
      [ 0; 4; 8; 24; 32 ];
    spelled "infix into a tuple" (1, 3, 3) "11 00000008 a0 41 42";
    spelled "empty float array" (1, 1, 1) "0e 00";
    spelled "sized int32" (1, 3, 3) "18 5f6900 00000004 0000000000000004 00000007";
    spelled "sized nativeint" (1, 3, 3) "18 5f6e00 00000004 0000000000000008 01 00000007"
  end
