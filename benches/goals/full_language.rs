//! Programs of the full typed language, each with its peer.

use crate::programs::each;

/// Modules with a polymorphic type, a variant and a record, each of which uses the one before.
pub fn variants(size: usize) -> String {
    let modules = each(1..size, |i| {
        let before = i - 1;
        format!(
            "module m{i}
               interface [opaque t('a)  type shape = | Dot() | Line(int, string)
                          wrap : ('a -> t('a))  size : (shape -> int)  both : ('a -> <'a, int>)]
               body [type t('a) = {{it : m{before}.t('a); name : string}}
                     type shape = | Dot() | Line(int, string)
                     wrap = proc (x) {{it = (m{before}.wrap x); name = \"m{i}\"}}
                     size = proc (s) case s of {{ Dot() -> 0, Line(0, text) -> length(text), Line(n, _) -> n }}
                     both = proc (x) <x, (size Line({i}, \"a\"))>]\n"
        )
    });
    format!(
        "module m0 interface [opaque t('a)  wrap : ('a -> t('a))] body [type t('a) = 'a  wrap = proc (x) x]\n{modules}0"
    )
}

pub fn variants_in_ocaml(size: usize) -> String {
    let modules = each(1..size, |i| {
        let before = i - 1;
        format!(
            "module M{i} : sig type 'a t  type shape = Dot | Line of int * string
                 val wrap : 'a -> 'a t  val size : shape -> int  val both : 'a -> 'a * int end = struct
               type 'a t = {{it : 'a M{before}.t; name : string}}
               type shape = Dot | Line of int * string
               let wrap x = {{it = M{before}.wrap x; name = \"m{i}\"}}
               let size s = match s with Dot -> 0 | Line (0, text) -> String.length text | Line (n, _) -> n
               let both x = (x, size (Line ({i}, \"a\"))) end\n"
        )
    });
    format!(
        "module M0 : sig type 'a t val wrap : 'a -> 'a t end = struct type 'a t = 'a let wrap x = x end\n{modules}"
    )
}

/// Ten times, it puts 100,000 strings into a search tree in a scattered order, and finds each.
pub const ORDERED_SET: &str = "
    module make = module-proc (key : [opaque t  order : (t * t -> int)]) [
      type set = | Tip() | Fork(set, key.t, set)
      letrec add(s, x) = case s of {
        Tip() -> Fork(Tip(), x, Tip()),
        Fork(left, y, right) -> let side = (key.order x y) in
          if less?(side, 0) then Fork((add left x), y, right)
          else if zero?(side) then s else Fork(left, y, (add right x)) }
      letrec has(s, x) = case s of {
        Tip() -> false,
        Fork(left, y, right) -> let side = (key.order x y) in
          if less?(side, 0) then (has left x) else if zero?(side) then true else (has right x) }]
    module words = (make [type t = string  order = proc (a, b) compare(a, b)])
    module numbers = (make [type t = int  order = proc (a, b) -(a, b)])
    letrec word(n) = show(modulo(*(n, 7919), 100003))
           fill(s, n) = if zero?(n) then s else (fill (words.add s (word n)) -(n, 1))
           count(s, n, found) = if zero?(n) then found
                                else (count s -(n, 1) if (words.has s (word n)) then +(found, 1) else found)
           repeat(n, sum) = if zero?(n) then sum else (repeat -(n, 1) (count (fill words.Tip() 100000) 100000 sum))
    in (repeat 10 if (numbers.has (numbers.add numbers.Tip() 1) 1) then 0 else 1)";

pub const ORDERED_SET_IN_SCHEME: &str = "
    (let ()
      (define (add s x)
        (if (null? s)
            (vector '() x '())
            (let ((y (vector-ref s 1)))
              (cond ((string<? x y) (vector (add (vector-ref s 0) x) y (vector-ref s 2)))
                    ((string=? x y) s)
                    (else (vector (vector-ref s 0) y (add (vector-ref s 2) x)))))))
      (define (has s x)
        (and (not (null? s))
             (let ((y (vector-ref s 1)))
               (cond ((string<? x y) (has (vector-ref s 0) x))
                     ((string=? x y) #t)
                     (else (has (vector-ref s 2) x))))))
      (define (word n) (number->string (modulo (* n 7919) 100003)))
      (define (fill s n) (if (zero? n) s (fill (add s (word n)) (- n 1))))
      (define (count s n found)
        (if (zero? n) found (count s (- n 1) (if (has s (word n)) (+ found 1) found))))
      (define (repeat n sum) (if (zero? n) sum (repeat (- n 1) (count (fill '() 100000) 100000 sum))))
      (display (repeat 10 0)))";

/// Five million handlers, around a call that might raise and never does.
pub const TRYING: &str = "
    exception Odd(int)
    letrec step(n) = if less?(n, 0) then raise(Odd(n)) else modulo(n, 7)
           repeat(n, sum) = if zero?(n) then sum else (repeat sub1(n) +(sum, try (step n) catch { Odd(k) -> k }))
    in (repeat 5000000 0)";

/// `@` stands for the host's own handler, around `(step n)`.
pub const TRYING_IN_SCHEME: &str = "
    (let ()
      (define (step n) (if (< n 0) (raise n) (modulo n 7)))
      (define (repeat n sum) (if (zero? n) sum (repeat (- n 1) (+ sum @))))
      (display (repeat 5000000 0)))";

pub const USING_THE_PRELUDE: &str = "
    module ages = (Map String)
    (List.map proc (age) (Option.get age 0) list((ages.find (ages.of_list list(<\"Ann\", 7>)) \"Ann\")))";
