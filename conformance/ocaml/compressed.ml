(* Prints the compressed vectors. It needs an OCaml from 5.1 on that was built with zstd. *)

#use "walk.ml";;

type flag = No_sharing | Closures | Compat_32 | Compression

external initialize : unit -> bool = "caml_zstd_initialize"
external output : out_channel -> 'a -> flag list -> unit = "caml_output_value"

let written name value =
  let path = Filename.temp_file "vector" "" in
  Out_channel.with_open_bin path (fun channel -> output channel value [ Compression ]);
  Printf.printf "{\"name\": \"%s\", \"origin\": \"written\", \"bytes\": \"%s\", \"plain\": \"%s\", \"value\": \"%s\"}\n" name
    (hex (In_channel.with_open_bin path In_channel.input_all))
    (hex (Marshal.to_string value []))
    (describe (Obj.repr value));
  Sys.remove path

let () =
  assert (initialize ());
  let text = String.make 3 's' and many = Array.init 300 string_of_int in
  let rec cycle = 1 :: 2 :: cycle in
  written "int" 1;
  written "leaves" (3.14, [| 1.; 2. |], 7L, "text");
  written "shared" (text, "between", text);
  written "cycle" (0 :: cycle);
  written "far reference to an early object" (text, many, text);
  written "near reference to a late object" (many, text, text);
  written "repetitive" (List.init 200 (fun i -> (i mod 3, text)))
