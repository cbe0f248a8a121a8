format: jb-book
root: book/welcome
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations/peaks_over_threshold
  - caption: Pricing a heavy tail
    chapters:
      - file: book/premium/estimator
      - file: book/premium/replication
  - caption: Counting heavy-tailed arrivals
    chapters:
      - file: book/renewal/function
      - file: book/renewal/necir_rassoul_meraghni
      - file: book/renewal/rassoul
      - file: book/renewal/estimating
  - caption: Tails that end
    chapters:
      - file: book/near_extremes/estimators
      - file: book/near_extremes/limits
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/api
      - file: book/reference/methods
      - file: book/reference/bibliography
