<?xml version="1.0"?>
<benchmark tool="harrier_benchexec.tool" timelimit="30 s">
  <rundefinition name="default"/>
  <tasks name="examples">
    <include>../../examples/*.p</include>
    <include>../../examples/*.smt2</include>
  </tasks>
</benchmark>
