# A standardised linear SVM, as in Khorasgani et al.
_target_: sklearn.pipeline.make_pipeline
_features_: all
_requires_: [labelled_faults]
_args_:
  - _target_: sklearn.preprocessing.StandardScaler
  # Readings with little noise are nearly collinear, and can take over the default 1,000 steps.
  - {_target_: sklearn.svm.LinearSVC, max_iter: 20000}
