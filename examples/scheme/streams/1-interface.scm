(interface Stream
  (syntax stream-cons)  ; (stream-cons head tail) evaluates tail when it is first wanted
  (value head)
  (value tail)
  (value take)
  (value keep))
