format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/quickstart
      - file: book/playground
      - file: book/choosing
      - file: book/replication
  - caption: Theory
    numbered: 1
    chapters:
      - file: book/online-testing
      - file: book/dependence
      - file: book/weights
      - file: book/main-theorem
      - file: book/exact-control
      - file: book/graph
      - file: book/spending
      - file: book/closure
      - file: book/own-procedure
  - caption: The paper's simulations
    numbered: 1
    chapters:
      - file: book/autocorrelation
      - file: book/platform-trial
      - file: book/sample-size
      - file: book/authors-runs
  - caption: Further theory
    numbered: 1
    chapters:
      - file: book/what-weights-buy
      - file: book/discarding
      - file: book/addis
      - file: book/beyond-normal
      - file: book/limits
      - file: book/interim
  - caption: Practice
    numbered: 1
    chapters:
      - file: book/planning
      - file: book/monitoring
      - file: book/recovery
      - file: book/model-updates
      - file: book/template
  - caption: Appendices
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/guarantees
      - file: book/tables
      - file: book/performance
      - file: book/reproducing
      - file: book/bibliography
      - file: book/api
