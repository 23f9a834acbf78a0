% A question, which is answered with a witness: in how many years is 40 twice 13?
% Status : Theorem

tff(years, question, ? [Years: $int] : $sum(40, Years) = $product(2, $sum(13, Years))).
