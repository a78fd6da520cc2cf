# The k columns with the most mutual information with the label.
_target_: fdd.features.MutualInformationTop
k: 6
