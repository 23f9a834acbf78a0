// Appending to the empty list forgets the second list.
datatype List = Nil | Cons(head: int, tail: List)

function Length(xs: List): nat {
  match xs
  case Nil => 0
  case Cons(_, rest) => 1 + Length(rest)
}

function Append(xs: List, ys: List): List {
  match xs
  case Nil => Nil
  case Cons(x, rest) => Cons(x, Append(rest, ys))
}

lemma LengthOfAppend(xs: List, ys: List)
  ensures Length(Append(xs, ys)) == Length(xs) + Length(ys)
{
  match xs
  case Nil => // fails
  case Cons(_, rest) => LengthOfAppend(rest, ys);
}
