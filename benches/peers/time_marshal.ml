(* Prints the best seconds of Marshal.from_string and Marshal.to_string over a file of values, each after its length.
   Both are C functions of the runtime, so the toplevel runs them as fast as a native program does. *)

let read_values path =
  let channel = open_in_bin path in
  let rec read values =
    match input_binary_int channel with
    | length -> read (really_input_string channel length :: values)
    | exception End_of_file -> List.rev values
  in
  read []

let best work items =
  let rec repeat best spent =
    if spent >= float_of_string Sys.argv.(2) then best
    else
      let start = Sys.time () in
      List.iter (fun item -> ignore (Sys.opaque_identity (work item))) items;
      let seconds = Sys.time () -. start in
      repeat (min best seconds) (spent +. seconds)
  in
  repeat infinity 0.

let load bytes : Obj.t = Marshal.from_string bytes 0

let () =
  let values = read_values Sys.argv.(1) in
  let parse = best load values in
  let loaded = List.map load values in
  (* Marking all the loaded values is the collector's work, not the codec's. *)
  Gc.set { (Gc.get ()) with space_overhead = 100_000 };
  Gc.full_major ();
  let write = best (fun value -> Marshal.to_string value []) loaded in
  Printf.printf "%f %f\n" parse write
