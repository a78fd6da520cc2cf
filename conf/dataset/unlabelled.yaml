# The same rows, shuffled, with their labels in a separate file.
defaults: [labelled, _self_]
labelled: false
