# A log to try 'orcfdd diagnose' on: three years, in which the expander loses a tenth.
defaults:
  - history
  - _self_

length: 3 years
step: 6 h
faults:
  - {fault: expander_efficiency, severity: 0.1, start: "2022-03-14"}
