# Healthy rows and each of the task's faults. Rows are counted per class and severity.
kind: campaign
labelled: true
rows: 500
severities: [0.1]
