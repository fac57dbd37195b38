(* Prints vectors of big integers and closures, which depend on the size of the machine's word. It needs Num. *)

#use "walk.ml";;
#load "nums.cma";;

let written name value description =
  Printf.printf "{\"name\": \"%s on %d bits\", \"origin\": \"written\", \"bytes\": \"%s\", \"value\": \"%s\"}\n" name
    Sys.word_size (hex (Marshal.to_string value [ Closures ])) description

let big_int name number =
  let magnitude = Big_int.(string_of_big_int (abs_big_int number)) in
  written name number (Printf.sprintf "block0(%d _nat(%s))" (Big_int.sign_big_int number) magnitude)

let () =
  let numbers = [ "0"; "5"; "2147483648"; "-2147483648"; "4294967296"; "-18446744073709551616"; String.make 60 '9' ] in
  List.iter (fun digits -> big_int ("Big_int " ^ digits) (Big_int.big_int_of_string digits)) numbers;
  (* A difference keeps the length of its operands, so this one is mostly zeros. *)
  let large = Big_int.power_int_positive_int 2 600 in
  big_int "padded Big_int" Big_int.(sub_big_int (add_int_big_int 7 large) large);
  Option.iter (fun (big, _) -> List.iter (fun n -> written ("zarith " ^ n) (big n) (describe (big n))) numbers) zarith;
  let captured = String.make 2 'c' in
  let rec even n = if n = 0 then captured else odd (n - 1) and odd n = if n = 0 then "" else even (n - 1) in
  written "infix" odd (describe (Obj.repr odd))
