#directory "+zarith";;
#load "zarith.cma";;

let zarith = Some ((fun digits -> Obj.repr (Z.of_string digits)), fun value -> Z.to_string (Obj.obj value))
