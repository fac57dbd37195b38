(* Compression, which Marshal does not offer: only the compiler uses it, through these primitives. *)

#use "walk.ml";;

type flag = No_sharing | Closures | Compat_32 | Compression

external initialize : unit -> bool = "caml_zstd_initialize"
external output : out_channel -> 'a -> flag list -> unit = "caml_output_value"

let () = assert (initialize ())

let compress value =
  let path = Filename.temp_file "value" "" in
  Out_channel.with_open_bin path (fun channel -> output channel value [ Compression ]);
  let bytes = In_channel.with_open_bin path In_channel.input_all in
  Sys.remove path;
  bytes
