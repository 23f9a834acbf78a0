// The lower bound may stand still, so the loop need not end.
method Search(s: seq<int>, key: int) returns (place: int)
  requires forall i, j :: 0 <= i < j < |s| ==> s[i] <= s[j]
  ensures 0 <= place ==> place < |s| && s[place] == key
  ensures place < 0 ==> key !in s
{
  var low, high := 0, |s|;
  while low < high // fails
    invariant 0 <= low <= high <= |s|
    invariant forall k :: 0 <= k < |s| && !(low <= k < high) ==> s[k] != key
  {
    var middle := (low + high) / 2;
    if s[middle] < key {
      low := middle;
    } else if key < s[middle] {
      high := middle;
    } else {
      return middle;
    }
  }
  return -1;
}
