(* Prints the compressed vectors. It needs an OCaml from 5.1 on that was built with zstd. *)

#use "zstd.ml";;

let written name value =
  Printf.printf "{\"name\": \"%s\", \"origin\": \"written\", \"bytes\": \"%s\", \"plain\": \"%s\", \"value\": \"%s\"}\n" name
    (hex (compress value))
    (hex (Marshal.to_string value []))
    (describe (Obj.repr value))

let () =
  let text = String.make 3 's' and many = Array.init 300 string_of_int in
  let rec cycle = 1 :: 2 :: cycle in
  written "int" 1;
  written "leaves" (3.14, [| 1.; 2. |], 7L, "text");
  written "shared" (text, "between", text);
  written "cycle" (0 :: cycle);
  written "far reference to an early object" (text, many, text);
  written "near reference to a late object" (many, text, text);
  written "repetitive" (List.init 200 (fun i -> (i mod 3, text)));
  written "boxed numbers" (1l, -1n, Bigarray.(Array1.of_array int16_signed c_layout [| -2; 3 |]));
  written "large blocks" (Array.init 9 Fun.id, Obj.new_block 200 0);
  written "incompressible" (String.concat "" (List.init 8 (fun i -> Digest.string (string_of_int i))))
