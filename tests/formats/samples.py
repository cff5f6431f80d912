"""Small files that use every part of the formats."""

RICH_LP = """\\ Every section
Maximize
 gain: 3 x + 2y - 1.5e0 n + b + 4 + [ - 2 x ^ 2 + 1 x * y ] / 2
Subject To
 cap: x + y + 2 n <= 10
 band: -2 <= x - y <= 3
 x + s >= 1
 gate: b = 1 -> x + y <= 2
 disc: y + [ x^2 + y^2 ] <= 30
Lazy Constraints
 late: n - b >= -1
User Cuts
 cut: x + y <= 99
Bounds
 x <= 4
 -inf <= y <= 5
 2 <= s <= 6
 n free
Generals
 n
Binaries
 b
Semi-continuous
 s
SOS
 pair: S1:: x:1 s:2
End
"""
RICH_MPS = """* Every section
NAME          rich
OBJSENSE
    MAX
ROWS
 N  gain
 L  cap
 G  band
 G  R3
 L  gate
 L  disc
LAZYCONS
 G  late
USERCUTS
 L  cut
COLUMNS
    x         gain      3              cap       1
    x         band      1              R3        1
    x         gate      1              cut       1
    y         gain      2              cap       1
    y         band      -1             gate      1
    y         disc      1              cut       1
    MARKER    'MARKER'                 'INTORG'
    n         gain      -1.5           cap       2
    n         late      1
    b         gain      1              late      -1
    MARKER    'MARKER'                 'INTEND'
    s         R3        1
RHS
    RHS       gain      -4             cap       10
    RHS       band      -2             R3        1
    RHS       gate      2              disc      30
    RHS       late      -1             cut       99
RANGES
    RNG       band      5
BOUNDS
 UP BND       x         4
 MI BND       y
 UP BND       y         5
 LO BND       s         2
 SC BND       s         6
 FR BND       n
 BV BND       b
SOS
 S1 pair
    x         1
    s         2
QUADOBJ
    x         x         -2
    x         y         0.5
QCMATRIX   disc
    x         x         1
    y         y         1
INDICATORS
 IF gate      b         1
ENDATA
"""
CPLEX_XML = """<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolutions version="1.2">
 <CPLEXSolution version="1.2">
  <header solutionName="m1" objectiveValue="23.5"/>
  <linearConstraints><constraint name="load" index="0" slack="0"/></linearConstraints>
  <variables>
{}  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <variables><variable name="tent" index="0" value="77"/></variables>
 </CPLEXSolution>
</CPLEXSolutions>
"""
