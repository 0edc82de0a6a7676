(interface Shapes
  (value square)
  (value circle)
  (value area))
