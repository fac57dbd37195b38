(* Loads the value on each line of standard input, in hex. Prints it plain, and then compressed. *)

#use "zstd.ml";;

let repack value = Printf.printf "%s %s\n" (hex (Marshal.to_string value [])) (hex (compress value))
let () = try while true do repack (Marshal.from_string (unhex (read_line ())) 0) done with End_of_file -> ()
