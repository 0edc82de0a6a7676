(module ((imports Shapes) (open Shapes))
  (display (map area (list (square 3) (circle 7))))
  (newline))
