# The first k principal components.
_target_: fdd.features.PrincipalComponents
k: 10
