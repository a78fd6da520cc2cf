# The linear SVM, with each class weighing the same however few its rows.
_target_: sklearn.pipeline.make_pipeline
_features_: all
_requires_: [labelled_faults]
_args_:
  - _target_: sklearn.preprocessing.StandardScaler
  - {_target_: sklearn.svm.LinearSVC, class_weight: balanced, max_iter: 20000}
