(* Loads the value on each line of standard input, in hex. Prints it marshalled anew, or why it is refused. *)

#use "walk.ml";;

let reload bytes =
  match Marshal.from_string bytes 0 with
  | value -> hex (Marshal.to_string value [])
  | exception Failure reason -> "refused: " ^ String.escaped reason

let () = try while true do print_endline (reload (unhex (read_line ()))) done with End_of_file -> ()
